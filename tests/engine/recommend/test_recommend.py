import threading
from dataclasses import replace

import numpy as np
import pytest

from engine.base import parallel
from engine.base.errors import DataError
from engine.base.progress import Cancelled, silent
from engine.design.checking import check_layout
from engine.recommend import subsample
from engine.selection.placement import Placement
from engine.selection.separation import Separation
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.campaign.loading import load
from tests.engine.flows import OnDisk, decaying, snapshots_of, waves, with_gaps
from tests.engine.noise_aware import convected, training_of
from tests.made_layouts import assert_same

AUTO = Settings(sensors=3, method="auto", folds=0)
STREAKS = convected(240, length=16)


def recommend(flow, **changes):
    return Study(flow).design(replace(AUTO, **changes))


def test_a_convected_flow_gets_a_time_based_estimator_and_far_less_error():
    layout = recommend(STREAKS, folds=3)
    assert layout.estimator.name in ("history", "kalman")
    assert layout.quality.cv_error < 0.3 and layout.quality.paper_cv_error > 0.8


@pytest.mark.parametrize("estimator", [None, "ls", "ridge", "kalman", "history"])
def test_the_tuned_values_repeat_a_recommendation_with_no_search(estimator):
    layout, stages = recommend(STREAKS, estimator=estimator), set()
    again = Study(STREAKS).design(layout.tuned_settings, lambda step: stages.add(step.stage))
    assert subsample.STAGE not in stages
    assert again.hyperparameters.in_effect() == layout.hyperparameters.in_effect()
    assert_same(again.estimator, layout.estimator)
    assert again.sensors.tolist() == layout.sensors.tolist()


def test_pinning_a_recommended_sensor_keeps_the_estimator():
    layout = recommend(STREAKS, estimator="history")
    first, *others = map(tuple, layout.sensor_points.tolist())
    settings = replace(layout.tuned_settings, pins=(first,), kept=tuple(others))
    assert_same(Study(STREAKS).design(settings).estimator, layout.estimator)


def test_stated_values_are_not_searched():
    stated = {"lags": (0, 3, 5), "fading": False, "localised": True, "exchange": False}
    layout = recommend(STREAKS, estimator="history", selection_lags=(0, 3), **stated)
    assert layout.estimator.lags.tolist() == [0, 3, 5]
    assert {name: getattr(layout.hyperparameters, name) for name in stated} == stated
    assert layout.hyperparameters.selection_lags == (0, 3)


def test_the_same_snapshots_out_of_order_get_none():
    shuffled = replace(STREAKS, values=np.random.default_rng(0).permutation(STREAKS.values))
    assert recommend(shuffled).estimator.name == "ridge"


def test_qd_is_recommended_where_nothing_beats_it():
    layout = recommend(snapshots_of(decaying(rank=4)))
    assert (layout.method, layout.estimator.name, layout.mode_count) == ("qd", "ls", 4)
    assert layout.noise_variance is None


def test_modes_of_noise_are_left_out():
    assert recommend(snapshots_of(decaying(300, 200, rank=3, noise=0.3))).mode_count <= 10


def test_pure_noise_is_not_fitted():
    noise = snapshots_of(np.random.default_rng(0).standard_normal((40, 600, 2)))
    quality = recommend(noise, sensors=8, folds=3).quality
    assert 0.98 < quality.cv_error < 1.01 < quality.paper_cv_error


@pytest.mark.parametrize("noise", [None, 0.07])
@pytest.mark.parametrize("modes", [None, 7])
@pytest.mark.parametrize("estimator", ["ls", "ridge", "kalman", "history"])
def test_what_is_given_is_kept(estimator, modes, noise):
    layout = recommend(waves(), estimator=estimator, modes=modes, noise_variance=noise)
    assert layout.estimator.name == estimator
    assert modes in (None, layout.mode_count)
    assert noise is None or layout.noise_variance == (None if estimator == "ls" else noise)
    assert layout.quality.training_error < 0.3


def test_held_to_least_squares_it_takes_no_more_modes_than_the_readings_can_tell():
    quality = recommend(snapshots_of(decaying(100)), estimator="ls", sensors=2, folds=3).quality
    assert quality.cv_error < 0.7 * quality.paper_cv_error


@pytest.mark.parametrize("shape", [(2, 9, 1), (3, 9, 2), (5, 3, 3), (40, 3, 1), (12, 50, 2)])
def test_small_data_still_gets_a_layout(shape):
    layout = recommend(snapshots_of(decaying(*shape)), folds=5)
    assert len(set(layout.sensors.tolist())) == 3 and layout.quality.training_error <= 1


