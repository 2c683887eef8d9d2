"""One set of sensors, fitted on a trial's training snapshots and run on its test snapshots."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, part
from engine.evaluation.model import Model
from engine.evaluation.trials import Trial, over_folds
from engine.pod.scoring import average, finite_or_none, point_errors


@dataclass(frozen=True, eq=False)
class Outcome:
    """It holds the readings, so that data on disk is read once for all that is asked of it."""

    trial: Trial
    model: Model
    readings: Floats  # (m, q), NaN where they failed
    amplitudes: Floats  # (m, r)
    errors: Floats  # (m,), NaN where a snapshot has no error

    @classmethod
    def of(cls, trial: Trial, sensors: Indices, progress: Progress) -> "Outcome":
        model, readings = trial.fit(sensors, progress), trial.test.readings(sensors)
        amplitudes = model.estimator.amplitudes(readings, trial.test.run_lengths)
        return cls(trial, model, readings, amplitudes, trial.errors([amplitudes], progress)[0])

    @property
    def error(self) -> float:
        return float(average(self.errors))

    def errors_by_count(self, count: int, progress: Progress) -> Floats:
        """The errors of the first 1, 2, ... `count` sensors, each with an estimator of its own."""
        shorter = [self.model.sensors[:k] for k in range(1, count)]
        return np.append(self.trial.mean_errors(shorter, progress) if shorter else [], self.error)

    def failure_errors(self, progress: Progress) -> Floats:
        """(p,): the error when each window in turn fails in every frame."""

        def estimates() -> Iterator[Floats]:
            for columns in np.split(np.arange(self.readings.shape[1]), len(self.model.sensors)):
                failed = self.readings.copy()
                failed[:, columns] = np.nan
                yield self.model.estimator.amplitudes(failed, self.trial.test.run_lengths)

        return average(self.trial.errors(estimates(), progress))


def mean_error(
    outcomes: Sequence[Outcome], power: float = 1.0
) -> tuple[float | None, float | None]:
    """The mean and standard deviation, over the outcomes, of the snapshots' errors to a power."""
    mean, spread = over_folds([float(average(each.errors**power)) for each in outcomes])
    return finite_or_none(mean), finite_or_none(spread)


def error_map(outcomes: Sequence[Outcome], progress: Progress) -> Floats:
    """(n,): the RMS length of the error vector at each point. NaN where nothing was scored."""
    totals = []
    for index, outcome in enumerate(outcomes):
        trial, report = outcome.trial, part(progress, "Mapping the error", index, len(outcomes))
        pod = trial.training.pod(trial.hyperparameters.modes, report)
        basis = trial.training.basis(pod, report)
        totals.append(point_errors(trial.test, basis, outcome.amplitudes, report))
    squares, measured = np.sum(totals, axis=0)
    return np.asarray(np.sqrt(squares / np.where(measured > 0, measured, np.nan)))
