"""All that is learned from a set of snapshots before any sensor is chosen.

A fold's `Training` is given only the snapshots outside that fold, so the field, the mean, the
fill and the modes cannot depend on held-out values.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.cache import Cache
from engine.base.errors import DataError
from engine.base.memory import require_memory
from engine.base.progress import Progress, part
from engine.data.screening.low_rank import low_rank
from engine.data.statistics import PointStatistics, point_statistics, statistics_without
from engine.data.subsets import SnapshotSubset
from engine.pod.decomposer import Decomposer
from engine.pod.eigen import krylov_bytes
from engine.pod.fluctuations import Fluctuations
from engine.pod.gap_filling import fill_gaps, fill_modes
from engine.pod.pod import Pod
from engine.pod.scoring import Basis, Scorer
from engine.pod.signal_training import SignalTraining
from engine.settings.hyperparameters import DEFAULT_MODES

# Valid fractions are ratios of small whole numbers, and 40 of 50 must count as 80 %.
_FRACTION_SLACK = 1e-9
# Beside the modes themselves: the selector's copy, and the layout's.
_WORKING_COPIES = 3


@dataclass(frozen=True, eq=False)
class FieldRule:
    """Where the points are, which are estimated, and which may be sensors."""

    points: Floats  # (n, 2)
    field_fraction: float = 0.5
    sensor_fraction: float = 0.8
    interest: Flags | None = None


def require_pod_memory(subset: SnapshotSubset, modes: int, folds: int, gaps: bool) -> None:
    job = f"A POD of {modes} modes on {len(subset):,} snapshots"
    require_memory(_pod_bytes(subset, modes, folds, gaps), subset.memory, job)


def _pod_bytes(subset: SnapshotSubset, modes: int, folds: int, gaps: bool) -> int:
    """For the modes of the whole data and of each fold, and the work of finding them."""
    snapshots, points, components = subset.shape
    modes, kept = min(modes, snapshots), 1 + folds
    fields, masks = modes * (kept + _WORKING_COPIES), 0
    if gaps:
        fields += (kept + 1) * fill_modes(snapshots, points) + kept * modes
        masks = 2 * snapshots * points // 8
    own = 8 * fields * points * components + masks + krylov_bytes(snapshots, modes)
    return own + subset.working_bytes


@dataclass(frozen=True, eq=False)
class _Decomposition:
    """A POD, and the scorers that were built on it."""

    pod: Pod
    scorers: Cache = field(default_factory=lambda: Cache(2))  # training and held-out snapshots


class Training:
    """Training snapshots, with their filled gaps, modes and folds computed on demand.

    Every answer depends only on the constructor's arguments and on the question.
    """

    def __init__(
        self,
        subset: SnapshotSubset,
        rule: FieldRule,
        progress: Progress,
        folds: int = 0,
        shared_modes: int = 0,
        parent: "tuple[Training, int] | None" = None,
        target: "Target | None" = None,
        statistics: PointStatistics | None = None,
    ) -> None:
        """`folds` is the number wanted; the POD's route and its memory are planned for them.

        Each mode count gets a POD of its own, except that counts up to `shared_modes` are all cut
        from one POD of that size. That suits a search which tries many counts.
        A fold's `parent` is the whole data's training, with the number of the fold.
        A `target` has the same snapshots and folds, and is estimated in place of this field.
        """
        self.subset = subset
        self.points = rule.points
        self.statistics = statistics or point_statistics(subset, progress)
        valid = self.statistics.valid_fraction
        self.in_field: Flags = (valid > 0) & (valid >= rule.field_fraction - _FRACTION_SLACK)
        self.reliable: Flags = self.in_field & (valid >= rule.sensor_fraction - _FRACTION_SLACK)
        self.estimated = self.in_field if rule.interest is None else self.in_field & rule.interest
        self.fold_count = _usable_folds(folds, len(subset))
        self.fit_caches: defaultdict[str, Cache] = defaultdict(Cache)
        """By name: the parts of an estimator that stay the same as its noise variance is tuned."""
        self._rule, self._parent, self._target = rule, parent, target
        self._shared_modes = shared_modes and min(shared_modes, self.affordable_modes())
        self._prepared, self._folds, self._low_rank = Cache(), Cache(), Cache()
        # The default modes serve baselines and tests beside any design, so they have their own.
        self._default_pod, self._other_pod = Cache(), Cache()

    def __len__(self) -> int:
        return len(self.subset)

    @property
    def target(self) -> "Target":
        """What the sensors estimate: by default the field that they read."""
        return self if self._target is None else self._target

    @property
    def modal(self) -> "Training":
        """The field that the number of modes refers to: the target, unless that is signals."""
        return self._target if isinstance(self._target, Training) else self

    def has_points_of(self, other: "Training") -> bool:
        """Whether the same points are in the field, and the same may be sensors."""
        same_field = np.array_equal(self.in_field, other.in_field)
        return same_field and np.array_equal(self.reliable, other.reliable)

    def data(self, progress: Progress) -> Fluctuations:
        """X, with its gaps filled."""
        return self._prepare(progress)[0]

    def pod(self, count: int, progress: Progress) -> Pod:
        """The leading `count` modes, or all that there are if those are fewer."""
        return self._decomposition(count, progress).pod.leading(count)

    def amplitudes(self, count: int, progress: Progress) -> Floats:
        """(m, r): what the estimators are fitted to."""
        return self.pod(count, progress).amplitudes

    def rough_pod(self, count: int, progress: Progress) -> Pod:
        """Modes that are accurate enough to look at. They are not cached."""
        return self._decompose(count, progress, rough=True)

    def is_cheap(self, progress: Progress) -> bool:
        """Whether more modes, and the folds' modes, cost little beside the default POD."""
        return self._columns < len(self) or self._prepare(progress)[1].is_direct(DEFAULT_MODES)

    def basis(self, pod: Pod, progress: Progress) -> Basis:
        return Basis(self.data(progress).mean, pod.modes, self.estimated)

    def scorer(self, test: SnapshotSubset, count: int, progress: Progress) -> Scorer:
        """Scores estimates of this field at the snapshots of `test`, on up to `count` modes."""
        known = self._decomposition(count, progress)
        return known.scorers.get(
            test.runs,
            lambda: Scorer(self.subset.like(test), self.basis(known.pod, progress), progress),
        )

    def truncated_ratio(self, count: int, progress: Progress) -> float:
        """The energy outside the leading `count` modes, over the energy in them."""
        whole = self.scorer(self.subset, count, progress).energies.sum()
        return float(whole / np.square(self.pod(count, progress).singular_values).sum() - 1)

    def without_each_fold(self, progress: Progress) -> "list[Training]":
        return [fold.training for fold in self.folds(progress)]

    def folds(self, progress: Progress) -> "list[Fold]":
        """Contiguous folds. The first ones are a snapshot longer where that is needed."""
        return self._folds.get((), lambda: self.make_folds(progress))

    def make_folds(self, progress: Progress) -> "list[Fold]":
        """Folds that are not cached here, so that their memory is free as soon as they are left."""
        targets = self._target.without_each_fold(progress) if self._target is not None else None
        ends, folds = self.subset.folds(self.fold_count), []
        for index, statistics in enumerate(statistics_without(self.subset, ends, progress)):
            rest = self.subset.outside(*ends[index])
            target = targets[index] if targets else None
            training = Training(
                rest, self._rule, progress, 0, self._shared_modes, (self, index), target, statistics
            )
            folds.append(Fold(training, self.subset.between(*ends[index])))
        return folds

    def share_passes(self, count: int, progress: Progress) -> None:
        """Find now those PODs of the folds that come from the same passes over the data.

        Otherwise the first fold would take the time of all, and its progress would mislead.
        """
        size = self._prepare(progress)[1].folds_a_pass(count)
        firsts = self.folds(progress)[::size] if size > 1 else []
        for index, fold in enumerate(firsts):
            fold.training.pod(
                count, part(progress, "Computing the folds' PODs", index, len(firsts))
            )

    def folds_at_once(self, modes: int, progress: Progress) -> int:
        """How many folds the budget lets work side by side, on up to this many modes."""
        if not self.subset.in_memory or not self.is_cheap(progress):
            return 1  # Their time goes into long passes, which they share and which use all cores.
        needed = partial(_pod_bytes, self.subset, modes, gaps=self._has_gaps)
        return 1 + max(self.subset.memory - needed(self.fold_count), 0) // needed(0)

    def low_rank(self) -> int | None:
        """The rank of data that looks filtered or simulated, and None for other data."""
        complete = self.statistics.valid_fraction == 1
        return self._low_rank.get((), lambda: low_rank(self.subset, complete))

    def affordable_modes(self) -> int:
        """The most modes that the data's size and the memory budget allow."""
        most = min(len(self) - 1, self._columns)
        if self._parent is not None:
            # The folds share the budget, which only the whole data's plan allows for.
            most = min(most, self._parent[0].affordable_modes())
        needed = partial(_pod_bytes, self.subset, folds=self.fold_count, gaps=self._has_gaps)
        return next((k for k in range(most, 0, -1) if needed(k) <= self.subset.memory), 1)

    def require_field(self) -> None:
        if len(self) < 2:
            raise DataError("There is only one snapshot. A POD needs at least two, and wants many.")
        if not self.in_field.any():
            raise DataError(
                f"No point is valid in {100 * self._rule.field_fraction:g} % of the snapshots; "
                f"the best is valid in {100 * self.statistics.valid_fraction.max():.0f} %."
            )
        if not self.estimated.any():
            raise DataError("The region of interest holds no valid point.")

    @property
    def _columns(self) -> int:
        return int(self.estimated.sum()) * self.subset.shape[2]

    @property
    def _has_gaps(self) -> bool:
        return bool((self.statistics.valid_fraction[self.in_field] < 1).any())

    def _decomposition(self, count: int, progress: Progress) -> _Decomposition:
        size = max(count, self._shared_modes)
        cache = self._default_pod if size == DEFAULT_MODES else self._other_pod
        return cache.get(size, lambda: _Decomposition(self._decompose(size, progress)))

    def _decompose(self, count: int, progress: Progress, rough: bool = False) -> Pod:
        require_pod_memory(self.subset, count, self.fold_count, self._has_gaps)
        pod = self._prepare(progress)[1].decompose(count, progress, rough)
        if not pod.count:
            raise DataError("The snapshots are constant in time, so there is nothing to estimate.")
        return pod

    def _prepare(self, progress: Progress) -> tuple[Fluctuations, Decomposer]:
        def prepare() -> tuple[Fluctuations, Decomposer]:
            self.require_field()
            data = Fluctuations(
                self.subset,
                np.where(self.in_field[:, None], self.statistics.mean, 0.0),
                self.in_field,
                self.estimated,
                self.in_field & (self.statistics.valid_fraction == 1),
            )
            if data.has_gaps:
                data = fill_gaps(data, progress)
            parent = self._parent and (self._parent[0]._prepare(progress)[1], self._parent[1])
            return data, Decomposer(data, self.subset.folds(self.fold_count), parent)

        return self._prepared.get((), prepare)


def _usable_folds(wanted: int, snapshots: int) -> int:
    """As many as are wanted, if each can hold out one snapshot and train on two."""
    folds = min(wanted, snapshots)
    return folds if folds and snapshots - math.ceil(snapshots / folds) >= 2 else 0


@dataclass(frozen=True, eq=False)
class Fold:
    """Some held-out snapshots, and what is learned without them."""

    training: Training
    held_out: SnapshotSubset


Target: TypeAlias = Training | SignalTraining
"""What is estimated. Both kinds give the amplitudes to regress on, and score their estimates."""


def train_target(
    subset: SnapshotSubset, rule: FieldRule | None, progress: Progress, folds: int, modes: int = 0
) -> Target:
    """A field under its `rule`, or signals if there is none. The rest is as in `Training`."""
    if rule is None:
        return SignalTraining(subset, _usable_folds(folds, len(subset)))
    return Training(subset, rule, progress, folds, modes)
