"""Finding the rows and the column names of a side table, such as a cost map or a mask.

The rules are those of data tables. In addition, a table of three columns may change its delimiter
from line to line, because such tables are often typed by hand.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from io_formats.readers.core.names import FULL_WIDTH, coordinate_axis, parse_label, words
from io_formats.readers.text.decoding import as_lines, decode, is_text
from io_formats.readers.text.dialect import (
    WHITE_SPACE,
    Dialect,
    count_finite,
    find_dialect,
    is_comment,
    is_number,
    split_cells,
    split_names,
)
from io_formats.readers.text.tecplot_header import is_tecplot

# The comma is last, because it may be the decimal mark.
_DELIMITERS = (";", "\t", "|", WHITE_SPACE, ",")
_PADDING = " \t\"',;\x1a"
_THREE_WITH_COMMAS = re.compile(r"\s*,\s*".join([r'[^\s,;|"]+'] * 3))
_TRUTH_VALUE = re.compile(r"\b(?:(true)|false)\b", re.IGNORECASE)
# The form of a table is found from this many lines at its start.
_HEAD_LINES = 2000
HEAD_BYTES = 1 << 16
"""`is_delimited_text` needs no more of a file than this."""
# Files of other formats whose first bytes are mostly text.
_TEXT_LIKE = (b"\x93NUMPY", b"MATLAB ", b"CDF\x01", b"CDF\x02", b"CDF\x05", b"# vtk", b"<")


@dataclass(frozen=True)
class Rows:
    names: tuple[str, ...]
    """Empty unless they include x and y."""
    width: int
    cells: dict[int, list[str]]
    """Each row's cells, by the number of its line from 1. A damaged row may have any length."""
    has_header: bool


def find_rows(content: bytes) -> Rows:
    """The rows of a text, without its titles, comments, blank lines and closing remarks."""
    lines = _lines(content)
    dialect = find_dialect(lines[:_HEAD_LINES])
    typed = _first_typed_row(lines)
    split: Callable[[str], list[str]]
    if dialect is None or _has_three_columns(lines[typed:_HEAD_LINES], dialect):
        rest = (line.strip(_PADDING) for line in lines[typed:] if _is_filled(line))
        split = partial(_three_cells, commas=all(map(_THREE_WITH_COMMAS.fullmatch, rest)))
        first, width, names = typed, 3, _three_names(lines[:typed], dialect)
    else:
        split = partial(split_cells, delimiter=dialect.delimiter)
        first, width = dialect.first_row, dialect.width
        names = dialect.names if _has_x_and_y(dialect.names) else ()
        # A matrix may start with damaged rows or rows of NaN, which the dialect takes for titles.
        while (
            first and _is_filled(above := lines[first - 1]) and _has_no_words(split(above), width)
        ):
            first -= 1
    header = {line.strip() for line in lines[:first] if line.strip()}
    cells = {
        number: split(line)
        for number, line in enumerate(lines[first:], first + 1)
        if _is_filled(line) and line.strip() not in header
    }
    while cells and _is_remark(next(reversed(cells.values())), width):
        cells.popitem()
    return Rows(names, width, cells, bool(header))


def is_delimited_text(content: bytes) -> bool:
    """Whether a file that starts so is plain text, and not Tecplot or a binary format."""
    head = content[:HEAD_BYTES]
    return is_text(head) and not head.startswith(_TEXT_LIKE) and not is_tecplot(as_lines(head))


def axis_named(name: str) -> int | None:
    """0, 1 or 2 if a column's name, or its first word, means x, y or z."""
    axis = coordinate_axis(parse_label(name).name)
    return coordinate_axis("".join(words(name)[:1])) if axis is None else axis


def _lines(content: bytes) -> list[str]:
    text = decode(as_lines(content), None).translate(FULL_WIDTH).rstrip("\x1a")
    return _TRUTH_VALUE.sub(lambda word: "1" if word[1] else "0", text).splitlines()


