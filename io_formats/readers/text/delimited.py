"""Tables with one row a line."""

import re
from collections.abc import Callable
from functools import cache

import numpy as np

from engine.base.arrays import Floats
from io_formats.readers.core.context import NotSnapshots, ReadContext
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
# A header is looked for in the first of these that ends in rows of numbers.
_HEAD_SIZES = (1 << 12, 1 << 16, 1 << 20)
_LONGEST_FOOTER = 20
_TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average|min|max)\W*", re.IGNORECASE)


def read_table(context: ReadContext, data: bytes) -> Table:
    dialect, header, start = _find_rows(context, data)
    end = len(data)
    while end > start and data[end - 1] in b" \r\n":
        end -= 1
    body = data[start:end]
    fields = _even_rows(body, dialect)
    line: Callable[[int], int] = (dialect.first_row + 1).__add__
    if fields is None:
        body, line_numbers = _tidied(context, body, dialect, header)
        fields, line = Cells.split(body, b""), line_numbers.__getitem__
    elif dialect.delimiter == ",":
        body = b""
    mark = decimal_mark(context, body)
    width, cells = dialect.width, fields

    @cache
    def column(index: int) -> Floats:
        return to_numbers(context, cells[index::width], mark, line)

    rows = len(cells) // width
    return Table(FORMAT, header, dialect.names, width, rows, column, lambda k: cells[k::width])


def _find_rows(context: ReadContext, data: bytes) -> tuple[Dialect, str, int]:
    """The table's dialect, its header, and the byte at which its rows start."""
    if (known := context.memo.get("header")) and data.startswith(known[0]):
        return known[1], known[2], len(known[0])
    for size in _HEAD_SIZES:
        whole = len(data) <= size
        head = data if whole else data[: data.rfind(b"\n", 0, size) + 1]
        lines = decode(head, context.options.encoding).split("\n")
        dialect = find_dialect(lines)
        if whole or (dialect and len(lines) - dialect.first_row > 10):
            break
    if dialect is None:
        raise NotSnapshots(context.path, "text with no table of numbers", may_be_damaged=True)
    start = sum(len(line) + 1 for line in head.split(b"\n")[: dialect.first_row])
    header = "\n".join(lines[: dialect.first_row])
    if dialect.names:
        context.memo["header"] = (data[:start], dialect, header)
    return dialect, header, start


def _even_rows(body: bytes, dialect: Dialect) -> Cells | None:
    """The fields of a body that holds nothing but whole rows, as nearly all do."""
    if b"#" in body or b"%" in body or b"\x1a" in body or dialect.labelled:
        return None
    separators = dialect.delimiter.strip().encode() + (b'"' if b'"' in body else b"")
    fields, width = Cells.split(body, separators), dialect.width
    is_break = fields.text == ord("\n")
    if len(fields) != width * (np.count_nonzero(is_break) + 1):
        return None
    before, after = fields.ends[width - 1 : -1 : width], fields.starts[width::width]
    if is_break[after - 1].all():
        return fields
    breaks = np.flatnonzero(is_break)
    return fields if ((before <= breaks) & (breaks < after)).all() else None


def _tidied(
    context: ReadContext, body: bytes, dialect: Dialect, header: str
) -> tuple[bytes, list[int]]:
    """Rows without comments, blank lines, quotes or empty cells, and the line that each was on."""
    lines = body.decode("utf-8", "replace").rstrip("\x1a").split("\n")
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
            raise context.fault(f"is corrupt at line {footer[0]:,}, which is not a row of numbers.")
        elif fits:
            rows.append(" ".join("".join(c.split()) or "nan" for c in cells[: dialect.width]))
            numbers.append(number)
        else:
            state = "truncated" if line is lines[-1] else "corrupt"
            raise context.fault(
                f"is {state} at line {number:,}, which has "
                f"{len(without_trailing_blanks(cells))} of the table's {dialect.width} columns."
            )
    if len(footer) > _LONGEST_FOOTER or not rows:
        raise NotSnapshots(context.path, "text with no table of numbers", may_be_damaged=True)
    if footer:
        context.note("Lines of text below the table were left out.")
    return "\n".join(rows).encode("utf-8"), numbers


def _is_footer(cells: list[str], may_be_labelled: bool) -> bool:
    first = cells[0]
    if not first or is_number(first) or first[0] in "+-.0123456789":
        return False
    return not may_be_labelled or bool(_TOTAL.fullmatch(first))
