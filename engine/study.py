"""The engine's front door. The window, the command line and scripts all ask a `Study`."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from engine.base.arrays import Flags
from engine.base.parallel import one_blas_thread
from engine.base.progress import Progress, silent
from engine.data.outliers import Outliers
from engine.data.snapshots import Snapshots
from engine.data.statistics import root_mean_square
from engine.data.subsets import SnapshotSubset, choose_components
from engine.design import comparison
from engine.design.case import Case
from engine.design.design import design
from engine.design.results import Comparison, Spectrum, Survey
from engine.design.spectrum import modes_shown, spectrum
from engine.design.warnings import data_warnings
from engine.layout import Layout
from engine.pod.training import FieldRule, Training, require_pod_memory
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.polygons import inside
from engine.settings.settings import AUTO, Settings

Result = TypeVar("Result")


class Study:
    """Answers questions about one set of snapshots.

    Each stage's last result is kept, and is made again only when the settings that it depends on
    change. Use a study from one thread at a time. `memory` is a budget in bytes.
    """

    def __init__(self, snapshots: Snapshots, memory: int | None = None) -> None:
        self.snapshots = snapshots
        self._memory = memory
        self._stages: dict[str, tuple[Hashable, Any]] = {}

    @one_blas_thread()
    def survey(self, settings: Settings, progress: Progress = silent) -> Survey:
        """Valid shares, mean and RMS, with warnings about the data."""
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

        return self._stage("survey", self._training_key(settings), make)

    @one_blas_thread()
    def spectrum(self, settings: Settings, progress: Progress = silent) -> Spectrum:
        """The modes, the error against their number, and how many to take."""
        case = self._case(settings, progress)
        key = self._training_key(settings), settings.folds, modes_shown(settings)
        return self._stage("spectrum", key, lambda: spectrum(case, progress))

    @one_blas_thread()
    def candidates(self, settings: Settings, progress: Progress = silent) -> Flags:
        """The points where a sensor may go, whatever the other sensors."""
        alone = replace(settings, pins=(), kept=(), no_overlap=False, cost=None)
        case = self._case(alone, progress)
        key = self._training_key(settings), settings.zones, settings.rig
        return self._stage("candidates", key, lambda: case.placement.allowed)

    @one_blas_thread()
    def design(
        self, settings: Settings, progress: Progress = silent, curve: bool = False
    ) -> Layout:
        """The layout. With `curve`, also the errors of its first 1, 2, ... sensors."""
        case = self._checked_case(settings, progress)
        return self._stage("design", (settings, curve), lambda: design(case, progress, curve))

    @one_blas_thread()
    def compare(
        self, settings: Settings, methods: Sequence[str] = (), progress: Progress = silent
    ) -> Comparison:
        """Some methods, or all quick ones, for every count up to the settings' sensors."""
        return comparison.compare(self._case(settings, progress), methods, progress)

    @one_blas_thread()
    def fewest_sensors(
        self, settings: Settings, target_error: float, progress: Progress = silent
    ) -> int:
        """The fewest sensors, up to the settings' number, that reach an error."""
        case = self._checked_case(settings, progress)
        return comparison.fewest_sensors(case, target_error, progress)

    def _checked_case(self, settings: Settings, progress: Progress) -> Case:
        """What cannot be done is refused before any pass over the data."""
        chosen = self._subset(settings)
        comparison.require_known(settings, len(chosen.components))
        modes = settings.modes or (1 if settings.method == AUTO else DEFAULT_MODES)
        require_pod_memory(chosen, modes, min(settings.folds, len(chosen)), gaps=False)
        return self._case(settings, progress)

    def _case(self, settings: Settings, progress: Progress) -> Case:
        def screen() -> Outliers:
            chosen = self._subset(settings)
            return Outliers(chosen, self.snapshots.plane, settings.remove_outliers, progress)

        def train() -> Training:
            zones, points = settings.zones.interest, self.snapshots.plane.points
            interest = inside(zones, points) if zones else None
            rule = FieldRule(points, settings.field_share, settings.sensor_share, interest)
            return Training(outliers.subset, rule, progress)

        outliers = self._stage("outliers", self._data_key(settings), screen)
        training = self._stage("training", self._training_key(settings), train)
        return Case(self.snapshots, settings, training, outliers)

    def _subset(self, settings: Settings) -> SnapshotSubset:
        return SnapshotSubset.of(
            self.snapshots, settings.components, settings.snapshots, self._memory
        )

    def _data_key(self, settings: Settings) -> Hashable:
        components = choose_components(self.snapshots.components, settings.components)
        return components, settings.snapshots, settings.remove_outliers

    def _training_key(self, settings: Settings) -> Hashable:
        shares = settings.field_share, settings.sensor_share
        return self._data_key(settings), shares, settings.zones.interest

    def _stage(self, name: str, key: Hashable, make: Callable[[], Result]) -> Result:
        if name not in self._stages or self._stages[name][0] != key:
            # Dropped first, so that the old result and the new are never both in memory.
            self._stages.pop(name, None)
            self._stages[name] = key, make()
        result: Result = self._stages[name][1]
        return result
