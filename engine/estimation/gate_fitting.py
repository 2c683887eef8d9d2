"""The gate's prediction and limits, from the training readings.

Covariances and limits come from readings that were left out of the fit. Those of the fit itself are
too small, and would reject good readings.
"""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Progress
from engine.estimation import ridge
from engine.estimation.gate import PREDICTION_FRAMES, Gate, Prediction, eliminate, window_scores
from engine.estimation.known_commands import KnownCommands
from engine.estimation.lags import ages, lagged

# In standard deviations. A window of two Gaussian readings passes it once in 3,000 frames.
_MIN_LIMIT = 4.0
# Intermittent flows need more: this many times the score that 99 % of the training frames keep to.
_TAIL_FACTOR, _TAIL_QUANTILE = 1.5, 0.99
# A rig has noise, however clean the training data is. This is relative to the readings' RMS.
_RIG_NOISE = 0.1
_FOLDS = 5
_MIN_FRAMES = 20
# The cost of the prediction grows with the cube of its inputs.
_MAX_PREDICTED_READINGS = 400


def fit_gate(
    readings: Floats,
    precision: Floats,
    windows: int,
    run_lengths: Sequence[int] | None,
    progress: Progress,
    commands: KnownCommands | None = None,
) -> Gate:
    """From centred readings (m, q) and their precision. Give `run_lengths` for a prediction."""
    noise = _RIG_NOISE**2 * (float(np.square(readings).mean()) or 1.0)
    # The Sherman-Morrison formula gives the scores with each snapshot in turn left out of P.
    pulls = readings @ precision
    distances = (pulls * readings).sum(axis=1, keepdims=True)
    rest = np.maximum(1 - distances / len(readings), 0.01)
    scores = _scores(pulls, precision, windows)
    scores = scores / np.sqrt(rest * (rest + scores**2 / len(readings)))
    return Gate(
        _limits(scores, precision, noise),
        float((distances / rest).mean()) or 1.0,
        _fit_prediction(readings, noise, windows, run_lengths, commands, progress)
        if run_lengths
        else None,
    )


def _fit_prediction(
    readings: Floats,
    noise: float,
    windows: int,
    run_lengths: Sequence[int],
    commands: KnownCommands | None,
    progress: Progress,
) -> Prediction | None:
    age, count = ages(run_lengths), readings.shape[1]
    usable = age >= PREDICTION_FRAMES
    if usable.sum() < _MIN_FRAMES or count > _MAX_PREDICTED_READINGS:
        return None
    past = lagged(readings, age, range(1, PREDICTION_FRAMES + 1))[usable]
    past, present = past.reshape(len(past), -1), readings[usable]
    size, measured = np.sqrt(noise) / _RIG_NOISE, past.shape[1]
    if commands:
        past = np.hstack([past, size * commands.before(1 + np.arange(PREDICTION_FRAMES))[usable]])
    shrinkage = max(ridge.validated_noise(past, present, progress), noise)
    gains, residuals = ridge.regress(past, present, shrinkage), present.copy()
    for held in np.array_split(np.arange(len(past)), _FOLDS):
        rest = np.delete(past, held, axis=0), np.delete(present, held, axis=0)
        residuals[held] -= past[held] @ ridge.regress(*rest, shrinkage)

    gains, of_commands = gains[:measured], size * gains[measured:]
    covariance = residuals.T @ residuals / len(residuals)
    # Correlations that rest on few frames are mostly accidents, and are shrunk.
    doubt = min(count / len(residuals), 1.0)
    covariance = (1 - doubt) * covariance + doubt * np.diag(covariance.diagonal())
    precision = np.linalg.inv(covariance + noise * (np.eye(count) + gains.T @ gains))
    precision = (precision + precision.T) / 2
    scores = _scores(residuals @ precision, precision, windows)
    by_lag = np.ascontiguousarray(gains.reshape(PREDICTION_FRAMES, count, count).mT)
    return Prediction(
        by_lag,
        precision,
        _limits(scores, precision, noise),
        commands.by_lag(of_commands) if commands else None,
    )


def _scores(pulls: Floats, precision: Floats, windows: int) -> Floats:
    none_missing = np.zeros(len(precision), dtype=bool)
    return window_scores(eliminate(precision, none_missing, windows)[1], pulls)


def _limits(scores: Floats, precision: Floats, noise: float) -> Floats:
    """(p,) from the scores (m, p) of good readings."""
    (frames, windows), count = scores.shape, len(precision)
    # The sensors were chosen to suit these very frames, which matters more the fewer they are.
    gaussian = _MIN_LIMIT * (1 + min(count / frames, 1.0))
    tail = np.quantile(scores, _TAIL_QUANTILE, axis=0)
    noise_scores = np.sqrt(noise * precision.diagonal()).reshape(windows, -1).max(axis=1)
    return np.maximum(np.maximum(_TAIL_FACTOR * tail, _MIN_LIMIT * noise_scores), gaussian)
