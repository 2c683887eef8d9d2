"""Logs of taps and probes: a row for each time, and a column for each named channel."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import normalised, seconds_in
from io_formats.common.import_options import option_named
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.names import (
    Label,
    component_names,
    coordinate_axis,
    find_vectors,
    is_place,
    is_time,
    some_of,
    states_time,
    words,
)
from io_formats.readers.core.point_order import find_point_order, scattered
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import blank_invalid
from io_formats.readers.text.fields.channel_positions import Placed, channel_number, find_positions
from io_formats.readers.text.fields.columns import Columns, is_bookkeeping
from io_formats.readers.text.fields.coordinates import separated
from io_formats.readers.text.fields.roles import flags_among
from io_formats.readers.text.fields.wide import UNNAMED, Family, find_families, parallel

FORMAT = "Log of channels"
_MIN_CHANNELS = 3
_NAMES_LISTED = 6


def channels_recording(
    context: ReadContext, title: str, placed: Placed, values: Floats, components: tuple[str, ...]
) -> Recording:
    """What named taps or probes have recorded, from (snapshots, channels, components) values."""
    x, y = placed.in_plane(context).T
    context.require_points(len(placed.names))
    y = separated(context, x, y)
    order = find_point_order(x, y)
    if order.omitted or order.repeated or not np.ptp(y):
        order = scattered(x, y)
    channels = tuple(placed.names[index] for index in order.sources)
    plane = replace(order.plane, unit=placed.unit, channels=channels)
    values = values[:, order.sources]
    blank_invalid(values, None, context.use_option("zeros") == "invalid")
    return Recording(title, plane, components, values, stored_order=order.slots)


@dataclass(frozen=True)
class _Choice:
    """Columns that make one field."""

    members: dict[str, tuple[int, ...]]
    """The columns of each channel's components."""
    components: tuple[str, ...]


def log_recording(columns: Columns) -> Recording | None:
    """The snapshots of a log, or None if the table is not one."""
    context, labels = columns.context, columns.labels
    if not columns.named or columns.form in context.inferred or context.options.coordinates:
        return None
    if len({coordinate_axis(label.name) for label in labels} - {None}) > 1:
        return None
    clocks = [k for k, label in enumerate(labels) if _is_clock(label)]
    free = [k for k, label in enumerate(labels) if k not in clocks and not is_place(label.name)]
    measured = {index for index in free if not is_bookkeeping(labels[index])}
    families = [one for one in find_families(labels) if set(one.columns.values()) <= measured]
    # A numbered channel may start with a damaged cell, which is reported when it is read.
    numbered = {index for family in families for index in family.columns.values()}
    quantities = [index for index in free if index in numbered or columns.is_quantity(index)]
    if not _has_row_per_time(columns, clocks, quantities, families):
        return None
    if (choice := _choose(columns, quantities, families)) is None:
        return None
    return _channels(columns, choice, clocks, quantities)


def _is_clock(label: Label) -> bool:
    """Loggers have many names for the time, such as `Elapsed Time` and `Date`."""
    return states_time(label) or bool({"time", "date", "elapsed"} & set(words(label.name)[-1:]))


def _has_row_per_time(
    columns: Columns, clocks: list[int], quantities: list[int], families: list[Family]
) -> bool:
    """Whether the rows are times. With no column of times, all columns must be numbered taps."""
    if clocks:
        texts = zip(*(columns.texts(index) for index in clocks), strict=True)
        return len(set(texts)) > columns.table.rows / 2
    return (
        0 < sum(len(family.columns) for family in families) == len(quantities)
        and not any(is_place(label.name) for label in columns.labels)
        and not any(map(columns.names_channels, range(columns.table.width)))
        and families[0].label.name != UNNAMED
    )


