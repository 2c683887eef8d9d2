"""The engine's entry point. The window, the command line and Python all use a `Study`."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

from engine.base.arrays import Flags
from engine.base.cache import Cache
from engine.base.options import Stage
from engine.base.parallel import one_blas_thread
from engine.base.progress import Progress, silent
from engine.data.folds import DEFAULT_FOLDS, FoldEnds, in_folds
from engine.data.screening.outliers import Outliers
from engine.data.signals import Signals, TargetData, target_field
from engine.data.snapshots import Snapshots
from engine.data.source import joint_checksum
from engine.data.statistics import root_mean_square
from engine.data.subsets import SnapshotSubset, choose_components
from engine.design import comparison
from engine.design.case import Case
from engine.design.cross_validation import cross_validate, held_out_errors
from engine.design.design import FirstStage, complete, first_layout, first_stage
from engine.design.estimates import Estimates, estimate_each
from engine.design.results import Comparison, Spectrum, Survey
from engine.design.spectrum import modes_shown, spectrum
from engine.design.target_error import fewest_sensors
from engine.design.warnings import data_warnings
from engine.evaluation.outcome import Outcome
from engine.evaluation.predecessor import Predecessor, ReportedErrors
from engine.layout import Layout
from engine.pod.budget import PodBudget
from engine.pod.field_rule import FieldRule
from engine.pod.training import Target, Training, train_target
from engine.selection.row_limit import RowLimit
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.polygons import inside
from engine.settings.runs import require_known_runs
from engine.settings.settings import AREA, AUTO, Settings


class Study:
    """Answers questions about one set of snapshots.

    An answer depends on the snapshots, the settings and the memory budget, never on earlier
    questions. Each stage's last result is cached under the settings that it depends on.
    Use a study from one thread at a time. `memory` is a budget in bytes.
    With a `target`, layouts estimate that in place of the field that their sensors read.
    """

    def __init__(
        self, snapshots: Snapshots, memory: int | None = None, target: TargetData | None = None
    ) -> None:
        self.snapshots, self.target = snapshots, target
        self._target_field = None if target is None else target_field(target, snapshots)
        self._checksum = joint_checksum(snapshots.source, None if target is None else target.source)
        self._memory = memory
        self._stages: defaultdict[str, Cache] = defaultdict(Cache)

    @one_blas_thread()
    def survey(self, settings: Settings, progress: Progress = silent) -> Survey:
        """Valid fractions, mean and RMS, with warnings about the data."""
        case = self._case(settings, progress)
        training = case.training

        def make() -> Survey:
            return Survey(
                components=case.components,
                snapshot_count=len(training),
                valid_fraction=training.statistics.valid_fraction,
                mean=training.statistics.mean,
                rms=root_mean_square(training.subset, training.statistics, progress),
                in_field=training.in_field,
                reliable=training.reliable,
                warnings=tuple(data_warnings(case, progress)),
            )

        return self._stages["survey"].get(self._key(settings), make)

    @one_blas_thread()
    def spectrum(self, settings: Settings, progress: Progress = silent) -> Spectrum:
        """The modes, the error against their number, and how many to take."""
        case = self._case(settings, progress)
        key = self._key(settings), modes_shown(settings)
        return self._stages["spectrum"].get(key, lambda: spectrum(case, progress))

    @one_blas_thread()
    def candidates(self, settings: Settings, progress: Progress = silent) -> Flags:
        """The points where a sensor may go, whatever the other sensors."""
        alone = replace(settings, pins=(), kept=(), no_overlap=False, cost=None, readout_rows=None)
        case = self._case(alone, progress)
        key = self._key(settings), settings.zones, settings.rig, settings.readout_step
        return self._stages["candidates"].get(key, lambda: case.placement(progress).allowed)

    @one_blas_thread()
    def row_limit(self, settings: Settings, progress: Progress = silent) -> RowLimit | None:
        """The limit on the camera's rows, with those that each point needs, if there is one."""
        if not settings.readout_rows:
            return None
        alone = replace(settings, pins=(), kept=(), cost=None)
        return self._case(alone, progress).placement(progress).row_limit

    @one_blas_thread()
    def first_layout(
        self,
        settings: Settings,
        progress: Progress = silent,
        predecessor: Predecessor | None = None,
    ) -> Layout:
        """The layout to look at while its folds run. `design` goes on from here.

        Its sensors, estimator and training values are final. It has no cross-validated errors,
        failure errors, error map or curve, so it is neither to be judged nor to be saved.
        """
        case = self._checked_case(settings, progress, predecessor)
        return first_layout(self._first_stage(case, progress), progress)

    @one_blas_thread()
    def design(
        self,
        settings: Settings,
        progress: Progress = silent,
        curve: bool = False,
        predecessor: Predecessor | None = None,
    ) -> Layout:
        """The layout. With `curve`, also the errors of its first 1, 2, ... sensors.

        If the settings edit an earlier design, its `predecessor` keeps the error honest.
        """

        def make() -> Layout:
            case = self._checked_case(settings, progress, predecessor)
            unedited = self._unedited_errors(case, progress)
            return complete(self._first_stage(case, progress), progress, curve, unedited)

        return self._stages["design"].get((settings, curve, predecessor), make)

    @one_blas_thread()
    def compare(
        self, settings: Settings, methods: Sequence[str] = (), progress: Progress = silent
    ) -> Comparison:
        """Some methods, or all quick ones, for every count up to the settings' sensors."""
        return comparison.compare(self._case(settings, progress), methods, progress)

    @one_blas_thread()
    def fewest_sensors(
        self,
        settings: Settings,
        target_error: float,
        progress: Progress = silent,
        predecessor: Predecessor | None = None,
    ) -> int:
        """The fewest sensors, up to the settings' number, whose layout reaches an error.

        The error is cross-validated, on the default folds if the settings ask for none.
        """
        settings = replace(settings, folds=settings.folds or DEFAULT_FOLDS)
        case = self._checked_case(settings, progress)
        design = partial(self.design, progress=progress, predecessor=predecessor)
        return fewest_sensors(case, target_error, design, progress)

    @one_blas_thread()
    def estimates(self, layout: Layout, progress: Progress = silent) -> Estimates:
        """A layout's estimate of each snapshot, by the fold that held it out if there is one.

        The folds take a recommendation's tuned values as they are, and do not search again.
        """
        folds: Sequence[Outcome] = ()
        if layout.checksum == self._checksum and layout.quality.cv_error is not None:
            folds, _ = cross_validate(self._checked_case(layout.tuned_settings, progress), progress)
        return estimate_each(layout, self.snapshots, folds, progress, self._memory, self.target)

    def _first_stage(self, case: Case, progress: Progress) -> FirstStage:
        key = case.settings, case.predecessor
        return self._stages["first stage"].get(key, lambda: first_stage(case, progress))

    def _unedited_errors(self, edit: Case, progress: Progress) -> ReportedErrors | None:
        """For an edit, what the folds give if the edit changes nothing."""
        if (unedited := edit.unedited) is None or not edit.settings.folds:
            return None

        def make() -> ReportedErrors | None:
            case = self._checked_case(unedited, progress)
            folds, _ = cross_validate(case, progress)
            return held_out_errors(case, folds, unedited.modes or DEFAULT_MODES, progress)

        return self._stages["unedited"].get(unedited, make)

    def _checked_case(
        self, settings: Settings, progress: Progress, predecessor: Predecessor | None = None
    ) -> Case:
        """An impossible request is refused before any pass over the data."""
        chosen = self._subset(settings)
        require_known_runs(self.snapshots, settings)
        driven = self.snapshots.commands is not None
        comparison.require_known(settings, len(chosen.components), self.target, driven)
        modes = settings.modes or (1 if settings.method == AUTO else DEFAULT_MODES)
        _, folds = in_folds(chosen, settings.fold_by, settings.folds)
        PodBudget(chosen, len(folds), has_gaps=False).require(modes)
        return replace(self._case(settings, progress), predecessor=predecessor)

    def _case(self, settings: Settings, progress: Progress) -> Case:
        def screen() -> Outliers:
            chosen = self._subset(settings)
            return Outliers(chosen, self.snapshots.plane, settings.remove_outliers, progress)

        def train() -> Training:
            self._stages.pop("first stage", None)  # it would keep the earlier training in memory
            subset, folds = in_folds(outliers.subset, settings.fold_by, settings.folds)
            target = self._train_target(settings, subset, folds, progress)
            rule = _field_rule(self.snapshots, settings, is_estimated=target is None)
            return Training(subset, rule, progress, folds, target=target)

        outliers = self._stages["outliers"].get(self._key(settings, Stage.DATA), screen)
        training = self._stages["training"].get(self._key(settings), train)
        return Case(self.snapshots, settings, training, outliers, self.target)

    def _train_target(
        self, settings: Settings, sensed: SnapshotSubset, folds: FoldEnds, progress: Progress
    ) -> Target | None:
        if (field := self._target_field) is None:
            return None
        subset = SnapshotSubset.of(field, memory=self._memory).like(sensed)
        rule = None if isinstance(self.target, Signals) else _field_rule(field, settings, True)
        return train_target(subset, rule, progress, folds)

    def _subset(self, settings: Settings) -> SnapshotSubset:
        return SnapshotSubset.of(
            self.snapshots,
            settings.components,
            settings.snapshots,
            self._memory,
            settings.exclude_runs,
        )

    def _key(self, settings: Settings, stage: Stage = Stage.TRAINING) -> Hashable:
        components = choose_components(self.snapshots.components, settings.components)
        values = settings.of_stage(stage) | {"components": components}
        return *values.values(), settings.zones.interest if stage is Stage.TRAINING else ()


def _field_rule(field: Snapshots, settings: Settings, is_estimated: bool) -> FieldRule:
    """The region of interest limits the field that is estimated, and no other."""
    zones, points = settings.zones.interest, field.plane.points
    interest = inside(zones, points) if zones and is_estimated else None
    weights = field.plane.weights if settings.weights == AREA else None
    return FieldRule(points, settings.field_share, settings.sensor_share, interest, weights)
