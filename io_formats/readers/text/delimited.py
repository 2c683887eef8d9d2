"""Tables with one row per line."""

import re
from collections.abc import Callable
from functools import cache

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import LENGTH_PATTERN
from io_formats.readers.core.context import NotSnapshots, ReadContext
from io_formats.readers.core.names import is_index, is_place, parse_label
from io_formats.readers.text.decoding import decode
from io_formats.readers.text.dialect import (
    Dialect,
    find_dialect,
    is_comment,
    is_number,
    split_cells,
    without_trailing_blanks,
)
from io_formats.readers.text.numbers import Cells
from io_formats.readers.text.table import Table, decimal_mark, to_numbers

FORMAT = "Text table"
# The start of the file is searched in these sizes, until one reaches the rows of numbers.
_HEAD_SIZES = (1 << 12, 1 << 16, 1 << 20)
_MAX_TITLE_LINES = _MAX_FOOTER_LINES = 20
_TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average|min|max)\W*", re.IGNORECASE)
_UNIT = rf"(?:{LENGTH_PATTERN}(?:/s)?|[hk]?Pa|m?bar|psi|m?s|°C?|%)(?![\w/])"
_WITH_UNIT = re.compile(rf"[-+]?\d[\d.]*(?:,\d+)? ?{_UNIT}")
_ROW_WITH_UNITS = re.compile(rf"(?:[-+.,;|\"\s\deE]|(?<=[\d ]){_UNIT})+")


def unit_in_cells(data: bytes) -> str | None:
    """The first cell such as `3.2 m/s` in a row of numbers, with its line, for a message."""
    for number, line in enumerate(decode(data[: _HEAD_SIZES[-1]], None).split("\n"), 1):
        line = line[:1000]
        cell = _WITH_UNIT.search(line)
        if (
            cell
            and _ROW_WITH_UNITS.fullmatch(line)
            and re.search(r"\d", line.replace(cell[0], "", 1))
        ):
            return f"'{cell[0]}' at line {number:,}"
    return None


def read_table(context: ReadContext, data: bytes) -> Table:
    dialect, header, start = _find_rows(context, data)
    end = len(data)
    while end > start and data[end - 1] in b" \r\n":
        end -= 1
    body = data[start:end]
    cells = _regular_cells(body, dialect)
    line: Callable[[int], int] = (dialect.first_row + 1).__add__
    if cells is None:
        body, line_numbers = _cleaned_rows(context, body, dialect, header)
        cells, line = Cells.split(body, b""), line_numbers.__getitem__
    elif dialect.delimiter == ",":
        body = b""
    mark = decimal_mark(context, body)
    width = dialect.width

    @cache
    def column(index: int) -> Floats:
        return to_numbers(context, cells[index::width], mark, line)

    rows = len(cells) // width
    return Table(FORMAT, header, dialect.names, width, rows, column, lambda k: cells[k::width])


def _find_rows(context: ReadContext, data: bytes) -> tuple[Dialect, str, int]:
    """The table's dialect, its header, and the byte at which its rows start."""
    if (known := context.series_cache.get("header")) and data.startswith(known[0]):
        return known[1], known[2], len(known[0])
    for size in _HEAD_SIZES:
        whole = len(data) <= size
        head = data if whole else data[: data.rfind(b"\n", 0, size) + 1]
        lines = decode(head, context.options.encoding).split("\n")
        dialect = find_dialect(lines)
        if whole or (dialect and len(lines) - dialect.first_row > 10):
            break
    if dialect is None and _lists_positions(lines):
        raise NotSnapshots(context.path, "a table of positions with no values")
    if dialect is None:
        raise NotSnapshots(context.path, "text with no table of numbers", may_be_damaged=True)
    start = sum(len(line) + 1 for line in head.split(b"\n")[: dialect.first_row])
    header = "\n".join(lines[: dialect.first_row])
    if dialect.names:
        context.series_cache["header"] = (data[:start], dialect, header)
    return dialect, header, start


def _lists_positions(lines: list[str]) -> bool:
    """Whether a coordinate's name is followed by rows with one number, as in `tap,x`."""
    for index, line in enumerate(lines[:_MAX_TITLE_LINES]):
        labels = [
            parse_label(name) for name in re.findall(r"[^\s,;|#\"]+(?: [\[(]\w+[)\]])?", line)
        ]
        is_placed = any(is_place(label.name) for label in labels)
        if is_placed and (len(labels) == 1 or any(map(is_index, labels))):
            return sum(bool(re.search(r"\d", row)) for row in lines[index + 1 :]) > 1
    return False


def _regular_cells(body: bytes, dialect: Dialect) -> Cells | None:
    """The cells of a body that has only complete rows, which is the usual case. Else None."""
    if b"#" in body or b"%" in body or b"\x1a" in body or dialect.labelled:
        return None
    separators = dialect.delimiter.strip().encode() + (b'"' if b'"' in body else b"")
    cells, width = Cells.split(body, separators), dialect.width
    is_break = cells.text == ord("\n")
    if len(cells) != width * (np.count_nonzero(is_break) + 1):
        return None
    before, after = cells.ends[width - 1 : -1 : width], cells.starts[width::width]
    if is_break[after - 1].all():
        return cells
    breaks = np.flatnonzero(is_break)
    return cells if ((before <= breaks) & (breaks < after)).all() else None


def _cleaned_rows(
    context: ReadContext, body: bytes, dialect: Dialect, header: str
) -> tuple[bytes, list[int]]:
    """Rows without comments, blank lines, quotes or empty cells, and the line that each was on."""
    lines = decode(body, context.options.encoding).rstrip("\x1a").split("\n")
    headings = {line.strip() for line in header.split("\n")}
    rows, numbers, footer = [], [], []
    for number, line in enumerate(lines, dialect.first_row + 1):
        context.tick()
        cells = split_cells(line, dialect.delimiter)
        if not any(cells) or is_comment(line) or line.strip() in headings:
            continue
        fits = len(cells) >= dialect.width and not any(cells[dialect.width :])
        if _is_footer(cells, fits and dialect.labelled):
            footer.append(number)
        elif footer:
            raise context.error(f"is corrupt at line {footer[0]:,}, which is not a row of numbers.")
        elif fits:
            rows.append(" ".join(map(_in_one_piece, cells[: dialect.width])))
            numbers.append(number)
        else:
            state = "truncated" if line is lines[-1] else "corrupt"
            raise context.error(
                f"is {state} at line {number:,}, which has "
                f"{len(without_trailing_blanks(cells))} of the table's {dialect.width} columns."
            )
    if len(footer) > _MAX_FOOTER_LINES or not rows:
        raise NotSnapshots(context.path, "text with no table of numbers", may_be_damaged=True)
    if footer:
        context.note("Lines of text below the table were left out.")
    return "\n".join(rows).encode("utf-8"), numbers


def _in_one_piece(cell: str) -> str:
    """A cell without spaces. A name keeps them as no-break spaces."""
    return ("\xa0" if cell[:1].isalpha() else "").join(cell.split()) or "nan"


def _is_footer(cells: list[str], may_be_labelled: bool) -> bool:
    first = cells[0]
    if not first or is_number(first) or first[0] in "+-.0123456789":
        return False
    return not may_be_labelled or bool(_TOTAL.fullmatch(first))
