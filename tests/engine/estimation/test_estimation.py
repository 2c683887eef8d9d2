from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from engine.base.progress import silent
from engine.estimation import ESTIMATORS, kalman, localisation, ridge
from engine.estimation.time_resolution import is_time_resolved
from engine.evaluation.model import fit_model
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, waves, with_gaps
from tests.engine.noise_aware import centred, convected, ridge_gains, training_of, with_history

LEARNED = ["ridge", "kalman", "history"]


def design(flow, estimator, **changes):
    return Study(flow).design(replace(Settings(4, 6, estimator=estimator, folds=0), **changes))


def readings_and_amplitudes(flow, layout):
    values = centred(flow.values)
    amplitudes = np.einsum("mns,nsr->mr", values, layout.modes)
    return values[:, layout.sensors].reshape(len(values), -1), amplitudes


@pytest.mark.parametrize("noise", [0.0, 0.3])
@pytest.mark.parametrize("components", [1, 2, 3])
def test_ridge_is_the_formula(components, noise):
    flow = snapshots_of(decaying(components=components))
    layout = design(flow, "ridge", noise_variance=noise)
    expected = ridge_gains(*readings_and_amplitudes(flow, layout), noise)
    np.testing.assert_allclose(layout.estimator.gains, [expected], atol=1e-7)
    assert layout.noise_variance == noise and not layout.estimator.feedback.any()


def test_the_chosen_noise_variance_is_the_one_that_ridge_used():
    flow = snapshots_of(decaying(noise=0.5))
    layout = design(flow, "ridge")
    expected = ridge_gains(*readings_and_amplitudes(flow, layout), layout.noise_variance)
    np.testing.assert_allclose(layout.estimator.gains, [expected], atol=1e-9)


def test_validation_finds_the_noise_variance_that_refitting_does():
    generator = np.random.default_rng(0)
    for width in (12, 70):
        inputs = generator.standard_normal((50, width))
        targets = inputs @ generator.standard_normal((width, 3))
        targets += np.sqrt(width) * generator.standard_normal(targets.shape)

        def loss(noise, inputs=inputs, targets=targets):
            total = 0.0
            for held in np.split(np.arange(50), 5):
                rest = np.delete(inputs, held, 0), np.delete(targets, held, 0)
                gains = ridge_gains(*rest, noise * 50 / 40)
                total += np.square(targets[held] - inputs[held] @ gains.T).sum()
            return total

        best = min(np.logspace(-8, 2, 31) * np.square(inputs).mean(), key=loss)
        assert ridge.validated_noise(inputs, targets, silent) == pytest.approx(best)


def test_the_default_noise_variance_trusts_clean_data_and_not_noise():
    clean = design(snapshots_of(decaying(rank=6)), "ridge", folds=5)
    assert clean.quality.cv_error < 1e-9
    noise = snapshots_of(np.random.default_rng(0).standard_normal((40, 1500, 2)))
    by_default = design(noise, "ridge", method="regression", sensors=12, folds=5)
    unshrunk = design(noise, "ridge", method="regression", sensors=12, folds=5, noise_variance=0.01)
    assert by_default.quality.cv_error < 1.03 and unshrunk.quality.cv_error > 1.1


def test_a_failed_reading_leaves_the_ridge_estimate_of_the_others():
    flow = snapshots_of(decaying())
    layout = design(flow, "ridge", noise_variance=0.2)
    readings, amplitudes = readings_and_amplitudes(flow, layout)
    failed = readings + layout.estimator.reading_mean
    failed[:, :2] = np.nan
    expected = readings[:, 2:] @ ridge_gains(readings[:, 2:], amplitudes, 0.2).T
    np.testing.assert_allclose(layout.estimator.amplitudes(failed), expected, atol=1e-9)


def test_history_is_the_formula_and_starts_afresh_in_each_run():
    runs = (30, 5, 45)
    flow = replace(waves(), run_lengths=runs)
    layout = design(flow, "history", noise_variance=0.05)
    readings, amplitudes = readings_and_amplitudes(flow, layout)
    assert layout.estimator.lags.tolist() == [0, 1, 2, 4, 8]
    expected = ridge_gains(with_history(readings, (0, 1, 2, 4, 8), runs), amplitudes, 0.05)
    np.testing.assert_allclose(np.hstack(layout.estimator.gains), expected, atol=1e-9)


