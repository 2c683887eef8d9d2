"""The linear model a[k+1] = A a[k] + B c[k] + w of a field's amplitudes, from training."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Progress
from engine.estimation import ridge
from engine.estimation.known_commands import KnownCommands
from engine.estimation.lags import ages
from engine.pod.training import Training

# Relative to the amplitudes' variances. With an exact model, a filter would ignore its readings.
_MIN_DISTURBANCE = 1e-6


class Dynamics(NamedTuple):
    transition: Floats  # (r, r) A
    drive: Floats  # (r, c) B, with no columns if there are no commands
    disturbance: Floats  # (r, r) the covariance of w


def dynamics(training: Training, modes: int, progress: Progress) -> Dynamics:
    """From the pairs of snapshots that follow one another within a run."""
    return training.fit_caches["dynamics"].get(modes, lambda: _fit(training, modes, progress))


def stable(step: Floats) -> Floats:
    return np.asarray(step / max(np.abs(np.linalg.eigvals(step)).max(), 1.0))


def _fit(training: Training, modes: int, progress: Progress) -> Dynamics:
    amplitudes, commands = (
        training.pod(modes, progress).amplitudes,
        KnownCommands.of(training.subset),
    )
    variances, count = np.diag(np.square(amplitudes).mean(axis=0)), amplitudes.shape[1]
    size = np.sqrt(variances[0, 0])
    inputs = np.hstack([amplitudes, size * commands.standard]) if commands else amplitudes
    step, disturbance = np.zeros((count, inputs.shape[1])), variances
    if len(later := np.flatnonzero(ages(training.subset.run_lengths))) >= 2:
        before, after = inputs[later - 1], amplitudes[later]
        step = ridge.regress(before, after, ridge.validated_noise(before, after, progress)).T
        # A trend in the training data must not become growth without end on the rig. But a flow
        # that was held by commands may really be unstable, and a controller must know that.
        step = step if commands else stable(step)
        misses = after - before @ step.T
        disturbance = misses.T @ misses / len(later) + _MIN_DISTURBANCE * variances
    drive = step[:, count:] * (size * commands.inverse_rms if commands else 1.0)
    return Dynamics(step[:, :count], drive, disturbance)
