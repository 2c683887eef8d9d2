"""Which columns of a table are the values and the flags."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from io_formats.readers.core.context import NotSnapshots
from io_formats.readers.core.names import (
    UNRELATED,
    Label,
    component_names,
    coordinate_axis,
    find_vectors,
    vector_name,
)
from io_formats.readers.core.validity import RULES, Flag, Rule, is_flag, likely_rule, rules_for
from io_formats.readers.core.volumes import components_in_use
from io_formats.readers.text.cells import is_number
from io_formats.readers.text.fields.columns import Columns
from io_formats.readers.text.fields.coordinates import Axes, find_axes, time_columns

_COLUMNS_OFFERED = 12


@dataclass(frozen=True)
class Roles:
    axes: Axes
    values: tuple[int, ...]
    components: tuple[str, ...]
    time: int | None
    channel: int | None
    """The column that names the points."""
    flags: tuple[tuple[int, Rule], ...]
    zeros_invalid: bool


def roles_of(columns: Columns) -> Roles:
    """The roles of the columns. They are found once for all the files of a series."""
    inferred = columns.context.inferred
    if columns.form not in inferred:
        inferred[columns.form] = _roles(columns)
    roles: Roles = inferred[columns.form]
    return roles


def _roles(columns: Columns) -> Roles:
    labels, axes = columns.labels, find_axes(columns)
    others = [index for index in range(len(labels)) if index not in axes.columns]
    free = [k for k in others if coordinate_axis(labels[k].name) is None] or others
    times = time_columns(columns, axes)
    values = _values(columns, [index for index in free if index not in times], axes.normal)
    rest = [index for index in free if index not in values]
    flags = flags_among(columns, rest, values)
    components = component_names([labels[index] for index in values], any_name=True)
    zeros = not flags and len(components) > 1
    zeros &= columns.conventions.zeros_invalid or not columns.named
    time = times[0] if times and times[0] not in values else None
    channel = next(filter(columns.names_channels, rest), None)
    return Roles(axes, values, components, time, channel, flags, zeros)


def _values(columns: Columns, free: list[int], normal: int) -> tuple[int, ...]:
    given = columns.context.use_option("variables")
    scalars = [index for index in free if columns.is_quantity(index)]
    # A velocity may start with a damaged cell, which is reported when it is read.
    named = [k for k in free if k in scalars or not columns.is_numeric(k)]
    vectors = find_vectors([columns.labels[index] for index in named], any_name=True)
    offered = [tuple(named[member] for member in vector.members) for vector in vectors]
    if len(given) == 1 and not any(label.name == given[0] for label in columns.labels):
        for members in offered:
            if given[0] == vector_name(columns.labels[members[0]].name):
                return _in_use(columns, members, normal) if len(members) == 3 else members
    sure = len(scalars) == 1
    if vectors:
        sure = len(vectors) == 1 or vectors[0].rank < vectors[1].rank
        sure &= vectors[0].rank[0] != UNRELATED or len(scalars) == len(offered[0])
        if len(whole := offered[0]) == 3:
            in_plane = tuple(index for axis, index in enumerate(whole) if axis != normal)
            is_planar = sure and not given and _in_use(columns, whole, normal) == in_plane
            offered.insert(0 if is_planar else 1, in_plane)
        elif not columns.named and "column 5" in (columns.labels[k].text for k in scalars):
            offered.append((*whole, 4))
    else:
        offered += [tuple(scalars[:n]) for n in (2, 3) if len(scalars) >= n]
    offered += [(index,) for index in scalars[:_COLUMNS_OFFERED]]
    if not offered and not given:
        raise NotSnapshots(columns.context.path, "a table of positions with no values")
    return columns.decide("variables", "Which columns hold the field?", offered, sure)


def _in_use(columns: Columns, members: tuple[int, ...], normal: int) -> tuple[int, ...]:
    kept = components_in_use(columns.context, columns.vectors(members), normal)
    return tuple(members[axis] for axis in kept)


def flags_among(
    columns: Columns, free: list[int], values: tuple[int, ...]
) -> tuple[tuple[int, Rule], ...]:
    """Each of the `free` columns that marks the `values` as invalid, with its rule."""
    context, labels, known = columns.context, columns.labels, columns.conventions.flags
    rules: dict[int, Rule | None] = {}
    if given := context.use_option("flag_column"):
        found = [columns.find(name) for name in given.split(",")]
    else:
        found = [k for k in free if labels[k].key in known or is_flag(labels[k])]
        found = [k for k in found if _is_readable(columns, k)] or _unnamed(columns, free, values)
        if context.options.flag_rule is None:
            rules = {k: known[labels[k].key] for k in found if labels[k].key in known}
    found = [index for index in found if index not in rules]
    flags = [Flag(_subject(labels[k]), labels[k].key, partial(columns.flag, k)) for k in found]
    rules |= zip(found, rules_for(context, flags, partial(columns.vectors, values)), strict=True)
    return tuple((index, rule) for index, rule in rules.items() if rule)


def _is_readable(columns: Columns, index: int) -> bool:
    """Whether a flag column holds numbers or known words. If not, that is reported."""
    if columns.is_numeric(index) or columns.coded_words(index) is not None:
        return True
    if any(map(is_number, set(columns.texts(index)) - {"", "nan"})):
        return True  # its first cell is damaged, which is reported when it is read
    subject = _subject(columns.labels[index])
    columns.context.note(f"The words in {subject} are not known, and it was ignored.")
    return False


def _unnamed(columns: Columns, free: list[int], values: tuple[int, ...]) -> list[int]:
    """Columns with no name that may be flags, and that all seem to be read by one rule."""
    unclear = [k for k in free if re.fullmatch(r"column[5-7]", columns.labels[k].key)]
    if not unclear or (len(values) < 2 and not columns.named):
        return []
    vectors = columns.vectors(values)
    rules = {index: likely_rule(columns.flag(index), vectors) for index in unclear}
    coded = [index for index in unclear if rules[index] in RULES]
    # Prefer a column that varies to one that is constant.
    coded.sort(key=lambda index: np.ptp(columns.flag(index)) == 0)
    return [index for index in coded if rules[index] == rules[coded[0]]] or unclear[:1]


def _subject(label: Label) -> str:
    return label.text if label.text.startswith("column ") else f"the column '{label.text}'"
