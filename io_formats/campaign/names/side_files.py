"""Files of coordinates and times that lie beside the values, such as x.npy and t.npy."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.base.arrays import Floats
from io_formats.common.errors import FileError
from io_formats.common.numbered_names import NUMBER
from io_formats.readers.arrays.choosing import direction, is_point_list
from io_formats.readers.arrays.neighbours import SideArrays
from io_formats.readers.arrays.packing import positions
from io_formats.readers.arrays.variables import Variable
from io_formats.readers.core.context import NotSnapshots, ReadContext, as_file_errors
from io_formats.readers.core.names import coordinate_axis, lone_component, parse_label, states_time
from io_formats.readers.formats import SIGNATURE_BYTES, binary_format
from io_formats.readers.text.decoding import is_text, read_text
from io_formats.readers.text.delimited import read_table
from io_formats.readers.text.fields.matrix import values_of

_POINTS = "points"
_ALL_POINTS = re.compile(r"grid|mesh|coords|coordinates|points|positions|nodes|xyz?", re.IGNORECASE)


@dataclass(frozen=True)
class SideFiles:
    coordinates: SideArrays
    times: SideArrays
    names: frozenset[str]
    """The names of all such files, also of those that only repeat another."""


NO_SIDE_FILES = SideFiles(SideArrays(), SideArrays(), frozenset())


def unnumbered(path: Path) -> str:
    """The file's name without its extension and its numbers: `u` for u_0001.npy."""
    return NUMBER.sub("", path.stem).strip("_-. ")


def find_side_files(context: ReadContext, files: Sequence[Path]) -> SideFiles:
    """Read those of a folder's files that are named as coordinates or times, and hold only that."""
    stems = {path: unnumbered(path) for path in files}
    folded = {stem.lower() for stem in stems.values()}
    has_components = any(map(lone_component, folded))
    by_role: dict[str, list[Path]] = {}
    for path, stem in stems.items():
        is_numbered_axis = has_components and coordinate_axis(stem) is not None  # x_001, u_001
        if is_numbered_axis or (stem == path.stem and _is_side_name(stem)):
            by_role.setdefault(stem, []).append(path)
        elif _is_axis_of_another(stem.lower(), folded):
            by_role.setdefault(stem[-1], []).append(path)
    found = [
        (item, paths) for role, paths in by_role.items() for item in _read(context, role, paths)
    ]
    # One matrix called X is more often the snapshots.
    if len({direction(item) for item, _ in found} - {None}) < 2:
        found = [(i, paths) for i, paths in found if direction(i) is None or len(i.sizes) == 1]

    def arrays(times: bool) -> SideArrays:
        own = [(item, paths[0]) for item, paths in found if states_time(item.label) == times]
        return SideArrays({i.name: i for i, _ in own}, tuple(dict.fromkeys(p for _, p in own)))

    names = frozenset(path.name for _, paths in found for path in paths)
    return SideFiles(arrays(times=False), arrays(times=True), names)


def _is_axis_of_another(stem: str, stems: set[str]) -> bool:
    """Whether this is a name such as jet_x, with jet_u among the others."""
    return stem.endswith(("x", "y")) and f"{stem[:-1]}u" in stems


def _is_side_name(stem: str) -> bool:
    label = parse_label(stem)
    is_place = coordinate_axis(label.name) is not None or _ALL_POINTS.fullmatch(label.name)
    return bool(is_place) or states_time(label)


def _read(context: ReadContext, role: str, paths: list[Path]) -> list[Variable]:
    """The arrays of the first file, in memory. Empty unless the last file has the same."""
    with contextlib.suppress(FileError):  # it is then reported like any other file
        ends = [_arrays(replace(context, path=path), role) for path in {paths[0], paths[-1]}]
        first, last = ([item.whole().tobytes() for item in one] for one in (ends[0], ends[-1]))
        return ends[0] if first == last else []
    return []


def _arrays(context: ReadContext, role: str) -> list[Variable]:
    stored = [item for item in _variables(context, role) if item.size > 1]
    if len(stored) == 1 and not _is_side_array(stored[0]):
        stored = _named(stored[0], role)
    if not all(map(_is_side_array, stored)):
        return []
    for item in stored:
        context.require_memory(8 * item.size)
    return [
        Variable.holding(item.name, positions(item), {"units": item.label.unit}) for item in stored
    ]


def _named(item: Variable, role: str) -> list[Variable]:
    """A file's only array, under the name of the file. A stack of two matrices is x and y."""
    if not _ALL_POINTS.fullmatch(role):
        return [replace(item, name=role)]
    if len(item.shape) == 3 and 2 in (item.shape[0], item.shape[2]):
        axis = 0 if item.shape[0] == 2 else 2
        return [replace(item.at(axis, k), name=name) for k, name in enumerate("xy")]
    return [replace(item, name=_POINTS)]


def _is_side_array(item: Variable) -> bool:
    if states_time(item.label):
        return len(item.sizes) == 1
    return is_point_list(item) or (direction(item) is not None and len(item.sizes) <= 2)


def _variables(context: ReadContext, role: str) -> list[Variable]:
    with as_file_errors(context.path), context.path.open("rb", buffering=0) as file:
        head = file.read(SIGNATURE_BYTES)
        if (kind := binary_format(head)) and kind.open:
            return list(kind.open(context).variables.values())
        if not is_text(head) or _ALL_POINTS.fullmatch(role):
            return []
        return [Variable.holding(role, _numbers(context, read_text(context, file)), {})]


def _numbers(context: ReadContext, text: bytes) -> Floats:
    """A bare matrix, row or column of numbers. Empty if the text is anything else."""
    with contextlib.suppress(NotSnapshots):
        table = read_table(context, text)
        if not table.names:
            return values_of(table)
    # One row or one column is not a table.
    with contextlib.suppress(ValueError):
        return np.array(re.sub(rb"#.*|[,;]", b" ", text).split(), dtype=np.float64)
    return np.empty(0)
