"""Runs and sweeps, against designs and checks that are put together by hand."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import SettingsError
from engine.data.rig import Rig
from engine.data.signals import Signals
from engine.data.source import Signal, Source
from engine.design import case
from engine.design.checking import check_layout
from engine.design.estimates import Origin
from engine.design.new_rig import relabelled, same_design
from engine.evaluation.quality import Scores, caveat
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import (
    OnDisk,
    decaying,
    least_squares_errors,
    snapshots_of,
    waves,
    with_gaps,
)

LENGTHS = 40, 25, 55
FLOW = decaying(120, 30, 2, noise=0.1)
RUNS = [s * run for s, run in zip((0.7, 0.85, 1.2), np.split(FLOW, (40, 65)), strict=True)]
BY_RUN = Settings(4, modes=3, fold_by="run")


def campaign(runs=RUNS, **details):
    details = {"source": Source(checksum="a")} | details
    return snapshots_of(np.concatenate(runs), 6, run_lengths=tuple(map(len, runs)), **details)


def codes(result):
    return [warning.code for warning in result.warnings]


def test_leaving_each_run_out_in_plain_numpy_gives_every_reported_value():
    quality = Study(campaign()).design(BY_RUN).quality
    errors, within = [], []
    for k, run in enumerate(RUNS):
        others = np.concatenate(RUNS[:k] + RUNS[k + 1 :])
        each = least_squares_errors(others, run, 3, 4)
        about = [np.square(run - mean.mean(axis=0)).sum(axis=(1, 2)) for mean in (others, run)]
        errors.append(each.mean())
        within.append((each * about[0] / about[1]).mean())
    assert quality.folds == 3
    assert [run.cv_error for run in quality.run_errors] == pytest.approx(errors)
    assert [run.cv_error_within_run for run in quality.run_errors] == pytest.approx(within)
    assert quality.cv_error == pytest.approx(np.mean(errors))
    assert quality.cv_error_within_runs == pytest.approx(np.mean(within))


@pytest.mark.parametrize(
    "more",
    [{"method": "regression", "estimator": "history", "latency": 1}, {"method": "auto"}],
    ids=["forecast", "auto"],
)
def test_a_run_that_is_left_out_or_excluded_has_the_error_of_a_check(more):
    flow = with_gaps(waves(120, 6, 5, noise=0.1).values, 0.05)
    runs = [s * run + s for s, run in zip((0.8, 1, 1.2), np.split(flow, (40, 65)), strict=True)]
    settings, study = replace(BY_RUN, **more), Study(campaign(runs))
    by_hand = Study(campaign([runs[0], runs[2]])).design(replace(settings, folds=0))
    check = check_layout(by_hand, campaign([runs[1]], source=Source()))
    excluding = study.design(replace(settings, exclude_runs=(2,), fold_by="time"))
    assert excluding.sensors.tolist() == by_hand.sensors.tolist()
    for layout in (study.design(settings), excluding):
        run = layout.quality.run_errors[1]
        assert run.cv_error == pytest.approx(check.error)
        assert run.cv_error_within_run == pytest.approx(check.error_within_runs)
    assert [run.included for run in excluding.quality.run_errors] == [True, False, True]
    assert excluding.training_snapshots == 95


def test_an_excluded_run_is_unseen_in_a_check_and_in_the_estimates():
    study = Study(campaign())
    layout = study.design(Settings(4, modes=3, exclude_runs=(2,)))
    assert "seen-snapshots" not in codes(check_layout(layout, campaign(), (40, 65, None)))
    estimates = study.estimates(layout)
    origins = [estimates.frame(row).origin for row in (39, 40, 64, 65)]
    assert origins == [Origin.HELD_OUT, Origin.UNSEEN, Origin.UNSEEN, Origin.HELD_OUT]
    assert estimates.errors[40:65].mean() == pytest.approx(layout.quality.run_errors[1].cv_error)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"snapshots": (0, 40, None)}, "two or more runs"),
        ({"exclude_runs": (1, 3)}, "two or more runs"),
        ({"exclude_runs": (1, 2, 3)}, "in excluded runs"),
        ({"exclude_runs": (4,)}, "no run 4 among 3"),
        ({"fold_by": "sweep", "latency": 1}, "cannot score a latency"),
        ({"fold_by": "sweep", "estimator": "kalman"}, "cannot score the estimator kalman"),
        ({"fold_by": "sweep", "estimator": "history", "method": "auto"}, "estimator history"),
        ({"fold_by": "sweep", "method": "regression", "selection_lags": (0, 1)}, "selection lags"),
    ],
)
def test_what_cannot_be_scored_is_refused_with_its_cause_and_a_remedy(changes, cause):
    with pytest.raises(SettingsError, match=cause) as caught:
        Study(campaign()).design(replace(BY_RUN, **changes))
    assert caught.value.remedy


def test_differences_between_runs_are_not_passed_off_as_recovered():
    layout = Study(campaign()).design(Settings(4, modes=3))
    quality = layout.quality
    assert quality.cv_error_within_runs > quality.cv_error + 0.1
    assert "error-within-runs" in codes(layout)
    assert f"{quality.cv_error_within_runs:.3f} within a run" in caveat(quality.scores)
    alike = Study(campaign(np.split(FLOW, 3))).design(Settings(4, modes=3))
    assert "error-within-runs" not in codes(alike) and not caveat(alike.quality.scores)
    assert Study(campaign([FLOW])).design(Settings(4, modes=3)).quality.cv_error_within_runs is None


@pytest.mark.parametrize(
    ("error", "other", "said"),
    [(0.34, 0.38, False), (0.34, 0.40, True), (0.02, 0.04, True), (0.001, 0.004, False)],
)
def test_the_headline_names_only_an_error_that_is_much_higher(error, other, said):
    assert bool(caveat(Scores(error, by_area=other))) == said


def test_a_signal_that_is_constant_in_each_run_has_no_error_within_them():
    speed = Signals(np.repeat([0.7, 0.85, 1.2], LENGTHS)[:, None], (Signal("speed"),))
    layout = Study(campaign(), target=speed).design(Settings(3, method="regression"))
    assert layout.quality.cv_error_within_runs is None and "try-sweep" not in codes(layout)


@pytest.mark.parametrize("has_target", [False, True])
def test_a_check_says_when_the_mean_flow_has_moved(has_target):
    flow = decaying(400, 30, 2, noise=0.1)
    targets = [Signals(part[:, 3, :1], (Signal("lift"),)) for part in np.split(flow, 2)]
    trained, unseen = targets if has_target else (None, None)
    layout = Study(campaign([flow[:200]]), target=trained).design(Settings(4, method="regression"))
    shift = flow[:200].std(axis=0)
    same, moved = (
        check_layout(layout, campaign([flow[200:] + each], source=Source()), target=unseen)
        for each in (0, shift)
    )
    assert "mean-moved" not in codes(same) and "mean-moved" in codes(moved)
    assert same.error_within_runs == pytest.approx(same.error, rel=0.1)
    assert same.scores.within_runs is None and moved.scores.within_runs == moved.error_within_runs


def test_a_condition_between_those_of_the_training_runs_is_no_moved_mean():
    layout = Study(campaign()).design(Settings(4, modes=3))
    other = FLOW.mean(axis=0)[::-1]
    assert "mean-moved" not in codes(check_layout(layout, campaign([1.1 * FLOW])))
    assert "mean-moved" in codes(check_layout(layout, campaign([FLOW + other])))


def test_runs_at_different_rates_cannot_share_a_history():
    flow = waves(120, 6, 5).values
    study = Study(campaign(np.split(flow, 3)).at_rates([1000, 2000, 1000]))
    settings = Settings(3, modes=4, estimator="history", rig=Rig(frame_rate=500))
    assert "mixed-rates" in codes(study.design(settings))
    assert "mixed-rates" not in codes(study.design(replace(settings, estimator="ridge")))
    for mended in ({"exclude_runs": (2,)}, {"run_rates": (None, 1000)}):
        layout = study.design(replace(settings, **mended))
        about_rates = [each for each in layout.warnings if each.code == "mixed-rates"]
        assert len(about_rates) == ("exclude_runs" in mended) and layout.required_frame_rate == 1000
        assert all(each.startswith("The excluded run") for each in about_rates)


def test_names_and_conditions_change_no_design():
    study, named = Study(campaign()), replace(BY_RUN, run_names=("", "b"), conditions=(1.0, 2.5))
    assert same_design(BY_RUN, named, Rig())
    runs = study.design(named).quality.run_errors
    assert [(r.name, r.condition) for r in runs] == [("Run 1", 1), ("b", 2.5), ("Run 3", None)]
    assert relabelled(study.design(BY_RUN), named, Rig()).quality.run_errors == runs
    with pytest.raises(SettingsError, match="4 conditions"):
        study.design(replace(BY_RUN, conditions=(1.0,) * 4))


ANGLES = np.linspace(-25, 25, 52)
SWEPT = np.cos(np.radians(ANGLES[:, None] * np.arange(1, 25) / 3 + 15 * np.arange(24)))[:, :, None]
SWEPT += np.random.default_rng(0).normal(0, 0.02, SWEPT.shape)


def swept(order=slice(None), store=np.asarray, **details):
    snapshots = snapshots_of(store(SWEPT[order]), source=Source(checksum="a"), **details)
    return Study(snapshots, target=Signals(ANGLES[order, None], (Signal("yaw", "deg"),)))


@pytest.mark.parametrize("store", [np.asarray, OnDisk])
def test_a_sweep_is_the_same_as_reordering_by_hand(store):
    settings, study = Settings(3, method="regression", fold_by="sweep"), swept(store=store)
    order = np.argsort(np.arange(52) % 5, kind="stable")
    layout, by_hand = study.design(settings), swept(order).design(replace(settings, fold_by="time"))
    assert layout.sensors.tolist() == by_hand.sensors.tolist()
    assert layout.quality.cv_error == pytest.approx(by_hand.quality.cv_error)
    assert layout.quality.cv_error_late is None and not {"try-sweep"} & {*codes(layout)}
    estimates = study.estimates(layout)
    measured, estimated = estimates.at_point(0, lambda step: None)
    assert estimates.run_lengths == (52,) and measured[:, 0].tolist() == ANGLES.tolist()
    rms = np.sqrt(np.mean((measured - estimated) ** 2))
    assert rms == pytest.approx(layout.quality.signal_errors[0].rms)
    assert estimates.frame(7).field[0] == pytest.approx(estimated[7])


@pytest.mark.parametrize("folds", [3, 7])
def test_snapshot_k_of_a_sweep_is_in_fold_k_mod_the_number_of_folds(folds):
    layout = Study(campaign()).design(Settings(4, modes=3, folds=folds, fold_by="sweep"))
    values, fold = np.concatenate(RUNS), np.arange(120) % folds
    errors = [
        least_squares_errors(values[fold != k], values[fold == k], 3, 4) for k in range(folds)
    ]
    assert layout.quality.cv_error == pytest.approx(np.mean([each.mean() for each in errors]))


def test_a_sweep_is_suggested_for_a_monotonic_signal_and_doubted_with_times():
    settings = Settings(3, method="regression")
    [hint] = [each for each in swept().design(settings).warnings if each.code == "try-sweep"]
    sweep = replace(settings, **hint.remedy.changes)
    assert "sweep-of-times" not in codes(swept().design(sweep))
    assert "sweep-of-times" in codes(swept(rig=Rig(frame_rate=2000)).design(sweep))
    shuffled = np.random.default_rng(0).permutation(52)
    assert "try-sweep" not in codes(swept(shuffled).design(settings))


def test_auto_uses_no_earlier_frames_in_a_sweep():
    study = Study(waves(90, 6, 5, noise=0.2))
    timed, sweep = (study.design(Settings(2, method="auto", fold_by=k)) for k in ("time", "sweep"))
    assert timed.estimator.depends_on_time and not sweep.estimator.depends_on_time


@pytest.mark.parametrize(
    ("length", "fold_by", "signal", "searches"),
    [
        (1000, "time", False, 1),
        (998, "time", False, 3),
        (1000, "run", False, 3),
        (1000, "time", True, 3),
    ],
)
def test_a_long_series_is_searched_once(length, fold_by, signal, searches, monkeypatch):
    values, searched, choose = decaying(length, 8, 1, noise=0.2), [], case.choose_hyperparameters

    def counting(training, placement, settings, progress):
        searched.extend([len(training)] * (settings.method == "auto"))
        return choose(training, placement, settings, progress)

    monkeypatch.setattr(case, "choose_hyperparameters", counting)
    lift = Signals(values[:, :2].sum(axis=1), (Signal("lift"),))
    study = Study(
        snapshots_of(values, run_lengths=(length // 2,) * 2), target=lift if signal else None
    )
    layout = study.design(Settings(1, method="auto", folds=2, fold_by=fold_by))
    assert len(searched) == searches
    if searches == 1:
        repeated = study.design(layout.tuned_settings)
        assert layout.quality.cv_error == pytest.approx(repeated.quality.cv_error)
