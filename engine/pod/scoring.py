"""The error of estimates, over the measured values at the estimated points.

One pass over the snapshots finds |x|² and Uᵀ x. After it, |x - U a|² = |x|² - 2 a·Uᵀx + |U a|²
scores any amplitudes without the data. With gaps, each term covers the measured values alone.
Every product is weighted as the basis says.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Flags, Floats
from engine.base.parallel import for_blocks, slices
from engine.base.progress import Progress, Step, silent
from engine.data.statistics import RunMeans
from engine.data.subsets import SnapshotSubset, entries_of
from engine.pod.basis import STAGE, Basis, snapshot_squares
from engine.pod.errors import Errors

# A snapshot that is the mean field, to round-off, has no relative error.
_NO_FLUCTUATION = 1e-12
# Picking out a row of the modes takes as long as multiplying this many in one large product.
_COST_OF_PICKING = 64
_VALUES_A_PRODUCT = 2**20


class Scorer:
    """Scores amplitudes of the first k ≤ r modes of a basis against some snapshots."""

    def __init__(self, subset: SnapshotSubset, basis: Basis, progress: Progress) -> None:
        self._subset, self._basis = subset, basis
        self.energies = np.zeros(len(subset))
        """|x|² of each snapshot."""
        self.projections = np.zeros((len(subset), basis.modes.shape[2]))
        """Uᵀ x of each snapshot."""
        gap_bits = np.zeros((len(subset), -(-len(basis.estimated) // 8)), np.uint8)

        def products(block: slice) -> tuple[Floats, Floats]:
            values, gaps = basis.deviations(subset, block)
            if gaps is not None:
                gap_bits[:, block.start // 8 : -(-block.stop // 8)] = np.packbits(gaps, axis=1)
            weighted = basis.weighted(values, block)
            return np.einsum("ij,ij->i", weighted, values), weighted @ basis.rows(block, values)

        def collect(terms: tuple[Floats, Floats]) -> None:
            self.energies += terms[0]
            self.projections += terms[1]

        for_blocks(products, basis.blocks(subset), progress, STAGE, collect)
        self._divisors = self._as_divisors(self.energies)
        self._gaps = _Gaps(gap_bits, basis.orthonormal_modes) if gap_bits.any() else None

    def errors(
        self, amplitudes: Floats, progress: Progress = silent, rough: bool = False
    ) -> Errors:
        """|x - x̂|² / |x|² of each snapshot, from amplitudes (..., m, k).

        With gaps, many estimates are quicker in one call than in one call each. `rough` errors
        are quicker again, and right to about 1e-7, which is enough to compare estimates.
        """
        count = amplitudes.shape[-1]
        squares = self.energies + np.einsum(
            "...k,...k->...", amplitudes, amplitudes - 2 * self.projections[:, :count]
        )
        if self._gaps:
            squares -= self._gaps.squares(amplitudes, progress, rough)
        return Errors((np.maximum(squares, 0) / self._divisors)[..., None])

    def by_area(self, amplitudes: Floats, areas: Floats, progress: Progress) -> Errors:
        """The errors of amplitudes (m, r) if the points weigh as `areas` (n,)."""
        basis = replace(self._basis, weights=areas / (areas[self._basis.estimated].mean() or 1.0))
        misses, energies = (
            snapshot_squares(self._subset, basis, each, progress) for each in (amplitudes, None)
        )
        return Errors((misses / self._as_divisors(energies))[:, None])

    def within_runs(self, errors: Errors, means: RunMeans, progress: Progress) -> Errors:
        """The same misses, over each snapshot's fluctuation about its own run's mean."""
        energies = np.empty(len(self._subset))
        for number, places, run in self._subset.by_run():
            about_own = replace(self._basis, mean=means[number])
            energies[places] = snapshot_squares(run, about_own, None, progress)
        return Errors(errors.squares * (self._divisors / self._as_divisors(energies))[:, None])

    def _as_divisors(self, energies: Floats) -> Floats:
        return np.where(energies > _NO_FLUCTUATION * np.median(self.energies), energies, np.nan)

    def projection_errors(self, count: int, progress: Progress = silent) -> Floats:
        """(count, m): the errors of the best possible amplitudes of 1, 2, ... `count` modes."""
        held = self.projections[:, :count].copy()
        for snapshot, seen in self._seen_products(count, progress):
            # Orthonormalise the modes, in order, over this snapshot's measured values.
            held[snapshot] = np.linalg.solve(np.linalg.cholesky(seen), held[snapshot])
        squares = self.energies - np.cumsum(np.square(held), axis=1).T
        return np.maximum(squares, 0) / self._divisors

    def best_amplitudes(self, count: int, progress: Progress) -> Floats:
        """(m, count): those that fit each snapshot's measured values best."""
        best = self.projections[:, :count].copy()
        for snapshot, seen in self._seen_products(count, progress):
            best[snapshot] = np.linalg.solve(seen, best[snapshot])
        return best

    def _seen_products(self, count: int, progress: Progress) -> Iterator[tuple[int, Floats]]:
        """Each snapshot that has gaps, and Uᵀ U over its measured values."""
        if not self._gaps:
            return
        # Not taken as the identity: stored modes are orthonormal only to their precision.
        modes = self._basis.orthonormal_modes[self._basis.estimated, :, :count].reshape(-1, count)
        products = np.matmul(modes.T, modes, dtype=float) + 1e-10 * np.eye(count)
        for snapshot, unseen in self._gaps.rows(count, progress):
            yield snapshot, products - unseen.T @ unseen


