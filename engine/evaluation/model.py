"""Sensors and an estimator, made from training snapshots by a recipe."""

from dataclasses import dataclass, replace

from engine import selection
from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, part
from engine.data.subsets import Observations
from engine.estimation import estimator_named
from engine.estimation.estimator import Estimator
from engine.estimation.ridge import STAGE
from engine.pod.training import Training
from engine.selection.placement import Placement
from engine.selection.problem import Problem, Selection
from engine.settings.hyperparameters import Recipe


@dataclass(frozen=True, eq=False)
class Model:
    sensors: Indices
    estimator: Estimator
    noise_variance: float | None = None
    """The ridge term that the estimator used."""

    def amplitudes(self, observations: Observations) -> Floats:
        """(m, r), estimated from the sensors' readings in any snapshots of the same plane."""
        readings = observations.readings(self.sensors)
        return self.estimator.amplitudes(readings, observations.run_lengths)


def choose_sensors(
    training: Training, recipe: Recipe, placement: Placement, count: int, progress: Progress
) -> Selection:
    modes = training.pod(recipe.modes, progress).modes
    return selection.run(Problem(modes, count, placement, recipe, training, progress))


def fit_model(training: Training, recipe: Recipe, sensors: Indices, progress: Progress) -> Model:
    kind = estimator_named(recipe.estimator)
    if kind.choose_noise is None:
        return Model(sensors, kind.fit(training, sensors, recipe, progress))
    noise = recipe.noise_variance
    if noise is None:
        noise = kind.choose_noise(training, sensors, recipe, part(progress, STAGE, 0, 2))
    tuned = replace(recipe, noise_variance=noise)
    return Model(sensors, kind.fit(training, sensors, tuned, part(progress, STAGE, 1, 2)), noise)
