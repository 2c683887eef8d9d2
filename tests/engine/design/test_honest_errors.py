"""Errors that could come out lower than a rig's, and the warnings about them."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import DataError
from engine.data.source import Source
from engine.design.checking import check_layout
from engine.evaluation.spurious import with_spurious_vectors
from engine.settings.settings import CostMap, Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, svd_modes, waves
from tests.engine.noise_aware import convected

FLOW = replace(waves(120, noise=0.05), source=Source(checksum="sha256:1"))


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def held_out_error(values, sensors, modes, folds, spoil=lambda readings: readings, late=0):
    """Least squares on fixed sensors."""
    errors = []
    for rows in np.array_split(np.arange(len(values)), folds):
        mean, _, basis = svd_modes(np.delete(values, rows, axis=0), modes)
        truth = values[rows] - mean.reshape(values.shape[1:])
        seen = basis.reshape(*values.shape[1:], modes)[sensors].reshape(-1, modes)
        readings = spoil(truth[:, sensors], rows).reshape(len(rows), -1)
        estimates = (readings @ np.linalg.pinv(seen).T @ basis.T)[: len(rows) - late]
        truth = truth.reshape(len(rows), -1)[late:]
        errors.append(np.mean(np.square(truth - estimates).sum(1) / np.square(truth).sum(1)))
    return np.mean(errors)


def pinned(**changes):
    pins = ((1.0, 1.0), (5.0, 9.0), (9.0, 4.0), (14.0, 7.0), (3.0, 6.0), (12.0, 10.0))
    return Settings(6, 4, folds=3, pins=pins, **changes)


def test_the_late_error_compares_each_estimate_with_the_next_snapshot():
    layout = Study(FLOW).design(pinned())
    expected = held_out_error(FLOW.values, layout.sensors, 4, 3, lambda y, _: y, late=1)
    assert layout.quality.cv_error_late == pytest.approx(expected)
    assert Study(snapshots_of(decaying())).design(Settings(4, 4)).quality.cv_error_late is None


def test_the_spurious_error_agrees_with_a_plain_simulation():
    flow, random = waves(1500, noise=0.05), np.random.default_rng(5)
    flow.values[..., 0] += 20
    layout = Study(flow).design(pinned())

    def spoil(readings, _):
        wrong = random.random((*readings.shape[:2], 1)) < 0.02
        return np.where(wrong, random.uniform(-20, 20, readings.shape), readings)

    expected = np.mean([held_out_error(flow.values, layout.sensors, 4, 3, spoil) for _ in range(4)])
    assert expected > 10 * layout.quality.cv_error
    assert layout.quality.cv_error_spurious == pytest.approx(expected, rel=0.2)
    gated = Study(flow).design(pinned(gate=True)).quality
    assert gated.cv_error_spurious < 1.1 * gated.cv_error


def test_exactly_two_percent_of_the_windows_are_spoiled():
    mean, random = np.arange(6.0) * 10, np.random.default_rng(0)
    draws = np.array(list(with_spurious_vectors(np.full((50, 6), np.nan), mean, 3, 2.0, random)))
    assert np.isfinite(draws).mean() == pytest.approx(0.02)
    assert 1.5 < np.nanmax(np.abs(draws - mean)) <= 2


def test_the_error_if_a_window_is_lost_is_held_out():
    values = decaying(40, 60, noise=0.3)
    settings = Settings(4, 5, estimator="ridge", noise_variance=0.01, folds=4, gate=False)
    study = Study(snapshots_of(values))
    layout = study.design(settings)
    places = tuple(map(tuple, layout.sensor_points.tolist()))

    def fixed(kept):
        return study.design(replace(settings, sensors=len(kept), kept=kept)).quality.cv_error

    # For ridge, replacing a failed reading equals fitting without that sensor.
    rises = [fixed(places[:i] + places[i + 1 :]) - fixed(places) for i in range(4)]
    assert layout.quality.failure_errors == pytest.approx(layout.quality.cv_error + np.array(rises))


def test_the_number_of_folds_is_the_number_that_ran():
    study = Study(snapshots_of(decaying(4)))
    assert [study.design(Settings(2, 1, folds=k)).quality.folds for k in (0, 3, 9)] == [0, 3, 4]


def test_removed_outliers_stay_in_the_readings_that_are_scored():
    values = FLOW.values.copy()
    sensors = Study(FLOW).design(pinned()).sensors
    values[5::10, sensors[2]] += 9
    layout = Study(replace(FLOW, values=values)).design(pinned(remove_outliers=True))

    def spoil(readings, rows):
        return readings + (values - FLOW.values)[rows][:, sensors]

    expected = held_out_error(FLOW.values, sensors, 4, 3, spoil)
    assert expected > 2 * Study(FLOW).design(pinned()).quality.cv_error
    assert layout.quality.cv_error == pytest.approx(expected, rel=0.05)
    assert layout.reading_range.max() < 5


@pytest.mark.parametrize(
    ("selection", "words"),
    [
        ((0, 60, 2), "trained on all 30 snapshots"),
        ((40, 100, None), "trained on 10 of these 60"),
        ((-70, None, 3), "trained on 2 of these 24"),
        ((1, None, 2), None),
        ((60, None, None), None),
    ],
)
@pytest.mark.parametrize("known_by", ["checksum", "values"])
def test_a_check_counts_the_training_snapshots(selection, words, known_by):
    layout, data = Study(FLOW).design(Settings(6, 4, folds=0, snapshots=(0, 60, 2))), FLOW
    if known_by == "checksum":
        layout = replace(layout, training_fingerprints=None)
    else:
        data = replace(FLOW, values=FLOW.values.astype(np.float32), source=Source())
    check = check_layout(layout, data, selection)
    assert warned(check, words) if words else not warned(check, "train")


def test_a_check_says_when_the_flow_is_unlike_the_training_data():
    layout = Study(FLOW).design(Settings(6, 8, estimator="ridge", folds=0))
    assert not warned(check_layout(layout, FLOW), "unlike")
    assert warned(check_layout(layout, replace(FLOW, values=3 * FLOW.values)), "unlike")


@pytest.mark.parametrize("decimals", [2, 4, 12])
def test_data_that_was_cut_to_low_rank_is_named(decimals):
    raw = waves(120, noise=0.3).values
    mean, _, modes = svd_modes(raw, 30)
    cut = ((raw.reshape(120, -1) - mean) @ modes @ modes.T + mean).reshape(raw.shape)
    survey = Study(replace(FLOW, values=cut.round(decimals))).survey(Settings())
    assert warned(survey, "filtered or simulated: 30 modes")


@pytest.mark.parametrize(
    "values",
    [FLOW.values, waves(120).values, np.tile(FLOW.values, (3, 1, 1)), decaying(300, 192)],
    ids=["noisy", "little noise", "repeated", "smooth spectrum"],
)
def test_data_with_noise_in_every_mode_is_not(values):
    assert not warned(
        Study(replace(FLOW, values=values, run_lengths=())).survey(Settings()), "filt"
    )


@pytest.mark.parametrize("method", ["qd", "qd-swap", "auto"])
def test_the_layout_for_a_target_error_reaches_it(method):
    study = Study(convected(120, length=10, rows=2))
    asked = Settings(9, None if method == "auto" else 4, method, "ridge", folds=2)
    count = study.fewest_sensors(asked, 0.42)
    assert study.design(replace(asked, sensors=count)).quality.cv_error <= 0.42


def test_a_target_error_is_never_met_by_a_training_error():
    study, asked = Study(snapshots_of(decaying(20, 200, noise=0.5))), Settings(12, 12, "bdg")
    quality = study.design(asked).quality
    assert quality.training_error < 0.3 < quality.cv_error
    with pytest.raises(DataError, match="No layout of up to 12"):
        study.fewest_sensors(replace(asked, folds=0), 0.3)
    with pytest.raises(DataError, match="needs cross-validation"):
        Study(snapshots_of(decaying(2))).fewest_sensors(Settings(2, 1), 0.5)


def test_a_target_error_needs_only_its_own_sensors_to_fit():
    study, asked = Study(FLOW), Settings(20, 4, min_spacing=7)
    assert study.fewest_sensors(asked, 0.5) <= 4
    with pytest.raises(DataError, match="No more fit"):
        study.fewest_sensors(asked, 1e-6)


@pytest.mark.parametrize(
    ("unused", "remedy"),
    [
        ({"noise_variance": 0.1}, {"estimator": "ridge"}),
        ({"seed": 3}, {"method": "random"}),
        ({"lags": (0, 2)}, {"estimator": "history"}),
        ({"fading": False}, {"estimator": "history"}),
        ({"localised": True}, {"estimator": "history"}),
        ({"selection_lags": (0, 1)}, {"method": "regression"}),
        ({"exchange": True, "method": "regression"}, {"selection_lags": (0,)}),
        ({"cost_weight": 2.0}, {"cost": CostMap(((0, 0, 1), (15, 11, 0)))}),
        ({"cost": CostMap(((0, 0, 1), (15, 11, 0))), "cost_weight": 0.0}, {"cost_weight": 1.0}),
        ({"sensor_share": 0.3}, {"field_share": 0.2}),
    ],
)
def test_a_setting_that_can_have_no_effect_says_so(unused, remedy):
    asked = replace(Settings(4, 4, folds=0), **unused)
    assert warned(Study(FLOW).design(asked), "has no effect")
    assert not warned(Study(FLOW).design(replace(asked, **remedy)), "has no effect")
