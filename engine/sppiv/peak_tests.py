"""Which correlation peaks give a valid reading. The C header applies the same default test.

There is no default minimum height, because the true peaks of dim images are lower than the chance
peaks of bright ones. The peak ratio does not depend on the brightness.
"""

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.sppiv.correlation import Peaks

MIN_RATIO = 1.3
# Measured on white noise: about 3 % of its peaks reach a ratio of 1 + this / shifts ** (1 / 4).
_CHANCE = 1.85


def default_min_ratios(shift_limits: Indices) -> Floats:
    """Each window's minimum peak ratio (p,), from its shift limits (p, 2, 2).

    A small search holds few peaks, so one of them stands out by chance more easily.
    """
    shifts = (np.ptp(shift_limits, axis=2) + 1).prod(axis=1)
    min_ratios: Floats = np.maximum(1 + _CHANCE / shifts**0.25, MIN_RATIO)
    return min_ratios


def valid_peaks(peaks: Peaks, min_ratios: Floats | float, min_height: float = 0.0) -> Flags:
    """For each window, whether its peak lies inside the search and stands out enough."""
    return peaks.interior & (peaks.ratios >= min_ratios) & (peaks.heights >= min_height)
