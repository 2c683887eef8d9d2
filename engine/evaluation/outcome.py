"""One set of sensors, fitted on a trial's training snapshots and run on its test snapshots."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.cache import Cache
from engine.base.progress import Progress
from engine.data.statistics import RunMeans
from engine.estimation.estimator import Output
from engine.evaluation.model import Model
from engine.evaluation.spurious import with_spurious_vectors
from engine.evaluation.trials import Trial
from engine.pod.basis import point_errors
from engine.pod.errors import Errors
from engine.pod.scoring import Scorer


@dataclass(frozen=True, eq=False)
class Outcome:
    """It holds the readings, so that data on disk is read once for all that is asked of it."""

    trial: Trial
    model: Model
    readings: Floats  # (m, q), NaN where they failed
    output: Output
    errors: Errors
    _within_runs: Cache = field(default_factory=Cache, init=False)

    @classmethod
    def of(cls, trial: Trial, sensors: Indices, progress: Progress) -> "Outcome":
        model = trial.fit(sensors, progress)
        readings = model.readings(trial.test)
        output = model.run(readings, trial.test)
        errors = trial.scorer(progress).errors(output.estimates(), progress)
        return cls(trial, model, readings, output, errors)

    @property
    def error(self) -> float:
        return float(self.errors.mean)

    def errors_by_count(self, count: int, progress: Progress) -> Errors:
        """Of the first 1, 2, ... `count` sensors, each with its own estimator."""
        shorter = [self.model.sensors[:k] for k in range(1, count)]
        own = self.errors.as_one_snapshot().map(lambda values: values[None])
        return Errors.joined([self.trial.errors_of(shorter, progress), own], 0) if shorter else own

    def errors_by_area(self, areas: Floats, progress: Progress) -> Errors:
        scorer = self.trial.scorer(progress)
        if self.trial.training.target.weights is not None or not isinstance(scorer, Scorer):
            return self.errors
        return scorer.by_area(self.output.estimates(), areas, progress)

    def errors_within_runs(self, means: RunMeans, progress: Progress) -> Errors:
        return self._within_runs.get(
            (), lambda: self.trial.scorer(progress).within_runs(self.errors, means, progress)
        )

    def late_errors(self, progress: Progress) -> Errors:
        """The errors if every estimate is used one frame later than designed."""
        return self.trial.scorer(progress).errors(self.output.estimates(late=1), progress)

    def ungated_errors(self, progress: Progress) -> Errors:
        if self.model.estimator.gate is None:
            return self.errors
        output = self.model.without_gate().run(self.readings, self.trial.test)
        return self.trial.scorer(progress).errors(output.estimates(), progress)

    def spurious_errors(
        self, size: float, random: np.random.Generator, progress: Progress
    ) -> Errors:
        """The errors with spurious vectors of up to this size among the readings."""
        mean, windows = self.model.estimator.reading_mean, len(self.model.sensors)
        draws = with_spurious_vectors(self.readings, mean, windows, size, random)
        estimates = (self.model.run(draw, self.trial.test).estimates() for draw in draws)
        return self.trial.errors(estimates, progress).map(lambda values: values.mean(axis=0))

    def failure_errors(self, progress: Progress) -> Errors:
        """With no window lost, and then with each window in turn lost in every frame."""
        # The gate does not act on a window that is known to be lost, and is slow to run p times.
        model = self.model.without_gate()
        windows = np.split(np.arange(self.readings.shape[1]), len(model.sensors))

        def estimates() -> Iterator[Floats]:
            for columns in [windows[0][:0], *windows]:
                failed = self.readings.copy()
                failed[:, columns] = np.nan
                yield model.run(failed, self.trial.test).estimates()

        return self.trial.errors(estimates(), progress)

    def point_errors(self, progress: Progress) -> Floats:
        """(2, n): each point's sum of |x - x̂|² over its scored snapshots, and their number."""
        target = self.trial.training.target
        basis = target.basis(target.pod(self.trial.hyperparameters.modes, progress), progress)
        test = target.subset.like(self.trial.test)
        return point_errors(test, basis, self.output.estimates(), progress)
