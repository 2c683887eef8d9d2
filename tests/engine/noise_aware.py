"""Flows and plain-numpy answers for the noise-aware selectors, the estimators and `auto`."""

import numpy as np

from engine.base.progress import silent
from engine.data.subsets import SnapshotSubset
from engine.pod.field_rule import FieldRule
from engine.pod.training import Training
from tests.engine.flows import snapshots_of


def training_of(snapshots):
    return Training(SnapshotSubset.of(snapshots), FieldRule(snapshots.plane.points), silent)


def convected(snapshots=300, length=40, rows=3, speed=2, noise=0.1, seed=0, **details):
    """Independent random streaks, one a row, carried `speed` points a frame towards larger x."""
    generator = np.random.default_rng(seed)
    white = generator.standard_normal((rows, speed * snapshots + length + 8))
    streaks = np.array([np.convolve(row, np.hanning(9) / 1.7, "valid") for row in white])
    places = speed * np.arange(snapshots)[:, None] + np.arange(length)[::-1]
    values = streaks[:, places].transpose(1, 0, 2).reshape(snapshots, -1, 1)
    return snapshots_of(values + noise * generator.standard_normal(values.shape), length, **details)


def centred(values):
    return values - values.mean(axis=0)


def with_history(readings, lags, run_lengths=None):
    """(m, L q), built frame by frame."""
    rows = []
    for run in np.split(readings, np.cumsum(run_lengths or [len(readings)])[:-1]):
        for k in range(len(run)):
            rows.append(np.concatenate([run[k - lag] if k >= lag else 0 * run[0] for lag in lags]))
    return np.array(rows)


def ridge_gains(inputs, targets, noise):
    """(r, inputs), as the least-squares solution of the stacked system."""
    count = inputs.shape[1]
    stacked = np.vstack([inputs, np.sqrt(len(inputs) * noise) * np.eye(count)])
    return np.linalg.lstsq(stacked, np.vstack([targets, np.zeros((count, targets.shape[1]))]))[0].T


def ridge_objective(inputs, targets, noise):
    gains = ridge_gains(inputs, targets, noise)
    return (
        np.square(targets - inputs @ gains.T).sum() + len(inputs) * noise * np.square(gains).sum()
    )


def greedy(merit, points, count, start=()):
    """Each step tries every point."""
    chosen = list(start)
    while len(chosen) < count:
        rest = [point for point in range(points) if point not in chosen]
        chosen.append(max(rest, key=lambda point: merit([*chosen, point])))
    return chosen
