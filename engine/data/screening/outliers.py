"""Unflagged outliers, by the normalised median test (Westerweel and Scarano, 2005).

A vector is suspect when it lies further from the median of its eight neighbours than twice their
own median distance from it, plus an allowance for noise. A determinant search prefers exactly
such points, because they look like information that no other point has.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import SettingsError
from engine.base.notices import Notice
from engine.base.parallel import for_blocks, slices
from engine.base.progress import Progress
from engine.data.plane import Grid, Plane
from engine.data.subsets import SnapshotSubset, WithGaps, gaps_in

_STAGE = "Looking for outliers"
_THRESHOLD = 2.0
_MIN_NEIGHBOURS = 3
# The usual allowance is 0.1 pixel. The scale is seldom known, but that is about this fraction of
# the range of a PIV field's values.
_ALLOWANCE = 0.02
_VECTORS_A_BLOCK = 30_000
# For the warning alone, larger data sets are sampled.
_VECTORS_COUNTED = 600_000
_FREQUENT_FRACTION = 0.02
_AROUND = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]


class OutlierTest:
    """The test, on the chosen snapshots and components of one grid."""

    def __init__(self, subset: SnapshotSubset, grid: Grid) -> None:
        self._subset = subset
        self._shape = grid.shape

    @classmethod
    def on(cls, subset: SnapshotSubset, plane: Plane) -> "OutlierTest | None":
        """The test for a plane, or None if its points have no neighbours to compare with."""
        if plane.grid is None or min(plane.grid.shape) < 3:
            return None
        return cls(subset, plane.grid)

    def sample(self, progress: Progress) -> tuple[Floats, Floats, int]:
        """Each point's suspect and valid vectors in evenly spaced snapshots, and their number."""
        snapshots, points, _ = self._subset.shape
        count = min(max(_VECTORS_COUNTED // points, 1), snapshots)
        rows = self._subset.rows[np.linspace(0, snapshots - 1, count).round().astype(int)]
        totals = np.zeros((2, points))

        def tally(block: slice) -> Floats:
            values = self._read(rows[block])
            return np.array([self.suspects(values).sum(axis=0), (~gaps_in(values)).sum(axis=0)])

        def collect(counts: Floats) -> None:
            np.add(totals, counts, out=totals)

        for_blocks(tally, self._blocks(count), progress, _STAGE, collect)
        return totals[0], totals[1], count

    def remove(self, progress: Progress) -> tuple[SnapshotSubset, int]:
        """The subset with its suspected outliers turned into gaps, and how many those are."""
        values, rows = self._subset.values, self._subset.rows
        marks = np.zeros((values.shape[0], -(-values.shape[1] // 8)), np.uint8)

        def mark(block: slice) -> None:
            marks[rows[block]] = np.packbits(self.suspects(self._read(rows[block])), axis=1)

        for_blocks(mark, self._blocks(len(rows)), progress, _STAGE)
        cleaned = replace(self._subset, values=WithGaps(values, marks))
        return cleaned, int(np.bitwise_count(marks).sum())

    def suspects(self, values: Floats) -> Flags:
        """(m, n) from (m, n, s). Each snapshot is judged by itself, so folds stay apart."""
        count, (ny, nx) = len(values), self._shape
        field = np.where(gaps_in(values)[..., None], np.nan, values)
        padded = np.full((count, ny + 2, nx + 2, values.shape[2]), np.nan, field.dtype)
        padded[:, 1:-1, 1:-1] = field.reshape(count, ny, nx, -1)
        around = np.stack(
            [padded[:, 1 + dy : ny + 1 + dy, 1 + dx : nx + 1 + dx] for dy, dx in _AROUND], axis=-1
        ).reshape(*field.shape, -1)
        neighbours = len(_AROUND) - np.isnan(around[:, :, :1]).sum(axis=-1)
        median = _median(around, neighbours)
        scatter = _median(np.abs(around - median[..., None]), neighbours)
        allowance = np.array([_allowance(*pair) for pair in zip(field, scatter, strict=True)])
        distance = np.square((field - median) / (scatter + allowance[:, None, None])).sum(axis=-1)
        # Beside an edge or a mask the median is one-sided, and a mere gradient looks like a spike.
        present = neighbours[:, :, 0]
        beyond = distance * present**2 > (_THRESHOLD * len(_AROUND)) ** 2
        return beyond & (present >= _MIN_NEIGHBOURS)

    def _blocks(self, snapshots: int) -> list[slice]:
        return slices(snapshots, max(_VECTORS_A_BLOCK // self._subset.shape[1], 1))

    def _read(self, rows: Indices) -> Floats:
        runs = tuple(range(row, row + 1) for row in rows.tolist())
        values = replace(self._subset, runs=runs).read(slice(0, self._subset.shape[1]))
        # A borderline vector must not depend on the precision that it is stored in.
        return values.astype(np.float64, copy=False)


class Outliers:
    """The result of the median test, and the subset with or without its outliers removed."""

    def __init__(
        self, subset: SnapshotSubset, plane: Plane, remove: bool, progress: Progress
    ) -> None:
        self.subset = subset
        self._test = OutlierTest.on(subset, plane)
        self._removed: int | None = None
        self._sample: tuple[Floats, Floats, int] | None = None
        if remove:
            if self._test is None:
                raise SettingsError(
                    "Outliers are found among neighbours on a grid of at least 3 x 3, "
                    "and these points form none."
                )
            self.subset, self._removed = self._test.remove(progress)

    def warnings(self, progress: Progress, sensors: Indices | None = None) -> Iterator[Notice]:
        if self._removed:
            yield Notice(
                "outliers-removed", f"{self._removed:,} suspected outliers were turned into gaps."
            )
        if self._test is None or self._removed is not None:
            return
        self._sample = self._sample or self._test.sample(progress)
        suspect, valid, snapshots = self._sample
        if not suspect.any():
            return
        sampled = snapshots < len(self.subset)
        count = round(suspect.sum() * len(self.subset) / snapshots)
        number = f"About {float(f'{count:.2g}'):,.0f}" if sampled else f"{count:,}"
        yield Notice(
            "outliers",
            f"{number} unflagged vectors ({100 * suspect.sum() / valid.sum():.2g} %) fail the "
            "normalised median test. Selectors prefer points with outliers; removing outliers "
            "turns them into gaps.",
        )
        if sensors is not None:
            often = suspect[sensors] > np.maximum(_FREQUENT_FRACTION * valid[sensors], 1)
            if ranks := ", ".join(str(rank + 1) for rank in np.flatnonzero(often)):
                yield Notice(
                    "outliers", f"Suspected outliers are frequent at these sensors: {ranks}."
                )


def _median(values: Floats, counts: Indices) -> Floats:
    """Along the last axis, of the `counts` values that are not NaN."""
    values.sort(axis=-1)
    low = np.take_along_axis(values, (np.maximum(counts - 1, 0) // 2)[..., None], axis=-1)
    high = np.take_along_axis(values, (counts // 2)[..., None], axis=-1)
    return (low[..., 0] + high[..., 0]) / 2


def _allowance(field: Floats, scatter: Floats) -> float:
    """The noise that one snapshot is allowed, never less than three times its typical scatter."""
    judged = ~(gaps_in(field) | gaps_in(scatter))
    if not judged.any():
        return np.inf
    low, high = np.percentile(field[judged], [1, 99], axis=0)
    return float(max(_ALLOWANCE * (high - low).max(), 3 * np.median(scatter[judged]))) or np.inf
