"""The one finder of a delimited table, for data, signals, costs, masks and positions."""

import contextlib
import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import LENGTH_PATTERN
from io_formats.readers.core.context import NotSnapshots, ReadContext
from io_formats.readers.core.names import is_index, is_place, parse_label
from io_formats.readers.text.cells import WHITE_SPACE, count_finite, is_filled, trimmed
from io_formats.readers.text.decoding import decode
from io_formats.readers.text.dialect import Dialect, find_dialect
from io_formats.readers.text.numbers import Cells
from io_formats.readers.text.table import Table, UnevenLine, decimal_mark, to_numbers

FORMAT = "Text table"
# The start of the file is searched in these sizes, until one reaches the rows of numbers.
_HEAD_SIZES = (1 << 12, 1 << 16, 1 << 20)
_MAX_FOOTER_LINES = 20
_WIDE_SIGNS = str.maketrans("，；｜＃＂：", ',;|#":')
_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+(,\d+)?([eE][+-]?\d+)?\s*")
_NUMBERS = re.compile(r"(?m)^(?=.*\d[ \t,;|]+[-+.]?\d)[-+.,;|\deE \t\r]+$")
_NAMES_X = re.compile(r"[#%\s\"]+x\b", re.IGNORECASE)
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
    """The table of a data file, in which any uneven line is a sign of damage."""
    if table := find_table(context, data, of_points=True):
        table.require_columns(context, table.width + 1)
        return table
    listed = find_dialect(_lines(context, data[: _HEAD_SIZES[1]]), of_points=False)
    labels = [parse_label(name) for name in listed.names] if listed else []
    is_list = len(labels) == 1 or any(map(is_index, labels))
    if is_list and any(is_place(label.name) for label in labels):
        raise NotSnapshots(context.path, "a table of positions with no values")
    raise NotSnapshots(context.path, "text with no table of numbers", may_be_damaged=True)


