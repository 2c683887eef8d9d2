"""A text file that gives one value for each position, such as a cost map or a mask.

It is either a table with columns for x, y and the value, or a bare matrix of values.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import common_unit, same_unit
from io_formats.common.errors import FileError
from io_formats.readers.core.names import coordinate_axis, parse_label
from io_formats.readers.text.dialect import is_number
from io_formats.readers.text.numbers import Cells, NotANumber, find_decimal_mark
from io_formats.readers.text.side_rows import axis_named, find_rows

_ROW_NUMBERS = re.compile(r"|i|j|k|n|id|no|index|unnamed0")
_GAP = re.compile(r"|[+-]?nan", re.IGNORECASE)


class SideTable:
    """`quantity` names the values, as "cost" does. With `gaps`, they may be blank or NaN."""

    def __init__(self, content: bytes, path: Path, quantity: str, gaps: bool = False) -> None:
        self._path, self._quantity, self._gaps = path, quantity, gaps
        rows = find_rows(content)
        self._rows, self.has_header = rows.cells, rows.has_header
        self.labels = [parse_label(name) for name in rows.names]
        """Empty unless the columns are named."""
        self.shape = len(rows.cells), rows.width

    @property
    def is_matrix(self) -> bool:
        """Whether no columns are x and y. Of more than three unnamed columns, the first two are
        if they list a grid."""
        rows, columns = self.shape
        if self.labels or columns == 3 or not rows:
            return False
        pairs = {tuple(cells[:2]) for cells in self._rows.values()}
        nx, ny = (len({pair[axis : axis + 1] for pair in pairs}) for axis in (0, 1))
        return not (columns > 3 and min(nx, ny) > 1 and nx * ny / 2 < len(pairs) == rows)

    def matrix(self) -> Floats:
        return self._numbers(range(self.shape[1]), positions=0)

    def samples(self, column: str | None = None) -> Floats:
        """(rows, 3): x, y and the value. `column` is the value's name, or its number from 1."""
        if not self._rows:
            raise FileError(self._path, f"has no rows of numbers: x, y and {self._quantity}.")
        x, y = self._coordinates()
        value = self._column_named(column) if column else self._value_column(x, y)
        return self._numbers((x, y, value), positions=2)

    @property
    def unit(self) -> str | None:
        """The unit that the header gives for x and y."""
        labels = [self.labels[index] for index in self._coordinates()] if self.labels else []
        if labels and not same_unit(labels[0].unit, labels[1].unit):
            listed = " and ".join(f"'{label.text}'" for label in labels)
            raise FileError(self._path, f"has columns in different units: {listed}.")
        return common_unit([label.unit for label in labels])

    def _coordinates(self) -> tuple[int, int]:
        """The columns of the first two axes that are named, in lengths rather than pixels."""
        found = sorted(
            (axis, coordinate_axis(label.name) is None, label.unit is None, label.in_pixels, index)
            for index, label in enumerate(self.labels)
            if (axis := axis_named(label.text)) is not None
        )
        if not found:
            return 0, 1
        return found[0][-1], next(each[-1] for each in found if each[0] != found[0][0])

    def _value_column(self, x: int, y: int) -> int:
        others = [index for index in range(self.shape[1]) if index not in (x, y)]
        if len(others) == 1:
            return others[0]
        if not self.labels:
            # As in a data table, a constant third column is z.
            return next((index for index in others if len(set(self._cells(index))) > 1), 2)
        keys = {index: self.labels[index].key for index in others}
        numeric = [
            index
            for index, key in keys.items()
            if coordinate_axis(key) is None
            and not _ROW_NUMBERS.fullmatch(key)
            and any(map(is_number, self._cells(index)))
        ]
        exact = [index for index in others if keys[index] == self._quantity]
        found = exact or [index for index in numeric if self._quantity in keys[index]] or numeric
        if len(found) != 1:
            raise FileError(
                self._path,
                f"does not show which column is the {self._quantity}. Name one '{self._quantity}'. "
                f"{self._listed_columns()}",
            )
        return found[0]

    def _column_named(self, name: str) -> int:
        for index, label in enumerate(self.labels):
            if name.casefold() in (label.text.casefold(), label.name.casefold()):
                return index
        if name in map(str, range(1, self.shape[1] + 1)):
            return int(name) - 1
        raise FileError(self._path, f"has no column '{name}'. {self._listed_columns()}")

    def _listed_columns(self) -> str:
        listed = ", ".join(f"'{label.text}'" for label in self.labels[:40])
        return f"Its columns are {listed or f'numbered 1 to {self.shape[1]}'}."

    def _cells(self, column: int) -> list[str]:
        return [cells[column] for cells in self._rows.values() if column < len(cells)]

    def _numbers(self, columns: Sequence[int], positions: int) -> Floats:
        """(rows, columns). The first `positions` of the columns are coordinates, never gaps."""
        width = self.shape[1]
        cells: list[str] = []
        for line, row in self._rows.items():
            if len(row) <= max(columns) or any(row[width:]):
                raise self._damaged(line, f"it has {len(row)} cells instead of {width}")
            cells += (row[column] for column in columns)

        def not_a_number(index: int) -> FileError:
            line, cell = list(self._rows)[index // len(columns)], cells[index][:30]
            return self._damaged(line, f"'{cell}' is not a number" if cell else "a cell is empty")

        # No-break spaces keep a cell such as 1 250,5 in one piece.
        body = "\n".join("\xa0".join(cell.split()) or "nan" for cell in cells).encode()
        if (mark := find_decimal_mark(body)) is None:
            raise FileError(
                self._path,
                "has numbers with both points and commas, and either could be the decimal mark. "
                "Save it without thousands separators.",
            )
        try:
            values = Cells.split(body, b"").numbers(mark)
        except NotANumber as error:
            raise not_a_number(error.index) from None
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            is_value = index % len(columns) >= positions
            if not (self._gaps and is_value and _GAP.fullmatch(cells[index])):
                raise not_a_number(index)
        return values.reshape(-1, len(columns))

    def _damaged(self, line: int, cause: str) -> FileError:
        return FileError(self._path, f"cannot be read at line {line:,}: {cause}.")
