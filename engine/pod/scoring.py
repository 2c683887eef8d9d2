"""The error of estimates, over the measured values at the estimated points.

One pass over the snapshots finds |x|² and Uᵀ x. After it, |x - U a|² = |x|² - 2 a·Uᵀx + |U a|²
scores any amplitudes without the data. With gaps, each term covers the measured values alone.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.parallel import for_blocks
from engine.base.progress import Progress, Step, silent
from engine.data.subsets import SnapshotSubset, gaps_in, zero_gaps

_STAGE = "Scoring"
# A snapshot that is the mean field, to round-off, has no relative error.
_NO_FLUCTUATION = 1e-12


@dataclass(frozen=True, eq=False)
class Basis:
    """What an estimate is made of: `mean + modes @ a` at the estimated points of the plane."""

    mean: Floats  # (n, s)
    modes: Floats  # (n, s, r); those of a field are orthonormal over the estimated points
    estimated: Flags  # (n,)

    def deviations(self, subset: SnapshotSubset, block: slice) -> tuple[Floats, Flags | None]:
        """(m, points s) minus the mean and zero where not scored, and the gaps if there are any."""
        mean = self.mean[block].astype(subset.dtype)
        values = np.subtract(subset.read(block), mean, order="C")
        values[:, ~self.estimated[block]] = 0
        flat = values.reshape(len(values), -1)
        with np.errstate(invalid="ignore", over="ignore"):
            if np.isfinite(flat @ np.ones(flat.shape[1], flat.dtype)).all():
                return flat, None
        gaps = gaps_in(values)
        zero_gaps(values, gaps)
        return flat, gaps

    def rows(self, block: slice, like: Floats) -> Floats:
        """(points s, r) of the modes, in the precision of `like`."""
        return self.modes[block].reshape(-1, self.modes.shape[2]).astype(like.dtype, copy=False)

    def blocks(self, subset: SnapshotSubset) -> list[slice]:
        return [block for block in subset.blocks() if self.estimated[block].any()]


class Scorer:
    """Scores amplitudes of the first k ≤ r modes of a basis against some snapshots."""

    def __init__(self, subset: SnapshotSubset, basis: Basis, progress: Progress) -> None:
        self._basis = basis
        self.energies = np.zeros(len(subset))
        """|x|² of each snapshot."""
        self.projections = np.zeros((len(subset), basis.modes.shape[2]))
        """Uᵀ x of each snapshot."""
        gap_bits = np.zeros((len(subset), -(-len(basis.estimated) // 8)), np.uint8)
        self._gap_bits = gap_bits

        def products(block: slice) -> tuple[Floats, Floats]:
            values, gaps = basis.deviations(subset, block)
            if gaps is not None:
                gap_bits[:, block.start // 8 : -(-block.stop // 8)] = np.packbits(gaps, axis=1)
            return np.einsum("ij,ij->i", values, values), values @ basis.rows(block, values)

        def collect(terms: tuple[Floats, Floats]) -> None:
            self.energies += terms[0]
            self.projections += terms[1]

        for_blocks(products, basis.blocks(subset), progress, _STAGE, collect)
        scored = self.energies > _NO_FLUCTUATION * np.median(self.energies)
        self._divisors = np.where(scored, self.energies, np.nan)
        self._gappy: list[int] = np.flatnonzero(gap_bits.any(axis=1)).tolist()
        # Gaps pick out points, which is slow while the modes are stored mode by mode.
        self._by_point = np.ascontiguousarray(basis.modes, float) if self._gappy else basis.modes

    def errors(self, amplitudes: Floats, progress: Progress = silent) -> Floats:
        """|x - x̂|² / |x|² of each snapshot, NaN where it has none: (..., m) from (..., m, k).

        With gaps, many estimates in one call cost little more than one.
        """
        count = amplitudes.shape[-1]
        squares = self.energies + np.einsum(
            "...k,...k->...", amplitudes, amplitudes - 2 * self.projections[:, :count]
        )
        for snapshot in self._gappy:
            progress(Step(_STAGE, snapshot, len(self.energies)))
            unseen, estimates = self._unseen(snapshot, count), amplitudes[..., snapshot, :]
            if estimates.size > count**2:
                squares[..., snapshot] -= (estimates @ (unseen.T @ unseen) * estimates).sum(axis=-1)
            else:
                squares[..., snapshot] -= np.square(estimates @ unseen.T).sum(axis=-1)
        return np.maximum(squares, 0) / self._divisors

    def projection_errors(self, count: int, progress: Progress = silent) -> Floats:
        """(count, m): the errors of the best possible amplitudes of 1, 2, ... `count` modes."""
        held = self.projections[:, :count].copy()
        if self._gappy:
            # Not taken as the identity: stored modes are orthonormal only to their precision.
            modes = self._by_point[self._basis.estimated, :, :count].reshape(-1, count)
            products = modes.T @ modes + 1e-10 * np.eye(count)
        for snapshot in self._gappy:
            progress(Step(_STAGE, snapshot, len(held)))
            unseen = self._unseen(snapshot, count)
            overlap = unseen.T @ unseen
            # Orthonormalise the modes, in order, over this snapshot's measured values.
            seen = np.linalg.cholesky(products - overlap)
            held[snapshot] = np.linalg.solve(seen, held[snapshot])
        squares = self.energies - np.cumsum(np.square(held), axis=1).T
        return np.maximum(squares, 0) / self._divisors

    def _unseen(self, snapshot: int, count: int) -> Floats:
        """The rows of the modes in one snapshot's gaps."""
        points = np.flatnonzero(np.unpackbits(self._gap_bits[snapshot]).view(bool))
        return self._by_point[points, :, :count].reshape(-1, count)


def point_errors(
    subset: SnapshotSubset, basis: Basis, amplitudes: Floats, progress: Progress
) -> Floats:
    """(2, n): each point's sum of |x - x̂|² over its measured snapshots, and their number."""
    totals = np.zeros((2, len(basis.estimated)))
    estimates = amplitudes.astype(subset.dtype)
    unestimated = np.isnan(estimates).any(axis=1)

    def add(block: slice) -> None:
        values, gaps = basis.deviations(subset, block)
        values -= estimates @ basis.rows(block, values).T
        values[unestimated] = 0
        totals[1, block] = len(values) - unestimated.sum()
        if gaps is not None:
            zero_gaps(values.reshape(*gaps.shape, -1), gaps)
            totals[1, block] -= gaps[~unestimated].sum(axis=0)
        squares = np.einsum("ij,ij->j", values, values)
        totals[0, block] = squares.reshape(-1, subset.shape[2]).sum(axis=1)

    for_blocks(add, basis.blocks(subset), progress, _STAGE)
    return totals * basis.estimated


def average(errors: Floats) -> Floats:
    """The mean along the last axis of the errors that exist; NaN if none does."""
    exists = ~np.isnan(errors)
    counts = exists.sum(axis=-1)
    return np.where(exists, errors, 0).sum(axis=-1) / np.where(counts > 0, counts, np.nan)


def finite_or_none(value: Floats | float) -> float | None:
    """The value as a float, or None if it is NaN or infinite."""
    return float(value) if np.isfinite(value) else None
