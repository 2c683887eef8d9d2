"""Statistics of series that have gaps (NaN) and spurious values."""

import numpy as np

from engine.base.arrays import Flags, Floats

_MEDIAN_TO_SIGMA = 1.4826
_CLIP_SIGMAS = 4


def often_valid(valid: Flags) -> Flags:
    """Which series of (n, m, s) have more than a third of their values."""
    return np.asarray(valid.mean(axis=(1, 2)) > 1 / 3)


def zero_gaps(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)


def median(values: Floats, axis: int) -> Floats:
    """The median of the values that are not NaN, or NaN if none is. The axis is kept."""
    ordered, count = np.sort(values, axis), np.isfinite(values).sum(axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, i, axis) for i in ((count - 1) // 2, count // 2))
    return (low + high) / 2


def sigma(deviations: Floats, axis: int) -> Floats:
    """The standard deviation about zero, from the median size. The axis is kept."""
    return _MEDIAN_TO_SIGMA * median(np.abs(deviations), axis)


def fluctuations(series: Floats) -> Floats:
    """Series (n, m, s) minus their means, with extreme values clipped and zero in the gaps."""
    deviations = series - median(series, 1)
    limit = _CLIP_SIGMAS * sigma(deviations, 1)
    clipped, valid = zero_gaps(deviations.clip(-limit, limit)), np.isfinite(series)
    mean = clipped.sum(axis=1, keepdims=True) / np.maximum(valid.sum(axis=1, keepdims=True), 1)
    return np.where(valid, clipped - mean, 0.0)


def correlation(first: Floats, second: Floats) -> float:
    """The correlation coefficient of the fluctuations of two sets of series. 0 if one has none."""
    a, b = fluctuations(first), fluctuations(second)
    return float(np.sum(a * b) / (np.linalg.norm(a) * np.linalg.norm(b) or np.inf))
