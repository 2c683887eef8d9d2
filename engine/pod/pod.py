"""Proper orthogonal decomposition: X ≈ Z Uᵀ, with U the leading orthonormal modes."""

import itertools
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.cache import Cache
from engine.base.parallel import worker_count
from engine.base.progress import Progress, part
from engine.data.rounding import is_single_precision
from engine.pod import eigen
from engine.pod.fluctuations import DOUBLE, SINGLE, Fluctuations, recentred

_STAGE = "Computing the POD"
# Up to the first size a Gram matrix is always the quickest route. Past the second it is never
# formed, so that cost grows only in proportion to the data.
_SMALL_GRAM, _LARGEST_GRAM = 1200, 4000
# A Gram matrix of this size costs about as much as iterating for one mode on the data itself.
_GRAM_SIZE_PER_MODE = 70
_MAX_PASSES = 60
# Iteration starts from the modes of one block of points in this many, which saves a pass or two.
_SKETCH = 10
# The residual at which iteration stops: relative to a mode's own energy, and to the first mode's.
_TOLERANCE, _ROUND_OFF = {SINGLE: 1e-5, DOUBLE: 1e-7}, {SINGLE: 1e-6, DOUBLE: 1e-14}
_ROUGH_TOLERANCE = 0.03
# Relative to the first mode's energy. Less is round-off, as products square the condition.
_SMALLEST_ENERGY = {SINGLE: 1e-3, DOUBLE: 1e-12}


@dataclass(frozen=True, eq=False)
class Pod:
    """The leading r modes. They are orthonormal over the estimated points and zero outside the
    field; at other points they are what the same amplitudes explain there."""

    singular_values: Floats  # (r,)
    amplitudes: Floats  # (m, r) Z = X U
    modes: Floats  # (n, s, r), stored mode by mode
    converged: bool = True

    @property
    def count(self) -> int:
        return len(self.singular_values)

    def leading(self, count: int) -> "Pod":
        return replace(
            self,
            singular_values=self.singular_values[:count],
            amplitudes=self.amplitudes[:, :count],
            modes=self.modes[:, :, :count],
        )

    def at(self, points: Indices) -> Floats:
        """C, the (p s, r) rows of the modes that sensors at these points read."""
        return self.modes[points].reshape(-1, self.count)


