"""A table's columns, found by their names and converted to numbers."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import common_unit, same_unit
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import CHANNEL_KEY, Label, is_index, parse_label
from io_formats.readers.core.validity import is_flag
from io_formats.readers.text.header import REMARK
from io_formats.readers.text.numbers import Cells, ColumnText, find_decimal_mark
from io_formats.readers.text.table import Conventions, Table, to_numbers

MAX_UNNAMED_COLUMNS = 13
"""Unnamed tables wider than this are not x, y, u, v and a few extras."""

_MESH = re.compile(r"(area|normals?|tcoords)[xyzijk012]|vtk\w+")
_FLAG_WORDS = dict.fromkeys(("true", "yes"), 1.0) | dict.fromkeys(("false", "no"), 0.0)


def is_bookkeeping(label: Label) -> bool:
    """Whether a column is a flag, an index, a remark or a part of a mesh, and not the field."""
    is_other = _MESH.fullmatch(label.key) or REMARK.fullmatch(label.key)
    return is_flag(label) or is_index(label) or bool(is_other)


class Columns:
    """A table's columns, interpreted by the conventions of the program that wrote it."""

    def __init__(self, context: ReadContext, table: Table, conventions: Conventions) -> None:
        self.context, self.table, self.conventions = context, table, conventions
        names = conventions.names + table.names[len(conventions.names) :]
        if len(names) > table.width:
            raise context.error(f"has {table.width} columns where its header names {len(names)}.")
        self.named = bool(names)
        self.form = (conventions.format, names, table.width)
        """Tables of one form are read in the same way."""
        names = names or context.inferred.get(table.width) or self._default_names()
        if not self.named:
            context.inferred[table.width] = names
        names += tuple(f"column {k + 1}" for k in range(len(names), table.width))
        self.labels = [parse_label(name) for name in names]

    def _default_names(self) -> tuple[str, ...]:
        width = self.table.width
        if self.context.options.coordinates == ("1", "1"):
            return {2: ("x", "value"), 4: ("x", "u", "v", "w")}.get(width, ("x",))
        if not 3 <= width <= MAX_UNNAMED_COLUMNS:
            return ()
        if width == 3:
            return ("x", "y", "value")
        if width == 6 and any(map(self.is_constant, (0, 1))):
            self.context.note("The first three columns were taken as x, y and z.")
            return ("x", "y", "z", "u", "v", "w")
        if width >= 5 and self.is_constant(2) and not self.is_constant(4):
            self.context.note("The third column is constant, and was taken as z.")
            return ("x", "y", "z", "u", "v", "w")[: min(width, 6)]
        return ("x", "y", "u", "v")[:width]

    def is_constant(self, index: int) -> bool:
        column = self.table.column(index)
        return bool((column == column[0]).all())

    def is_numeric(self, index: int) -> bool:
        return self.table.starts_with_number(index)

    def is_quantity(self, index: int) -> bool:
        """Whether a column may be the field."""
        if self.context.as_mask and is_flag(self.labels[index]):
            return True
        return not is_bookkeeping(self.labels[index]) and self.is_numeric(index)

    def names_channels(self, index: int) -> bool:
        """Whether a column holds the names of taps or probes. Only theirs may be numbers."""
        key = self.labels[index].key
        if re.fullmatch(CHANNEL_KEY, key):
            return self.table.cells(index) is not None
        return key in ("", "name", "id", "label") and not self.is_numeric(index)

    def texts(self, index: int) -> list[str]:
        texts = self.table.texts(index, self.context.options.encoding)
        return [unicodedata.normalize("NFC", " ".join(text.split())) for text in texts]

    def different_values(self, index: int) -> int:
        column = self.table.column(index)
        return len(np.unique(column[np.isfinite(column)]))

    def coordinate(self, index: int) -> Floats:
        """A column, without converting it again if the previous file had the same text."""
        if (cells := self.table.cells(index)) is None:
            return self.table.column(index)
        known = self.context.series_cache.get(key := f"column {index}")
        if known is None or not known[0].matches(cells):
            known = self.context.series_cache[key] = (ColumnText(cells), self.table.column(index))
        return known[1]

    def flag(self, index: int) -> Floats:
        codes = None if self.is_numeric(index) else self.coded_words(index)
        return self.table.column(index) if codes is None else codes

    def coded_words(self, index: int) -> Floats | None:
        """The codes of a flag that is written in words. None if a word is unknown."""
        words = self.texts(index)
        code_of = self.conventions.flag_words or _FLAG_WORDS.get
        codes = {word: code_of(word.lower()) for word in set(words)}
        return None if None in codes.values() else np.array([codes[word] for word in words])

    def vectors(self, members: tuple[int, ...]) -> Floats:
        return np.column_stack([self.table.column(index) for index in members])

    def finite(self, members: Sequence[int], rows: Sequence[int], gaps: int = 0) -> Floats:
        """(rows, members) of a side file. Only the last `gaps` members may be blank or NaN."""
        texts = [self.table.texts(index) for index in members]
        cells, count = [column[row] for row in rows for column in texts], len(members)

        def line(index: int) -> int:
            return self.table.lines[rows[index // count]]

        # The option that answers this for the data does not apply to the files beside it.
        if (mark := find_decimal_mark(body := "\n".join(cells).encode())) is None:
            raise self.context.error(
                "has numbers with both points and commas, and either could be the decimal mark. "
                "Save it without thousands separators."
            )
        values = to_numbers(self.context, Cells.of_lines(body), mark, line)
        for index in np.flatnonzero(~(np.abs(values) < 1e100)).tolist():
            cell = cells[index][:30]
            if index % count < count - gaps or not re.fullmatch(r"(?i)|[+-]?nan", cell):
                cause = f"'{cell}' is not a number" if cell else "a cell is empty"
                raise self.context.error(f"is corrupt at line {line(index):,}: {cause}.")
        return values.reshape(-1, count)

    def unit_of(self, members: Sequence[int]) -> str | None:
        units = {self.labels[index].unit: self.labels[index] for index in members}
        unit = common_unit(list(units))
        if unit is None and not all(same_unit(a, b) for a in units for b in units):
            listed = " and ".join(f"'{label.text}'" for label in units.values())
            raise self.context.error(f"has columns in different units: {listed}.")
        return unit

    def named_as(self, name: str) -> int | None:
        """The column with this name, with or without its unit."""
        for spelling in (lambda label: label.text, lambda label: label.name):
            for fold in (str, str.casefold):
                found = [
                    k for k, label in enumerate(self.labels) if fold(spelling(label)) == fold(name)
                ]
                if found:
                    return min(found, key=self.preference)
        return None

    def find(self, name: str) -> int:
        """The column that the user means, by its name or its number from 1."""
        if (index := self.named_as(name)) is not None:
            return index
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.labels):
            return int(name) - 1
        listed = ", ".join(f"{k + 1} '{label.text}'" for k, label in enumerate(self.labels[:40]))
        raise self.context.error(f"has no column '{name}'. Its columns are {listed}.")

    def preference(self, index: int) -> tuple[bool, bool]:
        """Among columns of one name, lengths come before pixels, and pixels before bare indices."""
        return self.labels[index].unit is None, self.labels[index].in_pixels

    def decide(
        self, option: str, prompt: str, offered: list[tuple[int, ...]], sure: bool
    ) -> tuple[int, ...]:
        """The columns that an option names, or else the first that are offered if that is sure."""
        labels = {self._names(m): ", ".join(self.labels[k].text for k in m) for m in offered}
        chosen = self.context.decide(option, prompt, labels, next(iter(labels)) if sure else None)
        return tuple(map(self.find, chosen))

    def _names(self, members: tuple[int, ...]) -> tuple[str, ...]:
        """The shortest way to ask for these columns."""
        names = []
        for index in members:
            label = self.labels[index]
            usable = [n for n in (label.name, label.text) if "," not in n and self.find(n) == index]
            plain = usable and not label.text.startswith("column ")
            names.append(usable[0] if plain else str(index + 1))
        return tuple(names)
