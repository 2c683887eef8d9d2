"""Making a plane from a list of coordinates: a grid if they form one, else scattered points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.data.plane import Plane
from engine.data.weights import refined_sizes

# Coordinates within this fraction of a step are the same grid line, with rounding errors.
_JITTER = 0.05
# A grid with nodes left out must keep this fraction of them, and more if it is uneven.
_MIN_FILL, _MIN_UNEVEN_FILL = 0.1, 0.75


@dataclass(frozen=True, eq=False)
class PointOrder:
    """A plane, and how the points that a file lists map to the plane's points."""

    plane: Plane
    slots: Indices
    """For each listed point, its index in the plane. Repeated points have the same index."""

    @cached_property
    def sources(self) -> Indices:
        """For each point of the plane, where it is first listed; -1 if it is not."""
        sources = np.full(len(self.plane), -1, dtype=np.intp)
        sources[self.slots[::-1]] = np.arange(len(self.slots))[::-1]
        return sources

    def placed(self, listed: Floats) -> Floats:
        """The rows of the listed points in the plane's order, with NaN where none is listed."""
        values = listed.take(self.sources, axis=0)
        if self.omitted:
            values[self.sources < 0] = np.nan
        return values

    @cached_property
    def omitted(self) -> int:
        return int(np.count_nonzero(self.sources < 0))

    @property
    def repeated(self) -> int:
        return len(self.slots) - (len(self.plane) - self.omitted)

    @cached_property
    def listed_order(self) -> Indices | None:
        """The points as listed; on a grid, as rows of x from the corner where the list starts."""
        if (grid := self.plane.grid) is None:
            return None if self.repeated else self.slots
        if self.omitted:
            return None
        row, column = divmod(int(self.slots[0]), len(grid.x))
        nodes = np.arange(len(self.plane)).reshape(grid.shape)
        return nodes[:: -1 if row else 1, :: -1 if column else 1]

    @cached_property
    def ends_mid_line(self) -> bool:
        """Whether the list runs through a grid line by line, and ends in the middle of one."""
        if self.plane.grid is None or not self.omitted or self.repeated:
            return False
        nodes = np.arange(len(self.plane)).reshape(self.plane.grid.shape)
        rasters = (nodes, nodes[::-1], nodes[:, ::-1], nodes[::-1, ::-1])
        return any(
            np.array_equal(raster.ravel(order)[: len(self.slots)], self.slots)
            for raster in rasters
            for order in ("C", "F")
        )


def find_point_order(x: Floats, y: Floats, sort: bool = True) -> PointOrder:
    """The plane of the listed points. With `sort`, scattered points are sorted by y, then x."""
    for tolerant in (False, True):
        (xs, columns), (ys, rows) = _lines(x, tolerant), _lines(y, tolerant)
        if len(xs) * len(ys) <= len(x) and np.bincount(rows * len(xs) + columns).all():
            point_order = PointOrder(Plane.from_axes(xs, ys), rows * len(xs) + columns)
            if not point_order.omitted and not (tolerant and point_order.repeated):
                return point_order
    if with_holes := _grid_with_holes(xs, columns, ys, rows):
        return with_holes
    return scattered(x, y) if sort else as_listed(x, y)


def as_listed(x: Floats, y: Floats) -> PointOrder:
    """The listed points in their own order, also those that repeat."""
    return PointOrder(Plane(np.column_stack([x, y])), np.arange(len(x)))


def scattered(x: Floats, y: Floats) -> PointOrder:
    """The listed points, sorted by y and then x, and never taken as a grid."""
    points, slots = np.unique(y + 1j * x, return_inverse=True)
    return PointOrder(Plane(np.column_stack([points.imag, points.real])), slots)


