"""The pixels that a sensor would need at each point, for the constraints on the readout."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.data.readout import spans_of
from engine.data.rig import Rig
from engine.data.search_areas import (
    IMAGE_AXES,
    search_areas,
    shift_limits,
    shift_ranges,
    windows_at,
)
from engine.data.snapshots import Snapshots
from engine.data.units import pixel_to_velocity


def point_spans(
    snapshots: Snapshots,
    components: Sequence[str],
    rig: Rig,
    steps: tuple[int, int],
    ranges: Floats,
) -> Indices:
    """(n, 2, 2) as from `spans_of`. A search area follows the `value_ranges` (k, n, s, 2)."""
    windows, areas = windows_at(snapshots.plane.points, rig), None
    if IMAGE_AXES.keys() & set(components):
        factors = pixel_to_velocity(rig, snapshots.plane.unit, snapshots.unit)
        extremes = np.stack([np.fmin.reduce(ranges[..., 0]), np.fmax.reduce(ranges[..., 1])], -1)
        shifts = shift_ranges(np.nan_to_num(extremes), components, factors)
        areas = search_areas(windows, shift_limits(shifts, rig), rig)
    # Points outside the image are not allowed anyway.
    return np.clip(spans_of(windows, areas, steps), 0, 2 * np.max(np.asarray(rig.image_size)))
