"""Spurious vectors, added to held-out readings to find how fragile a layout is."""

import math
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Floats

SPURIOUS_FRACTION = 0.02
# A short series is spoiled several times, until the error rests on about this many vectors.
_ENOUGH_VECTORS, _MAX_DRAWS = 60, 10


def spurious_size(mean: Floats, rms: float, is_velocity: bool) -> float:
    """How far from its mean a spurious value may lie, given the mean field (n, s) and the RMS.

    For velocities it is the mean flow's peak speed. Other quantities have no natural zero, so it is
    half the range of the mean field. It is never below four times the RMS fluctuation.
    """
    size = np.linalg.norm(mean, axis=1).max() if is_velocity else np.ptp(mean, axis=0).max() / 2
    return max(float(size), 4 * rms)


def with_spurious_vectors(
    readings: Floats, mean: Floats, windows: int, size: float, random: np.random.Generator
) -> Iterator[Floats]:
    """Copies of readings (m, q), in each of which 2 % of the windows are uniform random values."""
    vectors = len(readings) * windows
    expected = SPURIOUS_FRACTION * vectors
    draws = min(math.ceil(_ENOUGH_VECTORS / expected), _MAX_DRAWS)
    counts = np.diff(np.round(expected * np.arange(draws + 1))).astype(int)
    for count in counts:
        chosen = random.choice(vectors, count, replace=False)
        spoiled = readings.reshape(vectors, -1).copy()
        centres = mean.reshape(windows, -1)[chosen % windows]
        spoiled[chosen] = centres + random.uniform(-size, size, centres.shape)
        yield spoiled.reshape(readings.shape)
