"""The plane among three coordinates, and the components that belong to it."""

import numpy as np

from engine.base.arrays import Floats
from io_formats.readers.core.context import ReadContext

# Points form a plane if they deviate from it by less than this fraction of their smaller extent.
_FLAT = 0.01
# A component this much smaller than the others is a solver's round-off error.
_ROUND_OFF = 1e-12


def plane_axes(context: ReadContext, x: Floats, y: Floats, z: Floats) -> tuple[int, int]:
    """Which two of the coordinates span the plane."""
    if (z == z[0]).all():
        return 0, 1
    points = _finite(np.column_stack([x, y, z]))
    if len(points) < 2:
        return 0, 1
    lines = [len(np.unique(axis)) for axis in points.T]
    if lines[0] * lines[1] == len(points) and min(lines[:2]) > 1:
        context.note("z varies over the grid, and was left out.")
        return 0, 1
    if (direction := normal_of(points)) is None:
        raise context.volume_error("its points spread in x, y and z")
    normal = lines.index(1) if 1 in lines else int(np.abs(direction).argmax())
    first, second = (axis for axis in range(3) if axis != normal)
    if normal != 2 or np.abs(direction[normal]) < 1 - 1e-6:
        note_axes(context, first, second)
    return first, second


def _finite(points: Floats) -> Floats:
    return points[(np.abs(points) < 1e100).all(axis=1)]


def normal_of(points: Floats) -> Floats | None:
    """The unit normal of the plane in which (n, 3) points lie, or None if they fill a volume."""
    points = _finite(points)
    centred = points - points.sum(axis=0) / max(len(points), 1)
    spreads, directions = np.linalg.eigh(centred.T @ centred)
    return None if spreads[0] > _FLAT**2 * spreads[1] + 1e-12 * spreads[2] else directions[:, 0]


def probe_axes(context: ReadContext, positions: Floats) -> tuple[int, int]:
    """The two of three coordinates in which to draw probes, which need not lie in a plane."""
    if normal_of(positions) is not None:
        return plane_axes(context, *positions.T)
    first, second = sorted(np.argsort(np.ptp(positions, axis=0))[1:].tolist())
    context.note(
        f"The channels do not lie in one plane. Their {'xyz'[first]} and {'xyz'[second]} are used "
        "as x and y, also for zones and distances."
    )
    return first, second


def components_in_use(
    context: ReadContext, vectors: Floats, normal: int, sample: str = "the first snapshot"
) -> list[int]:
    """The components of (n, 3) vectors, without the zeros that a 2D export puts along `normal`."""
    in_plane = [axis for axis in range(3) if axis != normal]
    sizes = np.where(np.abs(vectors) < 1e30, np.abs(vectors), 0).max(axis=0)
    if not sizes[in_plane[1]] or sizes[normal] > _ROUND_OFF * sizes[in_plane].max():
        return [0, 1, 2]
    context.note(f"{'uvw'[normal]} is zero throughout {sample}, and was left out.")
    return in_plane


def note_axes(context: ReadContext, first: int, second: int) -> None:
    context.note(
        f"The plane is not one of constant z, so its {'xyz'[first]} and {'xyz'[second]} are used "
        "as x and y. The components keep their own directions."
    )
