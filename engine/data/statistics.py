"""Each point's valid fraction, and the statistics of the values measured there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from engine.base.arrays import Floats
from engine.base.parallel import for_blocks
from engine.base.progress import Progress
from engine.data.subsets import SnapshotSubset, gaps_in, zero_gaps

RunMeans: TypeAlias = dict[int, Floats]
"""By its number, each run's mean (n, s), with NaN where it measured nothing."""

_STAGE = "Computing statistics"


@dataclass(frozen=True, eq=False)
class PointStatistics:
    valid_fraction: Floats  # (n,)
    mean: Floats  # (n, s), NaN where nothing was measured


def point_statistics(subset: SnapshotSubset, progress: Progress) -> PointStatistics:
    counts, sums = _totals(subset, [(0, len(subset))], progress)
    return _from_totals(counts[0], sums[0], len(subset))


def run_means(subset: SnapshotSubset, progress: Progress) -> RunMeans:
    return {number: point_statistics(run, progress).mean for number, _, run in subset.by_run()}


def statistics_without(
    subset: SnapshotSubset, folds: Sequence[tuple[int, int]], progress: Progress
) -> Iterator[PointStatistics]:
    """For each fold's start and stop, the statistics of the other folds, all from one pass."""
    counts, sums = _totals(subset, folds, progress)
    # The others are added up. Taking a fold from the total would leave its round-off behind.
    for others, (start, stop) in zip(~np.eye(len(folds), dtype=bool), folds, strict=True):
        totals = counts[others].sum(axis=0), sums[others].sum(axis=0)
        yield _from_totals(*totals, len(subset) - (stop - start))


def _from_totals(counts: Floats, sums: Floats, snapshots: int) -> PointStatistics:
    return PointStatistics(counts / snapshots, sums / np.where(counts > 0, counts, np.nan)[:, None])


def _totals(
    subset: SnapshotSubset, stretches: Sequence[tuple[int, int]], progress: Progress
) -> tuple[Floats, Floats]:
    """(k, n) numbers and (k, n, s) sums of the valid vectors in k stretches of snapshots."""
    _, points, components = subset.shape
    counts = np.zeros((len(stretches), points))
    sums = np.zeros((len(stretches), points, components))

    def count(block: slice) -> None:
        for k, ends in enumerate(stretches):
            for _, values in subset.between(*ends).pieces(block):
                # A finite sum proves a point free of gaps, so complete data is read only once.
                with np.errstate(invalid="ignore"):
                    total = values.sum(axis=0, dtype=np.float64)
                counts[k, block] += len(values)
                if (doubtful := np.flatnonzero(gaps_in(total))).size:
                    suspects = values.take(doubtful, axis=1)
                    gaps = gaps_in(suspects)
                    zero_gaps(suspects, gaps)
                    total[doubtful] = suspects.sum(axis=0, dtype=np.float64)
                    counts[k, block][doubtful] -= gaps.sum(axis=0)
                sums[k, block] += total

    if stretches:
        for_blocks(count, subset.blocks(min_columns=4096), progress, _STAGE)
    return counts, sums


def root_mean_square(
    subset: SnapshotSubset, statistics: PointStatistics, progress: Progress
) -> Floats:
    """(n, s) of the measured values about their mean, NaN where there are none."""
    squares = np.zeros_like(statistics.mean)

    def add(block: slice) -> None:
        deviations = subset.read(block) - statistics.mean[block]
        zero_gaps(deviations, gaps_in(deviations))
        squares[block] = np.einsum("mns,mns->ns", deviations, deviations)

    for_blocks(add, subset.blocks(), progress, _STAGE)
    counts = statistics.valid_fraction * len(subset)
    return np.sqrt(squares / np.where(counts > 0, counts, np.nan)[:, None])


def value_ranges(
    subset: SnapshotSubset, stretches: Sequence[tuple[int, int]], progress: Progress
) -> Floats:
    """(k, n, s, 2): the extremes of the valid vectors in k stretches. NaN if there are none."""
    ranges = np.full((len(stretches), *subset.shape[1:], 2), np.nan)

    def find(block: slice) -> None:
        for extremes, ends in zip(ranges[:, block], stretches, strict=True):
            for _, values in subset.between(*ends).pieces(block):
                if (gaps := gaps_in(values)).any():
                    values = np.where(gaps[:, :, None], np.nan, values)
                for side, extreme in enumerate((np.fmin, np.fmax)):
                    extremes[..., side] = extreme(extremes[..., side], extreme.reduce(values))

    for_blocks(find, subset.blocks(min_columns=4096), progress, _STAGE)
    return ranges
