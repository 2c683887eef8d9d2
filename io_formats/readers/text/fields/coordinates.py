"""Which columns of a table give the positions, and which give the times."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import seconds_in
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import coordinate_axis, is_place, is_time, states_time
from io_formats.readers.core.point_order import scattered
from io_formats.readers.core.volumes import normal_of, note_axes, plane_axes, probe_axes
from io_formats.readers.text.fields.columns import Columns


@dataclass(frozen=True)
class Axes:
    """The columns of the positions."""

    x: int
    y: int | None
    """None for points along a line."""
    normal: int = 2
    """Which of x, y and z in the file is constant, from 0."""
    is_projection: bool = False
    """Whether the points are taps in space, of which a coordinate is left out."""

    @property
    def are_taps(self) -> bool:
        """Whether the points form no grid, and different ones may have the same position."""
        return self.y is None or self.is_projection

    @property
    def columns(self) -> tuple[int, ...]:
        return (self.x,) if self.y is None else (self.x, self.y)

    def positions(self, columns: Columns) -> tuple[Floats, Floats]:
        x = columns.coordinate(self.x)
        return x, np.zeros_like(x) if self.y is None else columns.coordinate(self.y)


def find_axes(columns: Columns) -> Axes:
    context = columns.context
    by_axis: dict[int, list[int]] = {}
    for index, label in enumerate(columns.labels):
        if (axis := coordinate_axis(label.name)) is not None:
            by_axis.setdefault(axis, []).append(index)
    found = {axis: min(by_axis[axis], key=columns.preference) for axis in sorted(by_axis)}
    given = context.use_option("coordinates")
    if len(found) > 1 and not given:
        first, second, *_ = found
        if len(found) == 2 and second == 2:
            note_axes(context, first, second)
        elif len(found) == 3 and _are_taps_in_space(columns, xyz := tuple(found.values())):
            first, second = probe_axes(context, columns.vectors(xyz))
            return Axes(found[first], found[second], 3 - first - second, is_projection=True)
        elif len(found) == 3 < columns.table.width:
            first, second = plane_axes(context, *map(columns.coordinate, found.values()))
        return Axes(found[first], found[second], normal=3 - first - second)
    if not given and (line := _line(columns)):
        context.note_choice(
            "coordinates",
            f"The only coordinate is '{columns.labels[line.x].text}', so the points were put on a "
            "line along x.",
        )
        return line
    numeric = [k for k in range(min(columns.table.width, 6)) if columns.is_numeric(k)]
    offered: list[tuple[int, ...]] = [] if len(found) > 1 else list(combinations(numeric, 2))
    if columns.table.width == 2:
        offered = [(index, index) for index in numeric]
    x, y = columns.decide("coordinates", "Which columns are x and y?", offered, sure=False)
    return Axes(x, None if x == y else y)


def _are_taps_in_space(columns: Columns, xyz: tuple[int, ...]) -> bool:
    """Whether each position has a name of its own, and the positions lie in no plane."""
    named = next(filter(columns.names_channels, range(columns.table.width)), None)
    if named is None:
        return False
    positions = columns.vectors(xyz)
    is_each_named = len(set(columns.texts(named))) >= len(np.unique(positions, axis=0))
    return is_each_named and normal_of(positions) is None


def _line(columns: Columns) -> Axes | None:
    """The table's only coordinate. A position may occur twice, as on the two sides of a wing."""
    places = [k for k, label in enumerate(columns.labels) if is_place(label.name)]
    if len(places) != 1 or not columns.is_numeric(places[0]):
        return None
    line = Axes(places[0], None)
    keys = [line.x, *time_columns(columns, line)[:1]]
    _, counts = np.unique(columns.vectors(tuple(keys)), axis=0, return_counts=True)
    return line if counts.max() <= 2 else None


def separated(context: ReadContext, x: Floats, y: Floats, times: Floats | None = None) -> Floats:
    """y, moved up wherever a tap has the position of an earlier one at the same time."""
    keys = np.column_stack([x, y] if times is None else [x, y, times])
    order = np.lexsort(keys.T)
    is_first = np.r_[True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1)]
    if is_first.all():
        return y
    places = np.arange(len(x))
    repeats = np.empty(len(x))
    repeats[order] = places - np.maximum.accumulate(places * is_first)
    step = float(f"{scattered(x, y).plane.spacing / 2:.1g}")
    context.note(
        "Some points have the same position, as taps on the two sides of a wing do. To tell them "
        f"apart, each later one was moved by {step:g} in y."
    )
    return y + step * repeats


def time_columns(columns: Columns, axes: Axes) -> list[int]:
    """The column of times, and then those that only count the same snapshots."""
    labels = columns.labels
    found = [
        index
        for index, label in enumerate(labels)
        if is_time(label.name) and index not in axes.columns and _holds_times(columns, index, axes)
    ]
    counts = {index: columns.different_values(index) for index in found}
    clocks = [index for index in found if states_time(labels[index])]
    clocks.sort(key=lambda k: (counts[k] == 1, seconds_in(labels[k].unit) is None))
    return [index for index in clocks if counts[index] == counts[clocks[0]]] or found[:1]


def _holds_times(columns: Columns, index: int, axes: Axes) -> bool:
    """Whether a column is a time, not a temperature T: it is constant, or points repeat."""
    if columns.table.width < len(axes.columns) + 2 or not columns.is_numeric(index):
        return False
    points = np.unique(np.column_stack(axes.positions(columns)), axis=0)
    return columns.different_values(index) == 1 or len(points) < 0.9 * columns.table.rows
