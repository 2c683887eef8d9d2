"""One set of sensors, fitted on a trial's training snapshots and run on its test snapshots."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress
from engine.estimation.estimator import Output
from engine.evaluation.model import Model
from engine.evaluation.spurious import with_spurious_vectors
from engine.evaluation.trials import Trial
from engine.pod.scoring import average, point_errors
from engine.pod.signal_training import SignalTraining


@dataclass(frozen=True, eq=False)
class Outcome:
    """It holds the readings, so that data on disk is read once for all that is asked of it.

    Errors are per test snapshot, (m,), with NaN where a snapshot has none.
    """

    trial: Trial
    model: Model
    readings: Floats  # (m, q), NaN where they failed
    output: Output
    errors: Floats

    @classmethod
    def of(cls, trial: Trial, sensors: Indices, progress: Progress) -> "Outcome":
        model = trial.fit(sensors, progress)
        readings = model.readings(trial.test)
        output = model.estimator.run(readings, trial.test.run_lengths)
        return cls(trial, model, readings, output, trial.errors([output.estimates()], progress)[0])

    @property
    def error(self) -> float:
        return float(average(self.errors))

    def errors_by_count(self, count: int, progress: Progress) -> Floats:
        """The mean errors of the first 1, 2, ... `count` sensors, each with its own estimator."""
        shorter = [self.model.sensors[:k] for k in range(1, count)]
        return np.append(self.trial.mean_errors(shorter, progress) if shorter else [], self.error)

    def late_errors(self, progress: Progress) -> Floats:
        """The errors if every estimate is used one frame later than designed."""
        return np.asarray(self.trial.errors([self.output.estimates(late=1)], progress)[0])

    def spurious_errors(
        self, size: float, random: np.random.Generator, progress: Progress
    ) -> Floats:
        """The errors with spurious vectors of up to this size among the readings."""
        estimator, windows = self.model.estimator, len(self.model.sensors)
        draws = with_spurious_vectors(self.readings, estimator.reading_mean, windows, size, random)
        estimates = (estimator.run(draw, self.output.run_lengths).estimates() for draw in draws)
        return np.asarray(self.trial.errors(estimates, progress).mean(axis=0))

    def failure_rises(self, progress: Progress) -> Floats:
        """(p,): how much the mean error rises when each window in turn fails in every frame."""
        # The gate does not act on a window that is known to be lost, and is slow to run p times.
        estimator = replace(self.model.estimator, gate=None)
        windows = np.split(np.arange(self.readings.shape[1]), len(self.model.sensors))

        def estimates() -> Iterator[Floats]:
            for columns in [windows[0][:0], *windows]:
                failed = self.readings.copy()
                failed[:, columns] = np.nan
                yield estimator.run(failed, self.output.run_lengths).estimates()

        errors = average(self.trial.errors(estimates(), progress))
        return np.asarray(errors[1:] - errors[0])

    def by_signal(self, progress: Progress) -> Floats:
        """See `SignalScorer.by_signal`. The trial's target must be signals."""
        target = self.trial.training.target
        assert isinstance(target, SignalTraining)
        return target.scorer(self.trial.test, 0, progress).by_signal(self.output.estimates())

    def point_errors(self, progress: Progress) -> Floats:
        """(2, n): each point's sum of |x - x̂|² over its scored snapshots, and their number."""
        target = self.trial.training.target
        basis = target.basis(target.pod(self.trial.hyperparameters.modes, progress), progress)
        test = target.subset.like(self.trial.test)
        return point_errors(test, basis, self.output.estimates(), progress)
