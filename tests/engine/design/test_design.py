from dataclasses import replace

import numpy as np
import pytest

from engine.base import parallel
from engine.base.errors import DataError, SettingsError
from engine.base.progress import Cancelled, silent
from engine.data.source import Source
from engine.data.subsets import SnapshotSubset
from engine.settings.settings import Settings, Zones
from engine.study import Study
from tests.engine.flows import (
    OnDisk,
    brute_force,
    decaying,
    least_squares_errors,
    plain_log_det,
    snapshots_of,
    svd_modes,
    waves,
    with_gaps,
)
from tests.made_layouts import assert_same


def design(values, nx=None, curve=False, **settings):
    return Study(snapshots_of(values, nx)).design(Settings(**settings), curve=curve)


def fold_errors(values, folds, modes, count):
    return [
        least_squares_errors(np.delete(values, rows, axis=0), values[rows], modes, count)
        for rows in np.array_split(np.arange(len(values)), folds)
    ]


@pytest.mark.parametrize("components", [1, 2, 3])
@pytest.mark.parametrize("count", [1, 5, 8])
def test_sensors_and_errors_agree_with_plain_numpy(components, count):
    values = decaying(43, 40, components)
    layout = design(values, sensors=count, modes=5, folds=4)
    mean, _, modes = svd_modes(values, 5)
    blocks = modes.reshape(40, components, 5)
    assert layout.sensors.tolist() == brute_force(blocks, count)

    quality, errors = layout.quality, least_squares_errors(values, values, 5, count)
    unseen = fold_errors(values, 4, 5, count)
    truth = values.reshape(43, -1) - mean
    projection_errors = 1 - np.square(truth @ modes).sum(axis=1) / np.square(truth).sum(axis=1)
    assert quality.log_det == pytest.approx(plain_log_det(np.concatenate(blocks[layout.sensors])))
    assert quality.training_error == pytest.approx(errors.mean())
    assert quality.training_error_unsquared == pytest.approx(np.sqrt(errors).mean())
    assert quality.projection_error == pytest.approx(projection_errors.mean())
    assert quality.cv_error == pytest.approx(np.mean([fold.mean() for fold in unseen]))
    assert quality.cv_error_std == pytest.approx(np.std([fold.mean() for fold in unseen], ddof=1))
    assert (quality.efficiency is None) == (count * components < 5)


def test_the_authors_values_for_a_random_field(reference):
    case = reference["snapshots"][0]
    generator, m = np.random.RandomState(case["seed"]), case["m"]
    values = generator.standard_normal((m, m)) / np.arange(1, m + 1)
    values = values @ generator.standard_normal((m, case["n"]))
    layout = design(values[..., None], sensors=case["p"], modes=case["r"], folds=0)
    assert layout.sensors.tolist() == case["qd"]
    assert layout.quality.training_error == pytest.approx(case["qd_ls_error"])
    assert layout.quality.training_error_unsquared == pytest.approx(case["qd_ls_error_unsquared"])


def test_the_curve_holds_the_errors_of_each_smaller_layout():
    values = decaying(40, 30)
    curve = design(values, curve=True, sensors=6, modes=4).curve
    for index, count in enumerate(curve.sensors):
        quality = design(values, sensors=count, modes=4).quality
        for name in ("log_det", "training_error", "cv_error", "cv_error_std"):
            assert getattr(curve, name)[index] == pytest.approx(getattr(quality, name))


def test_with_gaps_only_measured_values_are_scored():
    gappy = with_gaps(decaying(50, 60, noise=0.1), 0.12)
    layout = design(gappy, curve=True, sensors=8, modes=4, folds=0)
    amplitudes = layout.estimator.amplitudes(gappy[:, layout.sensors].reshape(50, -1))
    residual = gappy - np.array([layout.field(frame) for frame in amplitudes])
    truth = gappy - layout.mean
    energy = np.nansum(np.square(truth), axis=(1, 2))
    expected = np.mean(np.nansum(np.square(residual), axis=(1, 2)) / energy)
    assert layout.quality.training_error == pytest.approx(expected)
    rms = np.sqrt(np.nanmean(np.square(residual).sum(axis=2), axis=0))
    assert layout.expected_error == pytest.approx(rms)

    modes, projection_errors = layout.modes.reshape(-1, 4), []
    for field in truth.reshape(50, -1):
        seen = np.isfinite(field)
        projection_errors.append(np.linalg.lstsq(modes[seen], field[seen])[1][0])
    assert layout.quality.projection_error == pytest.approx(np.mean(projection_errors / energy))
    fewer = design(gappy, sensors=5, modes=4, folds=0)
    assert layout.curve.training_error[4] == pytest.approx(fewer.quality.training_error)


