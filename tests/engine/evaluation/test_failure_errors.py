"""The errors with lost windows, and the estimates of signals."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.progress import silent
from engine.data.subsets import SnapshotSubset
from engine.evaluation.model import fit_model
from engine.evaluation.outcome import Outcome
from engine.evaluation.trials import Trial
from engine.pod.field_rule import FieldRule
from engine.pod.signal_training import SignalTraining
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters
from tests.engine.flows import decaying, snapshots_of, svd_modes
from tests.engine.noise_aware import centred, ridge_gains, training_of

VALUES, SENSORS = decaying(50, 20), np.array([11, 2, 7])
RIDGE = Hyperparameters("qd", "ridge", 4, noise_variance=0.3, gate=False)


def outcome_of(hyperparameters):
    training = training_of(snapshots_of(VALUES))
    return Outcome.of(Trial(training, hyperparameters, None, training.subset), SENSORS, silent)


def estimates_of(signals, hyperparameters):
    """In standard deviations from each signal's mean."""
    flow, target = snapshots_of(VALUES), SignalTraining(SnapshotSubset.of(snapshots_of(signals)))
    subset = SnapshotSubset.of(flow)
    training = Training(subset, FieldRule(flow.plane.points), silent, target=target)
    return fit_model(training, hyperparameters, SENSORS, silent).estimates(subset)


def ridge_error(sensors):
    truth, modes = centred(VALUES).reshape(50, -1), svd_modes(VALUES, 4)[2]
    readings = centred(VALUES)[:, sensors].reshape(50, -1)
    estimates = readings @ ridge_gains(readings, truth @ modes, 0.3).T @ modes.T
    return np.mean(np.square(truth - estimates).sum(axis=1) / np.square(truth).sum(axis=1))


def test_the_failure_errors_are_of_all_windows_and_then_of_all_but_one():
    wanted = [ridge_error(SENSORS), *(ridge_error(np.delete(SENSORS, k)) for k in range(3))]
    errors = outcome_of(replace(RIDGE, gate=True)).failure_errors(silent)
    assert errors.mean == pytest.approx(wanted)


def test_signals_are_unbiased_where_they_were_measured_with_gaps_or_without():
    signals = VALUES[:, [11, 2], :1].copy()
    signals[signals[:, 1, 0] > np.median(signals[:, 1]), 1] = np.nan
    estimates = estimates_of(signals, RIDGE)
    means = np.mean(estimates, axis=0, where=np.isfinite(signals[:, :, 0]))
    assert means == pytest.approx([0, 0], abs=1e-9)


def test_a_signal_that_a_window_reads_is_not_shrunk_by_default():
    signal = VALUES[:, [11], :1]
    estimates = estimates_of(signal, replace(RIDGE, noise_variance=None))
    assert estimates == pytest.approx(centred(signal[:, 0]) / signal.std(), abs=1e-5)
