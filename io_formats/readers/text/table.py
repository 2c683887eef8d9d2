"""Columns of text under a header, and what a vendor's conventions add to them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.data.rig import Rig
from io_formats.readers.core.cell_sizes import MeshCells
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import parse_label
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import Rule
from io_formats.readers.text.cells import Kind, is_number, kind_of
from io_formats.readers.text.numbers import Cells, NotANumber, find_decimal_mark, number

# Cells converted at a time, so that the work arrays stay in the processor's cache.
_BATCH = 16384
# A large file shows its decimal mark within this many bytes.
_MARK_SEARCH_BYTES = 1 << 18
_SAMPLED_CELLS = 200

NUMBER = r"([+-]?\d{1,20}(?:[.,]\d+)?(?:[eE][+-]?\d{1,3})?)"
"""A pattern for a number in a header."""


def header_number(text: str) -> float:
    """The value of a match of `NUMBER`. Programs write no thousands separators in headers."""
    value = number(text, "," if "," in text else ".")
    return np.nan if value is None else value


class UnevenLine(NamedTuple):
    """A line among the rows that has too few or too many cells, or is no row."""

    line: int
    cells: int
    intact: int
    """How many columns, from the first, can be read in spite of it."""


@dataclass(frozen=True, eq=False)
class Table:
    format: str
    header: str
    headings: tuple[str, ...]
    """The names as they are written. Empty if the columns are not named."""
    width: int
    rows: int
    column: Callable[[int], Floats]
    cells: Callable[[int], Cells | None] = lambda _: None
    """A column's text, or None if the column is computed and not stored."""
    is_whole: bool = False
    """Whether it is known that no rows are missing at the end."""
    units: tuple[str, ...] = ()
    """The row of units, if there is one."""
    lines: Sequence[int] = ()
    """The line of each row of a delimited table, from 1."""
    uneven: Sequence[UnevenLine] = ()
    mesh: Callable[[tuple[int, ...]], MeshCells | None] | None = None
    """Reads the cells of a mesh, given the columns that are taken as x and y."""

    @classmethod
    def of_arrays(cls, format_name: str, header: str, columns: Mapping[str, Floats]) -> "Table":
        """A table of columns that are numbers already."""
        arrays = list(columns.values())
        shape = len(arrays), len(arrays[0])
        return cls(format_name, header, tuple(columns), *shape, arrays.__getitem__, is_whole=True)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names with their units, as in `x [mm]`."""
        pairs = zip_longest(self.headings, self.units)
        return tuple(f"{n} [{u}]" if u and not parse_label(n).unit else n for n, u in pairs)

    def texts(self, index: int, encoding: str | None = None) -> list[str]:
        cells = self.cells(index)
        return cells.texts(encoding) if cells else []

    def kind(self, index: int) -> Kind:
        """What most of a column holds."""
        if (cells := self.cells(index)) is None:
            return "number"
        filled = cells.filled()
        # A column with many numbers is damaged, to be refused and not left out as text.
        return kind_of(*filled[:: len(filled) // _SAMPLED_CELLS + 1].texts("latin-1"), weight=4)

    def starts_with_number(self, index: int) -> bool:
        cells = self.cells(index)
        return cells is None or all(map(is_number, cells.filled()[:1].texts("latin-1")))

    def require_columns(self, context: ReadContext, count: int) -> None:
        """Refuse an uneven line that spoils one of the first `count` columns, and note the rest."""
        for line, cells, intact in self.uneven:
            if intact < count:
                is_cut = cells < self.width and line >= self.lines[-1]
                found = f"has {cells} of the table's {self.width} columns"
                raise context.error(
                    f"is {'truncated' if is_cut else 'corrupt'} at line {line:,}, which "
                    f"{'is not a row of numbers' if cells == self.width else found}."
                )
        if self.uneven:
            context.note(
                f"Lines that do not fit the table, first line {self.uneven[0].line:,}, were left "
                "out or read as far as they go."
            )

    def search_header(self, pattern: str) -> re.Match[str] | None:
        """Search the header for a pattern, ignoring case."""
        # Long runs of blanks or signs are cut, or a pattern's time would grow with their square.
        header = re.sub(r"(\W{100})\W+(\W{100})", r"\1\2", self.header)
        return re.search(pattern, header, re.IGNORECASE | re.MULTILINE)

    def stated_number(self, before: str) -> float:
        """The number that follows a pattern in the header, or NaN."""
        match = self.search_header(before + NUMBER)
        return header_number(match[1]) if match else np.nan


@dataclass(frozen=True, eq=False)
class Conventions:
    """How one program's tables are read. Whatever is left empty is inferred from the table."""

    format: str
    names: tuple[str, ...] = ()
    """Labels for the first columns, with their units, in place of the table's own."""
    flags: Mapping[str, Rule | None] = field(default_factory=dict)
    """Rules by a column's `Label.key`; None for a column that only looks like a flag."""
    flag_words: Callable[[str], float | None] | None = None
    """The code for a flag that is written as a word."""
    zeros_invalid: bool = False
    """Whether masked vectors are written as zeros when there is no flag column."""
    rows: int | None = None
    rig: Rig = field(default_factory=Rig)
    y_down: bool = False
    times: Times | None = None
    """The time of each table, if its header states one."""
    notes: tuple[str, ...] = ()
    """What the user should know about how the format is read."""


def decimal_mark(context: ReadContext, body: bytes) -> str:
    """The decimal mark of a table, from the options or its text. If unclear, the user is asked."""
    if context.use_option("decimal") is None and (
        mark := find_decimal_mark(body, _MARK_SEARCH_BYTES)
    ):
        return mark
    prompt = "Its numbers have both points and commas. Which is the decimal mark?"
    labels = {"point": "1,234.5", "comma": "1.234,5"}
    return "." if context.decide("decimal", prompt, labels, None) == "point" else ","


def to_numbers(context: ReadContext, cells: Cells, mark: str, line: Callable[[int], int]) -> Floats:
    """Convert cells to numbers. `line` gives the file's line number for a cell's index."""
    values = np.empty(len(cells))
    for start in range(0, len(cells), _BATCH):
        context.tick()
        batch = cells[start : start + _BATCH]
        try:
            values[start : start + _BATCH] = batch.numbers(mark)
        except NotANumber as error:
            where = line(start + error.index)
            raise context.error(f"is corrupt at line {where:,}: {error}.") from None
    return values
