"""Which columns of a table are the coordinates, the values and the flags."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.units import seconds_in
from io_formats.readers.core.context import NotSnapshots, ReadContext
from io_formats.readers.core.names import (
    Label,
    component_names,
    coordinate_axis,
    find_vectors,
    is_time,
    parse_label,
    states_time,
)
from io_formats.readers.core.validity import (
    PLAIN_FLAGS,
    RULES,
    UNCLEAR_FLAGS,
    Rule,
    decide_rule,
    likely_rule,
)
from io_formats.readers.core.volumes import note_axes, plane_axes
from io_formats.readers.text.dialect import is_number
from io_formats.readers.text.numbers import ColumnText
from io_formats.readers.text.table import Conventions, Table

# Unnamed tables wider than this are not x, y, u, v and a few extras.
_MAX_UNNAMED_COLUMNS = 13
_COLUMNS_OFFERED = 12
_INDEX_COLUMN = re.compile(
    r"|i|j|k|n|id|no|index|unnamed0|name|tap|port|(node|cell|point|tap)(id|n\w+)?"
)
_FLAG_WORDS = dict.fromkeys(("true", "yes"), 1.0) | dict.fromkeys(("false", "no"), 0.0)


@dataclass(frozen=True)
class Roles:
    x: int
    y: int
    snapshots: tuple[tuple[int, ...], ...]
    """The columns of each snapshot's components. Several only if each column is a snapshot."""
    components: tuple[str, ...]
    time: int | None
    flags: tuple[tuple[int, Rule], ...]
    zeros_invalid: bool


