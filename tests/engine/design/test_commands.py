"""Designs with the actuators' commands, against a flow whose exact model is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from engine.base.errors import SettingsError
from engine.design.checking import check_layout
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.driven import MODES, SHAPES, A, B, driven, flow, random_commands, with_commands
from tests.engine.flows import snapshots_of, svd_modes

SETTINGS = Settings(2, modes=MODES)
FRAMES = np.arange(600)[:, None]
CODES = {"constant-command", "no-excitation", "idle-command", "shifted-command"}


@cache
def layout_of(**changes):
    return Study(driven()).design(replace(SETTINGS, **changes))


def test_the_plant_is_the_flows_own_model():
    layout = layout_of()
    plant, turn = layout.estimator.plant, SHAPES.T @ layout.modes.reshape(-1, MODES)
    np.testing.assert_allclose(turn @ plant.a @ turn.T, A, atol=0.03)
    np.testing.assert_allclose(turn @ plant.b * [1, 100], B * [1, 100], atol=0.03)
    np.testing.assert_allclose(plant.c, layout.modes[layout.sensors].reshape(-1, MODES))
    rows = SHAPES.reshape(-1, 2, MODES)[layout.sensors].reshape(-1, MODES)
    expected = layout.estimator.gate.prediction.command_gains[0]
    np.testing.assert_allclose(expected * [1, 100], rows @ B * [1, 100], atol=0.02)
    assert np.diag(plant.q).mean() == pytest.approx(0.2**2 + 2 * 0.05**2, rel=0.15)


@pytest.mark.parametrize("latency", [0, 1, 2, 5])
def test_kalman_is_the_textbook_filter_of_its_plant(latency):
    layout, unseen = layout_of(latency=latency, gate=False), driven(80, 1)
    estimator, plant = layout.estimator, layout.estimator.plant
    covariance = solve_discrete_are(plant.a.T, plant.c.T, plant.q, plant.r)
    gain = covariance @ plant.c.T @ np.linalg.inv(plant.c @ covariance @ plant.c.T + plant.r)
    readings, commands = unseen.values[:, layout.sensors].reshape(80, -1), unseen.commands.values
    centred, predicted, wanted = commands - estimator.command.mean, np.zeros(MODES), []
    centred[:latency] = 0  # no frame has decided these
    for k, y in enumerate(readings[: 80 - latency] - estimator.reading_mean):
        ahead = state = predicted + gain @ (y - plant.c @ predicted)
        for command in centred[k : k + latency]:
            ahead = plant.a @ ahead + plant.b @ command
        wanted.append(ahead)
        predicted = plant.a @ state + plant.b @ centred[k]
    found = estimator.amplitudes(readings, commands=commands)
    np.testing.assert_allclose(found[: 80 - latency], wanted, atol=1e-5)


@pytest.mark.parametrize("latency", [0, 2])
@pytest.mark.parametrize("more", [{}, {"estimator": "history"}, {"method": "auto"}], ids=str)
def test_commands_lower_the_error_and_it_holds_on_unseen_ones(more, latency):
    layout = layout_of(latency=latency, **more)
    blind = Study(snapshots_of(driven().values, 6)).design(replace(layout.tuned_settings, folds=5))
    assert layout.estimator.name in ("history", "kalman") and layout.estimator.command.lags[0] == 1
    assert layout.quality.cv_error < blind.quality.cv_error / (3 if latency else 1)
    # Each fold starts with no history, which makes the promise a little cautious.
    assert 0.5 < check_layout(layout, driven(600, 1)).error / layout.quality.cv_error < 1.05
    assert not CODES & {warning.code for warning in layout.warnings}


def test_the_plants_errors_are_those_of_plain_folds():
    values, commands = driven().values.reshape(600, -1), driven().commands.values
    errors = {1: [], 5: []}
    for test in np.split(np.arange(600), 5):
        train = np.setdiff1d(np.arange(600), test)
        mean, _, modes = svd_modes(values[train], MODES)
        a, c = (values - mean) @ modes, commands - commands[train].mean(axis=0)
        pairs = train[np.isin(train + 1, train)]
        step = np.linalg.lstsq(np.hstack([a, c])[pairs], a[pairs + 1])[0]
        for frames, each in errors.items():
            starts = test[:-frames]
            ahead, truth = a[starts], values[starts + frames] - mean
            for k in range(frames):
                ahead = np.hstack([ahead, c[starts + k]]) @ step
            misses = np.square(truth - ahead @ modes.T).sum(axis=1)
            each.append((misses / np.square(truth).sum(axis=1)).mean())
    reported = {each.frames: each.cv_error for each in layout_of().quality.plant_errors}
    for frames, each in errors.items():
        assert reported[frames] == pytest.approx(np.mean(each), rel=0.01)


@pytest.mark.parametrize("estimator", ["kalman", "history"])
def test_nothing_runs_across_a_seam_so_the_order_of_runs_does_not_matter(estimator):
    runs, settings = [driven(200, seed) for seed in (1, 2)], replace(SETTINGS, folds=0)

    def error(order):
        values = np.concatenate([run.values for run in order])
        commands = np.concatenate([run.commands.values for run in order])
        joined = with_commands(values, commands, run_lengths=(200, 200))
        stated = replace(settings, estimator=estimator, noise_variance=0.01, gate=False)
        return Study(joined).design(stated).quality.training_error

    assert error(runs) == pytest.approx(error(runs[::-1]), rel=0.005)


@pytest.mark.parametrize("lags", [(), (0, 1)])
def test_regression_spends_no_sensor_on_what_the_commands_explain(lags):
    commands, values = random_commands(300), np.random.default_rng(0).normal(0, 0.01, (300, 12, 1))
    values[1:, :6, 0] += 5 * commands[:-1, :1] - 15
    values[:, 6:, 0] += np.random.default_rng(1).normal(size=(300, 1))
    settings = Settings(1, 2, "regression", "history", folds=0, selection_lags=lags)
    assert Study(snapshots_of(values, 6)).design(settings).sensors[0] < 6
    assert Study(with_commands(values, commands)).design(settings).sensors[0] >= 6


def test_the_gate_expects_a_strong_command_and_still_rejects_a_spurious_vector():
    layout, commands = layout_of(sensors=5), random_commands(60, 1)
    commands[30, 0] += 12
    readings = flow(commands, 1)[:, layout.sensors]
    readings[45, 2] += 3
    rejected = layout.estimator.run(readings.reshape(60, -1), commands=commands).rejected
    assert np.argwhere(rejected[5:]).tolist() == [[40, 2]]


def closed_loop(dither):
    commands = dither * (random_commands(600) - [3, -50]) + [3, -50]
    return flow(commands, feedback=-0.5 * np.linalg.pinv(B) @ A), commands


def spoiled(change):
    return driven().values, change(driven().commands.values.copy())


def following(shapes):
    commands = [3, -50] + shapes * [1, 100]
    return flow(commands), commands


@pytest.mark.parametrize(
    "data, code, words",
    [
        (closed_loop(0), "no-excitation", "function of past readings"),
        (closed_loop(1), None, ""),
        (following(np.sin(FRAMES * [0.3, 0.7])), "no-excitation", "one or two frequencies"),
        (following(FRAMES // [150, 110] % 2), "no-excitation", "too seldom"),
        (following(random_commands(600)[:, :1] - 3), "no-excitation", "together with the others"),
        (spoiled(lambda c: 0 * c + 0.1), "constant-command", "'jet' is constant"),
        (spoiled(lambda c: np.roll(c, 3, axis=0)), "shifted-command", "row k + 3"),
        (spoiled(lambda c: np.roll(c, -2, axis=0)), "shifted-command", "row k - 2"),
        (spoiled(lambda c: random_commands(600, 9)), "idle-command", "explains nothing"),
    ],
)
def test_commands_that_cannot_teach_get_a_warning(data, code, words):
    layout = Study(with_commands(*data)).design(replace(SETTINGS, folds=0))
    found = [warning for warning in layout.warnings if warning.code in CODES]
    assert [warning.code for warning in found] == [code] * 2 * bool(code)
    assert not code or words in found[0]
    assert np.isfinite(layout.estimator.command.gains).all()


@pytest.mark.parametrize(
    "more", [{"estimator": "ls"}, {"estimator": "ridge"}, {"fold_by": "sweep"}], ids=str
)
def test_what_ignores_time_is_refused(more):
    with pytest.raises(SettingsError, match="commands"):
        layout_of(**more)


def test_swapped_tables_are_named_by_their_runs():
    runs = [driven(200, seed) for seed in (1, 2, 3)]
    values = np.concatenate([run.values for run in runs])
    for order, named in (((0, 1, 2), []), ((0, 2, 1), ["Run 2", "Run 3"] * 2)):
        commands = np.concatenate([runs[k].commands.values for k in order])
        data = with_commands(values, commands, run_lengths=(200,) * 3)
        warnings = Study(data).design(replace(SETTINGS, folds=0)).warnings
        found = [each for each in warnings if each.code in CODES]
        assert [each.split(" of ")[1][:5] for each in found] == named


@pytest.mark.parametrize(
    "data, wanted",
    [
        (spoiled(lambda c: np.roll(c, 3, axis=0)), {"shifted-command"}),
        (spoiled(lambda c: random_commands(600, 9)), {"idle-command"}),
        (spoiled(lambda c: c), set()),
        (closed_loop(0), set()),
    ],
)
def test_a_check_doubts_only_wrong_commands(data, wanted):
    warnings = check_layout(layout_of(), with_commands(*data)).warnings
    assert {each.code for each in warnings} & CODES == wanted


def test_a_flow_that_the_commands_explain_is_not_unusual():
    layout, commands = layout_of(sensors=4), random_commands(200, 1)
    commands[:, 0] = 3 + 5 * (commands[:, 0] - 3)
    readings = flow(commands, 1)[:, layout.sensors].reshape(200, -1)
    usable = [
        layout.monitor(readings, layout.estimator.run(readings, commands=told)).usable[50:].mean()
        for told in (commands, random_commands(200, 2))
    ]
    assert usable[0] > 0.95 and usable[1] < 0.05