def _lines(values: Floats, tolerant: bool) -> tuple[Floats, Indices]:
    """The distinct coordinates, and which of them each value is."""
    distinct, which = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    if not tolerant or len(gaps) < 2:
        return distinct, which
    # Jitter shows as a jump in the sorted gaps: small within a grid line, large between lines.
    ordered = np.sort(gaps)
    jumps = np.flatnonzero(ordered[:-1] < _JITTER * ordered[1:])
    for jump in jumps:
        starts = np.flatnonzero(np.r_[True, gaps > ordered[jump]])
        ends = np.r_[starts[1:], len(distinct)] - 1
        widest = (distinct[ends] - distinct[starts]).max()
        if len(starts) ** 2 <= 400 * len(values) and widest < _JITTER * ordered[jump + 1]:
            line = np.searchsorted(starts, which, side="right") - 1
            return distinct[(starts + ends) // 2], line
    return distinct, which


def _grid_with_holes(xs: Floats, columns: Indices, ys: Floats, rows: Indices) -> PointOrder | None:
    if min(len(xs), len(ys)) < 2 or len(rows) < _MIN_FILL * len(xs) * len(ys):
        return None
    even_x, even_y = even_axis(xs), even_axis(ys)
    min_fill = _MIN_UNEVEN_FILL
    if even_x and even_y:
        xs, columns, ys, rows = even_x[0], even_x[1][columns], even_y[0], even_y[1][rows]
        min_fill = _MIN_FILL
    if len(rows) < min_fill * len(xs) * len(ys):
        return None
    present = np.zeros((len(ys), len(xs)), dtype=bool)
    present[rows, columns] = True
    # Staggered pressure taps also lie on a lattice, but not beside each other on it.
    neighbours = min((present[1:] & present[:-1]).sum(), (present[:, 1:] & present[:, :-1]).sum())
    if neighbours < 0.4 * present.sum() or present.sum() < 0.9 * len(rows):
        return None
    plane = Plane.from_axes(xs, ys)
    sizes = refined_sizes(xs, ys, present, plane.tolerance)
    return PointOrder(replace(plane, sizes=sizes), rows * len(xs) + columns)


def even_axis(lines: Floats) -> tuple[Floats, Indices] | None:
    """An evenly spaced axis through these lines, and their indices on it, if there is one."""
    gaps = np.diff(lines)
    if gaps.max() > 1000 * gaps.min():
        return None
    steps = gaps / np.median(gaps[gaps < 1.5 * gaps.min()])
    if np.abs(steps - np.round(steps)).max() > 2 * _JITTER or steps.sum() > 4 * len(lines):
        return None
    places = np.r_[0, np.cumsum(np.round(steps))].astype(np.intp)
    return np.interp(np.arange(places[-1] + 1), places, lines), places


def slots_in(whole: Plane, part: Plane) -> Indices | None:
    """Where each node of one grid is in a larger one, or None if any is not."""
    if whole.grid is None or part.grid is None:
        return None
    found = []
    for axis, lines in ((whole.grid.x, part.grid.x), (whole.grid.y, part.grid.y)):
        nearest = np.searchsorted((axis[1:] + axis[:-1]) / 2, lines)
        if np.abs(axis[nearest] - lines).max() > _JITTER * whole.spacing:
            return None
        found.append(nearest)
    return (found[1][:, None] * len(whole.grid.x) + found[0]).ravel()


def union_grid(first: Plane, second: Plane) -> Plane | None:
    """The even grid of which two grids of the same step are both parts, if there is one."""
    if not (first.grid and second.grid) or abs(first.spacing / second.spacing - 1) > _JITTER:
        return None
    axes = []
    for own, other in ((first.grid.x, second.grid.x), (first.grid.y, second.grid.y)):
        margin = _JITTER * first.spacing
        lines = np.sort(np.r_[own, other[np.abs(other[:, None] - own).min(axis=1) > margin]])
        even = even_axis(lines) if len(lines) > 1 else None
        if even is None or np.diff(even[0]).min() < (1 - 2 * _JITTER) * first.spacing:
            return None
        axes.append(even[0])
    return Plane.from_axes(axes[0], axes[1], first.unit, first.y_down)