def test_history_takes_no_lag_that_no_run_reaches():
    layout = design(replace(waves(), run_lengths=(4,) * 20), "history")
    assert layout.estimator.lags.tolist() == [0, 1, 2]


@pytest.mark.parametrize("estimator", ["history", "kalman"])
def test_the_order_of_runs_changes_nothing(estimator, monkeypatch):
    # The validation's folds do depend on the order.
    monkeypatch.setattr(ridge, "validated_noise", lambda *arguments: 0.01)
    flow = convected(120, run_lengths=(50, 70))
    swapped = replace(flow, values=np.roll(flow.values, -50, axis=0), run_lengths=(70, 50))
    first, second = design(flow, estimator).estimator, design(swapped, estimator).estimator
    np.testing.assert_allclose(first.gains, second.gains, atol=1e-7)
    np.testing.assert_allclose(first.feedback, second.feedback, atol=1e-7)
    joined = design(replace(flow, run_lengths=(120,)), estimator).estimator
    assert np.abs(joined.gains - first.gains).max() > 1e-3


def test_localising_is_one_ridge_regression_a_patch_projected_on_the_modes():
    generator = np.random.default_rng(0)
    inputs = generator.standard_normal((60, 2, 3, 2))
    flat, modes = inputs.reshape(60, -1), np.linalg.qr(generator.standard_normal((20, 5)))[0]
    amplitudes = flat @ generator.standard_normal((12, 5)) + generator.standard_normal((60, 5))
    patches = np.split(modes, [7])
    decided = np.diag(np.linalg.solve(flat.T @ flat + 60 * 0.3 * np.eye(12), flat.T @ flat))
    expected = 0
    for rows in patches:
        field = amplitudes @ rows.T
        sizes = np.square(ridge_gains(flat, field, 0.3)).sum(axis=0).reshape(2, 3, 2)
        scale = np.sqrt(localisation._prior(sizes, decided.reshape(2, 3, 2)).ravel())
        expected += rows.T @ ridge_gains(flat * scale, field, 0.3) * scale
    equations = ridge.NormalEquations(flat, amplitudes)
    gains = localisation.regress(equations, (2, 3, 2), 0.3, [u.T @ u for u in patches], silent)
    np.testing.assert_allclose(gains.T, expected, atol=1e-9)


@pytest.mark.parametrize("points", [1, 5, 96])
def test_the_patches_cover_the_field_once(points):
    training = training_of(snapshots_of(decaying(points=points)))
    np.testing.assert_allclose(
        sum(localisation.patch_overlaps(training, training.pod(2, silent), silent)),
        np.eye(2),
        atol=1e-10,
    )


def test_localising_pays_where_parts_of_the_field_are_unrelated():
    flow = convected(600, length=10, rows=10, noise=0.3)
    training = training_of(replace(flow, values=flow.values[:120], run_lengths=()))
    unseen, sensors = flow.values[120:, :, 0], np.arange(0, 100, 10)

    def error(localised):
        hyperparameters = Hyperparameters("qd", "history", 100, fading=True, localised=localised)
        estimator = fit_model(training, hyperparameters, sensors, silent).estimator
        fields = estimator.amplitudes(unseen[:, sensors]) @ training.pod(100, silent).modes[:, 0].T
        return np.square(unseen - flow.values[:120, :, 0].mean(axis=0) - fields).mean()

    assert error(True) < 0.8 * error(False)


@pytest.mark.parametrize(("radius", "noise"), [(0.5, 1.0), (0.999, 1e-6), (1.0, 1e4)])
def test_the_kalman_gain_is_that_of_scipys_riccati_solution(radius, noise):
    generator = np.random.default_rng(1)
    transition = radius * np.linalg.qr(generator.standard_normal((7, 7)))[0]
    shocks, rows = generator.standard_normal((7, 9)), generator.standard_normal((3, 7))
    disturbance, scatter = shocks @ shocks.T, noise * (np.eye(3) + 0.5)
    covariance = solve_discrete_are(transition.T, rows.T, disturbance, scatter)
    expected = covariance @ rows.T @ np.linalg.inv(rows @ covariance @ rows.T + scatter)
    gain = kalman.steady_gain(transition, disturbance, rows, scatter, silent)
    np.testing.assert_allclose(gain, expected, rtol=1e-6, atol=1e-9)


