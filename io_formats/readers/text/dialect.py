"""Where a delimited table starts, how its cells are separated, and what its columns are called."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from io_formats.readers.core.names import coordinate_axis, is_place, is_time, parse_label
from io_formats.readers.text.numbers import number

WHITE_SPACE = " "
_COMMENT_MARKS = ("#", "%", "//", "!")
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
# In order of preference, where two split the rows equally well.
DELIMITERS = ("\t", ";", ",", "|", WHITE_SPACE)
_SAMPLED_ROWS, _MAX_DAMAGED = 5, 30
_NAME_BEFORE_TAB = re.compile(r"[^\W\d][^\t ]* \d+\t")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    first_row: int
    """The line, from 0, at which the data starts."""
    width: int
    names: tuple[str, ...]
    labelled: bool
    """Whether the rows start with text, such as a pressure tap's name."""


def split_cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        cells = line.split() if delimiter == WHITE_SPACE else line.split(delimiter)
    elif delimiter == WHITE_SPACE:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    else:
        try:
            cells = next(
                csv.reader([line.rstrip("\r")], delimiter=delimiter, skipinitialspace=True)
            )
        except csv.Error:
            cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def without_trailing_blanks(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


@lru_cache(maxsize=1024)
def _value(cell: str) -> float | None:
    return number(cell, "," if cell.rfind(",") > cell.rfind(".") else ".")


def is_number(cell: str) -> bool:
    return _value(cell) is not None


def count_finite(cells: list[str]) -> int:
    """The number of cells that are finite numbers, with either decimal mark."""
    return sum(value is not None and math.isfinite(value) for value in map(_value, cells))


def is_comment(line: str) -> bool:
    line = line.lstrip('" \t')
    return line.startswith(_COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(line)


def find_dialect(lines: list[str]) -> Dialect | None:
    """The dialect of a table from the first lines of its file. None if they hold no table."""
    filled = [line for line in lines if line.strip(" \t\r,;") and not is_comment(line)]
    step = max(len(filled) // _SAMPLED_ROWS, 1)
    sample = filled[-2:] + filled[:0:-step][1:]
    delimiter = max(DELIMITERS, key=lambda one: sum(_score(line, one) for line in sample))
    rows = [split_cells(line, delimiter) for line in sample if _score(line, delimiter)]
    if not rows:
        return None
    count = Counter(map(len, rows[::-1])).most_common(1)[0][0]
    typical = max(
        (without_trailing_blanks(row) for row in rows if len(row) == count), key=count_finite
    )
    alike = (
        not is_comment(line) and _is_like(split_cells(line, delimiter), typical, count)
        for line in lines
    )
    first = next(number for number, is_row in enumerate(alike) if is_row)
    while first and _is_damaged_row(lines[:first], delimiter, len(typical)):
        first -= 1
    names = _names(lines[:first], delimiter, len(typical), count)
    width = len(names) or len(typical)
    return Dialect(delimiter, first, width, names, not is_number(typical[0]))


def _score(line: str, delimiter: str) -> float:
    """How well a delimiter splits a line into numbers; 0 if it does not."""
    if delimiter != WHITE_SPACE and delimiter not in line:
        return 0
    if delimiter == WHITE_SPACE and _NAME_BEFORE_TAB.match(line):
        return 0
    cells = [cell for cell in split_cells(line, delimiter) if cell]
    others = sum(not is_number(cell) for cell in cells)
    return max(len(cells) - 1.6 * others, 0) if count_finite(cells) >= 2 else 0


def _is_like(cells: list[str], typical: list[str], count: int) -> bool:
    if len(cells) < len(typical) or any(cells[count:]) or count_finite(cells) < 2:
        return False
    pairs = zip(cells, typical, strict=False)
    return all(not cell or is_number(cell) or not is_number(reference) for cell, reference in pairs)


def _is_damaged_row(above: list[str], delimiter: str, width: int) -> bool:
    """Whether the line above the first whole row is a damaged row, and not a title."""
    line = above[-1]
    cells = without_trailing_blanks(split_cells(line, delimiter))
    is_header = _coordinates_named(cells) or _has_key(cells)
    if is_comment(line) or is_header or len(cells) > width + 1:
        return False
    if len(cells) == width and all(is_number(cell) and cell[-1:].isalnum() for cell in cells):
        return True
    headed = any(_coordinates_named(split_cells(one, delimiter)) for one in above[-4:-1])
    headers = (split_names(one, delimiter, width, width) for one in above[-_MAX_DAMAGED:-1])
    headed = headed or any(map(_has_key, headers))
    if headed and len(cells) <= width <= len(split_cells(line, delimiter)) and count_finite(cells):
        return True
    is_size = len(cells) != width and all(cell.isdigit() for cell in cells)
    return count_finite(cells) > max(len(cells) / 2, 1) and not is_size


def _coordinates_named(names: list[str] | tuple[str, ...]) -> bool:
    return len({coordinate_axis(parse_label(name).name) for name in names} - {None}) >= 2


def _has_key(names: list[str] | tuple[str, ...]) -> bool:
    """Whether a time or a coordinate is among names, or before numbers that serve as names."""
    bare = [parse_label(name).name for name in names]
    # In a row of units, s is the second. Such rows start with it, or have a blank or a dash.
    may_be_units = bare[:1] == ["s"] or not all(name[:1].isalpha() for name in bare)
    keys = [is_time(n) or (is_place(n) and not (n == "s" and may_be_units)) for n in bare]
    if numbers := count_finite(list(names)):
        return any(keys) and numbers > 2 and count_finite(list(names[-numbers:])) == numbers
    return any(keys) and len(names) > 1


def _names(header: list[str], delimiter: str, min_count: int, max_count: int) -> tuple[str, ...]:
    """The column names, with their units if those have a row of their own."""
    lines = [line for line in header if re.search(r"[^\W_]", line)]
    rows = [split_names(line, delimiter, min_count, max_count) for line in lines]
    nearest_first = range(len(rows))[::-1]
    # One known name is weak evidence, and counts only just above the rows or their units.
    attempts = [
        *product([_coordinates_named], nearest_first),
        *product([_has_key], nearest_first[:2]),
    ]
    for is_header, index in attempts:
        if is_header(names := rows[index]):
            below = "".join(lines[index + 1 : index + 2]).lstrip("#%/! ")
            units = [unit.strip("[]()") for unit in split_cells(below, delimiter)][: len(names)]
            if len(units) < len(names) or count_finite(units) or max(map(len, units)) > 15:
                return names
            pairs = zip(names, units, strict=True)
            return tuple(f"{n} [{u}]" if u and not parse_label(n).unit else n for n, u in pairs)
    # With no time or coordinate among them, only a row of the table's own form is taken for names.
    if not rows or header[-1] != lines[-1]:
        return ()
    is_title = (
        count_finite(list(rows[-1])) if delimiter == WHITE_SPACE else delimiter not in lines[-1]
    )
    return () if is_title else rows[-1]


def split_names(line: str, delimiter: str, min_count: int, max_count: int) -> tuple[str, ...]:
    """The names in a header line, split so that their number is within the limits. Else empty."""
    line = line.strip(" \r").lstrip("#%/! ")
    attempts = [split_cells(line, one) for one in (delimiter, *DELIMITERS)]
    attempts += [
        re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]{0,40}[\])])*", line),
        re.split(r"(?<=\])\s+", line.strip()),
        re.split(r"\s{2,}", line.strip()),
        re.findall(r"\S+(?: (?:[mcµ]?m|px|pixels?)(?:/\w+)?(?!\S))?", line),
    ]
    for cells in map(without_trailing_blanks, attempts):
        if min_count <= len(cells) <= max_count and not any(cell.startswith("[") for cell in cells):
            return tuple(cell.lstrip("# ") for cell in cells)
    return ()
