"""The gate's exported arrays and its scores, against their formulas in plain numpy."""

import numpy as np
import pytest

from engine.base.progress import silent
from engine.estimation import ridge
from engine.estimation.gate import eliminate, window_scores
from engine.estimation.gate_fitting import fit_gate
from tests.engine.flows import waves
from tests.engine.noise_aware import centred, ridge_gains, with_history


def readings_of(frames, noise):
    """Of two windows, with a mean square that is far from 1."""
    return 7 * centred(waves(frames, 8, 6, noise=noise).values[:, [3, 40]]).reshape(frames, 4)


def test_the_prediction_is_a_regression_with_the_covariance_of_its_held_out_misses():
    readings, runs = readings_of(66, 0.2), (40, 26)
    usable = np.r_[3:40, 43:66]
    past, present = with_history(readings, (1, 2, 3), runs)[usable], readings[usable]
    rig_noise = 0.01 * np.mean(readings**2)
    noise = max(ridge.validated_noise(past, present, silent), rig_noise)
    gains, misses = ridge_gains(past, present, noise), []
    for held in np.split(np.arange(60), 5):
        others = ridge_gains(np.delete(past, held, 0), np.delete(present, held, 0), noise)
        misses += list(present[held] - past[held] @ others.T)
    covariance = np.mean([np.outer(miss, miss) for miss in misses], axis=0)
    covariance[~np.eye(4, dtype=bool)] *= 1 - 4 / 60
    covariance += rig_noise * (np.eye(4) + gains @ gains.T)

    prediction = fit_gate(readings, np.linalg.inv(np.cov(readings.T)), 2, runs, silent).prediction
    np.testing.assert_allclose(np.hstack(list(prediction.gains)), gains, atol=1e-9)
    np.testing.assert_allclose(prediction.precision @ covariance, np.eye(4), atol=1e-9)


def test_the_limits_of_clean_data_leave_room_for_a_noisy_rig():
    random = np.random.default_rng(0)
    readings = 7 * random.normal(size=(200, 1)) + 0.01 * random.normal(size=(200, 4))
    covariance = readings.T @ readings / 200
    # How far each reading strays from what the other three imply.
    spreads = [
        np.sqrt(np.linalg.lstsq(np.delete(readings, k, 1), readings[:, k])[1].item() / 200)
        for k in range(4)
    ]
    noise = 0.1 * np.sqrt(np.mean(readings**2))
    gate = fit_gate(readings, np.linalg.inv(covariance), 2, None, silent)
    assert gate.limits == pytest.approx(4 * noise / np.reshape(spreads, (2, 2)).min(axis=1))


@pytest.mark.parametrize("failed", [[], [2, 3], [1], [0, 5]], ids=str)
def test_a_score_is_the_distance_from_what_the_other_good_readings_imply(failed):
    random = np.random.default_rng(0)
    root, values = random.normal(size=(6, 9)), random.normal(size=6)
    covariance, missing = root @ root.T, np.isin(np.arange(6), failed)

    def squared_distance(readings):
        own = values[readings]
        return own @ np.linalg.solve(covariance[np.ix_(readings, readings)], own)

    whole = squared_distance(~missing)
    wanted = [whole - squared_distance(~missing & (np.arange(6) // 2 != k)) for k in range(3)]
    precision, repaired = np.linalg.inv(covariance), np.where(missing, 0, values)
    fill, whiteners = eliminate(precision, missing, 3)
    repaired[missing] = fill @ repaired
    assert window_scores(whiteners, precision @ repaired) ** 2 == pytest.approx(wanted)
