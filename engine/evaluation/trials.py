"""Errors on the training snapshots and on contiguous folds, for one layout or for many counts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.errors import ConstraintError
from engine.base.progress import Progress, Step, part
from engine.data.subsets import SnapshotSubset
from engine.evaluation.model import Model, choose_sensors, fit_model
from engine.evaluation.quality import Curve
from engine.pod.errors import Errors, average, finite_or_none, over_folds
from engine.pod.scoring import Scorer
from engine.pod.signal_training import SignalScorer
from engine.pod.training import Training
from engine.selection.certificate import log_det
from engine.selection.placement import Placement
from engine.selection.problem import Selection
from engine.settings.hyperparameters import Hyperparameters

# Estimates are scored together, which is quicker with gaps, up to this many values at a time.
_VALUES_A_BATCH = 2**22


@dataclass(frozen=True, eq=False)
class Trial:
    """A design made on some training snapshots, and the snapshots that it is scored on."""

    training: Training
    hyperparameters: Hyperparameters
    placement: Placement
    test: SnapshotSubset

    def select(self, count: int, progress: Progress) -> Selection:
        try:
            return choose_sensors(
                self.training, self.hyperparameters, self.placement, count, progress
            )
        except ConstraintError as error:
            # A fold has other gaps, and so may have room for fewer sensors.
            # Scoring those makes the error too high, not too low. The layout keeps its count.
            if self.test is self.training.subset or not error.fitted:
                raise
            return self.select(error.fitted, progress)

    def fit(self, sensors: Indices, progress: Progress) -> Model:
        return fit_model(self.training, self.hyperparameters, sensors, progress)

    def scorer(self, progress: Progress) -> Scorer | SignalScorer:
        return self.training.target.scorer(self.test, self.hyperparameters.modes, progress)

    def errors(self, estimates: Iterable[Floats], progress: Progress) -> Errors:
        """Of each (m, r) set of amplitudes, as one snapshot."""
        scorer, errors, batch = self.scorer(progress), [], []
        for amplitudes in estimates:
            batch.append(amplitudes)
            if len(batch) * amplitudes.size > _VALUES_A_BATCH:
                errors.append(scorer.errors(np.array(batch), progress).as_one_snapshot())
                batch = []
        if batch:
            errors.append(scorer.errors(np.array(batch), progress).as_one_snapshot())
        return Errors.joined(errors, axis=0)

    def errors_of(self, layouts: Sequence[Indices], progress: Progress) -> Errors:
        """Of each layout, with an estimator fitted to it."""

        def estimates() -> Iterator[Floats]:
            for done, sensors in enumerate(layouts):
                report = part(progress, "Scoring", done, len(layouts))
                report(Step("Scoring", 0, 1))
                yield self.fit(sensors, report).estimates(self.test)

        return self.errors(estimates(), progress)

    def log_det(self, sensors: Indices, progress: Progress) -> float:
        return log_det(self.training.pod(self.hyperparameters.modes, progress).at(sensors))

    def projection_errors(self, progress: Progress) -> Floats:
        """(r,): the projection error of 1, 2, ... r modes."""
        count = self.training.target.pod(self.hyperparameters.modes, progress).count
        return average(self.scorer(progress).projection_errors(count, progress))

    def each_count(self, count: int, progress: Progress) -> list[tuple[Indices, float]]:
        """The method's own layout of 1, 2, ... `count` sensors, and the time that each took."""
        layouts: list[tuple[Indices, float]] = []
        while (wanted := count - len(layouts)) > 0:
            if wanted < len(self.placement.pinned):
                placement = replace(self.placement, pinned=self.placement.pinned[:wanted])
                selection = replace(self, placement=placement).select(wanted, progress)
            else:
                selection = self.select(wanted, progress)
            for k in range(wanted, min(selection.nested_from, wanted) - 1, -1):
                layouts.append((selection.indices[:k], selection.seconds[:k][-1]))
        return layouts[::-1]


def make_curve(
    log_dets: Floats, training: Errors, folds: Sequence[Errors], seconds: Sequence[float] | Floats
) -> Curve:
    unknown = np.full(len(log_dets), np.nan)
    mean, spread = over_folds(folds) if folds else (unknown, unknown)
    columns = (log_dets, training.mean, mean, spread, seconds)
    counts = tuple(range(1, len(log_dets) + 1))
    return Curve(counts, *(tuple(map(finite_or_none, column)) for column in columns))