class Decomposer:
    """Finds the POD of one data set by the cheapest route.

    The route follows from the sizes alone, never from earlier calls, so the same question always
    gets the same digits.
    """

    def __init__(
        self, data: Fluctuations, uses: int = 1, parent: "tuple[Decomposer, Indices] | None" = None
    ) -> None:
        """`uses` is how many PODs, of the data and of its folds, one Gram matrix would serve.
        `parent` holds these snapshots among others, at the given rows."""
        self._data, self._uses = data, uses
        self._parent = parent if parent and parent[0]._can_share_with(data) else None
        self._snapshots = data.shape[0]
        self._columns = int(data.estimated.sum()) * data.shape[2]
        self._gram_cache = Cache()

    def is_direct(self, count: int) -> bool:
        """Whether `count` modes come from a Gram or covariance matrix, without iteration on the
        data. More modes then cost little."""
        worthwhile = max(_SMALL_GRAM, _GRAM_SIZE_PER_MODE * (count + 6) * self._uses)
        small = self._matrix_fits() and min(self._snapshots, self._columns) <= worthwhile
        return small or self._shares_gram(count)

    def decompose(self, count: int, progress: Progress, rough: bool = False) -> Pod:
        """The leading `count` modes, or fewer if the rest are round-off.

        `rough` modes are good enough to look at, which for large data is far quicker.
        """
        count = min(count, self._snapshots - 1, self._columns)
        pairs = self._eigenpairs(count, part(progress, _STAGE, 0, 2), rough)
        smallest = _SMALLEST_ENERGY[DOUBLE] * max(pairs.values[0], 0)
        real = pairs.values > max(smallest, self._noise(pairs.values))
        singular_values, vectors = np.sqrt(pairs.values[real]), pairs.vectors[:, real]
        # Either sign is a mode; fix one, so that every route gives the same.
        vectors = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), range(real.sum())])
        modes = self._data.project(vectors / singular_values, part(progress, _STAGE, 1, 2), _STAGE)
        return Pod(
            singular_values, vectors * singular_values, modes.transpose(1, 2, 0), pairs.converged
        )

    def _noise(self, energies: Floats) -> float:
        """The energy of a mode made only of the rounding of the stored values."""
        data, snapshots = self._data, self._snapshots
        square = np.square(data.mean[data.estimated]).sum() + energies.sum() / snapshots
        spread = (np.sqrt(snapshots) + np.sqrt(self._columns)) ** 2
        # Values that were once float32 keep that rounding when they are stored in float64.
        some = (data.subset.between(row, row + 1) for row in (0, snapshots // 2, snapshots - 1))
        single = all(is_single_precision(one.read(slice(0, data.shape[1]))) for one in some)
        # The mean is a sum over the snapshots, and has the round-off of one.
        rounding = max(
            float(np.finfo(SINGLE).eps) * single, snapshots * float(np.finfo(DOUBLE).eps)
        )
        return float(rounding**2 * square / self._columns * spread)

    def _eigenpairs(self, count: int, progress: Progress, rough: bool) -> eigen.Eigenpairs:
        if not self.is_direct(count):
            pairs = self._by_iteration(count, progress, rough)
            if pairs.converged or not self._matrix_fits():
                return pairs
        if self._snapshots > self._columns:
            return _by_covariance(self._data, count, progress)
        gram = self._gram_from_parent(count, progress)
        if gram is None:
            gram = self._gram(progress)
        return eigen.leading(gram, count, progress, _STAGE)

    def _by_iteration(self, count: int, progress: Progress, rough: bool) -> eigen.Eigenpairs:
        """Float32 values are iterated on in float32, which is quicker, and the result is then
        refined until it passes the same test of convergence as that of float64 values."""
        # Where the spectrum is flat, give up once the Gram matrix would have been as quick.
        size = min(self._snapshots, self._columns)
        passes = size // (8 * (count + 6)) + 1 if self._matrix_fits() else _MAX_PASSES
        done = itertools.count()

        def iterate(start: Floats, first: Fluctuations, later: Fluctuations) -> eigen.Eigenpairs:
            def times(block: Floats, earlier: int) -> Floats:
                step = next(done)
                report = part(progress, _STAGE, step, max(step + 2, 8))
                return (later if earlier else first).gram_times(block, report, _STAGE)

            tolerance = _ROUGH_TOLERANCE if rough else _TOLERANCE[first.dtype]
            return eigen.iterate(
                times, self._snapshots, count, tolerance, _ROUND_OFF[first.dtype], passes, start
            )

        exact, stored = self._data, replace(self._data, dtype=self._data.subset.dtype)
        sketch = partial(
            stored.gram_times, progress=part(progress, _STAGE, 0, 100), stage=_STAGE, one_in=_SKETCH
        )
        pairs = iterate(eigen.first_guess(self._snapshots, count, sketch), stored, stored)
        close = pairs.converged and pairs.values[-1] > _SMALLEST_ENERGY[SINGLE] * pairs.values[0]
        if stored.dtype == DOUBLE or (rough and close):
            return pairs
        assert pairs.images is not None
        # From a close start, later passes add only small corrections, which need few digits.
        return iterate(np.linalg.qr(pairs.images)[0], exact, stored if close else exact)

    def _matrix_fits(self) -> bool:
        size = min(self._snapshots, self._columns)
        needed = size**2 * 8 * (worker_count() + 4)
        affordable = size <= _LARGEST_GRAM and needed <= self._data.subset.memory // 3
        return size <= _SMALL_GRAM or affordable

    def _gram(self, progress: Progress) -> Floats:
        report = part(progress, _STAGE, 0, 1)
        return self._gram_cache.get((), lambda: self._data.gram(report, _STAGE))

    def _can_share_with(self, fold: Fluctuations) -> bool:
        # Gaps are filled from all of a data set's snapshots, so a fold must not see the fill.
        same_points = np.array_equal(self._data.estimated, fold.estimated)
        return same_points and not self._data.has_gaps and self._snapshots <= self._columns

    def _shares_gram(self, count: int) -> bool:
        return self._parent is not None and self._parent[0].is_direct(count)

    def _gram_from_parent(self, count: int, progress: Progress) -> Floats | None:
        """Rows and columns of the parent's Gram matrix, centred again. None if it cannot serve."""
        if self._parent is None or not self._shares_gram(count):
            return None
        parent, rows = self._parent
        gram = parent._gram(progress).take(rows, axis=0).take(rows, axis=1)
        before = np.trace(gram)
        # If the other snapshots lie far from these, centring again would cancel the digits.
        return gram if np.trace(recentred(gram)) > 0.01 * before else None


def _by_covariance(data: Fluctuations, count: int, progress: Progress) -> eigen.Eigenpairs:
    pairs = eigen.leading(data.covariance(progress, _STAGE), count, progress, _STAGE)
    amplitudes = data.times(pairs.vectors, progress, _STAGE)
    amplitudes -= amplitudes.mean(axis=0)
    lengths = np.linalg.norm(amplitudes, axis=0)
    return eigen.Eigenpairs(lengths**2, amplitudes / np.where(lengths > 0, lengths, 1))
