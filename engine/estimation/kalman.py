"""The steady-state Kalman filter (for SPPIV: Kanda et al., arXiv:2207.06774) of the model

    a[k+1] = A a[k] + B c[k] + w,    y[k] = C a[k] + v.

A, B and the covariance Q of w are the `Dynamics`. The covariance R of v is that of what the modes
leave unexplained at the sensors, plus the noise variance on its diagonal.
"""

from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, Step
from engine.estimation import ridge
from engine.estimation.dynamics import dynamics, stable
from engine.estimation.estimator import CommandTerm, Estimator
from engine.estimation.known_commands import KnownCommands
from engine.estimation.plant import Plant
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters

# Relative to the readings' variance. With readings taken as exact, the filter would divide by zero.
_MIN_NOISE = 1e-9
_MAX_DOUBLINGS = 40
_SETTLED = 1e-10
_DIED_OUT = 1e-6


def fit(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> Estimator:
    data, pod = training.data(progress), training.pod(hyperparameters.modes, progress)
    commands = KnownCommands.of(training.subset)
    transition, drive, disturbance = dynamics(training, hyperparameters.modes, progress)
    rows, readings = pod.at(sensors), data.readings(sensors)
    unexplained = readings - pod.amplitudes @ rows.T
    noise = (
        max(hyperparameters.noise_variance or 0.0, _MIN_NOISE * np.square(readings).mean()) or 1.0
    )
    scatter = unexplained.T @ unexplained / len(readings) + noise * np.eye(len(rows))
    gain = steady_gain(transition, disturbance, rows, scatter, progress)
    latency, plant = hyperparameters.latency, Plant(transition, drive, rows, disturbance, scatter)
    feedback, ahead = forecast(transition, gain, rows, latency)
    estimator = Estimator(
        "kalman",
        feedback=feedback,
        gains=ahead[None],
        lags=np.zeros(1, dtype=np.intp),
        reading_mean=data.mean[sensors].ravel(),
        reading_precision=ridge.precision(readings, noise),
    )
    if commands is None:
        return estimator
    gains = _command_gains(plant, gain, feedback, latency)
    term = CommandTerm(gains, 1 + np.arange(len(gains)), commands.mean)
    return replace(estimator, command=term, plant=plant)


def _command_gains(plant: Plant, gain: Floats, feedback: Floats, latency: int) -> Floats:
    """(I, r, c), for the lags 1 to I."""
    if not latency:
        return np.asarray(plant.b - gain @ (plant.c @ plant.b))[None]
    # The forecast holds the responses to the commands that are already issued. The feedback would
    # carry those of the last forecast along, so they are taken out again.
    responses = plant.responses(latency)
    return np.concatenate([responses[:1], responses[1:] - feedback @ responses[:-1]])


def forecast(transition: Floats, gain: Floats, rows: Floats, latency: int) -> tuple[Floats, Floats]:
    """The feedback and the gain of the filter whose state is carried `latency` frames ahead."""
    if not latency:
        return transition - gain @ (rows @ transition), gain
    gain = transition @ gain
    feedback = transition - gain @ rows
    # Further frames are a change of basis. Directions that have died out by then are dropped.
    ahead = np.linalg.matrix_power(transition, latency - 1)
    return stable(ahead @ feedback @ np.linalg.pinv(ahead, rtol=_DIED_OUT)), ahead @ gain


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
