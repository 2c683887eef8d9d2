"""The arrays that a rig gets from each estimator, against their formulas in plain numpy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from engine.base.progress import silent
from engine.data.plane import Plane
from engine.estimation import ESTIMATORS, localisation, ridge
from engine.estimation.dynamics import dynamics
from engine.estimation.estimator import EstimatorState
from engine.estimation.lags import advanced
from engine.evaluation.model import fit_model
from engine.settings.hyperparameters import Hyperparameters
from tests.engine.flows import decaying, snapshots_of, waves
from tests.engine.noise_aware import centred, ridge_gains, training_of, with_history
from tests.made_layouts import made_layout

VALUES = 7 * waves(60, 8, 6, noise=0.1).values
SENSORS, MODES = np.array([40, 3, 21]), 4
READINGS = centred(VALUES)[:, SENSORS].reshape(60, 6)
COVARIANCE = np.cov(READINGS.T, bias=True)
ROWS = training_of(snapshots_of(VALUES, 8)).pod(MODES, silent).at(SENSORS)
AMPLITUDES = training_of(snapshots_of(VALUES, 8)).pod(MODES, silent).amplitudes
UNEXPLAINED = READINGS - AMPLITUDES @ ROWS.T


def fitted(estimator, values=VALUES, sensors=SENSORS, run_lengths=(), **tuned):
    training = training_of(snapshots_of(values, 8, run_lengths=run_lengths))
    return fit_model(training, Hyperparameters("qd", estimator, MODES, **tuned), sensors, silent)


def assert_close(got, wanted, tolerance=1e-8):
    np.testing.assert_allclose(got, wanted, rtol=0, atol=tolerance * np.abs(wanted).max())


@pytest.mark.parametrize("estimator", ["ridge", "kalman", "history"])
def test_the_precision_is_the_inverse_covariance_of_readings_with_the_noise(estimator):
    precision = fitted(estimator, noise_variance=0.4).estimator.reading_precision
    assert_close(precision @ (COVARIANCE + 0.4 * np.eye(6)), np.eye(6))


def test_least_squares_shrinks_its_precision_by_what_the_modes_leave():
    shrinkage = np.mean(UNEXPLAINED**2) * 6 / 60
    precision = fitted("ls").estimator.reading_precision
    assert_close(precision @ (COVARIANCE + shrinkage * np.eye(6)), np.eye(6))


@pytest.mark.parametrize("noise", [0.0, 0.4])
def test_the_kalman_filter_is_that_of_the_fitted_model(noise):
    before, after = AMPLITUDES[:-1], AMPLITUDES[1:]
    transition = ridge_gains(before, after, ridge.validated_noise(before, after, silent))
    transition /= max(np.abs(np.linalg.eigvals(transition)).max(), 1)
    misses = after - before @ transition.T
    disturbance = misses.T @ misses / 59 + 1e-6 * np.diag(AMPLITUDES.var(axis=0))
    scatter = UNEXPLAINED.T @ UNEXPLAINED / 60 + noise * np.eye(6)
    covariance = solve_discrete_are(transition.T, ROWS.T, disturbance, scatter)
    gain = covariance @ ROWS.T @ np.linalg.inv(ROWS @ covariance @ ROWS.T + scatter)
    estimator = fitted("kalman", noise_variance=noise).estimator
    assert_close(estimator.gains[0], gain, 1e-5)
    assert_close(estimator.feedback, (np.eye(MODES) - gain @ ROWS) @ transition, 1e-5)


def test_the_model_of_a_growing_flow_neither_grows_nor_decays():
    values = 1.2 ** np.arange(30)[:, None, None] * VALUES[:1]
    transition = dynamics(training_of(snapshots_of(values)), 1, silent).transition
    assert transition.item() == pytest.approx(1)


def test_fading_shrinks_each_older_lag_more():
    lags, weights = (0, 2, 5), np.repeat(np.array([1, 2, 3]) ** -0.75, 6)
    wanted = ridge_gains(with_history(READINGS, lags) * weights, AMPLITUDES, 0.4) * weights
    estimator = fitted("history", noise_variance=0.4, lags=lags, fading=True).estimator
    assert_close(np.hstack(list(estimator.gains)), wanted)


def test_a_forecast_takes_no_lag_that_its_latency_puts_beyond_the_runs():
    model = fitted("history", run_lengths=(10,) * 6, lags=(0, 6, 7, 9), latency=3)
    assert model.estimator.lags.tolist() == [0, 6]


def test_the_default_noise_variance_is_at_least_that_of_the_prior():
    energies = np.linalg.svd(centred(VALUES).reshape(60, -1), compute_uv=False) ** 2
    least = np.trace(COVARIANCE) / 60 * energies[MODES:].sum() / energies[:MODES].sum()
    # Inputs that give the amplitudes exactly would need no noise variance by validation.
    inputs = AMPLITUDES * np.sqrt(np.trace(COVARIANCE) / AMPLITUDES.var(axis=0).sum())
    training = training_of(snapshots_of(VALUES, 8))
    assert ridge.noise_for(inputs, training, MODES, silent) == pytest.approx(least)


@pytest.mark.parametrize("width", [6, 45])
def test_a_target_with_gaps_counts_in_full_in_the_choice_of_noise(width):
    random = np.random.default_rng(0)
    inputs = centred(random.normal(size=(50, width)) / np.arange(1, width + 1))
    targets = centred(inputs @ random.normal(size=(width, 2)))
    targets[:, 1] += 2 * random.normal(size=50)
    targets[15:, 1] = np.nan
    parts = (inputs, targets[:, :1]), (centred(inputs[:15]), centred(targets[:15, 1:]))

    def loss(noise):
        total = 0.0
        for x, y in parts:
            for held in np.split(np.arange(len(x)), 5):
                gains = ridge_gains(np.delete(x, held, 0), np.delete(y, held, 0), noise * 5 / 4)
                total += np.square(y[held] - x[held] @ gains.T).sum() / len(x)
        return total

    best = min(np.logspace(-8, 2, 31) * np.mean(inputs**2), key=loss)
    assert ridge.validated_noise(inputs, targets, silent) == pytest.approx(best)


def test_a_patch_is_regressed_again_with_mackays_prior_variances():
    inputs, noise = with_history(READINGS, (0, 1)), 3.0
    first = ridge_gains(inputs, AMPLITUDES, noise)
    decided = ridge_gains(inputs, inputs, noise).diagonal().reshape(2, 3, 2)
    sizes = np.square(first).sum(axis=0).reshape(2, 3, 2)
    prior = sizes / decided
    for sensor in range(3):
        prior[:, sensor] *= sizes[:, sensor].sum() / decided[:, sensor].sum()
    spread = np.sqrt(prior / prior.mean()).ravel()
    equations = ridge.NormalEquations(inputs, AMPLITUDES)
    gains = localisation.regress(equations, (2, 3, 2), noise, [np.eye(MODES)], silent)
    assert_close(gains.T, ridge_gains(inputs * spread, AMPLITUDES, noise) * spread)


@pytest.mark.parametrize("exact", [False, True], ids=["noisy", "of low rank with no noise"])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_unit_of_velocity_changes_no_gain_and_no_limit(estimator, exact):
    values, factor = decaying(60, 48, rank=MODES) if exact else VALUES, 2.0**-14
    tuned = {"noise_variance": 0.0 if exact else None, "localised": not exact, "gate": True}
    one, other = (fitted(estimator, k * values, **tuned).estimator for k in (1, factor))
    assert_close(other.gains, one.gains, 1e-3)
    assert_close(other.reading_precision * factor**2, one.reading_precision, 1e-3)
    assert_close(other.gate.limits, one.gate.limits, 1e-3)


def test_the_unit_of_length_changes_no_localised_gain():
    flow, tuned = snapshots_of(VALUES, 8), Hyperparameters("qd", "history", MODES, localised=True)
    small = replace(flow, plane=Plane.from_axes(np.arange(8) / 1024, np.arange(6) / 1024, "m"))
    one, other = (fit_model(training_of(each), tuned, SENSORS, silent) for each in (flow, small))
    assert_close(other.estimator.gains, one.estimator.gains)


def test_least_squares_shares_the_gain_between_two_windows_that_read_the_same():
    values = VALUES.copy()
    values[:, 4] = values[:, 3]
    (alone,) = fitted("ls", values, np.array([3])).estimator.gains
    (both,) = fitted("ls", values, np.array([3, 4])).estimator.gains
    assert_close(both, np.hstack([alone, alone]) / 2)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_windows_that_never_vary_get_no_gain(estimator):
    values = VALUES.copy()
    values[:, SENSORS] = 0
    result = fitted(estimator, values, gate=True).estimator
    assert not result.gains.any() and np.linalg.eigvalsh(result.reading_precision).min() > 0


def test_each_of_three_runs_is_estimated_as_if_it_were_alone():
    estimator, readings = made_layout().estimator, np.random.default_rng(0).normal(size=(20, 8))
    wanted = []
    for run in (readings[:7], readings[7:11], readings[11:]):
        wanted += map(EstimatorState(estimator), run)
    assert_close(estimator.amplitudes(readings, (7, 4, 9)), np.array(wanted))


@pytest.mark.parametrize(
    ("lag", "feedback", "latency", "wanted"),
    [(0, 0, 0, False), (1, 0, 0, True), (0, 0.5, 0, True), (0, 0, 1, True)],
)
def test_a_lag_feedback_or_a_latency_alone_ties_it_to_a_rate(lag, feedback, latency, wanted):
    estimator = made_layout(lags=(lag,)).estimator
    estimator = replace(estimator, feedback=feedback * np.eye(3), latency=latency)
    assert estimator.depends_on_time == wanted


@pytest.mark.parametrize(("estimator", "predicts"), [("ridge", False), ("history", True)])
def test_the_gate_uses_earlier_frames_only_if_the_estimator_does(estimator, predicts):
    assert (fitted(estimator).estimator.gate.prediction is not None) == predicts


def test_later_values_never_come_from_the_next_run():
    later = advanced(np.arange(1.0, 10)[:, None], (2, 4, 3), 1)
    assert later[:, 0].tolist() == [2, 0, 4, 5, 6, 0, 8, 9, 0]
