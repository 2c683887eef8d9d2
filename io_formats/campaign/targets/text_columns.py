"""The columns of a text table of signals.

Cells, numbers and encodings follow the rules of all text tables. Unlike a table of vectors, this
one may have a single column, a time of day, and rows in which every value is missing.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import clean_unit
from io_formats.campaign.targets.columns import UNIT, Column, numbered_label, signal_label
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import FULL_WIDTH, Label
from io_formats.readers.text.decoding import decode
from io_formats.readers.text.dialect import (
    WHITE_SPACE,
    count_finite,
    find_dialect,
    is_comment,
    is_number,
    split_cells,
    split_names,
    without_trailing_blanks,
)
from io_formats.readers.text.numbers import Cells
from io_formats.readers.text.table import decimal_mark, to_numbers

_SAMPLED_LINES = 200
_PADDING = " \t\r\"',;|\x1a"
_TIME_OF_DAY = re.compile(r"(?<![\d:])(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
_DAY = 86400
_NUMBER, _CLOCK, _TEXT = "number", "clock", "text"


@dataclass(frozen=True)
class _Form:
    delimiter: str
    kinds: tuple[str, ...]
    """What each column holds."""

    def cells(self, line: str) -> list[str]:
        return without_trailing_blanks(split_cells(line, self.delimiter))

    def is_row(self, line: str) -> bool:
        """Whether a line is a row, perhaps a damaged one, and not a title, a heading or a total."""
        cells = self.cells(line)
        if self.delimiter not in line and self.delimiter != WHITE_SPACE and len(self.kinds) > 1:
            return False
        for cell, kind in zip(cells, self.kinds, strict=False):
            if cell and kind != _TEXT:
                return _kind_of(cell) == kind and any(map(str.isalnum, cell))
        return False


def text_columns(context: ReadContext, data: bytes, expected_rows: int) -> list[Column]:
    """The columns of numbers. Blank rows are missing values if that gives the expected rows."""
    text = decode(data, context.options.encoding).translate(FULL_WIDTH)
    lines = text.rstrip("\x1a").removesuffix("\n").split("\n")
    filled = [k for k, line in enumerate(lines) if line.strip(_PADDING) and not is_comment(line)]
    form = _find_form(context, [lines[k] for k in filled])
    first = next((k for k in filled if form.is_row(lines[k])), None)
    if first is None:
        raise context.error("holds no table of numbers.")
    if _is_damaged_row([lines[k] for k in filled if k < first], form):
        first = filled[filled.index(first) - 1]
    last = next(k for k in reversed(filled) if form.is_row(lines[k]))
    header = [line.strip("\r") for line in lines[:first] if re.search(r"[^\W_]|[°%]", line)]
    headings = {line.strip() for line in header}
    numbers = [k for k in filled if first <= k <= last and lines[k].strip() not in headings]
    numbers = _with_blank_rows(lines, numbers, expected_rows)
    rows = [_row(context, form, lines[k], k + 1) for k in numbers]

    numeric = [k for k, kind in enumerate(form.kinds) if kind == _NUMBER]
    mark = decimal_mark(context, "\n".join(row[k] for row in rows for k in numeric).encode())
    labels, columns = _labels(header, form), []
    for k, kind in enumerate(form.kinds):
        cells, number = [row[k] for row in rows], numbered_label(k)
        if kind == _CLOCK:
            clock = Label(labels[k].text or "time", "time", "s")
            columns.append(Column(clock, len(rows), partial(_seconds, cells)))
        elif kind == _NUMBER:
            read = partial(_numbers, context, cells, mark, numbers)
            named = bool(labels[k].name)
            columns.append(
                Column(labels[k] if named else number, len(rows), read, number.name, named)
            )
        elif any(cells):
            name = labels[k].text or number.text
            context.note(f"'{name}' in {context.path.name} holds text, and is not a signal.")
    return columns


def _is_damaged_row(above: list[str], form: _Form) -> bool:
    """Whether the last line above the rows is numbers under a heading, but for its first cell."""
    if len(above) < 2:
        return False
    heading, cells = (form.cells(line) for line in above[-2:])
    is_whole = len(heading) == len(cells) == len(form.kinds) and not count_finite(heading)
    has_a_value = any(len(cell) > 1 and count_finite([cell]) for cell in cells)
    return is_whole and has_a_value and count_finite(cells) == len(cells) - 1


def _kind_of(cell: str) -> str:
    if is_number(cell):
        return _NUMBER
    return _CLOCK if _TIME_OF_DAY.search(cell) else _TEXT


def _find_form(context: ReadContext, lines: list[str]) -> _Form:
    """From lines all over the file, so that titles and totals are too few to matter."""
    with_digits = [line for line in lines if re.search(r"\d", line)]
    sample = with_digits[:: max(len(with_digits) // _SAMPLED_LINES, 1)]
    if not sample:
        raise context.error("holds no table of numbers.")
    delimiter = _delimiter(context, sample, lines)
    rows = [without_trailing_blanks(split_cells(line, delimiter)) for line in sample]
    kinds = []
    for k in range(max(map(len, rows))):
        found = Counter(_kind_of(row[k]) for row in rows if k < len(row) and row[k])
        # A column with many numbers is a damaged signal, to be refused and not left out.
        found[_NUMBER] *= 4
        kinds.append(found.most_common(1)[0][0] if found.total() else _TEXT)
    form = _Form(delimiter, tuple(kinds))
    # Titles may have more cells than the rows, and a column may be mostly empty.
    width = max((len(form.cells(line)) for line in sample if form.is_row(line)), default=0)
    return _Form(delimiter, form.kinds[:width])


def _delimiter(context: ReadContext, sample: list[str], lines: list[str]) -> str:
    def in_most(test: "re.Pattern[str] | str") -> bool:
        return 2 * sum(bool(re.search(test, line.strip(" \r"))) for line in sample) > len(sample)

    for delimiter in (";", "\t", "|"):
        if in_most(re.escape(delimiter)):
            return delimiter
    if in_most(rf"^{_DECIMAL_COMMA.pattern}$") and in_most(","):
        return "\t" if _is_one_column(context, lines) else ","
    if dialect := find_dialect(sample):
        return dialect.delimiter
    return "," if in_most(",") and not in_most(r'^"[^"]*"$') else WHITE_SPACE


def _is_one_column(context: ReadContext, lines: list[str]) -> bool:
    """Whether rows such as `1,25` are numbers with a decimal comma, and not two whole numbers."""
    first = next(k for k, line in enumerate(lines) if _DECIMAL_COMMA.fullmatch(line.strip()))
    assumed = None
    if first:
        assumed = "point" if len(split_cells(lines[first - 1], ",")) == 2 else "comma"
    labels = {"comma": "one column with a decimal comma", "point": "two columns"}
    return context.decide("decimal", "What is a row such as 1,25?", labels, assumed) == "comma"


def _with_blank_rows(lines: list[str], rows: list[int], expected: int) -> list[int]:
    """The rows, with the blank lines between or around them if those make up the count."""
    start, stop = rows[0], rows[-1] + 1
    blank = {k for k, line in enumerate(lines) if not line.strip(_PADDING)}
    wide_start, wide_stop = start, stop
    while wide_start - 1 in blank:
        wide_start -= 1
    while wide_stop in blank:
        wide_stop += 1
    for span in (range(start, stop), range(wide_start, wide_stop)):
        if len(with_blanks := sorted(blank.intersection(span).union(rows))) == expected:
            return with_blanks
    return rows


def _row(context: ReadContext, form: _Form, line: str, number: int) -> list[str]:
    context.tick()
    cells, width = form.cells(line), len(form.kinds)
    # Between spaces, nothing shows which of the cells is missing.
    is_short = form.delimiter == WHITE_SPACE and 0 < len(cells) < width
    if is_short or count_finite(cells[width:]):
        raise context.error(
            f"is corrupt at line {number:,}, which has {len(cells)} cells instead of {width}."
        )
    return cells + [""] * (width - len(cells))


def _labels(header: list[str], form: _Form) -> list[Label]:
    """Each column's label, from a row of names and perhaps a row of units. Empty if it has none."""
    width = len(form.kinds)
    units = _units(header[-1], form) if len(header) > 1 else []
    # Remarks may stand between the names and the rows.
    above = header[:-1] if units else header
    nearest_first = above[::-1]
    for line in sorted(nearest_first, key=is_comment):
        if names := _names(line, form, is_last=line is above[-1]):
            labels = [signal_label(name) for name in names[:width]]
            units += [""] * width
            return [
                replace(label, unit=label.unit or clean_unit(unit))
                for label, unit in zip(labels, units, strict=False)
            ]
    return [Label("", "")] * width


