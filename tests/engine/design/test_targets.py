"""Sensors that estimate signals or another field."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import DataError, SettingsError
from engine.base.progress import silent
from engine.data.signals import Signals
from engine.data.source import Signal
from engine.data.subsets import SnapshotSubset
from engine.design.checking import check_layout
from engine.design.reconstruction import reconstruct
from engine.settings.settings import Settings, Zones
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, svd_modes, with_gaps
from tests.engine.noise_aware import centred, convected, greedy, ridge_gains, ridge_objective
from tests.made_layouts import assert_same

VALUES = decaying(90, 30, 1, noise=0.3)
FLOW = snapshots_of(VALUES, 6)
LOADS = VALUES[:, :, 0] @ np.random.default_rng(1).standard_normal((30, 2)) * [1e3, 1e-3] + [5, 7]
COLUMNS = (Signal("lift", "N"), Signal("yaw", "deg"))
OTHER = snapshots_of(np.tanh(centred(VALUES[:, ::-1])).reshape(90, 15, 2), 5)
SETTINGS = Settings(3, method="regression", noise_variance=0.05, folds=0, gate=False)


def design(target, flow=FLOW, **changes):
    target = Signals(target, COLUMNS) if isinstance(target, np.ndarray) else target
    return Study(flow, target=target).design(replace(SETTINGS, **changes))


def estimate(layout, values):
    amplitudes = layout.estimator.amplitudes(values[:, layout.sensors].reshape(len(values), -1))
    return layout.mean + np.einsum("nsr,mr->mns", layout.modes, amplitudes)


def plain_design(readings, targets):
    """The sensors and gains for centred targets."""
    readings = centred(readings[:, :, 0])
    sensors = greedy(lambda points: -ridge_objective(readings[:, points], targets, 0.05), 30, 3)
    return sensors, ridge_gains(readings[:, sensors], targets, 0.05)


def plain_signals(rows, held):
    """The sensors, and the estimate of the held snapshots."""
    loads = LOADS[rows]
    sensors, gains = plain_design(VALUES[rows], centred(loads) / loads.std(axis=0))
    readings = (VALUES[held] - VALUES[rows].mean(axis=0))[:, sensors, 0]
    return sensors, loads.mean(axis=0) + readings @ gains.T * loads.std(axis=0)


def test_signals_are_estimated_in_their_units_and_count_equally():
    layout, everything = design(LOADS), np.arange(90)
    sensors, expected = plain_signals(everything, everything)
    assert layout.sensors.tolist() == sensors and layout.signals == COLUMNS
    np.testing.assert_allclose(estimate(layout, VALUES)[:, :, 0], expected, rtol=1e-8)
    assert design(LOADS * [1e-6, 1e9]).sensors.tolist() == sensors


def test_each_signal_has_its_pooled_held_out_error():
    misses, fluctuations = np.zeros((2, 90, 2))
    for held in np.array_split(np.arange(90), 4):
        rows = np.delete(np.arange(90), held)
        misses[held] = np.square(LOADS[held] - plain_signals(rows, held)[1])
        fluctuations[held] = np.square(LOADS[held] - LOADS[rows].mean(axis=0))
    fractions = misses.sum(axis=0) / fluctuations.sum(axis=0)
    layout = design(LOADS, replace(FLOW, run_lengths=(30, 60)), folds=4)
    errors = layout.quality.signal_errors
    assert [(each.name, each.unit) for each in errors] == [("lift", "N"), ("yaw", "deg")]
    assert [each.error for each in errors] == pytest.approx(fractions)
    assert [each.rms for each in errors] == pytest.approx(np.sqrt(misses.mean(axis=0)))
    assert layout.quality.cv_error == pytest.approx(fractions.mean())
    assert layout.expected_error == pytest.approx([each.rms for each in errors])
    first_run = misses[:30].sum(axis=0) / fluctuations[:30].sum(axis=0)
    assert layout.quality.run_errors[0].cv_error == pytest.approx(first_run.mean())


def test_every_error_of_a_signal_with_a_burst_and_gaps_is_the_same_number():
    loads = LOADS.copy()
    loads[70:85, 0] += 5e4 * np.random.default_rng(0).standard_normal(15)
    loads[40:, 1] = np.nan
    study, settings = Study(FLOW, target=Signals(loads, COLUMNS)), replace(SETTINGS, folds=5)
    layout = study.design(settings, curve=True)
    error, (lift, yaw) = layout.quality.cv_error, layout.quality.signal_errors
    assert lift.error == pytest.approx(lift.rms**2 / loads[:, 0].var(), rel=0.05)
    assert error == pytest.approx((lift.error + yaw.error) / 2)
    assert layout.curve.cv_error[-1] == pytest.approx(error)
    assert study.compare(settings, ["regression"]).curves["regression"].cv_error[
        -1
    ] == pytest.approx(error)
    assert np.nanmean(study.estimates(layout).errors) == pytest.approx(error)
    assert "'yaw' has values in only 44 %" in " ".join(layout.warnings)


def test_an_edit_corrects_each_signal_and_its_rms():
    study = Study(FLOW, target=Signals(LOADS, COLUMNS))
    first = study.design(replace(SETTINGS, folds=3))
    held = first.tuned_settings.fixing(tuple(map(tuple, first.sensor_points.tolist())), ())
    flattered = study.design(held).quality
    assert flattered.cv_error < first.quality.cv_error - 0.01
    for got, wanted in zip(
        study.design(held, predecessor=first.as_predecessor).quality.signal_errors,
        first.quality.signal_errors,
        strict=True,
    ):
        assert (got.error, got.rms) == pytest.approx((wanted.error, wanted.rms))
    # A released file has no error for each signal, and their mean is no base for another.
    old = replace(first.as_predecessor, errors=replace(first.as_predecessor.errors, by_signal=()))
    unaided = study.design(held, predecessor=old)
    assert unaided.quality == flattered and "fixed-sensors" in [w.code for w in unaided.warnings]


def test_each_signal_is_fitted_and_scored_on_its_own_rows():
    values = VALUES + np.linspace(0, 3, 90)[:, None, None]
    loads = values[:, :, 0] @ np.random.default_rng(1).standard_normal((30, 2))
    loads[::3, 0] = loads[:40, 1] = np.nan
    flow = replace(FLOW, values=values)
    layout = design(loads, flow)
    estimates, readings = estimate(layout, values)[:, :, 0], values[:, layout.sensors, 0]
    for column, rows in enumerate(~np.isnan(loads.T)):
        own = loads[rows, column : column + 1]
        gains = ridge_gains(centred(readings[rows]), centred(own), 0.05)
        wanted = own.mean() + (readings - readings[rows].mean(axis=0)) @ gains[0]
        np.testing.assert_allclose(estimates[:, column], wanted)
    misses = np.nansum(np.square(loads - estimates), 0)
    expected = (misses / np.nansum(np.square(loads - np.nanmean(loads, 0)), 0)).mean()
    assert layout.quality.training_error == pytest.approx(expected)
    assert check_layout(layout, flow, target=Signals(loads, COLUMNS)).error == pytest.approx(
        expected
    )


@pytest.mark.parametrize("selection_lags", [(), (0,)])
def test_sensors_are_chosen_for_each_signal_on_its_own_rows(selection_lags):
    loads = LOADS.copy()
    loads[:50, 0] = loads[70:, 1] = np.nan

    def objective(points):
        return sum(
            ridge_objective(centred(VALUES[rows][:, points, 0]), centred(own) / own.std(), 0.05)
            / rows.sum()
            for column, rows in enumerate(~np.isnan(loads.T))
            for own in [loads[rows, column : column + 1]]
        )

    layout = design(loads, sensors=5, selection_lags=selection_lags, exchange=False)
    assert layout.sensors.tolist() == greedy(lambda points: -objective(points), 30, 5)


def test_another_field_is_estimated_through_its_own_modes():
    layout, truth = design(OTHER, modes=4), centred(OTHER.values).reshape(90, -1)
    modes = svd_modes(OTHER.values, 4)[2]
    sensors, gains = plain_design(VALUES, truth @ modes)
    expected = centred(VALUES)[:, sensors, 0] @ gains.T @ modes.T
    assert layout.sensors.tolist() == sensors
    assert (layout.components, layout.estimated.components) == (("u",), ("u", "v"))
    np.testing.assert_allclose(
        (estimate(layout, VALUES) - layout.mean).reshape(90, -1), expected, atol=1e-8
    )
    errors = np.square(truth - expected).sum(axis=1) / np.square(truth).sum(axis=1)
    assert layout.quality.training_error == pytest.approx(errors.mean())


@pytest.mark.parametrize("estimator", ["ridge", "history"])
def test_the_sensed_field_as_a_target_is_the_plain_job(estimator):
    changes = {"estimator": estimator, "noise_variance": None, "folds": 3, "gate": None}
    plain, aimed = design(None, **changes), design(FLOW, **changes)
    assert aimed.sensors.tolist() == plain.sensors.tolist()
    assert_same(aimed.estimator, plain.estimator)
    assert aimed.quality == plain.quality


def test_the_region_of_interest_limits_the_target_field():
    zones = Zones(interest=(((-1, -1), (1.5, -1), (1.5, 9), (-1, 9)),))
    assert design(OTHER, modes=4, zones=zones).field_points.tolist() == [0, 1, 5, 6, 10, 11]


@pytest.mark.parametrize("method", ["regression", "auto"])
def test_a_delayed_signal_is_forecast_from_the_point_that_causes_it(method):
    flow = convected(300, length=20, rows=3, speed=1, noise=0.02)
    cause = np.roll(flow.values[:, [25, 47], 0], 3, axis=0)
    layout = design(
        cause, flow, sensors=2, method=method, noise_variance=None, latency=3, folds=2, gate=None
    )
    assert sorted(layout.sensors // 20) == [1, 2] and layout.quality.cv_error < 0.05
    assert layout.estimator.gate is not None


def test_a_recommendation_for_a_field_beats_qd_and_can_be_repeated():
    layout = design(OTHER, method="auto", noise_variance=None, folds=2)
    assert layout.quality.cv_error < layout.quality.paper_cv_error
    again = Study(FLOW, target=OTHER).design(
        layout.tuned_settings, predecessor=layout.as_predecessor
    )
    assert_same(again.estimator, layout.estimator)
    assert again.quality.cv_error == layout.quality.cv_error


@pytest.mark.parametrize("method", ["regression", "auto"])
@pytest.mark.parametrize("kind", ["signals", "field", "field with gaps"])
def test_held_out_targets_play_no_part_in_any_choice(kind, method):
    def learned(changed, index):
        values = LOADS[:, :, None] if kind == "signals" else OTHER.values
        values = with_gaps(values, 0.1 * kind.endswith("gaps"))
        if changed:
            values[30:60] = 9 * np.random.default_rng(2).standard_normal(values[30:60].shape)
        target = (
            Signals(values[:, :, 0], COLUMNS)
            if kind == "signals"
            else replace(OTHER, values=values)
        )
        case = Study(FLOW, target=target)._case(Settings(3, 4, method, folds=3), silent)
        trial = case.on_folds(lambda trial, progress: trial, silent, "")[index]
        model, aim = trial.fit(trial.select(3, silent).indices, silent), trial.training.target
        basis = aim.basis(aim.pod(4, silent), silent)
        arrays = model.sensors, model.estimator.gains[0], basis.mean, basis.modes
        return np.concatenate([np.ravel(array) for array in arrays])

    assert learned(True, 1) == pytest.approx(learned(False, 1), rel=1e-6, abs=1e-9)
    assert learned(True, 0) != pytest.approx(learned(False, 0), rel=1e-6, abs=1e-9)


def test_what_cannot_serve_a_target_says_what_can():
    for estimator in ("ls", "kalman"):
        with pytest.raises(SettingsError, match="use ridge or history"):
            design(LOADS, estimator=estimator)
    layout = design(LOADS, method="qd")
    assert layout.estimator.name == "ridge"
    assert any("regression and auto do" in warning for warning in layout.warnings)


def test_a_target_that_does_not_fit_is_refused():
    with pytest.raises(DataError, match="89 rows, but the data has 90"):
        design(LOADS[1:])
    with pytest.raises(DataError, match="'yaw' is constant"):
        design(LOADS * [1, 0] + 0.1)


def test_a_comparison_shows_the_gain_of_choosing_for_the_target():
    study = Study(FLOW, target=Signals(LOADS, COLUMNS))
    curves = study.compare(replace(SETTINGS, folds=3), ["qd", "regression"]).curves
    assert curves["regression"].cv_error[-1] == pytest.approx(
        design(LOADS, folds=3).quality.cv_error
    )
    assert curves["regression"].cv_error[-1] < curves["qd"].cv_error[-1]


def test_a_check_scores_the_signals_by_name_about_their_training_mean():
    layout, (_, expected) = (
        design(LOADS, snapshots=(0, 60, 1)),
        plain_signals(np.s_[:60], np.s_[60:]),
    )
    table = Signals(np.c_[LOADS[:, ::-1], LOADS[:, 0]], (*COLUMNS[::-1], Signal("drag")))
    check = check_layout(layout, FLOW, (60, None, None), target=table)
    misses = np.square(LOADS[60:] - expected)
    fractions = misses.sum(0) / np.square(LOADS[60:] - LOADS[:60].mean(0)).sum(0)
    assert check.error == pytest.approx(fractions.mean())
    assert [each.error for each in check.signal_errors] == pytest.approx(fractions)
    assert [each.rms for each in check.signal_errors] == pytest.approx(np.sqrt(misses.mean(0)))
    assert not any("train" in warning for warning in check.warnings)


def test_a_check_scores_another_field():
    layout = design(OTHER, modes=4)
    check = check_layout(layout, FLOW, target=OTHER)
    assert check.error == pytest.approx(layout.quality.training_error)
    assert any("trained on all 90" in warning for warning in check.warnings)


@pytest.mark.parametrize(
    ("designed_for", "given", "cause"),
    [
        (LOADS, None, "a table with the signals lift, yaw"),
        (LOADS, OTHER, "a table with the signals"),
        (LOADS, Signals(LOADS[:, :1], COLUMNS[:1]), "'yaw', but the target has only lift"),
        (LOADS, Signals(LOADS, (Signal("lift", "kN"), COLUMNS[1])), "in N, but .* in kN"),
        (OTHER, FLOW, "another grid"),
        (None, OTHER, "takes no target"),
    ],
)
def test_a_check_needs_the_layouts_own_kind_of_target(designed_for, given, cause):
    with pytest.raises((DataError, SettingsError), match=cause):
        check_layout(design(designed_for, modes=4), FLOW, target=given)


def test_the_trace_of_a_signal_is_held_out_and_in_its_unit():
    study = Study(FLOW, target=Signals(LOADS, COLUMNS))
    trace = study.estimates(study.design(replace(SETTINGS, folds=3))).at_point(1, silent)
    folds = np.array_split(np.arange(90), 3)
    expected = [plain_signals(np.delete(np.arange(90), held), held)[1] for held in folds]
    np.testing.assert_allclose(trace.measured[:, 0], LOADS[:, 1])
    np.testing.assert_allclose(trace.estimated[:, 0], np.concatenate(expected)[:, 1])


def test_the_reconstruction_is_of_the_target_field():
    layout = design(OTHER, modes=4)
    fields = reconstruct(layout, FLOW, SnapshotSubset.of(FLOW))
    assert fields.components == ("u", "v") and fields.plane is OTHER.plane
    np.testing.assert_allclose(fields.values[:, :], estimate(layout, VALUES))