def test_the_fitted_filter_comes_near_the_one_that_knows_the_true_model():
    generator = np.random.default_rng(2)
    turn = np.array([[np.cos(0.4), -np.sin(0.4)], [np.sin(0.4), np.cos(0.4)]])
    transition, states = 0.97 * turn, np.zeros((4000, 2))
    for k in range(1, len(states)):
        states[k] = transition @ states[k - 1] + generator.standard_normal(2)
    shapes = generator.standard_normal((400, 2))
    values = states @ shapes.T + 6 * generator.standard_normal((len(states), 400))
    layout = design(snapshots_of(values[:, :, None]), "kalman", sensors=1, modes=2)

    rows, state, covariance, known = shapes[layout.sensors], np.zeros(2), np.eye(2), []
    for reading in values[:, layout.sensors]:
        state, covariance = transition @ state, transition @ covariance @ transition.T + np.eye(2)
        gain = covariance @ rows.T / (rows @ covariance @ rows.T + 36)
        state, covariance = (
            state + gain @ (reading - rows @ state),
            covariance - gain @ rows @ covariance,
        )
        known.append(shapes @ state)
    fitted = layout.estimator.amplitudes(values[:, layout.sensors]) @ layout.modes[:, 0].T
    truth = states @ shapes.T
    assert np.square(fitted - truth).sum() < 1.05 * np.square(known - truth).sum()


def test_a_growing_flow_gives_a_stable_filter():
    values = waves().values * 1.05 ** np.arange(80)[:, None, None]
    feedback = design(snapshots_of(values), "kalman", sensors=1).estimator.feedback
    assert np.abs(np.linalg.eigvals(feedback)).max() < 1


@pytest.mark.parametrize("estimator", ["kalman", "history"])
def test_time_helps_when_the_flow_is_carried_past_the_sensors(estimator):
    flow, changes = convected(length=16), {"sensors": 3, "modes": 16, "folds": 5}
    pins = ((0.0, 0.0), (0.0, 1.0), (0.0, 2.0))
    timed, plain = (design(flow, name, pins=pins, **changes) for name in (estimator, "ridge"))
    assert timed.quality.cv_error < 0.7 * plain.quality.cv_error
    assert not any("time-resolved" in warning for warning in timed.warnings)


@pytest.mark.parametrize("estimator", LEARNED)
@pytest.mark.parametrize("runs", [(3,), (1,) * 8, (2, 30)])
def test_awkward_series_give_finite_estimators(estimator, runs):
    values = with_gaps(decaying(sum(runs)), 0.02)
    layout = design(snapshots_of(values, run_lengths=runs), estimator, modes=2, sensors=30)
    assert layout.quality.training_error < 1
    assert np.linalg.eigvalsh(layout.estimator.reading_precision).min() > 0


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_only_the_estimators_that_need_time_say_that_it_is_missing(estimator):
    warnings = design(snapshots_of(decaying()), estimator).warnings
    said = any("not time-resolved" in warning for warning in warnings)
    assert said == (estimator in ("kalman", "history"))


def resolved(values, runs=()):
    return is_time_resolved(training_of(snapshots_of(values, run_lengths=runs)), silent)


def test_time_resolution_is_found():
    values = waves().values
    quarter_waves = np.sin(np.arange(30) / 3 - np.pi / 2 * np.arange(60)[:, None])[:, :, None]
    assert resolved(values) and resolved(values[:20]) and resolved(values, (10,) * 8)
    assert resolved(quarter_waves)
    assert not resolved(np.random.default_rng(0).permutation(values))
    assert not resolved(values[:6])


@pytest.mark.parametrize("runs", [(30,), (200,), (40, 40), (2,) * 40, (8,) * 10])
def test_independent_snapshots_are_not_time_resolved_whatever_their_runs_means(runs):
    for seed in range(10):
        offsets = 5 * np.repeat(np.arange(len(runs)), runs)[:, None, None]
        assert not resolved(decaying(sum(runs), 20, seed=seed) + offsets, runs)