def test_the_readings_that_are_present_suffice_for_low_rank_data():
    gappy = with_gaps(decaying(120, 200, rank=4), 0.1)
    assert design(gappy, sensors=8, modes=4).quality.cv_error < 1e-3


@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize(
    "hyperparameters",
    [
        {},
        {"method": "regression", "estimator": "history"},
        {"method": "bdg", "estimator": "kalman"},
        {"method": "auto"},
        {"remove_outliers": True},
    ],
)
def test_a_held_out_fold_changes_nothing_that_is_learned_without_it(gaps, hyperparameters):
    flow = waves(snapshots=96)
    values = with_gaps(flow.values, gaps)
    changed = values.copy()
    changed[32:64] = 5 * np.random.default_rng(1).standard_normal(changed[32:64].shape) + 2
    if gaps:
        changed[32:64, :40] = np.nan
    settings = Settings(sensors=5, modes=4, folds=3, **hyperparameters)

    def learned(data, index):
        case = Study(replace(flow, values=data))._case(settings, silent)
        trial = case.on_folds(lambda trial, progress: trial, silent, "")[index]
        model = trial.fit(trial.select(5, silent).indices, silent)
        training, estimator = trial.training, model.estimator
        arrays = model.sensors, training.reliable, training.data(silent).mean
        arrays += training.pod(4, silent).modes, estimator.gains, estimator.feedback
        return np.concatenate([np.ravel(array) for array in arrays])

    assert learned(changed, 1) == pytest.approx(learned(values, 1), rel=1e-4, abs=1e-6)
    assert learned(changed, 0) != pytest.approx(learned(values, 0), rel=1e-4, abs=1e-6)


def test_passes_that_the_folds_share_are_a_stage_of_their_own():
    flow = waves(100)

    def stages(values):
        steps = []
        Study(replace(flow, values=values)).design(Settings(6, 4), steps.append)
        return {step.stage for step in steps}

    assert stages(OnDisk(flow.values)) - stages(flow.values) == {"Computing the folds' PODs"}


@pytest.mark.parametrize("method", ["qd", "auto"])
def test_the_layout_is_the_same_to_the_bit_with_the_folds_side_by_side(method, monkeypatch):
    flow = replace(flow := waves(90, noise=0.1), values=with_gaps(flow.values, 0.02))
    layouts = []
    for workers in (1, 3):
        monkeypatch.setattr(parallel, "worker_count", lambda workers=workers: workers)
        layouts.append(Study(flow).design(Settings(4, method=method, folds=4), curve=True))
    assert_same(*layouts)


def test_streamed_data_gives_the_same_layout_in_small_reads():
    flow = waves(100, 64, 48)
    values = with_gaps(flow.values, 0.03)
    settings = Settings(sensors=9, modes=6, snapshots=(3, None, 2), remove_outliers=True)
    expected = Study(replace(flow, values=values)).design(settings)
    on_disk = OnDisk(values)
    found = Study(replace(flow, values=on_disk), memory=24 * 10**6).design(settings)
    assert found.sensors.tolist() == expected.sensors.tolist()
    assert found.quality.cv_error == pytest.approx(expected.quality.cv_error)
    assert on_disk.largest_read < values.nbytes / 2


def test_a_design_that_cannot_fit_is_refused_before_the_data_is_read():
    on_disk = OnDisk(decaying(60, 4000))
    with pytest.raises(SettingsError, match=r"needs about \d+ MB"):
        Study(snapshots_of(on_disk), memory=10**6).design(Settings())
    assert on_disk.largest_read == 0


def test_the_error_if_a_window_fails_singles_out_the_one_that_matters():
    generator = np.random.default_rng(0)
    values = generator.standard_normal((200, 2)) @ np.array([[1, 1, 1, 0], [0, 0, 0, 3.0]])
    quality = design(values[..., None], sensors=3, modes=2, pins=((0, 0), (1, 0), (3, 0))).quality
    assert quality.failure_errors[:2] == pytest.approx([0, 0], abs=1e-6)
    assert quality.failure_errors[2] > 0.5


def test_components_and_snapshots_are_picked_out():
    values = decaying(50, 30, 3)
    picked = design(values, sensors=4, modes=3, components=("W", "u"), snapshots=(-41, 45, 2))
    expected = design(values[9:45:2][:, :, [2, 0]], sensors=4, modes=3)
    assert picked.components == ("w", "u") and picked.training_snapshots == 18
    assert picked.sensors.tolist() == expected.sensors.tolist()
    assert picked.mean == pytest.approx(expected.mean)
    assert picked.quality.cv_error == pytest.approx(expected.quality.cv_error)


