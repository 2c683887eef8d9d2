"""Text tables of x, y and cost. Their text and numbers are read like those of data tables."""

from pathlib import Path

import numpy as np

from io_formats.common.errors import FileError
from io_formats.readers.core.names import FULL_WIDTH, coordinate_axis, parse_label, words
from io_formats.readers.text.decoding import as_lines, decode
from io_formats.readers.text.dialect import (
    WHITE_SPACE,
    count_finite,
    is_comment,
    split_cells,
    split_names,
)
from io_formats.readers.text.numbers import Cells, NotANumber, find_decimal_mark

# The comma is last, because it may be the decimal mark.
_DELIMITERS = (";", "\t", "|", WHITE_SPACE, ",")
_PADDING = " \t\"',;\x1a"


def parse_cost_table(content: bytes, path: Path) -> list[list[float]]:
    """The rows as [x, y, cost]. A header that names x and y gives the order of the columns."""
    lines = decode(as_lines(content), None).splitlines()
    rows: list[str] = []
    line_indices: list[int] = []
    for index, line in enumerate(lines):
        cells = _cells(line)
        if not cells or _is_comment(line) or not (rows or _is_row(cells)):
            continue
        row = " ".join(cells).translate(FULL_WIDTH)
        if len(cells) != 3 or len(row.encode().split()) != 3:
            raise _bad_line(path, lines, index)
        rows.append(row)
        line_indices.append(index)
    if not rows:
        raise FileError(path, "has no rows of three numbers: x, y and cost.")
    body = "\n".join(rows).encode()
    if (mark := find_decimal_mark(body)) is None:
        raise FileError(
            path,
            "has numbers with both points and commas, and either could be the decimal mark. "
            "Save it without thousands separators.",
        )
    try:
        values = Cells.split(body, b"").numbers(mark).reshape(-1, 3)
    except NotANumber as error:
        raise _bad_line(path, lines, line_indices[error.index // 3]) from None
    if not (finite := np.isfinite(values).all(axis=1)).all():
        raise _bad_line(path, lines, line_indices[np.argmin(finite)])
    samples: list[list[float]] = values[:, _column_order(lines[: line_indices[0]])].tolist()
    return samples


def _bad_line(path: Path, lines: list[str], index: int) -> FileError:
    text = lines[index].strip()[:60]
    return FileError(path, f"line {index + 1} is not three numbers, x, y and cost: '{text}'.")


def _cells(line: str) -> list[str]:
    """A line's non-empty cells, split at the first delimiter that gives three.

    Cost tables are often typed by hand, so each line may have its own delimiter.
    """
    splits = []
    for delimiter in _DELIMITERS:
        # A leading comma is a decimal mark, as in ",5", except in rows such as "1 ,2 ,3".
        leading = _PADDING if delimiter == WHITE_SPACE else _PADDING.replace(",", "")
        parts = split_cells(line, delimiter)
        cells = [cell for part in parts if (cell := part.lstrip(leading).rstrip(_PADDING))]
        if len(cells) == 3:
            return cells
        splits.append(cells)
    return max(splits, key=len)


def _is_comment(line: str) -> bool:
    return is_comment(line.lstrip(_PADDING))


def _is_row(cells: list[str]) -> bool:
    """Whether a line is a row of the table, perhaps a damaged one, and not a title."""
    return count_finite(cells[:1]) == 1 or count_finite(cells) >= 2


def _column_order(header: list[str]) -> list[int]:
    """The columns of x, y and the cost, from the last line that has three names with x and y.

    Comments are tried after the other lines, because NumPy writes its header as a comment.
    """
    nearest_first = header[::-1]
    for line in sorted(nearest_first, key=_is_comment):
        for names in (split_names(line.strip(",;"), "\t", 3, 3), _cells(line)):
            axes = [_axis(name) for name in names]
            if len(axes) != 3 or 0 not in axes or 1 not in axes:
                continue
            x, y = axes.index(0), axes.index(1)
            cost = 3 - x - y
            # Comments such as "x and y" or "Cost map, x, y" are not headers.
            if not _is_comment(line) or (cost != 1 and " " not in parse_label(names[cost]).name):
                return [x, y, cost]
    return [0, 1, 2]


def _axis(name: str) -> int | None:
    """0 or 1 if a column's name, or its first word, means x or y."""
    axis = coordinate_axis(parse_label(name).name)
    return coordinate_axis("".join(words(name)[:1])) if axis is None else axis