def test_constant_data_is_refused():
    with pytest.raises(DataError, match="constant"):
        recommend(snapshots_of(np.ones((30, 9, 1))))


def test_several_runs_with_gaps_give_one_layout_and_an_error_each():
    values = with_gaps(STREAKS.values, 0.03)
    values[120:] = 2 * values[120:] + 1
    quality = recommend(replace(STREAKS, values=values, run_lengths=(120, 120)), folds=3).quality
    assert [run.cv_error < 0.5 for run in quality.run_errors] == [True, True]


@pytest.fixture
def small_sample(monkeypatch):
    monkeypatch.setattr(subsample, "_MAX_SNAPSHOTS", 120)
    monkeypatch.setattr(subsample, "_MAX_VALUES", 120 * 30)


def test_the_sample_holds_true_values_unbroken_time_and_the_constraints(small_sample):
    values = STREAKS.values.copy()
    values[:, :, 0] += 1000 * np.arange(240)[:, None] + 1e6 * np.arange(48)
    flow = replace(STREAKS, values=values, run_lengths=(80, 160))
    row = Separation("a row each", flow.plane.points * (0, 1), 0.5)
    placement = Placement(np.arange(48) % 2 == 0, (46,), (row,), np.linspace(1, 0.5, 48))
    sample = subsample.subsample(training_of(flow), placement, 3, silent)
    within = sample.placement

    points, frames = np.divmod(np.rint(sample.subset.values[:, :, 0] / 1000), 1000)
    points, frames = points[0].astype(int), frames[:, 0].astype(int)
    assert len(frames) == 120 and len(points) <= 31
    for run in sample.subset.runs:
        assert (np.diff(frames[run]) == 1).all() and not {79, 80} <= set(frames[run])
    np.testing.assert_array_equal(sample.rule.points, flow.plane.points[points])
    assert points[list(within.pinned)] == [46] and not (points[within.allowed] % 2).any()
    np.testing.assert_array_equal(within.costs, placement.costs[points])
    assert sorted(points[within.separations[0].too_close(-1)]) == points[points >= 32].tolist()


def test_a_streamed_campaign_is_recommended_for_from_a_sample(small_sample):
    streamed = recommend(replace(STREAKS, values=OnDisk(STREAKS.values)))
    assert streamed.sensors.tolist() == recommend(STREAKS).sensors.tolist()
    assert streamed.quality.training_error < 0.3


@pytest.fixture(params=[1, 3])
def workers(request, monkeypatch):
    monkeypatch.setattr(parallel, "worker_count", lambda: request.param)


def test_progress_comes_in_order_in_the_callers_thread_and_can_cancel(workers):
    steps, study = [], Study(STREAKS)

    def cancel_half_way(step):
        assert threading.current_thread() is threading.main_thread()
        if step.stage == subsample.STAGE and step.total > 20:
            steps.append(step.fraction)
            if step.fraction > 0.4:
                raise Cancelled

    before = threading.active_count()
    with pytest.raises(Cancelled):
        study.design(AUTO, cancel_half_way)
    assert len(set(steps)) > 10 and steps == sorted(steps)
    assert threading.active_count() == before
    np.testing.assert_allclose(
        study.design(AUTO).estimator.gains, recommend(STREAKS).estimator.gains
    )


@pytest.fixture(scope="module")
def jet(jet_folder):
    return Study(load([jet_folder]))


@pytest.mark.parametrize(
    ("sensors", "estimator", "most"),
    [(20, None, 0.39), (20, "ridge", 0.54), (5, None, 0.73), (3, None, 0.777)],
)
def test_the_jets_last_fold(jet, sensors, estimator, most):
    """All five folds take minutes, and are the accuracy benchmark's."""
    wanted = replace(AUTO, sensors=sensors, estimator=estimator, snapshots=(0, 800, None))
    assert check_layout(jet.design(wanted), jet.snapshots, (800, None, None)).error <= most


def test_the_noisy_vortex_gets_no_time_based_estimator_and_an_honest_report(vortex_folder):
    layout = Study(load([vortex_folder])).design(Settings(method="auto", folds=2))
    assert layout.estimator.name in ("ls", "ridge")
    assert 0.9 < layout.quality.cv_error <= layout.quality.paper_cv_error
    assert any("Little can be" in text or "mean field" in text for text in layout.warnings)
