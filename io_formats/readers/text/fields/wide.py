"""Columns that are numbered, as `u1, v1, u2, v2` or `p (Pa) @ t=0.1` are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.data.units import seconds_in
from io_formats.readers.core.names import (
    UNRELATED,
    Label,
    coordinate_axis,
    find_vectors,
    is_place,
    parse_label,
)
from io_formats.readers.core.timing import Times
from io_formats.readers.text.fields.columns import Columns
from io_formats.readers.text.table import Table, header_number

_NUMBER = re.compile(r"((?:(?<![^\s=(])[-+])?\d+(?:[.,]\d+)?(?:[eE][-+]?\d{1,3})?)")
# What joins a number to a name, before and after the number.
_BEFORE = re.compile(r"[\s_(\[-]*(?:(?<![A-Za-z])(?:t|(?i:time|step|frame|snapshot))[\s_=]*)?$")
_AFTER = re.compile(r"(?:\s*[mµu]?s\b)?[)\]]?")
_TIME = re.compile(rf"(?<![a-z])(?:t|time)\s*=\s*{_NUMBER.pattern}", re.IGNORECASE)
_UNIT = re.compile(r"\d\s*([mµu]?s)\b")
# Two numbered columns are more often two cameras or two correlation peaks.
_MIN_COLUMNS = 3
UNNAMED = "value"


@dataclass(frozen=True)
class Family:
    """Columns of one quantity, which differ in a tag such as `3` or `t=0.1`."""

    label: Label
    """The name without the tag."""
    columns: dict[tuple[str, int], int]
    """The column for each tag and occurrence. Rounded times may give several the same tag."""

    @classmethod
    def of(cls, name: str, tagged: Sequence[tuple[str, int]]) -> "Family":
        seen: Counter[str] = Counter()
        columns = {}
        for tag, index in tagged:
            columns[tag, seen[tag]] = index
            seen[tag] += 1
        is_named = re.match(r"[^\W_]", name := name.strip(" _"))
        return cls(parse_label(name if is_named else f"{UNNAMED} {name}"), columns)


def find_families(labels: Sequence[Label]) -> list[Family]:
    """The families among the columns, the longest first."""
    marked: dict[str, list[tuple[str, int]]] = {}
    alike: dict[tuple[str, ...], dict[int, list[str]]] = {}
    for index, label in enumerate(labels):
        name, at, tag = label.text.partition("@")
        if at and _NUMBER.search(tag):
            marked.setdefault(name, []).append((tag.strip(), index))
        elif coordinate_axis(label.name) is None and not re.search(r":\d$", label.name):
            parts = _NUMBER.split(label.text)
            alike.setdefault(tuple(parts[::2]), {})[index] = parts
    families = [Family.of(name, tagged) for name, tagged in marked.items()]
    families += filter(None, map(_numbered, alike.values()))
    return sorted(families, key=lambda family: -len(family.columns))


def _numbered(parts: dict[int, list[str]]) -> Family | None:
    """The family of names that are split into text and numbers, and that have the same text."""
    first = next(iter(parts.values()))
    varying = [k for k, each in enumerate(zip(*parts.values(), strict=True)) if len(set(each)) > 1]
    if len(parts) < _MIN_COLUMNS or not varying:
        return None
    start, stop = varying[0], varying[-1] + 1
    if re.search(r"[^\W\d_eE]", "".join(first[start:stop])):
        return None
    before, after = "".join(first[:start]), "".join(first[stop:])
    head, tail = _BEFORE.sub("", before, count=1), _AFTER.sub("", after, count=1)
    names = {index: "".join(pieces) for index, pieces in parts.items()}
    tags = [(name[len(head) : len(name) - len(tail)], index) for index, name in names.items()]
    return Family.of(head + tail, [(tag.strip(" _-()[]"), index) for tag, index in tags])


def parallel(families: Sequence[Family]) -> list[Family]:
    """The first family, and those with the same tags."""
    return [one for one in families if one.columns.keys() == families[0].columns.keys()]


@dataclass(frozen=True)
class WideTable:
    """A table with columns for each snapshot, as one ordinary table for each snapshot."""

    source: Table
    shared: dict[int, str]
    """The names of the columns that all snapshots have in common, such as the coordinates."""
    families: list[Family]

    def __len__(self) -> int:
        return len(self.families[0].columns)

    def table(self, index: int) -> Table:
        tag = list(self.families[0].columns)[index]
        places = [*self.shared, *(family.columns[tag] for family in self.families)]
        mesh = self.source.mesh
        return replace(
            self.source,
            headings=(*self.shared.values(), *(family.label.text for family in self.families)),
            units=(),
            width=len(places),
            column=lambda k: self.source.column(places[k]),
            cells=lambda k: self.source.cells(places[k]),
            is_whole=True,
            mesh=(lambda axes: mesh(tuple(places[k] for k in axes))) if mesh else None,
        )

    def times(self) -> Times | None:
        """The times that the tags state, or else the one number in which they differ."""
        tags = [tag for tag, _ in self.families[0].columns]
        stated = [match[1] for tag in tags if (match := _TIME.search(tag))]
        if len(stated) < len(tags):
            numbers = zip(*map(_NUMBER.findall, tags), strict=False)
            varying = [list(each) for each in numbers if len(set(each)) > 1]
            if len(varying) != 1:
                return None
            stated = varying[0]
        unit = _UNIT.search(tags[0])
        return Times(np.array(list(map(header_number, stated))), seconds_in(unit and unit[1]))


def as_wide(columns: Columns) -> WideTable | None:
    """The table by its snapshots, if its field is in numbered columns."""
    labels, inferred = columns.labels, columns.context.inferred
    if not columns.named or columns.form in inferred:
        return None
    families = parallel(find_families(labels))
    numbered = {index for family in families for index in family.columns.values()}
    shared = {k: label.text for k, label in enumerate(labels) if k not in numbered}
    is_placed = columns.context.options.coordinates or any(is_place(labels[k].name) for k in shared)
    if not families or not is_placed:
        return None
    names = [family.label for family in families]
    if asked := columns.context.options.variables:
        spellings = {text.casefold() for label in names for text in (label.name, label.text)}
        is_wide = asked[0].casefold() in spellings and columns.named_as(asked[0]) is None
    else:
        # u1, u2, u3 are components, unless v1, v2, v3 stand beside them.
        may_be_vector = len(families[0].columns) == 3 and not find_vectors(names, any_name=True)
        rivals = labels if may_be_vector else [labels[index] for index in shared]
        is_wide = all(one.rank[0] == UNRELATED for one in find_vectors(rivals, any_name=True))
    return WideTable(columns.table, shared, families) if is_wide else None
