"""Splitting one line of a text table into cells, and telling what a cell holds."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, TypeAlias

from io_formats.readers.text.numbers import number

Kind: TypeAlias = Literal["number", "clock", "text", "empty"]

WHITE_SPACE = " "
# In order of preference, where two split the rows equally well.
DELIMITERS = ("\t", ";", ",", "|", WHITE_SPACE)
TIME_OF_DAY = re.compile(r"(?<![\d:])(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_PADDING = " \t\r\"',;|\x1a"
_COMMENT_MARKS = ("#", "%", "//", "!")
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")


def is_blank(line: str) -> bool:
    return not line.strip().strip(_PADDING)


def is_filled(line: str) -> bool:
    """Whether a line is neither blank nor a comment."""
    line = line.strip().lstrip(_PADDING)
    return bool(line) and (
        not line.startswith(_COMMENT_MARKS) or bool(_SPREADSHEET_ERROR.match(line))
    )


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == WHITE_SPACE:
        cells = re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split()
        # One stray comma is damage, except among the three cells of a row that was typed by hand.
        if len(cells) == 3 or all(cell.endswith(",") for cell in cells[:-1]):
            cells = [bare for cell in cells if (bare := cell.rstrip(",;"))]
        return [cell.strip('"') for cell in cells] or [""]
    line = line.rstrip("\r;" if delimiter != ";" and line.count(delimiter) == 2 else "\r")
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            return [cell.strip() for cell in cells]
        except csv.Error:
            pass
    return [cell.strip() for cell in line.split(delimiter)]


def trimmed(cells: list[str]) -> list[str]:
    """The cells without the empty ones at their end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


@lru_cache(maxsize=1024)
def _value(cell: str) -> float | None:
    return number(cell, "," if cell.rfind(",") > cell.rfind(".") else ".")


def is_number(cell: str) -> bool:
    return _value(cell) is not None


def count_finite(cells: Iterable[str]) -> int:
    """The number of cells that are finite numbers, with either decimal mark."""
    return sum(value is not None and math.isfinite(value) for value in map(_value, cells))


def kind_of(*cells: str, weight: int = 2) -> Kind:
    """What a cell holds, or most of a column's filled cells, if a number has this `weight`."""
    found: Counter[Kind] = Counter(
        "number" if is_number(cell) else "clock" if TIME_OF_DAY.search(cell) else "text"
        for cell in cells
        if cell
    )
    found["number"] *= weight
    return found.most_common(1)[0][0] if found.total() else "empty"
