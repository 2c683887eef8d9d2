"""Where a window's particles are looked for in the second image.

A rectangle is (left, top, width, height) in pixels. A shift is (columns right, rows down).
"""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.data.rig import Rig

IMAGE_AXES = {"u": 0, "v": 1}
"""The axis of a shift that gives each component."""

# Pixels searched beyond the training shifts: one for the sub-pixel fit, two for stronger flow.
_MARGIN = 3


def windows_at(positions: Floats, rig: Rig) -> Indices:
    """(p, 4): the window of each position."""
    corners = rig.window_corners(positions)
    return np.hstack([corners, np.broadcast_to(np.asarray(rig.window), corners.shape)])


def shift_ranges(ranges: Floats, components: Sequence[str], factors: tuple[float, float]) -> Floats:
    """The minimum and maximum shift (p, 2, 2) per axis, from those of the readings (p, s, 2).

    It is NaN for an axis that is not read.
    """
    shifts = np.full((len(ranges), 2, 2), np.nan)
    for index, name in enumerate(components):
        if (axis := IMAGE_AXES.get(name)) is not None:
            shifts[:, axis] = np.sort(ranges[:, index] / factors[axis])
    return shifts


def shift_limits(shifts: Floats, rig: Rig) -> Indices:
    """The training shifts plus a margin, and at least a quarter window in each direction."""
    # Particles also move along an axis that is not read: allow as much as along the other.
    largest = np.nanmax(np.abs(shifts), axis=(1, 2), keepdims=True)
    shifts = np.where(np.isnan(shifts), largest * [-1, 1], shifts)
    middle = np.round(shifts.mean(axis=2))
    quarter = np.asarray(rig.window) // 4
    minimum = np.minimum(np.floor(shifts[:, :, 0]) - _MARGIN, middle - quarter)
    maximum = np.maximum(np.ceil(shifts[:, :, 1]) + _MARGIN, middle + quarter)
    size = np.asarray(rig.image_size)[:, None]
    return np.clip(np.stack([minimum, maximum], axis=2), -size, size).astype(np.intp)


def search_areas(windows: Indices, limits: Indices, rig: Rig) -> Indices:
    """The part of the second image that each window covers within its shift limits."""
    size = np.asarray(rig.image_size)
    start = np.clip(windows[:, :2] + limits[:, :, 0], 0, size)
    end = np.clip(windows[:, :2] + windows[:, 2:] + limits[:, :, 1], 0, size)
    return np.hstack([start, end - start])
