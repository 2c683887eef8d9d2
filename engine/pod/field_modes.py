"""One field's mean, filled gaps and modes, computed on demand and kept."""

from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Floats
from engine.base.cache import Cache
from engine.base.errors import DataError
from engine.base.progress import Progress
from engine.data.folds import FoldEnds
from engine.data.screening.low_rank import low_rank
from engine.data.statistics import PointStatistics
from engine.data.subsets import SnapshotSubset
from engine.pod.basis import Basis
from engine.pod.budget import PodBudget
from engine.pod.decomposer import Decomposer
from engine.pod.field_rule import FieldRule
from engine.pod.fluctuations import Fluctuations
from engine.pod.gap_filling import fill_gaps
from engine.pod.pod import Pod
from engine.pod.scoring import Scorer
from engine.settings.hyperparameters import DEFAULT_MODES


@dataclass(frozen=True, eq=False)
class _Decomposition:
    """A POD, and the scorers that were built on it."""

    pod: Pod
    scorers: Cache = field(default_factory=lambda: Cache(2))  # training and held-out snapshots


class FieldModes:
    """Every answer depends only on the constructor's arguments and on the question."""

    def __init__(
        self,
        subset: SnapshotSubset,
        rule: FieldRule,
        statistics: PointStatistics,
        fold_ends: FoldEnds,
        shared_modes: int,
        parent: "tuple[FieldModes, int] | None",
    ) -> None:
        """The POD's route and its memory are planned for these folds.

        Each mode count gets a POD of its own, except that counts up to `shared_modes` are all cut
        from one POD of that size. That suits a search which tries many counts.
        A fold's `parent` is that of the whole data, with the number of the fold.
        """
        self.subset, self.points, self.statistics = subset, rule.points, statistics
        valid, self.fold_ends = statistics.valid_fraction, fold_ends
        self.in_field, self.reliable, self.estimated = rule.apply(valid)
        self.weights = rule.weights_over(self.estimated)
        self.budget = PodBudget(subset, len(fold_ends), bool((valid[self.in_field] < 1).any()))
        self._rule, self._parent = rule, parent
        self._columns = int(self.estimated.sum()) * subset.shape[2]
        self._shared_modes = shared_modes and min(shared_modes, self.affordable_modes())
        self._prepared, self._low_rank = Cache(), Cache()
        # The default modes serve baselines and tests beside any design, so they have their own.
        self._default_pod, self._other_pod = Cache(), Cache()

    def __len__(self) -> int:
        return len(self.subset)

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
        return Basis(self.data(progress).mean, pod.modes, self.estimated, self.weights)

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
        return self.budget.most_modes(most)

    def require_field(self) -> None:
        if len(self) < 2:
            raise DataError("There is only one snapshot. A POD needs at least two, and wants many.")
        self._rule.require_points(self.statistics.valid_fraction)

    def _decomposition(self, count: int, progress: Progress) -> _Decomposition:
        size = max(count, self._shared_modes)
        cache = self._default_pod if size == DEFAULT_MODES else self._other_pod
        return cache.get(size, lambda: _Decomposition(self._decompose(size, progress)))

    def _decompose(self, count: int, progress: Progress, rough: bool = False) -> Pod:
        self.budget.require(count)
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
                weights=self.weights,
            )
            if data.has_gaps:
                data = fill_gaps(data, progress)
            parent = self._parent and (self._parent[0]._prepare(progress)[1], self._parent[1])
            return data, Decomposer(data, self.fold_ends, parent)

        return self._prepared.get((), prepare)
