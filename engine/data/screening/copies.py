"""Snapshots that are identical to earlier ones, and so put held-out data into the training."""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, Step
from engine.data.screening.value_summary import STAGE, ValueSummary
from engine.data.snapshots import Values

# A copy differs from its original by less than this fraction of the change between snapshots.
_CLOSE = 0.1
_NEIGHBOURS_IN_ORDER = 4
# The round-off of float32, by a value's size, and of 16-bit packing, by the snapshot's range.
_SINGLE_PRECISION, _PACKING = 2.0**-23, 2.0**-15


def find_copies(values: Values, summary: ValueSummary, progress: Progress) -> dict[int, int]:
    """For each snapshot that repeats an earlier one, in any precision, the first such snapshot.

    Blank snapshots, which are uniform or have no values, are not copies of each other.
    """
    rows = np.flatnonzero((summary.high > summary.low).any(axis=1))
    originals: dict[int, int] = {}
    if len(rows) < 2:
        return originals
    with np.errstate(all="ignore"):
        earlier = rows[_likely_originals(summary.sketches[rows])]
        for row, other in zip(rows[earlier < rows], earlier[earlier < rows], strict=True):
            progress(Step(STAGE, int(row), values.shape[0]))
            if _same_but_for_rounding(values[row : row + 1, :], values[other : other + 1, :]):
                originals[int(row)] = originals.get(int(other), int(other))
    return originals


def _likely_originals(sketches: Floats) -> Indices:
    """For each sketch, the first that equals it or else the nearest close one before it.

    Without either it is the sketch itself.
    """
    _, firsts, kinds = np.unique(sketches, axis=0, return_index=True, return_inverse=True)
    equal, different = firsts[kinds.ravel()], np.sort(firsts)
    is_first = equal == np.arange(len(equal))
    equal[is_first] = different[_nearest_earlier(sketches[different])]
    return equal


def _nearest_earlier(sketches: Floats) -> Indices:
    """Close sketches are neighbours when sorted by an entry, so not all pairs are compared."""
    steps = np.pad(np.linalg.norm(np.diff(sketches, axis=0), axis=1), 1)
    radii = _CLOSE * np.maximum(steps[:-1], steps[1:])
    nearest, least = np.arange(len(sketches)), radii.copy()
    for order in np.argsort(sketches.T):
        for shift in range(1, _NEIGHBOURS_IN_ORDER + 1):
            before, after = np.sort([order[:-shift], order[shift:]], axis=0)
            distances = np.linalg.norm(sketches[after] - sketches[before], axis=1)
            better = distances < np.minimum(least[after], radii[before])
            nearest[after[better]], least[after[better]] = before[better], distances[better]
    return nearest


def _same_but_for_rounding(first: Floats, second: Floats) -> bool:
    if np.array_equal(first, second, equal_nan=True):
        return True
    valid = np.isfinite(first) & np.isfinite(second)
    if not (differ := valid & (first != second)).any():
        return bool(valid.any())
    pair = np.array([first[differ], second[differ]], dtype=np.float64)
    if (pair[::-1].astype(np.float16) == pair).all(axis=1).any():
        return True
    round_off = _SINGLE_PRECISION * np.abs(pair[0])
    excess = np.abs(pair[0] - pair[1]) - round_off
    if (excess <= _PACKING * np.ptp(pair[0])).all():
        return True
    # Rounding to a decimal place moves a value by up to half of it, onto one of its multiples.
    place = 10 ** np.ceil(np.log10(2 * np.maximum(excess, round_off)))
    misfit = np.abs(pair - place * np.round(pair / place)).min(axis=0)
    return bool(((excess <= 0) | (misfit <= round_off)).all())
