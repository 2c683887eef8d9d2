"""The frame rate that a series' time stamps give."""

import numpy as np

from engine.base.arrays import Floats

# Stamps are printed to a few digits, so their steps are only nearly equal.
_UNEVENNESS = 0.05


def frame_rate(seconds: Floats) -> float | None:
    """Snapshots per second, or None if the time stamps are not evenly spaced."""
    if len(seconds) < 2 or not (np.abs(seconds) < 1e15).all():
        return None
    step = float(seconds[-1] - seconds[0]) / (len(seconds) - 1)
    if step < 1e-12 or np.abs(np.diff(seconds) - step).max() > _UNEVENNESS * step:
        return None
    return float(f"{1 / step:.7g}")
