"""All that is learned from a set of snapshots before any sensor is chosen.

A fold's `Training` is given only the snapshots outside that fold, so the field, the mean, the
fill and the modes cannot depend on held-out values.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import DataError
from engine.base.memory import require_memory
from engine.base.progress import Progress
from engine.data.statistics import point_statistics
from engine.data.subsets import SnapshotSubset
from engine.pod.eigen import krylov_bytes
from engine.pod.fluctuations import Fluctuations
from engine.pod.gap_filling import fill_gaps, fill_modes
from engine.pod.pod import Decomposer, Pod
from engine.pod.scoring import Basis, Scorer

# Shares are ratios of small whole numbers, and 40 of 50 must count as 80 %.
_SHARE_SLACK = 1e-9
# Beside the modes themselves: the selector's copy, and the layout's.
_WORKING_COPIES = 3


@dataclass(frozen=True, eq=False)
class FieldRule:
    """Where the points are, which are estimated, and which may be sensors."""

    points: Floats  # (n, 2)
    field_share: float = 0.5
    sensor_share: float = 0.8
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


class Training:
    """Training snapshots, with their POD computed on demand and kept."""

    def __init__(
        self,
        subset: SnapshotSubset,
        rule: FieldRule,
        progress: Progress,
        parent: "tuple[Training, Indices] | None" = None,
    ) -> None:
        self.subset = subset
        self.points = rule.points
        self.statistics = point_statistics(subset, progress)
        share = self.statistics.valid_fraction
        self.in_field: Flags = (share > 0) & (share >= rule.field_share - _SHARE_SLACK)
        self.reliable: Flags = self.in_field & (share >= rule.sensor_share - _SHARE_SLACK)
        self.estimated = self.in_field if rule.interest is None else self.in_field & rule.interest
        self._rule = rule
        self._parent = parent
        self._prepared: tuple[Fluctuations, Decomposer] | None = None
        self._pod: Pod | None = None
        self._modes_asked = 0
        self._scorers: dict[SnapshotSubset, Scorer] = {}
        self._folds: dict[int, list[Fold]] = {}
        self._expected_folds = 0

    def __len__(self) -> int:
        return len(self.subset)

    def has_points_of(self, other: "Training") -> bool:
        """Whether the same points are in the field, and fit to be sensors."""
        same_field = np.array_equal(self.in_field, other.in_field)
        return same_field and np.array_equal(self.reliable, other.reliable)

    def data(self, progress: Progress) -> Fluctuations:
        """X, with its gaps filled."""
        return self._prepare(progress)[0]

    def pod(self, count: int, progress: Progress) -> Pod:
        """The leading `count` modes, or all that there are if those are fewer."""
        if self._pod is None or count > self._modes_asked:
            self._pod, self._modes_asked = self._decompose(count, progress), count
            self._scorers.clear()
        return self._pod.leading(count)

    def rough_pod(self, count: int, progress: Progress) -> Pod:
        """Modes good enough to look at, which are not kept."""
        return self._decompose(count, progress, rough=True)

    def is_cheap(self, progress: Progress) -> bool:
        """Whether more modes, and the folds' modes, cost little beside the first POD."""
        return self._prepare(progress)[1].is_cheap

    def basis(self, pod: Pod, progress: Progress) -> Basis:
        return Basis(self.data(progress).mean, pod.modes, self.estimated)

    def scorer(self, subset: SnapshotSubset, count: int, progress: Progress) -> Scorer:
        """Scores estimates of some snapshots, these or others, through up to `count` modes."""
        pod = self.pod(count, progress)
        known = self._scorers.get(subset)
        if known is None or known.projections.shape[1] < pod.count:
            known = Scorer(subset, self.basis(pod, progress), progress)
            self._scorers[subset] = known
        return known

    def expect_folds(self, count: int) -> None:
        """Say that folds will follow, so that the POD's route and memory are planned for them."""
        self._expected_folds = count

    def folds(self, count: int, progress: Progress) -> "list[Fold]":
        """`count` contiguous folds, the first ones a snapshot longer where that is needed."""
        if count not in self._folds:
            rows = np.arange(len(self))
            edges = np.cumsum([0, *map(len, np.array_split(rows, count))]).tolist()
            folds = []
            for start, stop in pairwise(edges):
                parent = self, np.delete(rows, slice(start, stop))
                rest = self.subset.outside(start, stop)
                training = Training(rest, self._rule, progress, parent)
                folds.append(Fold(training, self.subset.between(start, stop)))
            self._folds = {count: folds}
        return self._folds[count]

    def affordable_modes(self) -> int:
        """The most modes that the data's size and the memory budget allow."""
        most = min(len(self) - 1, int(self.estimated.sum()) * self._components)
        if self._parent is not None:
            # The folds share the budget, which only the whole data's plan allows for.
            most = min(most, self._parent[0].affordable_modes())
        counts = range(most, 0, -1)
        needed = partial(_pod_bytes, self.subset, folds=self._expected_folds, gaps=self._has_gaps)
        return next((k for k in counts if needed(k) <= self.subset.memory), 1)

    @property
    def _components(self) -> int:
        return self.subset.shape[2]

    @property
    def _has_gaps(self) -> bool:
        return bool((self.statistics.valid_fraction[self.in_field] < 1).any())

    def _decompose(self, count: int, progress: Progress, rough: bool = False) -> Pod:
        require_pod_memory(self.subset, count, self._expected_folds, self._has_gaps)
        decomposer = self._prepare(progress)[1]
        decomposer.expected_uses = 1 + self._expected_folds
        pod = decomposer.decompose(count, progress, rough)
        if not pod.count:
            raise DataError("The snapshots are constant in time, so there is nothing to estimate.")
        return pod

    def _prepare(self, progress: Progress) -> tuple[Fluctuations, Decomposer]:
        if self._prepared is None:
            self.require_field()
            data = Fluctuations(
                self.subset,
                np.where(self.in_field[:, None], self.statistics.mean, 0.0),
                self.in_field,
                self.estimated,
                self.in_field & (self.statistics.valid_fraction == 1),
                self.subset.dtype,
            )
            if data.has_gaps:
                data = fill_gaps(data, progress)
            shared = None
            if self._parent is not None:
                shared = self._parent[0]._prepare(progress)[1], self._parent[1]
            self._prepared = data, Decomposer(data, shared)
        return self._prepared

    def require_field(self) -> None:
        if len(self) < 2:
            raise DataError("There is only one snapshot. A POD needs at least two, and wants many.")
        if not self.in_field.any():
            raise DataError(
                f"No point is valid in {100 * self._rule.field_share:g} % of the snapshots; "
                f"the best is valid in {100 * self.statistics.valid_fraction.max():.0f} %."
            )
        if not self.estimated.any():
            raise DataError("The region of interest holds no valid point.")


@dataclass(frozen=True, eq=False)
class Fold:
    """Some held-out snapshots, and what is learned without them."""

    training: Training
    held_out: SnapshotSubset
