"""Where positions fall in a panel."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Flags, Floats, Position
from engine.data.plane import Plane

# A line of points is drawn as a strip of colour, with a graph of its values above.
STRIP_FRACTION = 0.14


@dataclass(frozen=True)
class Projection:
    """Maps positions to a panel's pixels, whose origin is its top-left corner."""

    centre: Position
    scale: tuple[float, float]
    """Pixels a position unit, along x and y. That of y is negative when y grows upwards."""
    width: int
    height: int

    @classmethod
    def fitting(cls, bounds: Floats, width: int, height: int, y_down: bool) -> "Projection":
        """The closest view, in true aspect, of the box between two corners (2, 2)."""
        scale = float(np.min((width, height) / np.ptp(bounds, axis=0)))
        x, y = bounds.mean(axis=0)
        return cls((float(x), float(y)), (scale, scale if y_down else -scale), width, height)

    def to_pixels(self, positions: Floats) -> Floats:
        return (positions - self.centre) * self.scale + (self.width / 2, self.height / 2)

    def to_positions(self, pixels: Floats) -> Floats:
        return (pixels - (self.width / 2, self.height / 2)) / self.scale + self.centre

    def holds(self, pixels: Floats) -> Flags:
        inside = (pixels >= -1) & (pixels <= (self.width + 1, self.height + 1))
        return inside[..., 0] & inside[..., 1]

    @property
    def corners(self) -> Floats:
        """The positions at the top left and the bottom right."""
        return self.to_positions(np.array([(0.0, 0.0), (self.width, self.height)]))

    def panned(self, pixels: Floats) -> "Projection":
        x, y = self.centre - pixels / self.scale
        return replace(self, centre=(float(x), float(y)))

    def zoomed(self, factors: tuple[float, float], pixel: Floats) -> "Projection":
        """Magnified so that what lies under `pixel` stays there."""
        closer = replace(self, scale=(self.scale[0] * factors[0], self.scale[1] * factors[1]))
        return closer.panned(pixel - closer.to_pixels(self.to_positions(pixel)))


def is_profile(plane: Plane) -> bool:
    """Whether the points differ in x alone, as the columns of a plain table do."""
    x, y = plane.points.T if plane.grid is None else (plane.grid.x, plane.grid.y)
    return bool(np.ptp(x) > 0 and np.ptp(y) == 0)


def is_image(plane: Plane) -> bool:
    return plane.grid is not None and min(plane.grid.shape) > 1


def cell_edges(axis: Floats) -> Floats:
    """The limits of the cells about ascending coordinates."""
    middles = (axis[1:] + axis[:-1]) / 2
    return np.concatenate(([2 * axis[0] - middles[0]], middles, [2 * axis[-1] - middles[-1]]))


def bounds_of(plane: Plane) -> Floats:
    """The least and greatest corner (2, 2) of what is drawn."""
    if is_profile(plane):
        x = cell_edges(np.sort(plane.points[:, 0]))[[0, -1]]
        heights = np.array([-STRIP_FRACTION / 2, 1 - STRIP_FRACTION / 2]) * np.ptp(x)
        return np.column_stack([x, plane.points[0, 1] + heights])
    if plane.grid is not None and is_image(plane):
        return np.column_stack([cell_edges(axis)[[0, -1]] for axis in (plane.grid.x, plane.grid.y)])
    low, high = np.array([(axis.min(), axis.max()) for axis in plane.points.T]).T
    margin = 0.04 * np.max(high - low) or 1.0
    return np.array([low - margin, high + margin])