class Columns:
    """A table's columns, interpreted by the conventions of the program that wrote it."""

    def __init__(self, context: ReadContext, table: Table, conventions: Conventions) -> None:
        self.context, self.table, self.conventions = context, table, conventions
        names = conventions.names + table.names[len(conventions.names) :]
        if len(names) > table.width:
            raise context.error(f"has {table.width} columns where its header names {len(names)}.")
        self.named = bool(names)
        self._form = (conventions.format, names, table.width)
        names = names or context.inferred.get(table.width) or self._default_names()
        if not self.named:
            context.inferred[table.width] = names
        names += tuple(f"column {k + 1}" for k in range(len(names), table.width))
        self.labels = [parse_label(name) for name in names]

    def _default_names(self) -> tuple[str, ...]:
        width = self.table.width
        if width > _MAX_UNNAMED_COLUMNS:
            return ()
        if width == 3:
            return ("x", "y", "value")
        if width >= 5 and self._is_constant(2) and not self._is_constant(4):
            self.context.note("The third column is constant, and was taken as z.")
            return ("x", "y", "z", "u", "v", "w")[: min(width, 6)]
        return ("x", "y", "u", "v")[:width]

    def _is_constant(self, index: int) -> bool:
        column = self.table.column(index)
        return bool((column == column[0]).all())

    def _is_numeric(self, index: int) -> bool:
        cells = self.table.cells(index)
        return cells is None or is_number(cells[:1].words()[0].decode("utf-8", "replace"))

    def coordinate(self, index: int) -> Floats:
        """A column, without converting it again if the previous file had the same text."""
        if (cells := self.table.cells(index)) is None:
            return self.table.column(index)
        known = self.context.series_cache.get(key := f"column {index}")
        if known is None or not known[0].matches(cells):
            known = self.context.series_cache[key] = (ColumnText(cells), self.table.column(index))
        return known[1]

    def flag(self, index: int) -> Floats:
        cells = self.table.cells(index)
        if cells is None or self._is_numeric(index):
            return self.table.column(index)
        words = cells.words()
        code_of = self.conventions.flag_words or _FLAG_WORDS.get
        codes = {word: code_of(word.decode("utf-8", "replace").lower()) for word in set(words)}
        if None in codes.values():
            return self.table.column(index)
        return np.array([codes[word] for word in words])

    def vectors(self, members: tuple[int, ...]) -> Floats:
        return np.column_stack([self.table.column(index) for index in members])

    def valid(self, roles: Roles) -> Flags | None:
        marks = [rule(self.flag(index)) for index, rule in roles.flags]
        return np.logical_and.reduce(marks) if marks else None

    def _find(self, name: str) -> int:
        for spelling in (lambda label: label.text, lambda label: label.name):
            for fold in (str, str.casefold):
                found = [
                    k for k, label in enumerate(self.labels) if fold(spelling(label)) == fold(name)
                ]
                if found:
                    return min(found, key=self._preference)
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.labels):
            return int(name) - 1
        listed = ", ".join(f"{k + 1} '{label.text}'" for k, label in enumerate(self.labels[:40]))
        raise self.context.error(f"has no column '{name}'. Its columns are {listed}.")

    def _preference(self, index: int) -> tuple[bool, bool]:
        """Among columns of one name, lengths come before pixels, and pixels before bare indices."""
        return self.labels[index].unit is None, self.labels[index].in_pixels

    def _names(self, members: tuple[int, ...]) -> tuple[str, ...]:
        """The shortest way to ask for these columns."""
        names = []
        for index in members:
            label = self.labels[index]
            usable = [
                n for n in (label.name, label.text) if "," not in n and self._find(n) == index
            ]
            plain = usable and not label.text.startswith("column ")
            names.append(usable[0] if plain else str(index + 1))
        return tuple(names)

    def _decide(
        self, option: str, prompt: str, offered: list[tuple[int, ...]], sure: bool
    ) -> tuple[int, ...]:
        labels = {self._names(m): ", ".join(self.labels[k].text for k in m) for m in offered}
        chosen = self.context.decide(option, prompt, labels, next(iter(labels)) if sure else None)
        return tuple(map(self._find, chosen))

    def roles(self) -> Roles:
        if self._form not in self.context.inferred:
            self.context.inferred[self._form] = self._roles()
        return self.context.inferred[self._form]

    def _roles(self) -> Roles:
        if self.table.width < 3:
            raise NotSnapshots(self.context.path, "a table of fewer than three columns")
        x, y = self._coordinates()
        others = [index for index in range(self.table.width) if index not in (x, y)]
        free = [k for k in others if coordinate_axis(self.labels[k].name) is None] or others
        time, *counters = self._time_columns(free, x, y) or (None,)
        snapshots = self._values([index for index in free if index not in (time, *counters)])
        taken = {index for members in snapshots for index in members}
        flags = self._flags([index for index in free if index not in taken], snapshots[0])
        components = component_names([self.labels[index] for index in snapshots[0]])
        if len(snapshots) > 1:
            components = (re.sub(r"[\W_]*\d.*", "", components[0]) or "value",)
        zeros = not flags and len(components) > 1
        zeros &= self.conventions.zeros_invalid or not self.named
        time = None if time in taken else time
        return Roles(x, y, snapshots, components, time, flags, zeros)

    def _is_time_column(self, index: int, x: int, y: int) -> bool:
        """Whether a column is a time, not a temperature T: it is constant, or points repeat."""
        if (
            not is_time(self.labels[index].name)
            or self.table.width < 4
            or not self._is_numeric(index)
        ):
            return False
        points = np.unique(np.column_stack([self.coordinate(x), self.coordinate(y)]), axis=0)
        return self._different_values(index) == 1 or len(points) < 0.9 * self.table.rows

    def _time_columns(self, free: list[int], x: int, y: int) -> list[int]:
        """The column of times, and then those that only count the same snapshots."""
        found = [index for index in free if self._is_time_column(index, x, y)]
        counts = {index: self._different_values(index) for index in found}
        clocks = [index for index in found if states_time(self.labels[index])]
        clocks.sort(key=lambda k: (counts[k] == 1, seconds_in(self.labels[k].unit) is None))
        return [index for index in clocks if counts[index] == counts[clocks[0]]] or found[:1]

    def _different_values(self, index: int) -> int:
        column = self.table.column(index)
        return len(np.unique(column[np.isfinite(column)]))

    def _coordinates(self) -> tuple[int, ...]:
        by_axis: dict[int, list[int]] = {}
        for index, label in enumerate(self.labels):
            if (axis := coordinate_axis(label.name)) is not None:
                by_axis.setdefault(axis, []).append(index)
        found = [min(by_axis[axis], key=self._preference) for axis in sorted(by_axis)]
        if len(found) > 1 and self.context.options.coordinates:
            return tuple(map(self._find, self.context.options.coordinates))
        if len(found) == 3 == self.table.width:
            return found[0], found[1]
        if len(found) == 3:
            first, second = plane_axes(self.context, *map(self.coordinate, found))
            return found[first], found[second]
        if len(found) == 2:
            if 2 in by_axis:
                note_axes(self.context, *sorted(by_axis))
            return tuple(found)
        numeric = [k for k in range(min(self.table.width, 6)) if self._is_numeric(k)]
        offered: list[tuple[int, ...]] = list(combinations(numeric, 2))
        return self._decide("coordinates", "Which columns are x and y?", offered, sure=False)

    def _values(self, free: list[int]) -> tuple[tuple[int, ...], ...]:
        given = bool(self.context.options.variables)
        vectors = find_vectors([self.labels[index] for index in free])
        offered = [tuple(free[member] for member in vector.members) for vector in vectors]
        scalars = [index for index in free if self._is_quantity(index)]
        if not given and not vectors and self._is_one_column_per_snapshot(scalars):
            self.context.note(f"Each of {len(scalars):,} columns was taken as one snapshot.")
            return tuple((index,) for index in scalars)
        sure = len(scalars) == 1
        if vectors:
            sure = len(vectors) == 1 or vectors[0].rank < vectors[1].rank
            if len(offered[0]) == 3:
                offered.insert(int(given or not self._is_planar(offered[0])), offered[0][:2])
            elif not self.named and "column 5" in (self.labels[k].text for k in scalars):
                offered.append((*offered[0], 4))
        else:
            offered += [tuple(scalars[:n]) for n in (2, 3) if len(scalars) >= n]
        offered += [(index,) for index in scalars[:_COLUMNS_OFFERED]]
        if not offered and not given:
            raise NotSnapshots(self.context.path, "a table of positions with no values")
        chosen = self._decide("variables", "Which columns hold the field?", offered, sure)
        return (chosen,)

    def _is_quantity(self, index: int) -> bool:
        key = self.labels[index].key
        is_flag = key in PLAIN_FLAGS or key in UNCLEAR_FLAGS
        if self.context.as_mask and is_flag:
            return True
        return not is_flag and not _INDEX_COLUMN.fullmatch(key) and self._is_numeric(index)

    def _is_one_column_per_snapshot(self, scalars: list[int]) -> bool:
        patterns = {re.sub(r"[-+]?[\d.,]+", "#", self.labels[index].text) for index in scalars}
        return len(scalars) >= 3 and len(patterns) == 1 and "#" in patterns.pop()

    def _is_planar(self, members: tuple[int, ...]) -> bool:
        """Whether w is only a column of zeros that a planar export has to fill."""
        _, v, w = (np.abs(self.table.column(index)) > 0 for index in members)
        if planar := bool(v.any() and not w.any()):
            self.context.note("w is zero throughout the first snapshot, and was left out.")
        return planar

    def _flags(self, free: list[int], members: tuple[int, ...]) -> tuple[tuple[int, Rule], ...]:
        options, known = self.context.options, self.conventions.flags
        keys = {index: self.labels[index].key for index in free}
        if options.flag_column:
            columns = [self._find(name) for name in options.flag_column.split(",")]
        elif columns := [index for index, key in keys.items() if key in known]:
            if options.flag_rule is None:
                return tuple((k, rule) for k in columns if (rule := known[keys[k]]))
        else:
            columns = [k for k, key in keys.items() if key in PLAIN_FLAGS][:1]
            columns = columns or self._unclear_flags(keys, members)
        if not columns:
            return ()
        label = self.labels[columns[0]]
        assumed = PLAIN_FLAGS.get(label.key) or options.flag_rule
        assumed = assumed or likely_rule(self.flag(columns[0]), self.vectors(members))
        subject = " and ".join(_subject(self.labels[index]) for index in columns)
        rule = decide_rule(self.context, subject, assumed, sure=label.key in PLAIN_FLAGS)
        return tuple((index, rule) for index in columns) if rule else ()

    def _unclear_flags(self, keys: dict[int, str], members: tuple[int, ...]) -> list[int]:
        """Columns that may be flags, and that all seem to be read by one rule."""
        unclear = [
            k
            for k, key in keys.items()
            if key in UNCLEAR_FLAGS or re.fullmatch(r"column[5-7]", key)
        ]
        if not unclear or (len(members) < 2 and not self.named):
            return []
        vectors = self.vectors(members)
        rules = {index: likely_rule(self.flag(index), vectors) for index in unclear}
        coded = [index for index in unclear if rules[index] in RULES]
        # Prefer a column that varies to one that is constant.
        coded.sort(key=lambda index: np.ptp(self.flag(index)) == 0)
        return [index for index in coded if rules[index] == rules[coded[0]]] or unclear[:1]


def _subject(label: Label) -> str:
    return label.text if label.text.startswith("column ") else f"the column '{label.text}'"
