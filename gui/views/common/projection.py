"""The mapping between positions in the field and the pixels of a panel."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Flags, Floats, Position
from engine.data.plane import Plane
from resources.drawing.extent import cell_edges, line_axis, map_bounds

# A line of points is drawn as a strip of colour, with a graph of its values above.
STRIP_FRACTION = 0.14


@dataclass(frozen=True)
class Projection:
    """Maps positions to a panel's pixels, whose origin is its top-left corner."""

    centre: Position
    scale: tuple[float, float]
    """Pixels per position unit along x and y. The y scale is negative if y increases upwards."""
    width: int
    height: int

    @classmethod
    def fitting(cls, bounds: Floats, width: int, height: int, y_down: bool) -> "Projection":
        """The largest view, with equal x and y scales, of the box between two corners (2, 2)."""
        scale = float(np.min((width, height) / np.ptp(bounds, axis=0)))
        x, y = bounds.mean(axis=0)
        return cls((float(x), float(y)), (scale, scale if y_down else -scale), width, height)

    def to_pixels(self, positions: Floats) -> Floats:
        return (positions - self.centre) * self.scale + (self.width / 2, self.height / 2)

    def to_positions(self, pixels: Floats) -> Floats:
        return (pixels - (self.width / 2, self.height / 2)) / self.scale + self.centre

    def contains(self, pixels: Floats) -> Flags:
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
        """This projection, magnified so that the position under `pixel` does not move."""
        magnified = replace(self, scale=(self.scale[0] * factors[0], self.scale[1] * factors[1]))
        return magnified.panned(pixel - magnified.to_pixels(self.to_positions(pixel)))


def is_profile(plane: Plane) -> bool:
    """Whether the points form a line along x, as the columns of a plain table do."""
    return line_axis(plane) == 0


def bounds_of(plane: Plane) -> Floats:
    """The minimum and the maximum corner (2, 2) of the area that a panel shows."""
    if not is_profile(plane):
        return map_bounds(plane)
    x = cell_edges(np.sort(plane.points[:, 0]))[[0, -1]]
    heights = np.array([-STRIP_FRACTION / 2, 1 - STRIP_FRACTION / 2]) * np.ptp(x)
    return np.column_stack([x, plane.points[0, 1] + heights])
