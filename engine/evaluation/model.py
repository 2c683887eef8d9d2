"""Sensors and an estimator, made from training snapshots with given hyperparameters."""

from dataclasses import dataclass, replace

from engine import selection
from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, part
from engine.data.subsets import SnapshotSubset
from engine.estimation import estimator_named
from engine.estimation.estimator import Estimator
from engine.estimation.ridge import STAGE
from engine.pod.training import Training
from engine.selection.placement import Placement
from engine.selection.problem import Problem, Selection
from engine.settings.hyperparameters import Hyperparameters


@dataclass(frozen=True, eq=False)
class Model:
    sensors: Indices
    estimator: Estimator
    noise_variance: float | None = None
    """The ridge term that the estimator used."""

    def amplitudes(self, subset: SnapshotSubset) -> Floats:
        """(m, r), estimated from the sensors' readings in any snapshots of the same plane."""
        readings = subset.readings(self.sensors)
        return self.estimator.amplitudes(readings, subset.run_lengths)


def choose_sensors(
    training: Training,
    hyperparameters: Hyperparameters,
    placement: Placement,
    count: int,
    progress: Progress,
) -> Selection:
    modes = training.pod(hyperparameters.modes, progress).modes
    return selection.run(Problem(modes, count, placement, hyperparameters, training, progress))


def fit_model(
    training: Training, hyperparameters: Hyperparameters, sensors: Indices, progress: Progress
) -> Model:
    kind = estimator_named(hyperparameters.estimator)
    if kind.choose_noise is None:
        return Model(sensors, kind.fit(training, sensors, hyperparameters, progress))
    noise = hyperparameters.noise_variance
    if noise is None:
        noise = kind.choose_noise(training, sensors, hyperparameters, part(progress, STAGE, 0, 2))
    tuned = replace(hyperparameters, noise_variance=noise)
    return Model(sensors, kind.fit(training, sensors, tuned, part(progress, STAGE, 1, 2)), noise)