def _choose(columns: Columns, quantities: list[int], families: list[Family]) -> _Choice | None:
    """The channels that make the field. If they measure several things, the user is asked."""
    context, labels = columns.context, columns.labels
    numbered = [index for family in families for index in family.columns.values()]
    offers = _vector_offers(parallel(families))
    # A log of u, v and w is one probe. Among many channels, such names are only letters.
    vectors = find_vectors([labels[index] for index in quantities])
    if not offers and 2 * sum(len(vector.members) for vector in vectors) >= len(quantities):
        return None
    # Beside numbered channels, the others are references such as the dynamic pressure.
    main = numbered if 2 * len(numbered) > len(quantities) else quantities
    by_unit: dict[str, list[int]] = {}
    for index in sorted(main):
        by_unit.setdefault(normalised(labels[index].unit), []).append(index)
    largest = max(by_unit.values(), key=len, default=[])
    if len(largest) < _MIN_CHANNELS:
        return None
    kinds = [family for family in families if set(family.columns.values()) <= set(largest)]
    sure = bool(offers) or len(kinds) < 2 or labels[largest[0]].unit is not None
    offers["*",] = _scalar(columns, largest, kinds[0].label.name if len(kinds) == 1 else UNNAMED)
    for family in families if len(families) > 1 else ():
        members = list(family.columns.values())
        offers.setdefault((family.label.name,), _scalar(columns, members, family.label.name))
    listed = {key: _listed(columns, choice.members.values()) for key, choice in offers.items()}
    prompt = "Which channels hold the field?"
    asked = context.decide("variables", prompt, listed, next(iter(offers)) if sure else None)
    return offers.get(asked) or _matching(columns, quantities, asked)


def _vector_offers(families: list[Family]) -> dict[tuple[str, ...], _Choice]:
    """Probes with a column for each component, as in `u1, v1, u2, v2`."""
    offers = {}
    for vector in find_vectors([family.label for family in families], any_name=True):
        parts = [families[member] for member in vector.members]
        members = {key[0]: tuple(part.columns[key] for part in parts) for key in parts[0].columns}
        offers[tuple(part.label.name for part in parts)] = _Choice(members, vector.components)
    return offers


def _scalar(columns: Columns, indices: Sequence[int], quantity: str) -> _Choice:
    members: dict[str, tuple[int, ...]] = {columns.labels[k].name: (k,) for k in indices}
    if len(members) < len(indices):
        raise columns.context.error("has several channels of one name. Give each its own name.")
    is_vague = is_time(quantity) or quantity.lower() in ("ch", "channel", "tap", "port", "probe")
    label = replace(columns.labels[indices[0]], name=UNNAMED if is_vague else quantity)
    return _Choice(members, component_names([label]))


def _matching(columns: Columns, quantities: list[int], patterns: tuple[str, ...]) -> _Choice:
    """The channels that the user names by wildcards, or by the name that they start with."""
    found = [
        index
        for index in quantities
        for name in [columns.labels[index].name.casefold()]
        if any(
            fnmatchcase(name, p) or name.rstrip("0123456789_ ") == p
            for p in map(str.casefold, patterns)
        )
    ]
    if len(found) < 2 or len(patterns) > 1:
        raise columns.context.error(
            f"is a log of channels, for which the {option_named('variables')} takes one "
            f"wildcard that matches several of {_listed(columns, [(k,) for k in quantities])}.",
            "variables",
        )
    return _scalar(columns, found, UNNAMED)


def _listed(columns: Columns, members: Iterable[tuple[int, ...]]) -> str:
    return some_of([columns.labels[k].name for each in members for k in each], _NAMES_LISTED)


def _channels(
    columns: Columns, choice: _Choice, clocks: list[int], quantities: list[int]
) -> Recording:
    context = columns.context
    placed = find_positions(context, list(choice.members))
    members = [choice.members[name] for name in placed.names]
    used = tuple(index for each in members for index in each)
    if left_out := [(index,) for index in quantities if index not in used]:
        text = f"The columns {_listed(columns, left_out)} were left out."
        context.note_choice("variables", text, "chooses channels by a wildcard")
    values = columns.vectors(used).reshape(-1, len(members), len(choice.components))
    others = [index for index in range(columns.table.width) if index not in quantities]
    for index, rule in flags_among(columns, others, members[0]):
        flagged = _flagged(columns, index, placed.names)
        values[np.outer(~rule(columns.flag(index)), flagged)] = np.nan
    numeric = list(filter(columns.is_numeric, clocks))
    if clocks and not numeric:
        context.note("The times are not plain numbers, so the rows were taken as evenly spaced.")
    timed = (Times(columns.table.column(k), seconds_in(columns.labels[k].unit)) for k in numeric)
    times = min(timed, key=lambda times: times.second is None, default=None)
    recording = channels_recording(context, FORMAT, placed, values, choice.components)
    return replace(recording, unit=columns.unit_of(used), times=times)


def _flagged(columns: Columns, flag: int, names: Sequence[str]) -> list[bool]:
    """Which channels a flag is for: those with its number, as in `valid 3`, or else all."""
    number = channel_number(columns.labels[flag].name)
    return [number in (None, channel_number(name)) for name in names]
