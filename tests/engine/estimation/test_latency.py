from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from engine.base.errors import DataError
from engine.data.rig import Rig
from engine.design.checking import check_layout
from engine.estimation.estimator import Output
from engine.settings.settings import Settings
from engine.sppiv.interrogation import interrogation
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, waves, with_gaps
from tests.engine.noise_aware import centred, convected, greedy, ridge_gains, ridge_objective

FLOW = replace(waves(200, noise=0.05), run_lengths=(120, 80))
SETTINGS = Settings(sensors=7, modes=12, folds=0, gate=False)


def design(flow=FLOW, **changes):
    return Study(flow).design(replace(SETTINGS, **changes))


def pairs(run_lengths, latency):
    """The frames that have a later frame in their run, and those later frames."""
    starts = np.cumsum((0, *run_lengths))
    now = np.concatenate([np.arange(a, b - latency) for a, b in pairwise(starts)])
    return now, now + latency


def plain_error(layout, flow, late):
    """Of each frame's amplitudes against the field `late` frames later, over measured values."""
    readings = flow.values[:, layout.sensors].reshape(len(flow), -1)
    amplitudes = layout.estimator.amplitudes(readings, flow.run_lengths)
    now, later = pairs(flow.run_lengths, late)
    truth = flow.values[later] - layout.mean
    misses = truth - np.einsum("nsr,mr->mns", layout.modes, amplitudes[now])
    return np.mean(np.nansum(misses**2, axis=(1, 2)) / np.nansum(truth**2, axis=(1, 2)))


def test_ridge_regresses_the_later_amplitudes_and_never_across_a_seam():
    layout = design(estimator="ridge", noise_variance=0.01, latency=3)
    values, (now, later) = centred(FLOW.values), pairs(FLOW.run_lengths, 3)
    amplitudes = np.einsum("mns,nsr->mr", values, layout.modes)
    readings = values[:, layout.sensors].reshape(200, -1)
    expected = ridge_gains(readings[now], amplitudes[later], 0.01 * 200 / len(now))
    np.testing.assert_allclose(layout.estimator.gains[0], expected, atol=1e-8)


@pytest.mark.parametrize("latency", [1, 2, 5])
def test_the_kalman_forecast_is_the_filter_carried_ahead(latency):
    present, ahead = (
        design(estimator="kalman", noise_variance=0.01, latency=h) for h in (0, latency)
    )
    filtered = present.estimator
    rows = present.modes[present.sensors].reshape(-1, 12)
    transition = np.linalg.solve(np.eye(12) - filtered.gains[0] @ rows, filtered.feedback)
    readings = FLOW.values[:120, present.sensors].reshape(120, -1)
    expected = filtered.amplitudes(readings) @ np.linalg.matrix_power(transition, latency).T
    np.testing.assert_allclose(ahead.estimator.amplitudes(readings), expected, atol=1e-6)


@pytest.mark.parametrize("gaps", [0, 0.03])
@pytest.mark.parametrize("estimator", ["ls", "ridge", "kalman", "history"])
def test_every_error_is_of_the_forecast(estimator, gaps):
    flow = replace(FLOW, values=with_gaps(FLOW.values, gaps))
    layout = design(flow, estimator=estimator, latency=2, folds=3)
    expected = plain_error(layout, flow, 2)
    assert layout.quality.training_error == pytest.approx(expected)
    assert check_layout(layout, flow).error == pytest.approx(expected)
    assert np.isfinite(layout.expected_error).all()
    assert layout.quality.cv_error < 0.2 * plain_error(design(estimator=estimator), FLOW, 2)


def test_regression_selects_for_the_forecast():
    flow = convected(80, length=12, rows=2)
    layout = design(flow, sensors=3, modes=5, method="regression", noise_variance=0.1, latency=2)
    values = centred(flow.values[:, :, 0])
    targets = np.vstack([(values @ layout.modes[:, 0])[2:], np.zeros((2, 5))])
    expected = greedy(lambda points: -ridge_objective(values[:, points], targets, 0.1), 24, 3)
    assert layout.sensors.tolist() == expected


def test_a_recommendation_for_a_forecast_looks_further_upstream():
    flow = convected(300, length=24, rows=2, speed=1)
    now, ahead = (design(flow, sensors=2, modes=None, method="auto", latency=h) for h in (0, 6))
    assert ahead.estimator.latency == 6
    assert plain_error(ahead, flow, 6) < 0.5 * plain_error(now, flow, 6)


def test_a_latency_is_refused_without_time_resolution_or_beyond_the_folds():
    with pytest.raises(DataError, match="needs time-resolved data"):
        design(snapshots_of(decaying(100)), latency=1)
    with pytest.raises(DataError, match="The limit is 20"):
        design(latency=21, folds=5)


@pytest.mark.parametrize(
    ("recorded", "rig", "step", "required", "frame_step", "obstacle"),
    [
        (None, None, 1, None, 1, "does not state"),
        (None, 600.0, 2, 300, 2, None),
        (600.0, None, 1, 600, 1, None),
        (600.0, 300.0, 2, 300, 1, None),
        (600.0, 1800.0, 1, 600, 3, None),
        (600.0, 300.0, 1, 600, 1, "needs 600 frames per second"),
        (600.0, 900.0, 1, 600, 2, "needs 600 frames per second"),
    ],
)
def test_a_forecast_needs_its_frame_rate(recorded, rig, step, required, frame_step, obstacle):
    flow = replace(FLOW, rig=Rig(frame_rate=recorded))
    layout = design(flow, latency=1, rig=Rig(frame_rate=rig), snapshots=(None, None, step))
    assert (layout.required_frame_rate, layout.frame_step) == (required, frame_step)
    found = interrogation(layout).rate_obstacles
    assert (obstacle in found[0]) if obstacle else not found


def test_an_estimator_without_time_needs_no_frame_rate():
    layout = design(estimator="ridge", gate=True)
    assert layout.required_frame_rate is None and not interrogation(layout).rate_obstacles


def test_a_late_estimate_is_late_beyond_its_latency():
    amplitudes = np.arange(12.0)[:, None]
    estimates = Output(amplitudes, (7, 5), latency=2).estimates(late=1)[:, 0]
    np.testing.assert_array_equal(estimates, [*[np.nan] * 3, 0, 1, 2, 3, *[np.nan] * 3, 7, 8])
