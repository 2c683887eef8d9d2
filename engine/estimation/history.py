"""Ridge regression on present and past readings: what passed a sensor is now downstream of it."""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress
from engine.estimation import localisation, ridge
from engine.estimation.estimator import Estimator
from engine.estimation.lags import ages, fading, lagged
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters

# The cost grows with the cube of the number of inputs, so many sensors look less far back.
_MAX_INPUTS = 1500


def fit(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> Estimator:
    data, pod = training.data(progress), training.target.pod(hyperparameters.modes, progress)
    readings, noise = data.readings(sensors), hyperparameters.noise_variance or 0.0
    lags, weights, inputs = _inputs(training, readings, hyperparameters)
    if hyperparameters.localised:
        by_sensor = inputs.reshape(len(inputs), len(lags), len(sensors), -1)
        overlaps = training.fit_cache.get(
            ("patch overlaps", hyperparameters.modes),
            lambda: localisation.patch_overlaps(training.target, pod, progress),
        )
        gains = localisation.regress(by_sensor, pod.amplitudes, noise, overlaps, progress)
    else:
        gains = ridge.regress(inputs, pod.amplitudes, noise)
    gains = gains.reshape(len(lags), -1, pod.count) * weights[:, None, None]
    return Estimator(
        "history",
        feedback=np.zeros((pod.count, pod.count)),
        gains=np.ascontiguousarray(gains.transpose(0, 2, 1)),
        lags=np.array(lags, dtype=np.intp),
        reading_mean=data.mean[sensors].ravel(),
        reading_precision=ridge.precision(readings, noise),
    )


def choose_noise(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> float:
    inputs = _inputs(training, training.data(progress).readings(sensors), hyperparameters)[2]
    return ridge.noise_for(inputs, training, hyperparameters.modes, progress)


def _inputs(
    training: Training, readings: Floats, hyperparameters: Hyperparameters
) -> tuple[list[int], Floats, Floats]:
    """The lags that can be learned, their weights, and the (m, L q) weighted readings at them."""
    age = ages(training.subset.run_lengths)
    latency = hyperparameters.latency
    lags = [lag for lag in hyperparameters.lags if not lag or lag + latency <= age.max()]
    lags = lags[: max(_MAX_INPUTS // readings.shape[1], 2)]
    weights = fading(len(lags)) if hyperparameters.fading else np.ones(len(lags))
    delays = [lag + latency for lag in lags]
    return lags, weights, lagged(readings, age, delays, weights).reshape(len(age), -1)
