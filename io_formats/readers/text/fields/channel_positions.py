"""The positions of a log's channels, from a table that lies beside it."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.base.arrays import Floats
from engine.base.notices import Notice
from io_formats.common.errors import FileError
from io_formats.common.file_kinds import SENSOR_TABLE_START, starts_with
from io_formats.common.import_options import ImportOptions
from io_formats.common.overwriting import note_opened
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import coordinate_axis, is_index, is_place, parse_label, some_of
from io_formats.readers.core.volumes import probe_axes
from io_formats.readers.text.decoding import as_lines
from io_formats.readers.text.delimited import find_table
from io_formats.readers.text.fields.columns import Columns
from io_formats.readers.text.table import Conventions

_ENDINGS = (".csv", ".tsv", ".txt", ".dat")
_MAX_BYTES, _MAX_FILES = 1 << 20, 40


@dataclass(frozen=True, eq=False)
class Placed:
    """The channels that have a position."""

    names: list[str]
    positions: Floats
    """With one, two or three coordinates."""
    unit: str | None = None
    notes: tuple[Notice, ...] = ()

    def in_plane(self, context: ReadContext) -> Floats:
        """(n, 2). One coordinate is x."""
        if (count := self.positions.shape[1]) == 3:
            return self.positions[:, probe_axes(context, self.positions)]
        return np.pad(self.positions, ((0, 0), (0, 2 - count)))


def channel_number(name: str) -> int | None:
    """The number in a name such as P07, if it has exactly one."""
    numbers = re.findall(r"[0-9]{1,9}", name)
    return int(numbers[0]) if len(numbers) == 1 else None


def find_positions(context: ReadContext, names: list[str]) -> Placed:
    """The positions from a table in the log's folder. With none, a channel's x is its number."""
    found = {
        path: placed for path in _beside(context.path) if (placed := _read(context, path, names))
    }
    # An exported table of sensors has positions too, but as a rule of only some channels.
    exported = [path for path in found if starts_with(SENSOR_TABLE_START, path)]
    for path in exported:
        if len(found) > 1 or len(found[path].names) < len(names):
            del found[path]
    if not found:
        context.note(
            "The channels have no positions, and were put at x = 1, 2, 3 and so on. To give their "
            "positions, put a table with the columns name, x and perhaps y beside the log."
        )
        numbers = {name: k for name in names if (k := channel_number(name)) is not None}
        if len(set(numbers.values())) == len(names):
            names = sorted(names, key=numbers.__getitem__)
        return Placed(names, np.arange(1.0, len(names) + 1)[:, None])
    (path, placed), *others = found.items()
    for other, theirs in others:
        if theirs.names != placed.names or not np.array_equal(theirs.positions, placed.positions):
            raise context.error(
                f"has channels to which {path.name} and {other.name} give different positions. "
                "Move one of them out of the folder."
            )
    context.use_file(path)
    note_opened(found)
    context.note(f"The positions of the channels were taken from {path.name}.")
    for note in placed.notes:
        context.note(f"In {path.name}: {note}")
    if missing := [name for name in names if name not in placed.names]:
        context.note(f"{path.name} has no position for {some_of(missing)}, which were left out.")
    return placed


def _beside(log: Path) -> Iterator[Path]:
    """The small text files in a log's folder, except numbered series such as other logs."""
    series: dict[str, list[Path]] = {}
    with contextlib.suppress(OSError):
        for path in sorted(log.parent.iterdir()):
            if path.suffix.lower() in _ENDINGS and not path.name.startswith((".", "~$")):
                series.setdefault(re.sub(r"\d+", "", path.name), []).append(path)
        paths = [path for each in series.values() if len(each) < 3 for path in each if path != log]
        yield from (p for p in paths[:_MAX_FILES] if p.is_file() and p.stat().st_size < _MAX_BYTES)


def _read(log: ReadContext, path: Path, names: list[str]) -> Placed | None:
    """The positions in a file. None unless it has coordinates for most of the channels."""
    context = ReadContext(path, ImportOptions(encoding=log.options.encoding), log.budget, log.tick)
    try:
        table = find_table(context, as_lines(path.read_bytes()), of_points=False)
    except (OSError, FileError):
        return None
    if table is None or not table.names:
        return None
    columns = Columns(context, table, Conventions(table.format))
    labels = columns.labels
    axes = {coordinate_axis(label.name): k for k, label in enumerate(labels)}
    places = [axes[axis] for axis in range(3) if axis in axes]
    places = places or [k for k, label in enumerate(labels) if is_place(label.name)][:2]
    if not (places and (rows := _rows_of(names, columns, places))):
        return None
    positions = columns.finite(places, list(rows.values()))
    return Placed(list(rows), positions, columns.unit_of(places), tuple(context.notes))


def _rows_of(names: list[str], columns: Columns, places: list[int]) -> dict[str, int]:
    """The row of each channel: by its name, else by its number, else by its order."""
    table = columns.table
    spoilt = {one.line for one in table.uneven if one.intact <= max(places)}
    rows = [row for row, line in enumerate(table.lines) if line not in spoilt]
    if len(places) == table.width:
        texts = table.texts(0)
        rows = [row for row in rows if re.search(r"\d", texts[row])]
        return dict(zip(names, rows, strict=True)) if len(rows) == len(names) else {}
    numbers = [channel_number(name) for name in names]
    for column in (index for index in range(table.width) if index not in places):
        texts = columns.texts(column)
        listed = [_key(texts[row]) for row in rows]
        spellings = [list(map(_key, names))]
        if is_index(columns.labels[column]) and len(set(numbers)) == len(names):
            spellings.append(list(map(str, numbers)))
        # Numbers that start at 0 in one file and at 1 in the other would shift every channel.
        for keys, needed in zip(spellings, (len(names) // 2 + 1, len(names)), strict=False):
            pairs = zip(names, keys, strict=True)
            found = {name: rows[listed.index(key)] for name, key in pairs if listed.count(key) == 1}
            if len(found) >= needed:
                return found
    return {}


def _key(name: str) -> str:
    """A name without its unit, case, spaces and leading zeros."""
    return re.sub(r"(?<!\d)0+(?=\d)|[\s_]", "", parse_label(name).name.casefold())
