"""Tecplot ASCII: ordered and finite-element zones, packed by point or by block."""

import math
import re
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.data.areas import cross
from io_formats.readers.core.cell_sizes import CellGroup, MeshCells, structured_cells
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import coordinate_axis, find_vectors, parse_label
from io_formats.readers.core.timing import Times
from io_formats.readers.text.cells import is_number
from io_formats.readers.text.decoding import decode
from io_formats.readers.text.numbers import Cells
from io_formats.readers.text.table import Table, decimal_mark, header_number, to_numbers
from io_formats.readers.text.tecplot_header import (
    cell_centred,
    is_block,
    unquoted,
    variable_names,
    variables_in,
    zone_settings,
)

FORMAT = "Tecplot ASCII"
_MAX_HEADER_BYTES = 1 << 16
_ROW = re.compile(rb"^[ \t\",;]*(?:[-+.]?\.?\d|nan\b)", re.IGNORECASE | re.MULTILINE)
_ZONE = re.compile(rb"^[ \t\"]*zone\b", re.IGNORECASE | re.MULTILINE)
_OTHER_RECORD = re.compile(
    rb'^[ \t"]*(text|geometry|customlabels|title|filetype|variables|\w*auxdata)\b', re.I | re.M
)
# Records whose own lines may start with a number.
_NUMERIC_RECORD = re.compile(rb"^[ \t]*(geometry|customlabels)\b", re.IGNORECASE | re.MULTILINE)
# The number of corners of a line, a triangle and a quadrilateral.
_CORNERS = (2, 3, 4)


@dataclass(frozen=True)
class _Zone:
    header: str
    settings: dict[str, str]
    start: int
    end: int
    shared: dict[int, int]
    """For each variable that it does not hold itself, the zone that does; -1 if none does."""


