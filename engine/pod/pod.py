"""Proper orthogonal decomposition: X ≈ Z Uᵀ, with U the leading orthonormal modes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.parallel import worker_count
from engine.base.progress import Progress, part
from engine.pod import eigen
from engine.pod.fluctuations import Fluctuations, recentred

_STAGE = "Computing the POD"
# Up to the first size a Gram matrix is always the quickest route. Past the second it is never
# formed, so that cost grows only in proportion to the data.
_SMALL_GRAM, _LARGEST_GRAM = 1200, 4000
# A Gram matrix of this size costs about as much as iterating for one mode on the data itself.
_GRAM_SIZE_PER_MODE = 70
_MAX_PASSES = 60
# Iteration starts from the modes of one block of points in this many, which saves a pass or two.
_SKETCH = 10


@dataclass(frozen=True)
class _Precision:
    tolerance: float
    round_off: float
    smallest_energy: float
    """Against the first mode's. Products square the condition number, so less is not trusted."""


_PRECISION: dict[np.dtype[Any], _Precision] = {
    np.dtype(np.float32): _Precision(tolerance=1e-5, round_off=1e-6, smallest_energy=1e-3),
    np.dtype(np.float64): _Precision(tolerance=1e-7, round_off=1e-14, smallest_energy=1e-12),
}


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
    """Finds the POD of one data set by the cheapest route, and keeps its Gram matrix."""

    def __init__(
        self, data: Fluctuations, parent: "tuple[Decomposer, Indices] | None" = None
    ) -> None:
        """`parent` holds these snapshots among others, at the given rows."""
        self._data = data
        self._gram: Floats | None = None
        self._parent = parent if parent and parent[0]._can_share_with(data) else None
        self._columns = int(data.estimated.sum()) * data.shape[2]
        self.expected_uses = 1
        """How many decompositions, of the data or of its folds, a Gram matrix would serve."""

    @property
    def greatest_rank(self) -> int:
        return min(self._data.shape[0] - 1, self._columns)

    @property
    def is_cheap(self) -> bool:
        """Whether further modes cost no further passes over the data."""
        return self._gram is not None or self._columns < self._data.shape[0]

    def decompose(self, count: int, progress: Progress, rough: bool = False) -> Pod:
        """The leading `count` modes, or fewer if the rest are round-off.

        `rough` modes are good enough to look at, which for large data is far quicker.
        """
        count = min(count, self.greatest_rank)
        pairs = self._eigenpairs(count, part(progress, _STAGE, 0, 2), rough)
        precision = _PRECISION[self._data.dtype]
        trusted = pairs.values > precision.smallest_energy * max(pairs.values[0], 0)
        if self._data.dtype == np.float32 and not trusted.all():
            self._data = replace(self._data, dtype=np.dtype(np.float64))
            self._gram = None
            return self.decompose(count, progress, rough)
        kept = trusted & (pairs.values > self._storage_noise(pairs.values))
        singular_values, vectors = np.sqrt(pairs.values[kept]), pairs.vectors[:, kept]
        # Either sign is a mode; fix one, so that every route gives the same.
        vectors = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), range(kept.sum())])
        modes = self._data.project(vectors / singular_values, part(progress, _STAGE, 1, 2), _STAGE)
        return Pod(
            singular_values, vectors * singular_values, modes.transpose(1, 2, 0), pairs.converged
        )

    def _storage_noise(self, energies: Floats) -> float:
        """The energy of a mode made only of the rounding of the stored values."""
        data = self._data
        snapshots = data.shape[0]
        square = np.square(data.mean[data.estimated]).sum() + energies.sum() / snapshots
        spread = (np.sqrt(snapshots) + np.sqrt(self._columns)) ** 2
        # The mean is a sum over the snapshots, and has the round-off of one.
        rounding = max(np.finfo(data.subset.dtype).eps, snapshots * np.finfo(float).eps)
        return float(rounding**2 * square / self._columns * spread)

    def _eigenpairs(self, count: int, progress: Progress, rough: bool) -> eigen.Eigenpairs:
        data, snapshots = self._data, self._data.shape[0]
        size = min(snapshots, self._columns)
        fits = size <= _SMALL_GRAM or (
            size <= _LARGEST_GRAM and self._gram_bytes(size) <= data.subset.memory // 3
        )
        direct: Callable[[int, Progress], eigen.Eigenpairs]
        direct = self._by_gram if snapshots <= self._columns else self._by_covariance
        worthwhile = max(_SMALL_GRAM, _GRAM_SIZE_PER_MODE * (count + 6) * self.expected_uses)
        if self._has_gram() or (fits and size <= worthwhile):
            return direct(count, progress)
        # Where the spectrum is flat, give up once the Gram matrix would have been as quick.
        passes = size // (8 * (count + 6)) + 1 if fits else _MAX_PASSES
        precision = _PRECISION[data.dtype]
        pairs = eigen.iterate(
            lambda block, done: data.gram_times(
                block, part(progress, _STAGE, done, max(done + 2, 8)), _STAGE
            ),
            snapshots,
            count,
            0.03 if rough else precision.tolerance,
            precision.round_off,
            passes,
            lambda block: data.gram_times(block, part(progress, _STAGE, 0, 100), _STAGE, _SKETCH),
        )
        return direct(count, progress) if fits and not pairs.converged else pairs

    def _gram_bytes(self, size: int) -> int:
        return size**2 * (16 + self._data.dtype.itemsize * (worker_count() + 2))

    def _by_gram(self, count: int, progress: Progress) -> eigen.Eigenpairs:
        gram = self._gram if self._gram is not None else self._gram_from_parent()
        if gram is None:
            gram = self._gram = self._data.gram(part(progress, _STAGE, 0, 1), _STAGE)
        return eigen.leading(gram, count, progress, _STAGE)

    def _by_covariance(self, count: int, progress: Progress) -> eigen.Eigenpairs:
        pairs = eigen.leading(self._data.covariance(progress, _STAGE), count, progress, _STAGE)
        amplitudes = self._data.times(pairs.vectors, progress, _STAGE)
        amplitudes -= amplitudes.mean(axis=0)
        lengths = np.linalg.norm(amplitudes, axis=0)
        return eigen.Eigenpairs(lengths**2, amplitudes / np.where(lengths > 0, lengths, 1))

    def _can_share_with(self, subset: Fluctuations) -> bool:
        # A fill is learned from all of a data set's snapshots, so a fold must not see it.
        return not self._data.has_gaps and np.array_equal(self._data.estimated, subset.estimated)

    def _has_gram(self) -> bool:
        return self._gram is not None or (self._parent is not None and self._parent[0]._has_gram())

    def _gram_from_parent(self) -> Floats | None:
        """Rows and columns of the parent's, centred again; cheap, so it is not kept."""
        if self._parent is None:
            return None
        parent, rows = self._parent
        whole = parent._gram if parent._gram is not None else parent._gram_from_parent()
        if whole is None or parent._data.dtype.itemsize < self._data.dtype.itemsize:
            return None
        gram = whole.take(rows, axis=0).take(rows, axis=1)
        before = np.trace(gram)
        # If the other snapshots lie far from these, centring again would cancel the digits.
        return gram if np.trace(recentred(gram)) > 0.01 * before else None
