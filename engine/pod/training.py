"""All that is learned from a set of snapshots before any sensor is chosen.

A fold's `Training` is given only the snapshots outside that fold, so the field, the mean, the
fill and the modes cannot depend on held-out values.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from engine.base.cache import Cache
from engine.base.progress import Progress, part
from engine.data.folds import FoldEnds
from engine.data.statistics import PointStatistics, point_statistics, statistics_without
from engine.data.subsets import SnapshotSubset
from engine.pod.field_modes import FieldModes
from engine.pod.field_rule import FieldRule
from engine.pod.signal_training import SignalTraining


class Training(FieldModes):
    """The field that the sensors read, with what they estimate, and with the folds of both."""

    def __init__(
        self,
        subset: SnapshotSubset,
        rule: FieldRule,
        progress: Progress,
        folds: FoldEnds = (),
        shared_modes: int = 0,
        parent: "tuple[Training, int] | None" = None,
        target: "Target | None" = None,
        statistics: PointStatistics | None = None,
    ) -> None:
        """A `target` has the same snapshots and folds."""
        statistics = statistics or point_statistics(subset, progress)
        super().__init__(subset, rule, statistics, folds, shared_modes, parent)
        self.fit_caches: defaultdict[str, Cache] = defaultdict(Cache)
        """By name: the parts of an estimator that stay the same as its noise variance is tuned."""
        self._target, self._folds = target, Cache()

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

    def without_each_fold(self, progress: Progress) -> "list[Training]":
        return [fold.training for fold in self.folds(progress)]

    def folds(self, progress: Progress) -> "list[Fold]":
        return self._folds.get((), lambda: self.make_folds(progress))

    def make_folds(self, progress: Progress) -> "list[Fold]":
        """Folds that are not cached here, so that their memory is free as soon as they are left."""
        targets = self._target.without_each_fold(progress) if self._target is not None else None
        ends, folds = self.fold_ends, []
        for index, statistics in enumerate(statistics_without(self.subset, ends, progress)):
            rest = self.subset.outside(*ends[index])
            target = targets[index] if targets else None
            training = Training(
                rest,
                self._rule,
                progress,
                (),
                self._shared_modes,
                (self, index),
                target,
                statistics,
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
        return self.budget.folds_at_once(modes)


@dataclass(frozen=True, eq=False)
class Fold:
    """Some held-out snapshots, and what is learned without them."""

    training: Training
    held_out: SnapshotSubset


Target: TypeAlias = Training | SignalTraining
"""What is estimated. Both kinds give the amplitudes to regress on, and score their estimates."""


def train_target(
    subset: SnapshotSubset,
    rule: FieldRule | None,
    progress: Progress,
    folds: FoldEnds,
    modes: int = 0,
) -> Target:
    """A field under its `rule`, or signals if there is none. The rest is as in `Training`."""
    if rule is None:
        return SignalTraining(subset, folds)
    return Training(subset, rule, progress, folds, modes)
