"""The signals in a text table, which may have times of day and rows that are blank."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.units import clean_unit
from io_formats.campaign.targets.columns import SignalColumn, numbered_label, signal_label
from io_formats.common.notes import Notes
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import Label
from io_formats.readers.text.cells import TIME_OF_DAY, is_blank
from io_formats.readers.text.delimited import find_table
from io_formats.readers.text.table import Table

_DAY = 86400


def text_columns(
    context: ReadContext, data: bytes, expected_rows: int, are_chosen: bool
) -> list[SignalColumn]:
    """The columns of numbers. Unless the signals `are_chosen`, a note names the others."""
    own = replace(context, notes=Notes())
    table = find_table(own, data, of_points=False)
    if table is None or "number" not in map(table.kind, range(table.width)):
        raise context.error("holds no table of numbers.")
    # A row that ends early has gaps, as loggers write them.
    table.require_columns(own, 1)
    context.notes.extend(note.about(f"In {context.path.name}") for note in own.notes)
    is_row = _rows_among_blanks(table, data, expected_rows)

    def column(index: int, label: Label, read: Callable[[int], Floats]) -> SignalColumn:
        def with_blanks() -> Floats:
            values = np.full(len(is_row), np.nan)
            values[is_row] = read(index)
            return values

        number = numbered_label(index)
        shown = label if label.name else number
        return SignalColumn(shown, len(is_row), with_blanks, number.name, bool(label.name))

    columns = []
    for index, label in enumerate(_labels(table)):
        if (kind := table.kind(index)) == "clock":
            clock = Label(label.text or "time", "time", "s")
            columns.append(column(index, clock, partial(_seconds, table)))
        elif kind == "number":
            columns.append(column(index, label, table.column))
        elif kind == "text" and not are_chosen:
            name = label.text or numbered_label(index).text
            context.note(f"'{name}' in {context.path.name} holds text, and is not a signal.")
    return columns


def _labels(table: Table) -> list[Label]:
    if len(table.headings) < table.width:
        return [Label("", "")] * table.width
    pairs = zip(map(signal_label, table.headings), table.units + ("",) * table.width, strict=False)
    return [replace(label, unit=label.unit or clean_unit(unit)) for label, unit in pairs]


def _rows_among_blanks(table: Table, data: bytes, expected: int) -> Flags:
    """Which rows are filled. Blank lines in and around it count if rows are missing."""
    if table.rows < expected:
        lines = enumerate(data.decode("latin-1").removesuffix("\n").split("\n"), 1)
        blank = {number for number, line in lines if is_blank(line)}
        start, stop = table.lines[0], table.lines[-1] + 1
        wide_start, wide_stop = start, stop
        while wide_start - 1 in blank:
            wide_start -= 1
        while wide_stop in blank:
            wide_stop += 1
        for span in (range(start, stop), range(wide_start, wide_stop)):
            if len(rows := sorted(blank.intersection(span).union(table.lines))) == expected:
                return np.isin(rows, table.lines)
    return np.ones(table.rows, dtype=bool)


def _seconds(table: Table, index: int) -> Floats:
    """Times of day as seconds after the first. They may pass midnight."""
    seconds = np.full(table.rows, np.nan)
    for row, cell in enumerate(table.texts(index, "latin-1")):
        if match := TIME_OF_DAY.search(cell):
            hour, minute, second = (float(part.replace(",", ".")) for part in match.groups())
            seconds[row] = 3600 * hour + 60 * minute + second
    since = seconds - seconds[~np.isnan(seconds)][0]
    return np.where(since < -_DAY / 2, since + _DAY, since)
