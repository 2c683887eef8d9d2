"""A text file that gives one value for each position, such as a cost map or a mask.

It is either a table with columns for x, y and the value, or a bare matrix of values.
"""

import re
from collections.abc import Sequence

from engine.base.arrays import Floats
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import coordinate_axis, is_index, parse_label
from io_formats.readers.text.cells import is_filled
from io_formats.readers.text.decoding import as_lines
from io_formats.readers.text.delimited import find_table
from io_formats.readers.text.fields.columns import Columns
from io_formats.readers.text.header import axis_named, has_x_and_y
from io_formats.readers.text.table import Conventions, Table

_TRUTH_VALUE = re.compile(rb"\b(?:(true)|false)\b", re.IGNORECASE)
_SIZE = re.compile(r"\s*\d+([\s,;|]+\d+)+\W*")


class SideTable(Columns):
    """`quantity` names the values, as "cost" does. With `gaps`, they may be blank or NaN."""

    def __init__(
        self, context: ReadContext, content: bytes, quantity: str, gaps: bool = False
    ) -> None:
        text = _TRUTH_VALUE.sub(lambda word: b"1" if word[1] else b"0", as_lines(content))
        if (table := find_table(context, text, of_points=True)) is None:
            raise context.error(f"has no rows of numbers: x, y and {quantity}.")
        self.has_x_and_y, self._quantity, self._gaps = _names_x_and_y(table), quantity, gaps
        numbered = tuple(f"column {k + 1}" for k in range(table.width))
        super().__init__(
            context, table, Conventions(quantity, () if self.has_x_and_y else numbered)
        )
        # A table that was copied from a sheet may have empty columns around its own three.
        filled = [index for index in range(table.width) if table.kind(index) != "empty"]
        self._used = filled if len(filled) == 3 and not self.has_x_and_y else range(table.width)

    @property
    def is_matrix(self) -> bool:
        """Whether no columns are x and y. Of more than three unnamed columns, the first two are
        if they list a grid."""
        if self.has_x_and_y or len(self._used) == 3:
            return False
        x, y = self.table.texts(0), self.table.texts(1)
        nx, ny, pairs = len(set(x)), len(set(y)), len(set(zip(x, y, strict=True)))
        return not (self.table.width > 3 and min(nx, ny) > 1 and nx * ny / 2 < pairs == len(x))

    @property
    def unit(self) -> str | None:
        """The unit that the header gives for x and y."""
        return self.unit_of(self._coordinates())

    def matrix(self) -> Floats:
        return self._numbers(range(self.table.width), values=self.table.width)

    def samples(self, column: str | None = None) -> Floats:
        """(rows, 3): x, y and the value. `column` is the value's name, or its number from 1."""
        # In data, a few whole numbers give the grid's size. Here they are more likely a short row.
        starts_short = bool(_SIZE.fullmatch(self.table.header.rpartition("\n")[2]))
        if starts_short or self.table.width < 3:
            line = self.table.lines[0] - starts_short
            raise self.context.error(f"has no {self._quantity} at line {line:,}.")
        value = self.find(column) if column else self._value_column()
        return self._numbers((*self._coordinates(), value), values=1)

    def _numbers(self, columns: Sequence[int], values: int) -> Floats:
        self.table.require_columns(self.context, max(columns) + 1)
        return self.finite(columns, range(self.table.rows), gaps=values if self._gaps else 0)

    def _coordinates(self) -> tuple[int, int]:
        """The columns of the first two axes that are named, or else the first two."""
        found = sorted(
            (axis, coordinate_axis(label.name) is None, self.preference(index), index)
            for index, label in enumerate(self.labels)
            if (axis := axis_named(label.text)) is not None
        )
        if not found:
            return self._used[0], self._used[1]
        return found[0][-1], next(each[-1] for each in found if each[0] != found[0][0])

    def _value_column(self) -> int:
        others = [index for index in self._used if index not in self._coordinates()]
        if len(others) == 1 or not self.has_x_and_y:
            # As in a data table, a constant third column is z.
            return next((k for k in others if len(set(self.table.texts(k))) > 1), others[0])
        keys = {index: self.labels[index].key for index in others}
        numeric = [k for k in others if self.table.kind(k) == "number"]
        numeric = [k for k in numeric if not is_index(self.labels[k])]
        numeric = [k for k in numeric if coordinate_axis(keys[k]) is None]
        exact = [index for index in others if keys[index] == self._quantity]
        found = exact or [index for index in numeric if self._quantity in keys[index]] or numeric
        if len(found) != 1:
            listed = ", ".join(f"'{label.text}'" for label in self.labels[:40])
            raise self.context.error(
                f"does not show which column is the {self._quantity}. Name one '{self._quantity}'. "
                f"Its columns are {listed}."
            )
        return found[0]


def _names_x_and_y(table: Table) -> bool:
    """Whether the names include x and y. A comment such as "Cost map, x, y" is only a title."""
    phrases = (" " in parse_label(name).name and axis_named(name) is None for name in table.names)
    is_comment = not any(map(is_filled, table.header.split("\n")))
    return has_x_and_y(table.names) and not (table.width == 3 and is_comment and any(phrases))