def _names(line: str, form: _Form, is_last: bool) -> Sequence[str]:
    width = len(form.kinds)
    if form.delimiter == WHITE_SPACE:
        return split_names(line, "\t", width, width)
    cells = form.cells(line.lstrip("#%/! "))
    # More names than values belong to columns that are empty.
    if len(cells) == width or (len(cells) > width and is_last):
        return cells
    return split_names(line, form.delimiter, width, width) if is_comment(line) else ()


def _units(line: str, form: _Form) -> list[str]:
    """The units in a line, or nothing if it is not a row of units."""
    cells = form.cells(line.lstrip("#! "))
    stated = [cell for cell in cells if cell not in ("", "-", "1")]
    known = sum(bool(UNIT.fullmatch(cell)) or cell[0] + cell[-1] in ("[]", "()") for cell in stated)
    return [cell.strip("[]()") for cell in cells] if 2 * known > len(stated) or not stated else []


def _numbers(context: ReadContext, cells: list[str], mark: str, lines: list[int]) -> Floats:
    # No-break spaces keep a cell such as 1 250,5 in one piece.
    body = "\n".join("\xa0".join(cell.split()) or "nan" for cell in cells).encode()
    return to_numbers(context, Cells.split(body, b""), mark, lambda row: lines[row] + 1)


def _seconds(cells: list[str]) -> Floats:
    """Times of day as seconds after the first. They may pass midnight."""
    seconds = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if match := _TIME_OF_DAY.search(cell):
            hour, minute, second = (float(part.replace(",", ".")) for part in match.groups())
            seconds[row] = 3600 * hour + 60 * minute + second
    since = seconds - seconds[~np.isnan(seconds)][0]
    return np.where(since < -_DAY / 2, since + _DAY, since)
