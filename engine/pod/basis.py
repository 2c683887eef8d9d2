"""What an estimate of a field is made of, and how far it misses the measured values."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.parallel import for_blocks, sum_blocks
from engine.base.progress import Progress
from engine.data.subsets import SnapshotSubset, gaps_in, zero_gaps

STAGE = "Scoring"


@dataclass(frozen=True, eq=False)
class Basis:
    """What an estimate is made of: `mean + modes @ a` at the estimated points of the plane."""

    mean: Floats  # (n, s)
    modes: Floats  # (n, s, r); those of a field are orthonormal over the estimated points
    estimated: Flags  # (n,)
    weights: Floats | None = None  # (n,) of every product over the points; None if all are 1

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

    def weighted(self, values: Floats, block: slice) -> Floats:
        """Values (m, points s) at a block, times their points' weights."""
        if self.weights is None:
            return values
        return values * self.weights[block].repeat(self.mean.shape[1]).astype(values.dtype)

    @property
    def orthonormal_modes(self) -> Floats:
        """√w U, whose plain products over the estimated points are the weighted ones of U."""
        if self.weights is None:
            return self.modes
        return self.modes * np.sqrt(self.weights)[:, None, None]

    def misses(
        self, subset: SnapshotSubset, block: slice, amplitudes: Floats | None
    ) -> tuple[Floats, Flags | None]:
        """As `deviations`, from the estimates of some amplitudes (m, r), or else from the mean."""
        values, gaps = self.deviations(subset, block)
        if amplitudes is not None:
            values -= amplitudes.astype(values.dtype, copy=False) @ self.rows(block, values).T
            vectors = values.reshape(len(values), -1, subset.shape[2])
            vectors[:, ~self.estimated[block]] = 0
            if gaps is not None:
                zero_gaps(vectors, gaps)
        return values, gaps


def snapshot_squares(
    subset: SnapshotSubset, basis: Basis, amplitudes: Floats | None, progress: Progress
) -> Floats:
    """(m,): each snapshot's Σ w |x - x̂|² over its measured points. The weights may be any."""

    def squares(block: slice) -> Floats:
        misses, _ = basis.misses(subset, block, amplitudes)
        return np.einsum("ij,ij->i", basis.weighted(misses, block), misses)

    return sum_blocks(squares, basis.blocks(subset), (len(subset),), progress, STAGE)


def point_errors(
    subset: SnapshotSubset, basis: Basis, amplitudes: Floats, progress: Progress
) -> Floats:
    """(2, n): each point's sum of |x - x̂|² over its measured snapshots, and their number."""
    totals = np.zeros((2, len(basis.estimated)))
    estimates = amplitudes.astype(subset.dtype)
    unestimated = np.isnan(estimates).any(axis=1)

    def add(block: slice) -> None:
        misses, gaps = basis.misses(subset, block, estimates)
        misses[unestimated] = 0
        totals[1, block] = len(misses) - unestimated.sum()
        if gaps is not None:
            totals[1, block] -= gaps[~unestimated].sum(axis=0)
        squares = np.einsum("ij,ij->j", misses, misses)
        totals[0, block] = squares.reshape(-1, subset.shape[2]).sum(axis=1)

    for_blocks(add, basis.blocks(subset), progress, STAGE)
    return totals * basis.estimated
