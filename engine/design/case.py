"""The snapshots and settings of one design, with the constraints and trials that follow."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from engine.base import parallel
from engine.base.cache import Cache
from engine.base.errors import DataError
from engine.base.notices import Remedy
from engine.base.progress import Progress, part, shares
from engine.data.rig import Rig
from engine.data.screening.outliers import Outliers
from engine.data.signals import Signals, TargetData
from engine.data.snapshots import VELOCITY_COMPONENTS, Snapshots
from engine.data.source import Signal, joint_checksum
from engine.data.statistics import RunMeans, run_means, value_ranges
from engine.data.subsets import SnapshotSubset, choose_components
from engine.design.point_spans import point_spans
from engine.estimation.time_resolution import is_time_resolved
from engine.evaluation.predecessor import Predecessor
from engine.evaluation.spurious import spurious_size
from engine.evaluation.trials import Trial
from engine.pod.training import Training
from engine.recommend import choose_hyperparameters
from engine.recommend.search import MAX_MODES, searches_once
from engine.selection.constraints import Constraints
from engine.selection.placement import Placement
from engine.settings.hyperparameters import DEFAULT_MODES, Hyperparameters
from engine.settings.settings import AUTO, Settings

Item = TypeVar("Item")
Result = TypeVar("Result")

# The fraction of the time on a fold that the search of `auto` takes. Only progress depends on it.
_SEARCH_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Case:
    snapshots: Snapshots
    settings: Settings
    training: Training
    outliers: Outliers
    target: TargetData | None = None
    predecessor: Predecessor | None = None
    _cache: defaultdict[str, Cache] = field(default_factory=lambda: defaultdict(Cache), init=False)

    @property
    def unedited(self) -> Settings | None:
        """`Predecessor.unedited`, if the predecessor's errors are of this data."""
        predecessor = self.predecessor
        if predecessor is None or predecessor.checksum != self.checksum:
            return None
        # Version 1.1.0 stored no error for each signal, and their mean could be far too low.
        is_pooled = len(predecessor.errors.by_signal) == len(self.signals)
        return predecessor.unedited(self.settings) if is_pooled else None

    @property
    def checksum(self) -> str | None:
        return joint_checksum(
            self.snapshots.source, None if self.target is None else self.target.source
        )

    @property
    def components(self) -> tuple[str, ...]:
        return choose_components(self.snapshots.components, self.settings.components)

    @property
    def signals(self) -> tuple[Signal, ...]:
        """The signals that are estimated. Empty for a field."""
        return self.target.columns if isinstance(self.target, Signals) else ()

    @property
    def rig(self) -> Rig:
        return self.settings.rig.over(self.snapshots.rig)

    @cached_property
    def constraints(self) -> Constraints:
        return Constraints(self.snapshots.plane, self.rig, self.settings)

    def placement(self, progress: Progress) -> Placement:
        """That of the design on all snapshots."""
        return self._cache["placement"].get((), lambda: self._place(self.training, None, progress))

    def _place(self, training: Training, fold: int | None, progress: Progress) -> Placement:
        spans, whole = None, self.training
        if self.constraints.limit_readout:
            ends = whole.fold_ends or ((0, len(whole)),)
            ranges = self._cache["ranges"].get(
                (), lambda: value_ranges(whole.subset, ends, progress)
            )
            seen = ranges if fold is None else np.delete(ranges, fold, axis=0)
            steps = self.settings.readout_step
            spans = point_spans(self.snapshots, self.components, self.rig, steps, seen)
        return self.constraints.placement(training.in_field, training.reliable, fold is None, spans)

    @property
    def folds(self) -> int:
        """The number of folds that run, which for few snapshots is less than was asked for."""
        return len(self.training.fold_ends)

    def run_means(self, progress: Progress) -> RunMeans:
        """Of what is estimated. Empty if the training snapshots are of one run."""
        subset = self.training.target.subset
        if np.ptp(subset.run_numbers) == 0:
            return {}
        return self._cache["run means"].get((), lambda: run_means(subset, progress))

    @property
    def searches_each_fold(self) -> bool:
        """Whether the folds repeat the search of `auto`. Otherwise they take its tuned values."""
        return self.settings.method == AUTO and not searches_once(self.training, self.settings)

    def trial(self, progress: Progress) -> Trial:
        """The design on all snapshots. An impossible request is refused before any long work."""
        self.training.require_field()
        self.placement(progress).require_room(self.settings.sensors)
        self._require_target()
        uses_default = self.settings.method != AUTO and not self.signals
        if self.settings.modes is not None or uses_default:
            self._require_modes(self.settings.modes or DEFAULT_MODES, progress)
        self._require_forecast(progress)
        return self._with_its_modes(
            self._plan(self.training, self.training.subset, None, progress), progress
        )

    def on_folds(
        self, task: Callable[[Trial, Progress], Result], progress: Progress, stage: str
    ) -> list[Result]:
        """The result of `task` for each fold's trial. Tasks may run in other threads."""
        searches = self.searches_each_fold
        folds = self.training.folds(part(progress, stage, 0, 100))
        # A search starts from the default modes.
        first = DEFAULT_MODES if searches else self._hyperparameters(progress).modes
        self.training.share_passes(min(first, self.training.affordable_modes()), progress)
        planning, rest = shares(progress, stage, _SEARCH_SHARE if searches else 0.0)
        # One at a time, because a search has folds of its own, and needs much memory.
        trials = parallel.side_by_side(
            lambda k, report: self._plan(folds[k].training, folds[k].held_out, k, report),
            range(len(folds)),
            planning,
            stage,
            at_once=1,
        )

        def run(trial: Trial, report: Progress) -> Result:
            return task(self._with_its_modes(trial, part(report, stage, 0, 10)), report)

        return self.side_by_side(run, trials, rest, stage)

    def side_by_side(
        self,
        task: Callable[[Item, Progress], Result],
        items: Sequence[Item],
        progress: Progress,
        stage: str,
    ) -> list[Result]:
        """Work on each fold, on as many at once as the cores and the memory budget allow."""
        most = MAX_MODES if self.settings.method == AUTO else DEFAULT_MODES
        at_once = self.training.folds_at_once(self.settings.modes or most, progress)
        return parallel.side_by_side(task, items, progress, stage, at_once)

    def spurious_size(self, modes: int, progress: Progress) -> float:
        """How far from its mean a spurious value of this field may lie. `modes` is the design's."""
        training = self.training
        scorer = training.scorer(training.subset, modes, progress)
        mean = training.statistics.mean[training.estimated]
        rms = float(np.sqrt(scorer.energies.mean() / mean.size))
        return spurious_size(mean, rms, set(self.components) <= set(VELOCITY_COMPONENTS))

    def _require_target(self) -> None:
        target, commands = self.training.target, self.snapshots.commands
        if isinstance(target, Training):
            target.require_field()
        elif commands and (both := [each for each in commands.columns if each in self.signals]):
            is_wider = len(commands.columns) >= len(self.signals)
            raise DataError(
                f"'{both[0].name}' is both a command and a signal to estimate. Name the columns "
                "of each.",
                Remedy.giving("command_variables" if is_wider else "predict_variables"),
            )
        elif not target.varies.all():
            name = self.signals[int(target.varies.argmin())].name
            raise DataError(
                f"The signal '{name}' is constant or missing in these snapshots, so there is "
                "nothing to estimate. Leave it out."
            )

    def _require_forecast(self, progress: Progress) -> None:
        if not (latency := self.settings.latency):
            return
        if not is_time_resolved(self.training, progress, self.settings.modes or 0):
            raise DataError(
                "A latency needs time-resolved data, but these snapshots do not predict the "
                "following ones. Record faster, or leave the latency at 0.",
                Remedy.setting("Remove the latency", latency=0),
            )
        shortest = min(
            max(self.training.subset.run_lengths), len(self.training) // (self.folds or 1)
        )
        if latency > shortest // 2:
            raise DataError(
                f"A latency of {latency:,} frames is too long to score on runs or folds of "
                f"{shortest:,} snapshots. The limit is {shortest // 2:,}."
            )

    def _plan(
        self, training: Training, test: SnapshotSubset, fold: int | None, progress: Progress
    ) -> Trial:
        placement = self.placement(progress)
        has_own = self.constraints.limit_readout or not training.has_points_of(self.training)
        if fold is not None and has_own:
            placement = self._place(training, fold, progress)
        if training is not self.training and self.searches_each_fold:
            chosen = choose_hyperparameters(training, placement, self.settings, progress)
        else:
            chosen = self._hyperparameters(progress)
        return Trial(training, chosen, placement, test)

    def _hyperparameters(self, progress: Progress) -> Hyperparameters:
        """Those for all the snapshots."""
        placement = self.placement(progress)
        choose = partial(choose_hyperparameters, self.training, placement, self.settings)
        return self._cache["hyperparameters"].get((), lambda: choose(progress))

    def _with_its_modes(self, trial: Trial, progress: Progress) -> Trial:
        """A search sees only a sample, and may ask for more modes than the snapshots hold."""
        if self.settings.method != AUTO:
            return trial
        count = trial.training.modal.pod(trial.hyperparameters.modes, progress).count
        return replace(trial, hyperparameters=replace(trial.hyperparameters, modes=count))

    def _require_modes(self, count: int, progress: Progress) -> None:
        rank = self.training.modal.pod(count, progress).count
        if rank < count:
            snapshots = len(self.training)
            reason = f"{snapshots} snapshots hold only {rank} once their mean is removed"
            if rank < snapshots - 1:
                reason = f"the data's rank is only {rank}"
            raise DataError(f"{count} modes were asked for, but {reason}. Ask for {rank} or fewer.")