def test_time_is_broken_at_the_seams_of_runs_and_folds():
    snapshots = snapshots_of(decaying(20, 4), run_lengths=(8, 7, 5))
    subset = SnapshotSubset.of(snapshots, selection=(2, 19, None))
    assert subset.run_lengths == (6, 7, 4)
    assert subset.outside(8, 11).runs == (
        range(2, 8),
        range(8, 10),
        range(13, 15),
        range(15, 19),
    )


def test_each_run_has_its_own_error():
    values = decaying(60, 50, rank=3)
    values[40:] += np.random.default_rng(1).standard_normal((20, 50, 2))
    runs = snapshots_of(values, run_lengths=(40, 20), source=Source(names=("calm", "noisy")))
    calm, noisy = Study(runs).design(Settings(sensors=5, modes=3)).quality.run_errors
    errors, unseen = least_squares_errors(values, values, 3, 5), fold_errors(values, 5, 3, 5)
    assert (calm.name, noisy.name) == ("calm", "noisy")
    assert calm.training_error == pytest.approx(errors[:40].mean())
    assert noisy.cv_error == pytest.approx(np.concatenate(unseen)[40:].mean())


def test_a_region_of_interest_limits_the_estimate_but_not_the_sensors():
    left, right = ((-1, -1), (7.5, -1), (7.5, 12), (-1, 12)), ((8, -1), (16, -1), (16, 12), (8, 12))
    flow = waves()
    zones = Zones(interest=(left,), allowed=(right,))
    layout = Study(flow).design(Settings(sensors=12, modes=12, zones=zones))
    assert (flow.plane.points[layout.field_points, 0] < 8).all() and len(layout.field_points) == 96
    assert (layout.sensor_points[:, 0] >= 8).all()
    assert layout.quality.cv_error < 0.05


@pytest.mark.parametrize(
    ("snapshots", "modes", "warning", "validated"),
    [(2, 1, "too few", False), (4, 2, "only 4 folds", True), (12, 10, "as few as 8 modes", True)],
)
def test_short_series_say_what_became_of_the_folds(snapshots, modes, warning, validated):
    layout = design(decaying(snapshots), sensors=3, modes=modes)
    assert any(warning in text for text in layout.warnings)
    assert (layout.quality.cv_error is not None) == validated
    assert np.isfinite(layout.expected_error).all()


def test_a_fold_that_cannot_be_trained_costs_only_the_cross_validation():
    values = decaying(20)
    values[4:] = values[4]
    layout = design(values, sensors=3, modes=2)
    assert layout.quality.cv_error is None and "constant" in layout.warnings[-1]
    assert np.isfinite(layout.expected_error).all()


def test_a_useless_layout_is_called_so():
    noise = np.random.default_rng(0).standard_normal((40, 300, 1))
    assert "no better than the mean field" in design(noise, sensors=5, modes=5).warnings[0]


@pytest.mark.parametrize(
    ("values", "settings", "error", "cause"),
    [
        (decaying(rank=3), {"modes": 4}, DataError, "rank is only 3"),
        (decaying(6), {}, DataError, "6 snapshots hold only 5"),
        (decaying(points=9), {"sensors": 10}, SettingsError, "only 9 fit"),
        (decaying(), {"components": ("w",)}, SettingsError, "no component 'w'. It has u, v"),
        (decaying(), {"snapshots": (70, 80, None)}, SettingsError, "none of the 60"),
        (decaying(), {"estimator": "guess"}, SettingsError, "no estimator 'guess'"),
        (with_gaps(decaying(), 0.9), {}, DataError, "No point is valid in 50 %"),
    ],
)
def test_what_cannot_be_done_says_why(values, settings, error, cause):
    with pytest.raises(error, match=cause):
        design(values, **settings)


def test_a_study_redoes_only_what_changed_and_survives_a_cancel():
    study, settings, stages = Study(waves()), Settings(sensors=6, modes=4), set()

    def cancel_in_the_folds(step):
        if step.stage == "Cross-validating" and step.fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        study.design(settings, cancel_in_the_folds)
    first = study.design(settings)
    assert first.quality == Study(waves()).design(settings).quality
    assert study.design(settings) is first
    survey = study.survey(settings)
    study.design(replace(settings, sensors=7), lambda step: stages.add(step.stage))
    assert "Choosing sensors" in stages and "Computing the POD" not in stages
    assert study.survey(replace(settings, sensors=7)) is survey
