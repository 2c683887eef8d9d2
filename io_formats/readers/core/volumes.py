"""Distinguishing a plane from a volume, for points that have three coordinates."""

import numpy as np

from engine.base.arrays import Floats
from io_formats.readers.core.context import ReadContext

# Points form a plane if they deviate from it by less than this fraction of their smaller extent.
_FLAT = 0.01


def plane_axes(context: ReadContext, x: Floats, y: Floats, z: Floats) -> tuple[int, int]:
    """Which two of the coordinates span the plane."""
    if (z == z[0]).all():
        return 0, 1
    points = np.column_stack([x, y, z])
    points = points[(np.abs(points) < 1e100).all(axis=1)]
    if len(points) < 3:
        return 0, 1
    centred = points - points.mean(axis=0)
    spreads, directions = np.linalg.eigh(centred.T @ centred)
    lines = [len(np.unique(axis)) for axis in points.T]
    if lines[0] * lines[1] == len(points) and min(lines[:2]) > 1:
        context.note("z varies over the grid, and was left out.")
        return 0, 1
    if spreads[0] > _FLAT**2 * spreads[1] + 1e-12 * spreads[2]:
        raise context.volume_error("its points spread in x, y and z")
    normal = lines.index(1) if 1 in lines else int(np.abs(directions[:, 0]).argmax())
    first, second = (axis for axis in range(3) if axis != normal)
    if normal != 2 or np.abs(directions[normal, 0]) < 1 - 1e-6:
        note_axes(context, first, second)
    return first, second


def note_axes(context: ReadContext, first: int, second: int) -> None:
    context.note(
        f"The plane is not one of constant z, so its {'xyz'[first]} and {'xyz'[second]} are used "
        "as x and y. The components keep their own directions."
    )
