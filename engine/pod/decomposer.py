"""The cheapest route to the POD of a data set, and of the same data without each fold."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.cache import Cache
from engine.base.parallel import worker_count
from engine.base.progress import Progress, part, shares
from engine.data.rounding import is_single_precision
from engine.pod import eigen
from engine.pod.fluctuations import DOUBLE, SINGLE, Fluctuations, recentred
from engine.pod.iteration import STAGE, iterate_on_data, joint_factors
from engine.pod.pod import Pod

# Up to the first size a Gram matrix is always the quickest route. Past the second it is never
# formed, so that cost grows only in proportion to the data.
_SMALL_GRAM, _LARGEST_GRAM = 1200, 4000
# A Gram matrix of this size costs about as much as iterating for one mode on the data itself.
_GRAM_SIZE_PER_MODE = 70
_MAX_PASSES = 60
# With more vectors than this in a pass, multiplying takes longer than reading.
_VECTORS_A_PASS = 128
# Relative to the first mode's energy. Less is round-off, as products square the condition.
_SMALLEST_ENERGY = 1e-12
# The distance of the whole data's mean from a fold's, over the fold's fluctuations.
_FARTHEST_MEAN = 10.0
# The fraction of the time that comes before the last pass, which gives the modes.
_EIGENPAIRS_SHARE = 0.85


class Decomposer:
    """Finds the POD of one data set.

    The route follows from the data alone, never from earlier calls, so the same question always
    gets the same digits.
    """

    def __init__(
        self,
        data: Fluctuations,
        folds: Sequence[tuple[int, int]] = (),
        parent: "tuple[Decomposer, int] | None" = None,
    ) -> None:
        """`folds` are the starts and stops of those whose PODs may follow.
        `parent` holds these snapshots among others, and this data leaves out its given fold."""
        self._data, self._folds = data, folds
        self._parent = parent if parent and parent[0]._can_serve(data) else None
        self._snapshots = data.shape[0]
        self._columns = int(data.estimated.sum()) * data.shape[2]
        # Folds are asked for the default number of modes, and for one other.
        self._gram_cache, self._fold_pods = Cache(), Cache(2)

    def is_direct(self, count: int) -> bool:
        """Whether `count` modes come from a Gram or covariance matrix, without iteration on the
        data. More modes then cost little."""
        uses = 1 + len(self._folds)
        worthwhile = max(_SMALL_GRAM, _GRAM_SIZE_PER_MODE * (count + eigen.SPARE) * uses)
        small = self._matrix_fits() and min(self._snapshots, self._columns) <= worthwhile
        return small or (self._parent is not None and self._parent[0]._shares_gram(count))

    def folds_a_pass(self, count: int) -> int:
        """How many folds share their passes over the data."""
        subset = self._data.subset
        alone = self.is_direct(count) and (subset.in_memory or not self._shares_gram(count))
        if alone or self._data.has_gaps:
            return 1
        affordable = subset.memory // 3 // eigen.krylov_bytes(self._snapshots, count)
        return min(_VECTORS_A_PASS // (count + eigen.SPARE), affordable)

    def decompose(self, count: int, progress: Progress, rough: bool = False) -> Pod:
        """The leading `count` modes, or fewer if the rest are round-off.

        `rough` modes are good enough to look at, which for large data is far quicker.
        """
        count = min(count, self._snapshots - 1, self._columns)
        pod = None if rough else self._from_shared_passes(count, progress)
        if pod and (pod.converged or not self._matrix_fits()):
            return self._without_noise(pod)
        finding, projecting = shares(progress, STAGE, _EIGENPAIRS_SHARE)
        pairs = self._eigenpairs(count, finding, rough)
        return self._without_noise(self._pods([pairs], [self._all_rows], projecting)[0])

    def _eigenpairs(self, count: int, progress: Progress, rough: bool) -> eigen.Eigenpairs:
        if self._parent and self._parent[0]._shares_gram(count):
            return self._parent[0]._from_gram(self._parent[1], count, progress)
        if not self.is_direct(count):
            passes = self._max_passes(count)
            [pairs] = iterate_on_data(self._data, [self._all_rows], count, passes, progress, rough)
            if pairs.converged or not self._matrix_fits():
                return pairs
        if self._snapshots > self._columns:
            return _by_covariance(self._data, count, progress)
        return eigen.leading(self._gram(progress), count, progress, STAGE)

    def _pods(
        self, found: Sequence[eigen.Eigenpairs], selections: Sequence[Indices], progress: Progress
    ) -> list[Pod]:
        """The POD of each selection of rows, from its eigenpairs. One pass gives all the modes."""
        sizes, vectors = zip(*map(_singular_pairs, found), strict=True)
        scaled = [each / size for each, size in zip(vectors, sizes, strict=True)]
        factors, places = joint_factors(scaled, selections, self._snapshots)
        modes = self._data.project(factors, progress, STAGE).transpose(1, 2, 0)
        return [
            Pod(size, each * size, modes[:, :, place], pairs.converged)
            for size, each, place, pairs in zip(sizes, vectors, places, found, strict=True)
        ]

    def _without_noise(self, pod: Pod) -> Pod:
        energies = pod.singular_values**2
        return pod.leading(int((energies > self._noise(energies)).sum()))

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

    def _max_passes(self, count: int) -> int:
        """Where the spectrum is flat, give up once the Gram matrix would have been as quick."""
        size = min(self._snapshots, self._columns)
        return size // (8 * (count + eigen.SPARE)) + 1 if self._matrix_fits() else _MAX_PASSES

    def _matrix_fits(self) -> bool:
        size = min(self._snapshots, self._columns)
        needed = size**2 * 8 * (worker_count() + 4)
        affordable = size <= _LARGEST_GRAM and needed <= self._data.subset.memory // 3
        return size <= _SMALL_GRAM or affordable

    def _gram(self, progress: Progress) -> Floats:
        report = part(progress, STAGE, 0, 1)
        return self._gram_cache.get((), lambda: self._data.gram(report, STAGE))

    @property
    def _all_rows(self) -> Indices:
        return np.arange(self._snapshots)

    def _rows_without(self, fold: int) -> Indices:
        return np.delete(self._all_rows, slice(*self._folds[fold]))

    def _can_serve(self, fold: Fluctuations) -> bool:
        """Whether products of this data give a fold's own, once they are centred again."""
        # Gaps are filled from all of a data set's snapshots, so a fold must not see the fill.
        if self._data.has_gaps or not np.array_equal(self._data.estimated, fold.estimated):
            return False
        # If the held-out snapshots lie far from the others, centring would cancel the digits.
        return fold.is_near(self._data.mean, _FARTHEST_MEAN)

    def _shares_gram(self, count: int) -> bool:
        return self._snapshots <= self._columns and self.is_direct(count)

    def _from_gram(self, fold: int, count: int, progress: Progress) -> eigen.Eigenpairs:
        rows = self._rows_without(fold)
        gram = recentred(self._gram(progress).take(rows, axis=0).take(rows, axis=1))
        return eigen.leading(gram, count, progress, STAGE)

    def _from_shared_passes(self, count: int, progress: Progress) -> Pod | None:
        """The POD, if it is found together with those of its folds or of the other folds."""
        if self._joins_folds(count):
            return self._group(range(len(self._folds)), count, progress)[-1]
        if self._parent is None:
            return None
        whole, fold = self._parent
        if (size := whole.folds_a_pass(count)) <= 1:
            return None
        first = fold - fold % size
        group = range(first, min(first + size, len(whole._folds)))
        return whole._group(group, count, progress)[fold - first]

    def _joins_folds(self, count: int) -> bool:
        """Whether a pass has room for all the folds, and for the whole data too."""
        return 0 < len(self._folds) < self.folds_a_pass(count) and not self.is_direct(count)

    def _group(self, folds: range, count: int, progress: Progress) -> list[Pod]:
        """The PODs without each of some folds, and last the whole data's if it joins them."""

        def make() -> list[Pod]:
            finding, projecting = shares(progress, STAGE, _EIGENPAIRS_SHARE)
            rows = [self._rows_without(k) for k in folds]
            if self._joins_folds(count):
                rows.append(self._all_rows)
            if self.is_direct(count):
                found = [self._from_gram(k, count, finding) for k in folds]
            else:
                found = iterate_on_data(self._data, rows, count, self._max_passes(count), finding)
            return self._pods(found, rows, projecting)

        return self._fold_pods.get((folds, count), make)


def _singular_pairs(pairs: eigen.Eigenpairs) -> tuple[Floats, Floats]:
    """The singular values that are not round-off of the products, and their vectors."""
    real = pairs.values > _SMALLEST_ENERGY * max(pairs.values[0], 0)
    vectors = pairs.vectors[:, real]
    # Either sign is a mode; fix one, so that every route gives the same.
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), range(real.sum())])
    return np.sqrt(pairs.values[real]), vectors * signs


def _by_covariance(data: Fluctuations, count: int, progress: Progress) -> eigen.Eigenpairs:
    pairs = eigen.leading(data.covariance(progress, STAGE), count, progress, STAGE)
    amplitudes = data.times(pairs.vectors, progress, STAGE)
    amplitudes -= amplitudes.mean(axis=0)
    lengths = np.linalg.norm(amplitudes, axis=0)
    return eigen.Eigenpairs(lengths**2, amplitudes / np.where(lengths > 0, lengths, 1))
