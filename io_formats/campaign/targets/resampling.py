"""The rows of a table at other instants: interpolated, low-pass filtered or averaged."""

import math

import numpy as np

from engine.base.arrays import Floats
from engine.base.parallel import slices

# A step of the table that is this many times the usual one has rows missing.
_HOLE = 2.5
# An instant that is this close to a row, as a fraction of the step, is that row's.
_SAME_INSTANT = 1e-3
# A Kaiser window of so many periods on each side passes up to 0.4 of the snapshots' rate, and stops
# from 0.6 on, each to 0.1 %.
_HALF_WIDTH, _KAISER_BETA = 10, 6.2
_VALUES_A_BLOCK = 2**20


def interpolated(times: Floats, values: Floats, instants: Floats) -> Floats:
    """Rows (m, k) at other instants, linearly. NaN beside a missing value and in a hole."""
    step = np.median(np.diff(times))
    after = np.clip(np.searchsorted(times, instants), 1, len(times) - 1)
    width = times[after] - times[after - 1]
    weight = np.clip((instants - times[after - 1]) / width, 0, 1)[:, None]
    between = (1 - weight) * values[after - 1] + weight * values[after]
    between[width > _HOLE * step] = np.nan
    nearest = after - (weight[:, 0] < 0.5)
    on_a_row = np.abs(times[nearest] - instants) <= _SAME_INSTANT * step
    return np.where(on_a_row[:, None], values[nearest], between)


def low_passed(times: Floats, values: Floats, instants: Floats, period: float) -> Floats:
    """The same, without the frequencies that a sample each `period` would alias.

    The filter is symmetric, so it delays nothing. It bridges gaps, but their own values stay NaN.
    """
    step = float(np.median(np.diff(times)))
    taps = math.ceil(_HALF_WIDTH * period / step)
    offsets = step * np.arange(-taps, taps + 1)
    weights = np.sinc(offsets / period) * np.kaiser(len(offsets), _KAISER_BETA)
    weights /= weights.sum()
    result = interpolated(times, values, instants)
    for column, measured in enumerate(~np.isnan(values.T)):
        rows = np.flatnonzero(~np.isnan(result[:, column]))
        if len(rows):
            series = _continued(times[measured], values[measured, column], offsets[-1])
            for some in slices(len(rows), max(_VALUES_A_BLOCK // len(offsets), 1)):
                around = instants[rows[some], None] + offsets
                result[rows[some], column] = np.interp(around, *series) @ weights
    return result


def _continued(times: Floats, values: Floats, reach: float) -> tuple[Floats, Floats]:
    """A series that goes on beyond its ends, turned about them so that its slope stays."""
    first = min(int(np.searchsorted(times, times[0] + 2 * reach)), len(times) - 1)
    last = min(len(times) - int(np.searchsorted(times, times[-1] - 2 * reach)), len(times) - 1)
    longer = [
        np.pad(each, (first, last), "reflect", reflect_type="odd") for each in (times, values)
    ]
    return longer[0], longer[1]


def averaged(times: Floats, values: Floats, instants: Floats, period: float) -> Floats:
    """The mean from each instant on for a period, where each row holds until the next.

    It is NaN if that time has a missing value, or a hole.
    """
    step = float(np.median(np.diff(times)))
    edges = np.append(times, times[-1] + step)
    widths = np.diff(edges)[:, None]
    missing = np.isnan(values) | (widths > _HOLE * step)
    starts = np.clip(instants, edges[0], edges[-2])
    ends = np.minimum(starts + period, edges[-1])

    def mean(rows: Floats) -> Floats:
        totals = np.vstack([np.zeros(rows.shape[1]), np.cumsum(rows * widths, axis=0)]).T
        sums = [np.interp(ends, edges, each) - np.interp(starts, edges, each) for each in totals]
        return np.asarray(np.transpose(sums) / (ends - starts)[:, None])

    # About the first value, so that a constant stays exactly one.
    first = np.nan_to_num(values[0])
    means = first + mean(np.where(missing, 0.0, values - first))
    return np.where(mean(missing.astype(float)) > _SAME_INSTANT, np.nan, means)
