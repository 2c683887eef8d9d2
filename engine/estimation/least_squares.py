"""Least squares, the estimator of Saito et al.: a = C⁺ y.

With a latency, the later amplitudes are regressed on that estimate.
"""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress
from engine.estimation import ridge
from engine.estimation.estimator import Estimator
from engine.estimation.lags import delayed
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters

_MIN_SHRINKAGE = 1e-9


def fit(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> Estimator:
    data, pod = training.data(progress), training.pod(hyperparameters.modes, progress)
    rows, readings = pod.at(sensors), data.readings(sensors)
    gains = np.linalg.pinv(rows, rtol=1e-12)
    if hyperparameters.latency:
        earlier = delayed(readings @ gains.T, training.subset.run_lengths, hyperparameters.latency)
        noise = ridge.validated_noise(earlier, pod.amplitudes, progress)
        gains = ridge.regress(earlier, pod.amplitudes, noise).T @ gains
    return Estimator(
        "ls",
        feedback=np.zeros((pod.count, pod.count)),
        gains=gains[None],
        lags=np.zeros(1, dtype=np.intp),
        reading_mean=data.mean[sensors].ravel(),
        reading_precision=reading_precision(readings, readings - pod.amplitudes @ rows.T),
    )


def reading_precision(readings: Floats, unexplained: Floats) -> Floats:
    """The inverse covariance of the readings, shrunk the more the fewer snapshots it rests on."""
    snapshots, count = readings.shape
    shrinkage = np.square(unexplained).mean() * min(count / snapshots, 1.0)
    shrinkage = max(shrinkage, _MIN_SHRINKAGE * np.square(readings).mean()) or 1.0
    precision = np.linalg.inv(readings.T @ readings / snapshots + shrinkage * np.eye(count))
    return (precision + precision.T) / 2
