"""Weak peaks count where they agree with the clear ones, and never make a blind frame sighted."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.design.checking import check_images
from engine.settings.settings import Settings
from engine.sppiv.replay import replay
from engine.sppiv.replay_options import ReplayOptions
from engine.study import Study
from tests.filmed_flow import camera, dim_film, vectors

DESIGNS = {
    "no gate": {"estimator": "ridge", "gate": False},
    "a gate": {"estimator": "ridge"},
    "a gate that predicts": {"estimator": "history"},
    "u alone": {"estimator": "ridge", "components": ("u",)},
}


@cache
def designed(name):
    """From vectors that are as noisy as the readings."""
    noise = np.random.default_rng(0).normal(0, 0.1, vectors().values.shape)
    data = replace(vectors(), values=vectors().values + noise, rig=camera())
    return Study(data).design(Settings(sensors=10, modes=6, folds=0, **DESIGNS[name]))


def hostile_pairs():
    """Dim pairs, then white noise, a camera's pattern in the dark, half-lit pairs and dim ones."""
    random, dim = np.random.default_rng(0), np.array(dim_film())
    noise = random.integers(0, 1000, (12, *dim.shape[1:]), dtype=np.uint16)
    half_lit = dim[:8].copy()
    half_lit[..., 100:] = noise[:8, ..., 100:]
    return [*dim[:20], *noise, *(noise[:8] + noise[9, 0] // 2), *half_lit, *dim[20:]]


@pytest.fixture
def without_weak_peaks(monkeypatch):
    return lambda: monkeypatch.setattr(ReplayOptions, "takes_weak_peaks", False)


@pytest.mark.parametrize("name", DESIGNS)
def test_fewer_readings_fail_and_the_error_is_no_higher(name, without_weak_peaks):
    layout = designed(name)
    taken = check_images(layout, vectors(), dim_film())
    without_weak_peaks()
    plain = check_images(layout, vectors(), dim_film())
    assert taken.replay.failed.mean() < 0.12 < 0.18 < plain.replay.failed.mean()
    assert taken.from_images.error < plain.from_images.error
    np.testing.assert_array_equal(taken.replay.failed | taken.replay.weak, plain.replay.failed)
    true = vectors().values[: len(dim_film()), layout.sensors] * (2, -2)
    assert (np.abs(taken.replay.shifts - true).max(axis=2) < 1)[taken.replay.weak].mean() > 0.85
    amplitudes = layout.estimator.amplitudes(taken.replay.readings)
    np.testing.assert_allclose(taken.replay.amplitudes, amplitudes, atol=1e-10)


def test_a_weak_peak_is_taken_within_three_deviations_of_its_conditional_mean():
    layout = designed("no gate")
    result, covariance = (
        replay(layout, dim_film()),
        np.linalg.inv(layout.estimator.reading_precision),
    )
    deviations = (result.shifts / (2, -2)).reshape(
        len(result.weak), -1
    ) - layout.estimator.reading_mean
    scores = np.full(result.weak.shape, np.inf)
    for frame, window in np.argwhere(result.failed | result.weak):
        clear = np.flatnonzero(~(result.failed | result.weak)[frame].repeat(2))
        if len(clear) >= 10:
            own = [2 * window, 2 * window + 1]
            gain = covariance[own][:, clear] @ np.linalg.inv(covariance[clear][:, clear])
            residual = deviations[frame, own] - gain @ deviations[frame, clear]
            spread = covariance[own][:, own] - gain @ covariance[clear][:, own]
            scores[frame, window] = residual @ np.linalg.solve(spread, residual)
    np.testing.assert_array_equal(result.weak, scores <= 9)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_same_frames_are_usable_and_noise_is_not(name, without_weak_peaks):
    taken = replay(designed(name), hostile_pairs())
    without_weak_peaks()
    np.testing.assert_array_equal(taken.usable, replay(designed(name), hostile_pairs()).usable)
    assert not taken.usable[20:40].any() and not taken.weak[20:40].any()
    assert taken.usable[:20].mean() > 0.8


@pytest.mark.parametrize("stated", [{"ratio_by_search": False}, {"least_height": 0.01}])
def test_stated_limits_have_no_exceptions(stated):
    assert not replay(designed("a gate"), dim_film(), ReplayOptions(**stated)).weak.any()