class TecplotFile:
    """A file's zones, each of which is parsed when it is asked for."""

    def __init__(self, context: ReadContext, data: bytes) -> None:
        self._context, self._data = context, data
        self._zones = self._find_zones()
        self._names = variable_names(self._zones[0].header)
        # Later zones often share their coordinates with the first, which is then kept parsed.
        self._first = self._parse(0)

    def __len__(self) -> int:
        return len(self._zones)

    def table(self, index: int) -> Table:
        return self._parse(index) if index else self._first

    def times(self) -> Times | None:
        """Each zone's SOLUTIONTIME, which states no unit and is taken to be in seconds."""
        stated = [zone.settings.get("solutiontime") for zone in self._zones]
        if not any(stated):
            return None
        values = np.array([header_number(text) if text else np.nan for text in stated])
        return Times(values, second=1.0, may_be_counter=True)

    def _find_zones(self) -> list[_Zone]:
        data, start = self._data, 0
        zones: list[_Zone] = []
        while start < len(data):
            self._context.tick()
            row = _ROW.search(data, start or _last_record_start(data), start + _MAX_HEADER_BYTES)
            if row is None:
                raise self._context.error("is truncated: a Tecplot header has no values after it.")
            header = unquoted(decode(data[start : row.start()], self._context.options.encoding))
            end = _next_zone(data, row.start())
            settings = zone_settings(header)
            zones.append(_Zone(header, settings, row.start(), end, _shared(settings, zones)))
            start = end
        return zones

    def _count(self, zone: _Zone, *keys: str) -> int | None:
        text = next((zone.settings[key] for key in keys if key in zone.settings), None)
        if text is not None and not re.fullmatch(r"[0-9]{1,18}", text):
            raise self._context.error(
                f"has a corrupt zone header: {keys[0].upper()} = {text[:20]!r}."
            )
        return None if text is None else int(text)

    def _shape(self, zone: _Zone) -> tuple[int, ...] | None:
        """The sizes of an ordered zone with I last, the nodes of another, or None if not stated."""
        kind = zone.settings.get("zonetype", zone.settings.get("et", "")).lower()
        if "brick" in kind or "hedr" in kind:
            raise self._context.volume_error("a zone of solid elements")
        if (nodes := self._count(zone, "n", "nodes")) is not None:
            return (nodes,)
        sizes = [size for key in "kji" if (size := self._count(zone, key)) is not None]
        if len(sizes) == 3 and min(sizes) > 1:
            raise self._context.volume_error(" x ".join(map(str, sizes[::-1])) + " points")
        return tuple(size for size in sizes if size != 1) or ((1,) if sizes else None)

    def _cells(self, zone: _Zone) -> tuple[Cells, str]:
        body = self._data[zone.start : zone.end]
        # Every other record has one of these letters, and no number does.
        if any(letter in body for letter in (b"T", b"t", b"V", b"v")):
            body = body[: record.start()] if (record := _OTHER_RECORD.search(body)) else body
        if b"#" in body:
            body = re.sub(rb"(?m)(?:^|(?<=\s))#(?!N/A).*", b"", body)
        if b"*" in body:
            body = self._expanded(body)
        separators = bytes(code for code in b';"\x1a' if code in body)
        if b"," in body and _has_decimal_commas(body):
            return Cells.split(body, separators), decimal_mark(self._context, body)
        return Cells.split(body, separators + b"," * (b"," in body)), "."

    def _expanded(self, body: bytes) -> bytes:
        """Write out repeats such as 120*0.5."""
        repeat = re.compile(rb"(?<![\d.])(\d{1,12})\*([^\s,*]+)")
        size = sum(int(count) * (len(value) + 1) for count, value in repeat.findall(body))
        self._context.require_unpackable(8 * size, len(body))
        return repeat.sub(lambda match: (match[2] + b" ") * int(match[1]), body)

    def _parse(self, index: int) -> Table:
        context, zone = self._context, self._zones[index]
        if shape := self._shape(zone):
            context.require_points(math.prod(shape))
        cells, mark = self._cells(zone)
        width = len(self._names) or _first_line_length(cells)
        nodes = math.prod(shape) if shape else -(-len(cells) // width)
        elements = self._count(zone, "e", "elements")
        element_count = elements or math.prod(size - 1 for size in shape or ())
        centred = cell_centred(zone.settings)
        absent = zone.shared.keys() | variables_in(zone.settings.get("passivevarlist", ""))
        lengths = {
            k: element_count if k in centred else nodes for k in range(width) if k not in absent
        }
        total = sum(lengths.values())
        self._require_count(len(cells), total, index, exact=elements is None)
        written = _by_variable(cells, lengths, is_block(zone.settings) or bool(centred))

        def numbers(part: Cells) -> Floats:
            return to_numbers(context, part, mark, lambda k: part.line_of(k) + self._line_of(zone))

        at_centres = self._at_centres(centred)
        rows = element_count if at_centres else nodes

        @cache
        def column(k: int) -> Floats:
            if k in zone.shared:
                return self._shared_column(zone.shared[k], k, rows)
            if k in absent or (k in centred and not at_centres):
                return np.full(rows, np.nan)
            values = numbers(written[k])
            if at_centres and k not in centred:
                corners = numbers(cells[total:]) if elements else None
                return self._centres(values, shape or (), element_count, corners)
            return values

        def mesh(axes: tuple[int, ...]) -> MeshCells | None:
            used = self._with_third_axis(axes)
            if not shape or set(used) & (centred | absent):
                return None
            points = np.column_stack([numbers(written[k]) for k in used])
            if not elements:
                return _ordered_mesh(points, shape, at_centres)
            corners = self._elements(numbers(cells[total:]), elements, nodes)
            if corners.shape[1] == 2 or "poly" in zone.settings.get("zonetype", "").lower():
                return None
            group = CellGroup(np.arange(elements), corners, range(corners.shape[1]))
            return MeshCells(points, [group], at_centres)

        plain = {} if centred else written
        header = self._zones[0].header
        return Table(
            FORMAT, header, self._names, width, rows, column, plain.get, bool(shape), mesh=mesh
        )

    def _with_third_axis(self, axes: tuple[int, ...]) -> tuple[int, ...]:
        """The variables of x and y, and that of the third coordinate, which a tilted cut needs."""
        found = {coordinate_axis(parse_label(name).name): k for k, name in enumerate(self._names)}
        others = [k for axis, k in found.items() if axis is not None and k not in axes]
        return (*axes, *others) if len(others) == 1 else axes

    def _line_of(self, zone: _Zone) -> int:
        return self._data.count(b"\n", 0, zone.start) + 1

    def _require_count(self, found: int, stated: int, index: int, exact: bool) -> None:
        if found < stated or (exact and found > stated) or not stated:
            zone = f"zone {index + 1}" if len(self) > 1 else "it"
            raise self._context.count_error(f"{zone} holds {found:,} values", found, stated)

    def _at_centres(self, centred: set[int]) -> bool:
        """Whether the field is given for mesh elements, so that its points are their centres."""
        if not centred:
            return False
        labels = [parse_label(name) for name in self._names]
        asked = {name.lower() for name in self._context.options.variables}
        wanted = [k for k, label in enumerate(labels) if {label.name.lower(), str(k + 1)} & asked]
        wanted += [k for vector in find_vectors(labels) for k in vector.members]
        wanted += [k for k, label in enumerate(labels) if coordinate_axis(label.name) is None]
        return bool(wanted) and wanted[0] in centred

    def _shared_column(self, source: int, variable: int, rows: int) -> Floats:
        if source < 0 or len(values := self.table(source).column(variable)) != rows:
            raise self._context.error("is corrupt: a zone shares values with one that lacks them.")
        return values

    def _centres(
        self, values: Floats, shape: tuple[int, ...], element_count: int, corners: Floats | None
    ) -> Floats:
        if corners is None:
            values = values.reshape(shape)
            for _ in shape:
                values = ((values[1:] + values[:-1]) / 2).T
            return values.ravel()
        return values[self._elements(corners, element_count, len(values))].mean(axis=1)

    def _elements(self, corners: Floats, element_count: int, nodes: int) -> Indices:
        """A row of nodes, from 0, for each element."""
        known = (corners >= 1) & (corners <= nodes)
        if len(corners) / element_count not in _CORNERS or not known.all():
            raise self._context.error("is truncated or corrupt in its list of elements.")
        return (corners.astype(np.intp) - 1).reshape(element_count, -1)


def _ordered_mesh(points: Floats, shape: tuple[int, ...], at_centres: bool) -> MeshCells | None:
    """The cells of an ordered zone. None if they fold over, as when I and J are exchanged."""
    if len(shape) != 2 or not (np.abs(points) < 1e50).all():
        return None
    nodes = points[:, :2].reshape(*shape, 2)
    turns = cross(nodes[1:, 1:] - nodes[:-1, :-1], nodes[1:, :-1] - nodes[:-1, 1:])
    is_folded = abs(turns.sum()) < 0.99 * np.abs(turns).sum()
    return None if is_folded else MeshCells(points, structured_cells(shape), at_centres)


def _by_variable(cells: Cells, lengths: dict[int, int], in_blocks: bool) -> dict[int, Cells]:
    if in_blocks:
        spans = pairwise([0, *accumulate(lengths.values())])
        return {k: cells[start:end] for k, (start, end) in zip(lengths, spans, strict=True)}
    total = sum(lengths.values())
    return {k: cells[place : total : len(lengths)] for place, k in enumerate(lengths)}


def _last_record_start(data: bytes) -> int:
    """A place in the first header after which only the values start with a number."""
    start = max(data[:8192].lower().find(b"variables"), 0)
    row = _ROW.search(data, start, _MAX_HEADER_BYTES)
    if row and _NUMERIC_RECORD.search(data, 0, row.start()):
        zone = _ZONE.search(data, 0, _MAX_HEADER_BYTES)
        return max(start, zone.end() if zone else 0)
    return start


def _next_zone(data: bytes, start: int) -> int:
    """Where the next zone's line starts. No number has a z, and one letter is quick to find."""
    position = start
    while position < len(data):
        end = min(position + _MAX_HEADER_BYTES, len(data))
        found = [at for letter in b"Zz" if (at := data.find(letter, position, end)) >= 0]
        if found and _ZONE.match(data, line := data.rfind(b"\n", 0, min(found)) + 1):
            return line
        position = min(found) + 1 if found else end
    return len(data)


def _has_decimal_commas(body: bytes) -> bool:
    """Whether commas sit inside numbers that something else separates."""
    lines = body[:2048].decode("latin-1").splitlines()
    words = re.split(r'[\s;"]+', " ".join(lines[:-1] or lines).strip())
    return all(not word or (is_number(word) and word.strip(",") == word) for word in words)


def _first_line_length(cells: Cells) -> int:
    breaks = np.flatnonzero(cells.text[:_MAX_HEADER_BYTES] == ord("\n"))
    return max(int(np.searchsorted(cells.starts, breaks[0])) if len(breaks) else len(cells), 1)


def _shared(settings: dict[str, str], earlier: list[_Zone]) -> dict[int, int]:
    shared = dict.fromkeys(variables_in(settings.get("d", "")), len(earlier) - 1)
    lists = re.findall(r"\[([^\]]*)\](?:\s*=\s*([0-9]{1,9}))?", settings.get("varsharelist", ""))
    for variables, zone in lists:
        shared |= dict.fromkeys(variables_in(variables), int(zone or len(earlier)) - 1)
    return {
        variable: earlier[zone].shared.get(variable, zone) if 0 <= zone < len(earlier) else -1
        for variable, zone in shared.items()
    }