def find_table(context: ReadContext, data: bytes, *, of_points: bool) -> Table | None:
    """The table in a text, or None. The caller decides whether its `uneven` lines are damage.

    `of_points` settles what the text leaves open. A table of points has at least two numbers in a
    row and often no names. Any other may have a single column, and most likely has names.
    """
    if (found := _find_rows(context, data, of_points)) is None:
        return None
    dialect, header, body, regular = found
    width, uneven = dialect.width, list[UnevenLine]()
    lines: Sequence[int]
    if regular:
        cells, text = regular, b"" if dialect.delimiter == "," else body
        lines = range(dialect.first_row + 1, dialect.first_row + 1 + len(cells) // width)
    else:
        text, lines, uneven = _cleaned_rows(context, body, dialect, header)
        cells = Cells.of_lines(text)

    @cache
    def mark() -> str:
        # The points in a date and the commas in a remark say nothing about the numbers.
        other = {k for k, kind in enumerate(dialect.kinds) if kind in ("text", "clock")}
        if not (other and b"," in text and b"." in text):
            return decimal_mark(context, text)
        words = (word for k in range(width) if k not in other for word in cells[k::width].words())
        return decimal_mark(context, b" ".join(words))

    @cache
    def column(index: int) -> Floats:
        return to_numbers(context, cells[index::width], mark(), lines.__getitem__)

    table = Table(
        FORMAT,
        header,
        dialect.names,
        width,
        len(lines),
        column,
        lambda k: cells[k::width],
        units=dialect.units,
        lines=lines,
        uneven=uneven,
    )
    return table if lines else None


def _lines(context: ReadContext, data: bytes) -> list[str]:
    text = decode(data, context.options.encoding)
    return (text if text.isascii() else text.translate(_WIDE_SIGNS)).split("\n")


def _find_rows(
    context: ReadContext, data: bytes, of_points: bool
) -> tuple[Dialect, str, bytes, Cells | None] | None:
    """The table's dialect, its header, the text below that, and its cells if it is regular."""
    end = len(data)
    while end and data[end - 1] in b" \r\n\x1a":
        end -= 1
    # The files of a series share their form. With no names to show that, the rows must fit it.
    if (known := context.series_cache.get("header")) and data.startswith(known[0]):
        regular = _regular_cells(body := data[len(known[0]) : end], known[1])
        if regular or known[1].names:
            return known[1], known[2], body, regular
    # A long header of settings looks like a table with one number in a row.
    for size in _HEAD_SIZES if of_points else (len(data),):
        whole = len(data) <= size
        head = data if whole else data[: data.rfind(b"\n", 0, size) + 1]
        lines = _lines(context, head)
        dialect = find_dialect(lines, of_points)
        if whole or (dialect and len(lines) - dialect.first_row > 10):
            break
    if dialect and not of_points and _is_one_column(context, lines, dialect):
        dialect = find_dialect(lines, of_points, ("\t",))
    if dialect is None:
        return None
    start = sum(len(line) + 1 for line in head.split(b"\n", dialect.first_row)[:-1])
    header = "\n".join(lines[: dialect.first_row])
    if _NUMBERS.search(header):
        context.note("Numbers above the table that do not fit its columns were left out.")
    if of_points:
        context.series_cache["header"] = (data[:start], dialect, header)
    return dialect, header, (body := data[start:end]), _regular_cells(body, dialect)


def _is_one_column(context: ReadContext, lines: list[str], dialect: Dialect) -> bool:
    """Whether rows such as `1,25` are numbers with a decimal comma, and not two whole numbers."""
    rows = filter(is_filled, lines[dialect.first_row : dialect.first_row + 1000])
    alike = [bool(_DECIMAL_COMMA.fullmatch(row)) for row in rows]
    if dialect.delimiter != "," or 2 * sum(alike) <= len(alike):
        return False
    # A comment is no evidence, unless it names a coordinate.
    above = [one for one in lines[: dialect.first_row] if is_filled(one) or _NAMES_X.match(one)]
    assumed = ("point" if len(dialect.split(above[-1])) == 2 else "comma") if above else None
    labels = {"comma": "one column with a decimal comma", "point": "two columns"}
    return context.decide("decimal", "What is a row such as 1,25?", labels, assumed) == "comma"


def _regular_cells(body: bytes, dialect: Dialect) -> Cells | None:
    """The cells of a body that has only complete rows, which is the usual case. Else None."""
    separators = dialect.delimiter.strip().encode() + (b'"' if b'"' in body else b"")
    cells, width = Cells.split(body, separators), dialect.width
    is_break, firsts = cells.text == ord("\n"), cells.starts[::width].copy()
    if len(cells) != width * (np.count_nonzero(is_break) + 1):
        return None
    if not is_break.take(firsts[1:] - 1).all():
        before, breaks = cells.ends[width - 1 : -1 : width], np.flatnonzero(is_break)
        if not ((before <= breaks) & (breaks < firsts[1:])).all():
            return None
    # A comment, a repeated header or a footer may have as many words as a row.
    worded = cells.text.take(firsts) - ord("+") > ord("9") - ord("+")
    if worded.any() and {word.lower() for word in cells[::width][worded].words()} != {b"nan"}:
        return None
    if not _is_last_row(body[body.rfind(b"\n") + 1 :], cells, dialect):
        return None
    # A cell with a space in it must not make up for an empty one.
    has_spaces = dialect.delimiter != WHITE_SPACE and b" " in body
    unspaced = Cells.split(body.replace(b" ", b""), separators) if has_spaces else cells
    return cells if len(unspaced) == len(cells) else None


def _is_last_row(line: bytes, cells: Cells, dialect: Dialect) -> bool:
    """Whether a line is a row, and is split as the last of the `cells` are."""
    with contextlib.suppress(ValueError):  # plain numbers, as in nearly every file of a series
        numbers = map(float, line.split(dialect.delimiter.strip(" ").encode() or None))
        return len(list(numbers)) == dialect.width
    row = trimmed(dialect.split(line.decode("utf-8", "replace")))
    is_alike = row == cells[-dialect.width :].texts()
    return is_alike and dialect.starts_like_row(row) and not dialect.is_footer(row)


def _cleaned_rows(
    context: ReadContext, body: bytes, dialect: Dialect, header: str
) -> tuple[bytes, list[int], list[UnevenLine]]:
    """The rows' cells, one to a line; the line that each row was on; and the uneven lines."""
    headings = {line.strip() for line in header.split("\n")}
    numbered = enumerate(_lines(context, body), dialect.first_row + 1)
    lines = [(k, line) for k, line in numbered if is_filled(line) and line.strip() not in headings]
    footer, uneven = 0, []
    while lines:
        cells = dialect.split(lines[-1][1])
        is_cut = len(cells) == 1 < dialect.width and dialect.delimiter != WHITE_SPACE
        if dialect.is_footer(cells):
            footer += 1
        elif is_cut or not dialect.starts_like_row(cells):
            uneven.append(UnevenLine(lines[-1][0], len(trimmed(cells)), intact=1))
        else:
            break
        lines.pop()
    if dialect.of_points and footer > max(_MAX_FOOTER_LINES, len(lines)):
        return b"", [], []
    if footer:
        context.note("Lines of text or totals below the table were left out.")
    rows, numbers = [], []
    for number, line in lines:
        context.tick()
        cells = dialect.split(line)
        if not dialect.is_whole(cells) or dialect.is_total(cells):
            uneven.append(UnevenLine(number, len(trimmed(cells)), _intact(dialect, cells)))
            if dialect.is_footer(cells) and not count_finite(cells):
                continue
        rows.append("\n".join(cells[: dialect.width]) + "\n" * (dialect.width - len(cells)))
        numbers.append(number)
    return "\n".join(rows).encode(), numbers, sorted(uneven)


def _intact(dialect: Dialect, cells: list[str]) -> int:
    """How many cells of an uneven row are surely in their own columns."""
    # Between spaces, nothing shows which of the numbers is missing.
    lacks_number = "number" in dialect.kinds[len(cells) :] and count_finite(cells)
    if count_finite(cells[dialect.width :]) or (lacks_number and dialect.delimiter == WHITE_SPACE):
        return 0
    return min(len(cells), dialect.width)
