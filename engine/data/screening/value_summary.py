"""One pass over every value, from which fill values and identical snapshots are found."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.parallel import slices
from engine.base.progress import Progress, Step
from engine.data.snapshots import Values

STAGE = "Checking the values"
EXTREMES = 1024
"""How many different values are kept from each end of a component's range."""
# A block and its work arrays should stay in a core's cache.
_VALUES_PER_BLOCK = 1 << 17
_SKETCH_LENGTH = 16

_NINES = (999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
_HUGE = (9.99e9, 1e20, 1e30, 9.97e36, 9.969209968386869e36)
_CODES = np.array([*_NINES, *_HUGE, *(-code for code in (*_NINES, *_HUGE, 99, 99.9, 99.99))])
FILL_CODES = np.union1d(_CODES, _CODES.astype(np.float32))
"""What programs customarily write for a missing value, in both precisions."""


@dataclass(frozen=True, eq=False)
class ValueSummary:
    """A summary of m snapshots of s components, in float64."""

    low: Floats
    """(m, s): the smallest value of each snapshot, or NaN if it has none."""
    high: Floats
    """(m, s): the largest value of each snapshot, or NaN if it has none."""
    extremes: tuple[Floats, ...]
    """For each component, its smallest and largest different values, ascending."""
    codes: tuple[Floats, ...]
    """For each component, those of `FILL_CODES` that it holds."""
    sketches: Floats
    """(m, at most 16): randomly weighted sums of each snapshot. Similar snapshots stay similar."""


def summarise(values: Values, progress: Progress) -> ValueSummary:
    count, points, components = values.shape
    low, high = np.empty((2, count, components))
    extremes, codes = ([np.empty(0, values.dtype)] * components for _ in range(2))
    weights = np.random.default_rng(0).standard_normal(points * components)
    parts = np.unique(np.arange(_SKETCH_LENGTH) * len(weights) // _SKETCH_LENGTH)
    sketches = np.empty((count, len(parts)))
    for rows in snapshot_blocks(values, progress):
        block = values[rows, :]
        for k in range(components):
            column = np.ascontiguousarray(block[..., k])
            low[rows, k], high[rows, k] = np.fmin.reduce(column, 1), np.fmax.reduce(column, 1)
            least, most = np.fmin.reduce(low[rows, k]), np.fmax.reduce(high[rows, k])
            extremes[k] = _with_extremes_of(column, extremes[k])
            possible = FILL_CODES[(least <= FILL_CODES) & (most >= FILL_CODES)].astype(block.dtype)
            found = [code for code in possible if code in codes[k] or code in column]
            codes[k] = np.union1d(codes[k], found) if found else codes[k]
        with np.errstate(over="ignore", invalid="ignore"):
            terms = block.reshape(len(block), -1) * weights
            np.copyto(terms, 0.0, where=np.isnan(terms))
            sketches[rows] = np.add.reduceat(terms, parts, axis=1)
    return ValueSummary(low, high, _as_float64(extremes), _as_float64(codes), sketches)


def snapshot_blocks(values: Values, progress: Progress) -> Iterator[slice]:
    """Slices that cover the snapshots, a few at a time."""
    count, points, components = values.shape
    for rows in slices(count, max(_VALUES_PER_BLOCK // (points * components), 1)):
        progress(Step(STAGE, rows.start, count))
        yield rows
    progress(Step(STAGE, count, count))


def _with_extremes_of(column: Floats, known: Floats) -> Floats:
    if len(known) == 2 * EXTREMES:
        column = column[(column < known[EXTREMES - 1]) | (column > known[EXTREMES])]
    merged = np.union1d(known, column[np.isfinite(column)])
    return np.delete(merged, slice(EXTREMES, -EXTREMES))


def _as_float64(arrays: list[Floats]) -> tuple[Floats, ...]:
    return tuple(array.astype(np.float64) for array in arrays)