def _is_filled(line: str) -> bool:
    return bool(line.strip(_PADDING)) and not is_comment(line.lstrip(_PADDING))


def _is_value(cell: str) -> bool:
    """Whether a cell is a number, NaN or an error value, and not a word or a ruled line."""
    return cell.startswith("#") or (is_number(cell) and any(map(str.isalnum, cell)))


def _is_row(cells: list[str]) -> bool:
    """Whether a line is a row of the table, perhaps a damaged one, and not a title."""
    return count_finite(cells[:1]) == 1 or count_finite(cells) >= 2


def _has_no_words(cells: list[str], width: int) -> bool:
    """Whether a line is a whole row of numbers, some of which may be damaged, as "(5)" is."""
    numeric = (_is_value(cell) or re.fullmatch(r"\W*\d[\d\W]*", cell) for cell in cells if cell)
    return len(cells) >= width and all(numeric)


def _is_remark(cells: list[str], width: int) -> bool:
    return not (_is_row(cells) or _is_value(cells[0]) or _has_no_words(cells, width))


def _has_x_and_y(names: tuple[str, ...]) -> bool:
    return len({axis_named(name) for name in names} - {None}) >= 2


def _first_typed_row(lines: list[str]) -> int:
    """The index of the first line that is mostly numbers, or starts with one under a header."""
    headed = False
    for index, line in enumerate(lines):
        cells = _three_cells(line)
        mostly = 2 * sum(map(_is_value, cells)) > len(cells) > 1
        if _is_filled(line) and (mostly or (headed and _is_row(cells))):
            return index
        headed = headed or _has_x_and_y(tuple(cells))
    return len(lines)


def _has_three_columns(rows: list[str], dialect: Dialect) -> bool:
    if _has_x_and_y(dialect.names) and sum(map(bool, dialect.names)) > 3:
        return False
    threes = [len(_three_cells(line)) == 3 for line in rows if _is_filled(line)]
    return 2 * sum(threes) >= len(threes) > 0


def _three_cells(line: str, commas: bool = False) -> list[str]:
    """A line's cells, split at the first delimiter that gives three, if possible none empty.

    `commas` says that every row is like `1 ,2 ,3`. Otherwise `,2` has a decimal comma.
    """
    splits = []
    for delimiter in (",",) if commas else _DELIMITERS:
        # No cell of a row with commas holds a space, so "1,5 200,5" is not three cells.
        text = line.replace(" ", ",") if delimiter == "," and '"' not in line else line
        parts = (part.lstrip(_PADDING.replace(",", "")) for part in split_cells(text, delimiter))
        cells = [cell for part in parts if (cell := part.rstrip(_PADDING))]
        if len(cells) == 3:
            return cells
        splits.append(cells)
    with_blanks = (split_cells(line, delimiter) for delimiter in _DELIMITERS)
    return next((c for c in with_blanks if len(c) == 3 and not all(c)), max(splits, key=len))


def _three_names(header: list[str], dialect: Dialect | None) -> tuple[str, ...]:
    """The names in the last line of a header that has three, with x and y among them.

    Comments are tried after the other lines, because NumPy writes its header as a comment.
    """
    nearest_first = header[::-1]
    for line in sorted(nearest_first, key=lambda line: not _is_filled(line)):
        for names in (split_names(line.strip(",;"), "\t", 3, 3), tuple(_three_cells(line))):
            others = [name for name in names if axis_named(name) is None]
            if len(names) != 3 or not _has_x_and_y(names):
                continue
            # Comments such as "x and y" or "Cost map, x, y" are not headers.
            if not _is_filled(line) and any(
                name == names[1] or " " in parse_label(name).name for name in others
            ):
                continue
            # The dialect's names also have the units that stand in a row of their own.
            fuller = tuple(filter(None, dialect.names)) if dialect else ()
            same = len(fuller) == 3 and all(map(str.startswith, fuller, names))
            return fuller if same else names
    return ()
