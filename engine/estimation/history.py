"""Ridge regression on present and past readings: what passed a sensor is now downstream of it."""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress
from engine.estimation import localisation, ridge
from engine.estimation.estimator import Estimator
from engine.estimation.lags import fading
from engine.estimation.past_commands import PastCommands
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters

# The cost grows with the cube of the number of inputs, so many sensors look less far back.
_MAX_INPUTS = 1500


def fit(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> Estimator:
    data, pod = training.data(progress), training.target.pod(hyperparameters.modes, progress)
    modes, noise = hyperparameters.modes, hyperparameters.noise_variance or 0.0
    lags, delays, weights = _lags(training, sensors, hyperparameters)
    commands = PastCommands.of(training, sensors, hyperparameters.latency, progress)
    more = commands.beside if commands else None
    equations = ridge.lagged_equations(training, sensors, modes, delays, weights, progress, more)
    if hyperparameters.localised:
        overlaps = training.fit_caches["patch overlaps"].get(
            modes, lambda: localisation.patch_overlaps(training.target, pod, progress)
        )
        shape = len(lags), len(sensors), data.shape[2]
        gains = equations.gains(
            lambda part, own: localisation.regress(
                part, shape, noise, [each[np.ix_(own, own)] for each in overlaps], progress
            )
        )
    else:
        gains = equations.solve(noise)
    gains = gains[: len(lags) * len(sensors) * data.shape[2]]
    gains = gains.reshape(len(lags), -1, pod.count) * weights[:, None, None]
    return Estimator(
        "history",
        feedback=np.zeros((pod.count, pod.count)),
        gains=np.ascontiguousarray(gains.transpose(0, 2, 1)),
        lags=np.array(lags, dtype=np.intp),
        reading_mean=data.mean[sensors].ravel(),
        reading_precision=ridge.precision(data.readings(sensors), noise),
        command=commands.term(gains, delays, modes, progress) if commands else None,
    )


def choose_noise(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> float:
    _, delays, weights = _lags(training, sensors, hyperparameters)
    inputs = ridge.lagged_inputs(training, sensors, delays, weights, progress)
    if commands := PastCommands.of(training, sensors, hyperparameters.latency, progress):
        inputs = commands.beside(inputs)
    return ridge.noise_for(inputs, training, hyperparameters.modes, progress)


def _lags(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters
) -> tuple[list[int], list[int], Floats]:
    """The lags that can be learned, how far each is behind the estimated frame, and its weight."""
    longest, latency = max(training.subset.run_lengths), hyperparameters.latency
    lags = [lag for lag in hyperparameters.lags if not lag or lag + latency < longest]
    lags = lags[: max(_MAX_INPUTS // (len(sensors) * training.subset.shape[2]), 2)]
    weights = fading(len(lags)) if hyperparameters.fading else np.ones(len(lags))
    return lags, [lag + latency for lag in lags], weights
