"""Whether a plane is drawn as a map or as a graph, and the area that a map covers."""

import numpy as np

from engine.base.arrays import Floats
from engine.data.plane import Plane

# The margin around scattered points, as a fraction of their larger extent.
_SCATTER_MARGIN = 0.04


def line_axis(plane: Plane) -> int | None:
    """0 if the points form a line along x, 1 if along y, and otherwise None."""
    x, y = plane.points.T if plane.grid is None else (plane.grid.x, plane.grid.y)
    narrow, wide = sorted(extents := [np.ptp(x), np.ptp(y)])
    return int(np.argmax(extents)) if narrow < 1e-9 * wide else None


def is_image(plane: Plane) -> bool:
    """Whether the points form a grid of several rows and several columns."""
    return plane.grid is not None and min(plane.grid.shape) > 1


def cell_edges(axis: Floats) -> Floats:
    """The n + 1 edges of the cells around n ascending coordinates."""
    middles = (axis[1:] + axis[:-1]) / 2
    return np.concatenate(([2 * axis[0] - middles[0]], middles, [2 * axis[-1] - middles[-1]]))


def map_bounds(plane: Plane) -> Floats:
    """The minimum and the maximum corner (2, 2) of a map that shows every point."""
    if plane.grid is not None and is_image(plane):
        return np.column_stack([cell_edges(axis)[[0, -1]] for axis in (plane.grid.x, plane.grid.y)])
    low, high = np.array([(axis.min(), axis.max()) for axis in plane.points.T]).T
    margin = _SCATTER_MARGIN * np.max(high - low) or 1.0
    return np.array([low - margin, high + margin])
