"""Where a field's points are."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Position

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

    def nearest(self, position: Position) -> int:
        return int(np.argmin(np.square(self.points - position).sum(axis=1)))

    def matches(self, other: "Plane") -> bool:
        """Whether both hold the same points in the same order, allowing for rounding."""
        return len(self) == len(other) and bool(
            np.abs(self.points - other.points).max() <= _SAME_PLACE * self.spacing
        )

    def describe(self) -> str:
        if self.grid is None:
            return f"{len(self):,} points"
        return f"{len(self.grid.x)} x {len(self.grid.y)} grid"
