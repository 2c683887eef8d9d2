"""Reads the snapshots that the field view needs."""

import numpy as np

from engine.base.arrays import Floats
from engine.data.snapshots import Snapshots

_SAMPLED_POINTS = 200_000


def sample_rows(snapshots: Snapshots) -> list[int]:
    """The numbers of a few evenly spaced snapshots, from which the colour ranges are chosen."""
    max_count = 12 if isinstance(snapshots.values, np.ndarray) else 3
    count = np.clip(_SAMPLED_POINTS // len(snapshots.plane), 1, max_count)
    # From the end, because a forecast has no estimate of the first snapshots.
    return sorted({int(row) for row in np.linspace(len(snapshots) - 1, 0, count)})


def sample_frames(snapshots: Snapshots) -> tuple[Floats, ...]:
    return tuple(snapshots.frame(row) for row in sample_rows(snapshots))
