"""Legacy VTK files: lines of keywords, each followed by an array in text or big-endian binary."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import unquote

import numpy as np

from io_formats.readers.core.context import ReadContext
from io_formats.readers.text.decoding import decode
from io_formats.readers.text.numbers import Cells
from io_formats.readers.vtk.cell_shapes import POLYDATA_TYPES
from io_formats.readers.vtk.mesh import (
    TIME_NAMES,
    Array,
    Field,
    Mesh,
    header_vector,
    image_mesh,
    rectilinear_mesh,
    shaped,
    structured_mesh,
    text_numbers,
    unstructured_mesh,
    whole_numbers,
)

SIGNATURE = b"# vtk datafile"
_TYPES = {"float": "f4", "double": "f8", "char": "i1", "short": "i2", "int": "i4", "long": "i8"}
_TYPES |= {f"unsigned_{name}": "u" + code[1] for name, code in _TYPES.items() if code[0] == "i"}
_TYPES |= {"signed_char": "i1", "vtkidtype": "i4", "vtktypeint32": "i4"}
_TYPES |= {"vtktypeint64": "i8", "vtktypeuint64": "u8"}
_COMPONENTS = {"vectors": 3, "normals": 3, "tensors": 9, "tensors6": 6}
_COMPONENTS |= dict.fromkeys(("global_ids", "pedigree_ids", "edge_flags"), 1)
# In the order in which the values on cells are stored.
_CELLS = ("cells", "vertices", "lines", "polygons", "triangle_strips")
_AXES = ("x_coordinates", "y_coordinates", "z_coordinates")
_LINE = re.compile(rb"\s*([^\n]*)\n?")
_KEYWORD_LINE = re.compile(rb"\n[ \t]*(?!(?:nan|inf|infinity)\s)[a-z_%]", re.IGNORECASE)
_BLANK_LINE = re.compile(rb"\n[ \t\r]*\n|\Z")


@dataclass
class _Stream:
    """The file after its title, read from the front."""

    context: ReadContext
    data: bytes
    position: int
    is_binary: bool = False

    def words(self) -> list[str]:
        """The next line that is not blank. Empty at the end of the file."""
        line = _LINE.match(self.data, self.position)
        assert line is not None
        self.position = line.end()
        return decode(line[1][:1000], None).split()

    def skip(self, keyword: bytes) -> bool:
        """Skip the next line if it starts with a keyword."""
        line = _LINE.match(self.data, self.position)
        if found := bool(line and line[1][: len(keyword)].lower() == keyword):
            self.words()
        return found

    def skip_lines(self, count: int) -> None:
        for _ in range(count):
            self.position = self.data.find(b"\n", self.position) + 1 or len(self.data)

    def count(self, word: str) -> int:
        (count,) = whole_numbers(self.context, [word], 1)
        if not 0 <= count <= len(self.data):
            raise self.context.error(f"is truncated or corrupt: it claims {count:,} values.")
        return count

    def array(self, rows: int, kind: str, components: int = 1) -> Array:
        self.context.tick()
        count = rows * components
        if (code := _TYPES.get(kind.lower())) is None:
            raise self.context.error(
                f"has an array of the type {kind[:20]!r}, which is not read. Save it as VTK XML."
            )
        values = self._binary(count, np.dtype(">" + code)) if self.is_binary else self._text(count)
        if self.skip(b"metadata"):
            # Components with no name have a blank line, which does not end the metadata.
            if self.skip(b"component_names"):
                self.skip_lines(components)
            end = _BLANK_LINE.search(self.data, self.position - 1)
            self.position = end.end() if end else len(self.data)
        return shaped(self.context, "an array", values, count, 1).ravel()

    def _binary(self, count: int, dtype: np.dtype[np.generic]) -> Array:
        count = min(count, (len(self.data) - self.position) // dtype.itemsize)
        values = np.frombuffer(self.data, dtype, count, self.position)
        self.position += values.nbytes
        return values

    def _text(self, count: int) -> Array:
        end = _KEYWORD_LINE.search(self.data, self.position - 1)
        text = self.data[self.position : end.start() + 1 if end else None]
        cells = Cells.split(text, b"")[:count]
        # The name of the next array of a FIELD may start with a digit.
        self.position += int(cells.ends[-1]) if len(cells) else 0
        return text_numbers(self.context, cells)


@dataclass
class _Parts:
    """The arrays of a file, by their keywords or names."""

    geometry: dict[str, Array] = field(default_factory=dict)
    sizes: list[int] = field(default_factory=list)
    cells: dict[str, tuple[Array, Array | None]] = field(default_factory=dict)
    types: Array = field(default_factory=lambda: np.empty(0))
    fields: dict[str, dict[str, Field]] = field(default_factory=dict)
    """For `point_data`, `cell_data`, and "" for the file as a whole."""


def read_mesh(context: ReadContext, data: bytes) -> Mesh:
    _, title, *rest = data.split(b"\n", 2) if b"\n" in data else (b"", b"")
    stream = _Stream(context, data, len(data) - sum(map(len, rest)))
    stream.is_binary = stream.skip(b"binary")
    if not (stream.is_binary or stream.skip(b"ascii")):
        raise context.error("is truncated or corrupt: its third line is not ASCII or BINARY.")
    parts = _parts(stream)
    mesh = _mesh(context, parts)
    mesh.on_points, mesh.on_cells = (parts.fields.get(k, {}) for k in ("point_data", "cell_data"))
    for name, array in parts.fields.get("", {}).items():
        if name.lower() in TIME_NAMES and array.read().size == 1:
            mesh.time = float(array.read()[0])
    mesh.title = decode(title, None).strip()
    return mesh


def _parts(stream: _Stream) -> _Parts:
    parts, place, rows = _Parts(), "", 0
    while line := stream.words():
        keyword, words = line[0].lower(), [*line[1:], "", "", ""]
        if keyword in ("point_data", "cell_data"):
            place, rows = keyword, stream.count(words[0])
        elif keyword == "dimensions":
            parts.sizes = whole_numbers(stream.context, line[1:], 3)
        elif keyword in ("origin", "spacing", "aspect_ratio"):
            name = keyword.replace("aspect_ratio", "spacing")
            parts.geometry[name] = header_vector(stream.context, " ".join(line[1:]), 3)
        elif keyword in ("points", *_AXES):
            components = 3 if keyword == "points" else 1
            parts.geometry[keyword] = stream.array(stream.count(words[0]), words[1], components)
        elif keyword in _CELLS:
            parts.cells[keyword] = _cells(stream, *map(stream.count, words[:2]))
        elif keyword == "cell_types":
            parts.types = stream.array(stream.count(words[0]), "int")
        elif keyword != "dataset":
            for name, components, values in _attributes(stream, keyword, words, rows):
                array = Field(components, values.view)
                parts.fields.setdefault(place, {})[unquote(name)] = array
    return parts


def _cells(stream: _Stream, count: int, size: int) -> tuple[Array, Array | None]:
    """The corners and the ends of cells. Before version 5, each cell starts with its size."""
    start = stream.position
    if (line := stream.words()[:2]) and line[0].lower() == "offsets":
        ends = stream.array(count, line[-1])[1:]
        return stream.array(size, "".join(stream.words()[1:2])), ends
    stream.position = start
    return stream.array(size, "int"), None


def _attributes(
    stream: _Stream, keyword: str, words: list[str], rows: int
) -> Iterator[tuple[str, int, Array]]:
    """The name, the number of components and the values of each array after a keyword."""
    if keyword == "field":
        for _ in range(stream.count(words[1])):
            name, components, count, kind, *_rest = [*stream.words(), "", "", "", ""]
            if kind.lower() == "string":
                _skip_strings(stream, stream.count(components) * stream.count(count))
            elif name != "NULL_ARRAY":
                width = stream.count(components)
                yield name, width, stream.array(stream.count(count), kind, width)
    elif keyword == "scalars":
        width = stream.count(words[2] or "1")
        stream.skip(b"lookup_table")
        yield words[0], width, stream.array(rows, words[1], width)
    elif keyword in _COMPONENTS:
        values = stream.array(rows, words[1], _COMPONENTS[keyword])
        if keyword == "vectors":
            yield words[0], 3, values
    elif keyword == "texture_coordinates":
        stream.array(rows, words[2], stream.count(words[1]))
    elif keyword in ("color_scalars", "lookup_table"):
        factor = 4 if keyword == "lookup_table" else rows
        stream.array(stream.count(words[1]) * factor, "unsigned_char")
    else:
        raise stream.context.error(f"is corrupt: {keyword[:30]!r} is not a keyword of VTK.")


def _skip_strings(stream: _Stream, count: int) -> None:
    """In text, each string is a line. In binary, it follows a length of 1, 2, 4 or 8 bytes."""
    data = stream.data
    for _ in range(count):
        if (start := stream.position) >= len(data):
            return
        if stream.is_binary:
            size = (8, 4, 2, 1)[data[start] >> 6]
            length = int.from_bytes(data[start : start + size], "big") % (1 << 8 * size - 2)
            stream.position = min(start + size + length, len(data))
        else:
            stream.skip_lines(1)


def _mesh(context: ReadContext, parts: _Parts) -> Mesh:
    geometry = parts.geometry
    if "points" in geometry and parts.sizes:
        return structured_mesh(context, geometry["points"], parts.sizes)
    if "points" in geometry:
        kinds = [keyword for keyword in _CELLS if keyword in parts.cells]
        types: list[Array | int] = [parts.types, *POLYDATA_TYPES]
        return unstructured_mesh(
            context,
            geometry["points"],
            lambda: [_with_ends(context, *parts.cells[kind]) for kind in kinds],
            lambda: [types[_CELLS.index(kind)] for kind in kinds],
        )
    if all(axis in geometry for axis in _AXES):
        return rectilinear_mesh(context, [geometry[axis] for axis in _AXES])
    if not parts.sizes or geometry.keys() & _AXES:
        raise context.error("is truncated or corrupt: it has no points.")
    origin, spacing = geometry.get("origin", np.zeros(3)), geometry.get("spacing", np.ones(3))
    return image_mesh(context, parts.sizes, origin, np.diag(spacing))


def _with_ends(context: ReadContext, listed: Array, ends: Array | None) -> tuple[Array, Array]:
    """The corners and the ends of cells, also from a list in which each starts with its size."""
    if ends is not None:
        return listed, ends
    sizes, starts, position = listed.tolist(), [], 0
    while position < len(sizes):
        if not 0 < sizes[position] < len(sizes):
            raise context.error("is corrupt in its list of cells.")
        starts.append(position)
        position += int(sizes[position]) + 1
    return np.delete(listed, starts), np.cumsum(listed[starts])
