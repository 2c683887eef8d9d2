"""Whether snapshots were cut to a few modes, or simulated without noise.

Such data is far easier to estimate than a rig's raw readings, so its errors promise too much.
Measured data has noise in every mode. The sign of a filter is a spectrum that ends early.
"""

import numpy as np

from engine.base.arrays import Flags
from engine.data.subsets import SnapshotSubset

# The spectrum is that of a sample, which bounds the cost, and the rank that can be found.
_MAX_SNAPSHOTS = 640
_PATCHES, _POINTS_PER_PATCH = 16, 96
_MIN_SIZE = 20
# The rank must be below this fraction of what the sample could hold.
_EARLY = 0.8
# Fractions of the energy beyond a rank: too little for any measurement, and little after a cliff.
_NOISELESS, _AFTER_CLIFF = 1e-6, 1e-4
_CLIFF = 100.0


def low_rank(subset: SnapshotSubset, complete: Flags) -> int | None:
    """The number of modes that hold all but round-off, or None if the data has noise in all modes.

    Only the `complete` points are used, because filled gaps would change the spectrum.
    """
    points = np.flatnonzero(complete)
    if len(points) == 0:
        return None
    rows, columns = subset.between(0, _MAX_SNAPSHOTS), []
    for patch in np.array_split(points, min(_PATCHES, len(points))):
        block = slice(int(patch[0]), int(min(patch[-1] + 1, patch[0] + _POINTS_PER_PATCH)))
        columns.append(rows.read(block)[:, complete[block]].reshape(len(rows), -1))
    # Repeated snapshots and constant columns lower the rank without any filter.
    sample = np.hstack(columns).astype(np.float64)
    sample = sample[np.unique(sample.sum(axis=1), return_index=True)[1]]
    sample = sample[:, np.ptp(sample, axis=0) > 0]
    size = min(len(sample) - 1, sample.shape[1])
    if size < _MIN_SIZE:
        return None
    sample -= sample.mean(axis=0)
    sample /= np.abs(sample).max()
    energies = np.maximum(np.linalg.eigvalsh(sample @ sample.T)[::-1][:size], 0)
    beyond = 1 - np.cumsum(energies)[:-1] / energies.sum()
    cliffs = (energies[:-1] > _CLIFF * energies[1:]) & (beyond < _AFTER_CLIFF)
    for ends in (cliffs & (energies[:-1] > 1e-12 * energies[0]), beyond < _NOISELESS):
        if (ranks := np.flatnonzero(ends[: int(_EARLY * size)])).size:
            return int(ranks[0]) + 1
    return None
