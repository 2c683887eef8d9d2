"""The steady-state Kalman filter (for SPPIV: Kanda et al., arXiv:2207.06774) of the model

    a[k] = A a[k-1] + w,    y[k] = C a[k] + v.

A and the covariance Q of w are fitted to consecutive training snapshots. The covariance R of v is
that of what the modes leave unexplained at the sensors, plus the noise variance on its diagonal.
"""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, Step
from engine.estimation import ridge
from engine.estimation.estimator import Estimator
from engine.estimation.lags import ages
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters

# Relative to the amplitudes' and the readings' variances. With a model that is taken as exact, the
# filter would ignore its readings, or divide by zero.
_MIN_DISTURBANCE = 1e-6
_MIN_NOISE = 1e-9
_MAX_DOUBLINGS = 40
_SETTLED = 1e-10
_DIED_OUT = 1e-6


def fit(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> Estimator:
    data, pod = training.data(progress), training.pod(hyperparameters.modes, progress)
    transition, disturbance = training.fit_caches["dynamics"].get(
        hyperparameters.modes,
        lambda: dynamics(training, hyperparameters.modes, progress),
    )
    rows, readings = pod.at(sensors), data.readings(sensors)
    unexplained = readings - pod.amplitudes @ rows.T
    noise = (
        max(hyperparameters.noise_variance or 0.0, _MIN_NOISE * np.square(readings).mean()) or 1.0
    )
    scatter = unexplained.T @ unexplained / len(readings) + noise * np.eye(len(rows))
    gain = steady_gain(transition, disturbance, rows, scatter, progress)
    feedback, gain = forecast(transition, gain, rows, hyperparameters.latency)
    return Estimator(
        "kalman",
        feedback=feedback,
        gains=gain[None],
        lags=np.zeros(1, dtype=np.intp),
        reading_mean=data.mean[sensors].ravel(),
        reading_precision=ridge.precision(readings, noise),
    )


def forecast(transition: Floats, gain: Floats, rows: Floats, latency: int) -> tuple[Floats, Floats]:
    """The feedback and the gain of the filter whose state is carried `latency` frames ahead."""
    if not latency:
        return transition - gain @ (rows @ transition), gain
    gain = transition @ gain
    feedback = transition - gain @ rows
    # Further frames are a change of basis. Directions that have died out by then are dropped.
    ahead = np.linalg.matrix_power(transition, latency - 1)
    return _stable(ahead @ feedback @ np.linalg.pinv(ahead, rtol=_DIED_OUT)), ahead @ gain


def _stable(step: Floats) -> Floats:
    return np.asarray(step / max(np.abs(np.linalg.eigvals(step)).max(), 1.0))


def dynamics(training: Training, modes: int, progress: Progress) -> tuple[Floats, Floats]:
    """A and Q, from the pairs of snapshots that follow one another within a run."""
    amplitudes = training.pod(modes, progress).amplitudes
    variances = np.diag(np.square(amplitudes).mean(axis=0))
    later = np.flatnonzero(ages(training.subset.run_lengths))
    if len(later) < 2:
        return np.zeros_like(variances), variances
    before, after = amplitudes[later - 1], amplitudes[later]
    transition = ridge.regress(before, after, ridge.validated_noise(before, after, progress)).T
    # A trend in the training data must not become growth without end on the rig.
    transition = _stable(transition)
    misses = after - before @ transition.T
    return transition, misses.T @ misses / len(later) + _MIN_DISTURBANCE * variances


def steady_gain(
    transition: Floats, disturbance: Floats, rows: Floats, scatter: Floats, progress: Progress
) -> Floats:
    """K = P Cᵀ (C P Cᵀ + R)⁻¹, where P solves the filter's Riccati equation.

    Each round of the structure-preserving doubling algorithm doubles the frames that P has seen.
    """
    step, covariance = transition.T, disturbance
    information = rows.T @ np.linalg.solve(scatter, rows)
    for done in range(_MAX_DOUBLINGS):
        progress(Step(ridge.STAGE, done, _MAX_DOUBLINGS))
        coupling = np.eye(len(step)) + information @ covariance
        onward, learned = np.hsplit(np.linalg.solve(coupling, np.hstack([step, information])), 2)
        growth = step.T @ covariance @ onward
        covariance = covariance + (growth + growth.T) / 2
        if np.abs(growth).max() <= _SETTLED * np.abs(covariance).max():
            break
        information = information + step @ learned @ step.T
        step = step @ onward
    seen = rows @ covariance
    return np.linalg.solve(seen @ rows.T + scatter, seen).T