class _Gaps:
    """The gaps of some snapshots, with the modes at the points that have any."""

    def __init__(self, bits: NDArray[np.uint8], modes: Floats) -> None:
        """`bits` (m, n / 8) are set at the gaps."""
        self._bits = bits
        self._points = np.flatnonzero(np.unpackbits(np.bitwise_or.reduce(bits)))
        # Gaps pick out points, which is slow while the modes are stored mode by mode.
        self._modes = np.ascontiguousarray(modes[self._points], float)
        self._fraction = np.bitwise_count(bits).sum() / (len(bits) * len(self._points))

    def rows(self, count: int, progress: Progress) -> Iterator[tuple[int, Floats]]:
        """Each snapshot that has gaps, and the rows of the first `count` modes there."""
        for some, gaps in self._in_batches(progress):
            for index in np.flatnonzero(gaps.any(axis=1)).tolist():
                unseen = self._modes[np.flatnonzero(gaps[index]), :, :count]
                yield some.start + index, unseen.reshape(-1, count)

    def squares(self, amplitudes: Floats, progress: Progress, rough: bool) -> Floats:
        """|U a|² over the gaps of each snapshot: (..., m) from (..., m, k)."""
        count, squares = amplitudes.shape[-1], np.zeros(amplitudes.shape[:-1])
        if squares.size <= _COST_OF_PICKING * self._fraction * len(self._bits):
            modes = self._in_single if rough else self._modes
            for index in np.ndindex(squares.shape[:-1]):
                squares[index] = self._from_whole_fields(modes, amplitudes[index], progress)
            return squares
        for snapshot, unseen in self.rows(count, progress):
            estimates = amplitudes[..., snapshot, :]
            if estimates.size > count**2:
                squares[..., snapshot] = np.vecdot(estimates @ (unseen.T @ unseen), estimates)
            else:
                squares[..., snapshot] = np.square(estimates @ unseen.T).sum(axis=-1)
        return squares

    @cached_property
    def _in_single(self) -> Floats:
        return self._modes.astype(np.float32)

    def _from_whole_fields(self, modes: Floats, amplitudes: Floats, progress: Progress) -> Floats:
        points, components, stored = modes.shape
        rows, squares = modes.reshape(-1, stored)[:, : amplitudes.shape[1]], []
        # In these units float32 cannot overflow.
        unit = float(np.abs(np.nan_to_num(amplitudes)).max(initial=0)) or 1.0
        scaled = (amplitudes / unit).astype(modes.dtype, copy=False)
        for some, gaps in self._in_batches(progress):
            entries = entries_of(gaps, components)
            unseen = (scaled[some] @ rows.T).take(entries).astype(float, copy=False)
            squares.append(np.bincount(entries // (points * components), unseen**2, len(gaps)))
        return unit**2 * np.concatenate(squares)

    def _in_batches(self, progress: Progress) -> Iterator[tuple[slice, Flags]]:
        size = max(_VALUES_A_PRODUCT // (8 * self._bits.shape[1]), 1)
        for some in slices(len(self._bits), size):
            progress(Step(STAGE, some.start, len(self._bits)))
            yield some, np.unpackbits(self._bits[some], axis=1).view(bool).take(self._points, 1)
