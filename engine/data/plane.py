"""Where a field's points are."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Position
from engine.data.rounding import rounding_error
from engine.data.units import metres_in, same_unit
from engine.data.weights import are_equal, grid_weights, scattered_weights

# Printed coordinates are rounded, so two files of one grid differ by a little of a step.
_SAME_PLACE = 0.05


@dataclass(frozen=True, eq=False)
class Grid:
    """Rectilinear axes, both ascending. Point `i` is in row `i // nx` and column `i % nx`."""

    x: Floats
    y: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """(ny, nx), the shape of one component as an image."""
        return len(self.y), len(self.x)


@dataclass(frozen=True, eq=False)
class Plane:
    """The points of a field, (n, 2), with the grid that they form if they form one."""

    points: Floats
    grid: Grid | None = None
    unit: str | None = None
    y_down: bool = False
    """The source says that y grows down the picture. It changes drawing only."""
    channels: tuple[str, ...] = ()
    """The name of each point, if the points are named, as pressure taps are."""
    sizes: Floats | None = None
    """The area of each point, if the file's own cells give it."""

    def __post_init__(self) -> None:
        if self.channels and len(self.channels) != len(self.points):
            raise ValueError("There must be one channel name for each point.")
        if self.sizes is not None and self.sizes.shape != (len(self.points),):
            raise ValueError("There must be one size for each point.")

    @classmethod
    def from_axes(
        cls, x: Floats, y: Floats, unit: str | None = None, y_down: bool = False
    ) -> "Plane":
        grid = Grid(np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64))
        points = np.column_stack([axis.ravel() for axis in np.meshgrid(grid.x, grid.y)])
        return cls(points, grid, unit, y_down)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def spacing(self) -> float:
        """A typical distance between neighbouring points."""
        if self.grid is not None:
            axes = (self.grid.x, self.grid.y)
            steps = [float(np.median(np.diff(axis))) for axis in axes if len(axis) > 1]
            return min(steps, default=1.0)
        narrow, wide = np.sort(np.ptp(self.points, axis=0))
        return float(max(np.sqrt(narrow * wide / len(self)), wide / max(len(self) - 1, 1))) or 1.0

    @cached_property
    def tolerance(self) -> float:
        """How far a point may lie from its true position, because its coordinates were rounded."""
        axes = self.points.T if self.grid is None else (self.grid.x, self.grid.y)
        return math.hypot(*(rounding_error(axis, self.spacing) for axis in axes))

    @cached_property
    def weights(self) -> Floats | None:
        """Each point's length or area, (n,), which may be 0. None if all points weigh the same."""
        if self.channels or len(self) < 2:
            return None
        if self.sizes is not None:
            sizes = np.where(np.isfinite(self.sizes) & (self.sizes > 0), self.sizes, 0.0)
            # A grid is filled up with nodes that the mesh lacks, and these have no values.
            return None if are_equal(sizes[sizes > 0] if self.grid else sizes) else sizes
        if self.grid is not None:
            return grid_weights(self.grid.x, self.grid.y, self.tolerance)
        return scattered_weights(self.points, self.tolerance)

    def nearest(self, position: Position) -> int:
        """The nearest point. Of several that are equally near, allowing for rounding, the first."""
        distances = np.hypot(*(self.points - position).T)
        tie = min(2 * self.tolerance, _SAME_PLACE * self.spacing)
        return int(np.argmax(distances <= distances.min() + tie))

    def matches(self, other: "Plane") -> bool:
        """Whether both hold the same points in the same order, allowing for rounding."""
        if len(self) != len(other) or self.other_channel(other) is not None:
            return False
        apart = float(np.abs(self.points - other.points).max())
        return apart <= _SAME_PLACE * self.spacing or apart <= self.tolerance + other.tolerance

    def other_channel(self, other: "Plane") -> tuple[str, str] | None:
        """The two names of the first point that the planes name differently, if there is one."""
        pairs = zip(self.channels, other.channels, strict=False)
        return next(((a, b) for a, b in pairs if a and b and a.casefold() != b.casefold()), None)

    def channels_at(self, points: Iterable[int]) -> list[str]:
        """The names of these points. Empty if the points have no names."""
        return [self.channels[point] for point in points] if self.channels else []

    def factor_from(self, unit: str | None) -> float | None:
        """What converts positions in `unit` to this plane's unit, or None if nothing does.

        It is 1 if either unit is not stated.
        """
        if same_unit(unit, self.unit):
            return 1.0
        theirs, ours = metres_in(unit), metres_in(self.unit)
        return theirs / ours if theirs and ours else None

    def describe_extent(self) -> str:
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        return f"{describe_position(low)} to {describe_position(high)}"

    def describe(self) -> str:
        if self.grid is None:
            return f"{len(self):,} points"
        return f"{len(self.grid.x)} x {len(self.grid.y)} grid"


def describe_position(position: Position | Floats) -> str:
    """As `(x, y)`, with enough digits for a field far from the origin."""
    return "({:.7g}, {:.7g})".format(*position)
