"""Each point's valid fraction, and the statistics of the values measured there."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.parallel import for_blocks
from engine.base.progress import Progress
from engine.data.subsets import SnapshotSubset, fill_gaps_with, gaps_in

_STAGE = "Computing statistics"


@dataclass(frozen=True, eq=False)
class PointStatistics:
    valid_fraction: Floats  # (n,)
    mean: Floats  # (n, s), NaN where nothing was measured


def point_statistics(subset: SnapshotSubset, progress: Progress) -> PointStatistics:
    snapshots, points, components = subset.shape
    counts = np.zeros(points)
    sums = np.zeros((points, components))

    def count(block: slice) -> None:
        for _, values in subset.pieces(block):
            # A finite sum proves a point free of gaps, so complete data is read only once.
            with np.errstate(invalid="ignore"):
                total = values.sum(axis=0, dtype=np.float64)
            counts[block] += len(values)
            if (doubtful := np.flatnonzero(gaps_in(total))).size:
                suspects = values.take(doubtful, axis=1)
                gaps = gaps_in(suspects)
                fill_gaps_with(suspects, gaps, 0.0)
                total[doubtful] = suspects.sum(axis=0, dtype=np.float64)
                counts[block][doubtful] -= gaps.sum(axis=0)
            sums[block] += total

    for_blocks(count, subset.blocks(min_columns=4096), progress, _STAGE)
    return PointStatistics(counts / snapshots, sums / np.where(counts > 0, counts, np.nan)[:, None])


def root_mean_square(
    subset: SnapshotSubset, statistics: PointStatistics, progress: Progress
) -> Floats:
    """(n, s) of the measured values about their mean, NaN where there are none."""
    squares = np.zeros_like(statistics.mean)

    def add(block: slice) -> None:
        deviations = subset.read(block) - statistics.mean[block]
        fill_gaps_with(deviations, gaps_in(deviations), 0.0)
        squares[block] = np.einsum("mns,mns->ns", deviations, deviations)

    for_blocks(add, subset.blocks(), progress, _STAGE)
    counts = statistics.valid_fraction * len(subset)
    return np.sqrt(squares / np.where(counts > 0, counts, np.nan)[:, None])
