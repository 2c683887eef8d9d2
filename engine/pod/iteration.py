"""The POD of data that is too large for a Gram matrix, by iteration on the data itself.

Several selections of the snapshots, such as those outside each fold, can share every pass. Each has
its own start, mean and test of convergence, and gives no weight to the other snapshots.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, part
from engine.pod.eigen import Eigenpairs, Krylov, random_start
from engine.pod.fluctuations import DOUBLE, SINGLE, Fluctuations

STAGE = "Computing the POD"
# Iteration starts from the modes of one block of points in this many, which saves a pass or two.
_SKETCH, _SKETCH_PASSES = 10, 3
# The residual at which iteration stops: relative to a mode's own energy, and to the first mode's.
_TOLERANCE, _ROUND_OFF = {SINGLE: 1e-5, DOUBLE: 1e-7}, {SINGLE: 1e-6, DOUBLE: 1e-14}
_ROUGH_TOLERANCE = 0.03
# Relative to the first mode's energy. Float32 products cannot find weaker modes.
_SMALLEST_IN_SINGLE = 1e-3
_USUAL_PASSES = 7


def iterate_on_data(
    data: Fluctuations,
    selections: Sequence[Indices],
    count: int,
    max_passes: int,
    progress: Progress,
    rough: bool = False,
) -> list[Eigenpairs]:
    """The leading eigenpairs of the Gram matrix of each selection of rows, about its own mean.

    Float32 values are iterated on in float32, which is quicker, and the result is then refined
    until it passes the same test of convergence as that of float64 values.
    """
    passes, stored = _Passes(selections, progress), replace(data, dtype=data.subset.dtype)

    def iterate(starts: list[Floats], first: Fluctuations, later: Fluctuations) -> list[Eigenpairs]:
        tolerance = _ROUGH_TOLERANCE if rough else _TOLERANCE[first.dtype]
        running = {
            k: Krylov(start, count, tolerance, _ROUND_OFF[first.dtype])
            for k, start in enumerate(starts)
        }
        found: dict[int, Eigenpairs] = {}
        for done in range(max_passes):
            blocks = {k: krylov.block for k, krylov in running.items()}
            for k, product in passes.gram_times(later if done else first, blocks).items():
                found[k] = running[k].advance(product)
                if found[k].converged:
                    del running[k]
            if not running:
                break
        return list(found.values())

    found = iterate(_starts(stored, selections, count, passes), stored, stored)
    close = all(
        pairs.converged and pairs.values[-1] > _SMALLEST_IN_SINGLE * pairs.values[0]
        for pairs in found
    )
    if stored.dtype == DOUBLE or (rough and close):
        return found
    starts = [np.linalg.qr(pairs.images)[0] for pairs in found if pairs.images is not None]
    # From a close start, later passes add only small corrections, which need few digits.
    return iterate(starts, data, stored if close else data)


def _starts(
    data: Fluctuations, selections: Sequence[Indices], count: int, passes: "_Passes"
) -> list[Floats]:
    starts = [random_start(len(rows), count) for rows in selections]
    if data.fill and data.fill.factors.shape[1] > (width := starts[0].shape[1]):
        # Filling the gaps has all but found the modes. Data with gaps never serves its folds.
        [rows] = selections
        return [np.linalg.qr(data.fill.factors[rows, -width:])[0]]
    for _ in range(_SKETCH_PASSES):
        products = passes.gram_times(data, dict(enumerate(starts)), _SKETCH)
        starts = [np.linalg.qr(product)[0] for product in products.values()]
    return starts


def joint_factors(
    blocks: Sequence[Floats], selections: Sequence[Indices], snapshots: int
) -> tuple[Floats, list[slice]]:
    """Factors of some rows each, as one matrix for all rows; and the columns that each has there.

    Each column sums to zero, so a product with X does not depend on which mean X is about.
    """
    edges = np.cumsum([0, *(block.shape[1] for block in blocks)]).tolist()
    places = list(map(slice, edges[:-1], edges[1:]))
    factors = np.zeros((snapshots, edges[-1]))
    for block, rows, columns in zip(blocks, selections, places, strict=True):
        factors[rows, columns] = block - block.mean(axis=0)
    return factors, places


class _Passes:
    """Passes over the data that serve several selections at once, counted for the progress."""

    def __init__(self, selections: Sequence[Indices], progress: Progress) -> None:
        self._selections, self._progress = selections, progress
        self._done = 0

    def gram_times(
        self, data: Fluctuations, blocks: dict[int, Floats], one_in: int = 1
    ) -> dict[int, Floats]:
        """For each selection that is named, its Gram matrix times its block."""
        report = part(self._progress, STAGE, self._done, max(self._done + 2, _USUAL_PASSES))
        if one_in == 1:
            self._done += 1
        else:
            report = part(report, STAGE, 0, 100)
        selections = [self._selections[k] for k in blocks]
        factors, places = joint_factors(list(blocks.values()), selections, data.shape[0])
        whole = data.gram_times(factors, report, STAGE, one_in)
        products = (whole[rows, place] for rows, place in zip(selections, places, strict=True))
        return {k: each - each.mean(axis=0) for k, each in zip(blocks, products, strict=True)}
