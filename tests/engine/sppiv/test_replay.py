"""Replaying synthetic particle images of known snapshots recovers their amplitudes."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.base.errors import DataError, SettingsError
from engine.base.progress import Cancelled
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.settings.settings import Settings
from engine.sppiv.replay import replay
from engine.sppiv.replay_options import ReplayOptions
from engine.study import Study
from tests import filmed_flow
from tests.made_layouts import made_layout
from tests.particles import filmed_pair

PLANE = Plane.from_axes(np.linspace(13, 25, 13), np.linspace(-3, 3, 7), "mm")
DIRECTIONS = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
FRAMES = 6


def velocity(time):
    """A smooth flow of three modes, in m/s, with no symmetry that could hide a flip."""
    a, b, c = np.sin(0.9 * time), np.cos(0.9 * time), np.sin(2.3 * time + 1)
    return lambda x, y: (
        2.5 + 0.9 * a * np.sin(0.15 * x) + 0.12 * b * y + 0.5 * c,
        -1.5 + 0.8 * b * np.cos(0.12 * x + 1) + 0.1 * c * (y + 2) + 0.3 * a,
    )


def snapshot(time):
    return np.column_stack(velocity(time)(*PLANE.points.T))


def camera(signs):
    """A non-square image with non-square pixels and windows, looking at (19, 0)."""
    size, scale = np.array([200, 150]), np.array([0.1, 0.08]) * signs
    origin = np.array([19, 0]) - scale * size / 2
    return Rig((200, 150), tuple(origin), tuple(scale), (32, 24), 2e-4, 1000.0)


@cache
def design(signs, components=("u", "v")):
    values = np.array([snapshot(time) for time in range(60)])
    snapshots = Snapshots(values, PLANE, ("u", "v"), "m/s", rig=camera(signs))
    return Study(snapshots).design(Settings(sensors=6, modes=3, folds=0, components=components))


@cache
def film(signs):
    return [filmed_pair(velocity(time), camera(signs), seed=time) for time in range(FRAMES)]


def amplitude_error(layout, pairs):
    columns = ["uv".index(name) for name in layout.components]
    fluctuations = [snapshot(time)[:, columns] - layout.mean for time in range(FRAMES)]
    wanted = np.einsum("kns,nsr->kr", fluctuations, layout.modes)
    return np.linalg.norm(replay(layout, pairs).amplitudes - wanted) / np.linalg.norm(wanted)


@pytest.mark.parametrize("components", [("u", "v"), ("v",)])
@pytest.mark.parametrize("signs", DIRECTIONS)
def test_amplitudes_are_recovered_in_every_axis_direction(signs, components):
    assert amplitude_error(design(signs, components), film(signs)) < 0.06


@pytest.mark.parametrize("flip", DIRECTIONS[1:])
@pytest.mark.parametrize("signs", DIRECTIONS)
def test_a_flipped_axis_gives_wrong_amplitudes_and_is_named(signs, flip):
    layout, pairs = design(signs), film((signs[0] * flip[0], signs[1] * flip[1]))
    assert amplitude_error(layout, pairs) > 0.5
    axes = " and ".join(name for name, sign in zip("xy", flip, strict=True) if sign < 0)
    assert replay(layout, pairs).warnings[0].startswith(f"Along {axes} the particles move against")


def test_a_correct_configuration_has_no_remarks():
    result = replay(design((1, -1)), film((1, -1)))
    assert result.warnings == () and not result.failed.any()
    assert all(window.remark == "" and window.peak_ratio > 2 for window in result.windows)
    assert result.frame_period == 1e-3
    assert "frame period of 1 ms" in result.timing


def test_a_wrong_pulse_separation_is_noticed_and_a_wider_search_finds_the_peaks():
    layout = design((1, 1))
    slow = replace(layout.rig, pulse_separation=6e-4)
    pairs = [filmed_pair(velocity(time), slow, seed=time) for time in range(3)]
    result = replay(layout, pairs)
    assert "pulse separation" in result.warnings[0]
    assert any("beyond the search area" in window.remark for window in result.windows)
    wider = replay(layout, pairs, ReplayOptions(extra_search=16))
    assert wider.failed.mean() < 0.2 < result.failed.mean()


def test_a_dark_window_fails_and_the_estimator_continues_as_exported():
    fitted = design((1, -1))
    layout = replace(fitted, estimator=made_layout(sensors=6).estimator)
    left, top = layout.rig.window_corners(layout.sensor_points)[2]
    pairs = [(first.copy(), second) for first, second in film((1, -1))]
    for first, _ in pairs[1:]:
        first[top : top + 24, left : left + 32] = 0
    result = replay(layout, pairs)
    assert result.failed[:, 2].tolist() == [False] + [True] * (FRAMES - 1)
    assert np.isnan(result.readings[1:, 4:6]).all()
    assert result.windows[2].remark == "Blank or saturated."
    np.testing.assert_allclose(result.amplitudes, layout.estimator.amplitudes(result.readings))


def test_unrelated_frames_fail_rather_than_give_readings():
    pairs = film((1, 1))
    mismatched = [(pairs[k][0], pairs[k - 1][1]) for k in range(FRAMES)]
    assert replay(design((1, 1)), mismatched).failed.mean() > 0.85


def test_invalid_images_rigs_and_options_are_refused():
    layout, pairs = design((1, 1)), film((1, 1))
    with pytest.raises(DataError, match="Pair 2 has an image of 150 x 200"):
        replay(layout, [pairs[0], (pairs[1][0].T, pairs[1][1].T)])
    with pytest.raises(DataError, match="no image pairs"):
        replay(layout, [])
    with pytest.raises(SettingsError, match="image size"):
        replay(replace(layout, rig=Rig()), pairs)
    for bad in ({"extra_search": -1}, {"least_ratio": np.nan}, {"least_height": 2}):
        with pytest.raises(SettingsError):
            ReplayOptions(**bad)


def test_a_replay_can_be_cancelled():
    def cancel(step):
        if step.done == 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        replay(design((1, 1)), film((1, 1)), progress=cancel)


def gated(**changes):
    data = replace(filmed_flow.vectors(), rig=filmed_flow.camera())
    settings = Settings(sensors=10, modes=6, folds=0, estimator="history", noise_variance=0.01)
    return Study(data).design(replace(settings, **changes))


def test_the_gate_rejects_a_spurious_reading_which_stays_in_the_results():
    layout, pairs = gated(), list(filmed_flow.film(filmed_flow.camera()))
    left, top = layout.rig.window_corners(layout.sensor_points)[0]
    first, window = pairs[5][0].copy(), np.s_[top : top + 32, left : left + 32]
    first[window] = np.roll(pairs[5][1], (4, 3), axis=(0, 1))[window]
    pairs[5] = first, pairs[5][1]
    result = replay(layout, pairs)
    assert result.rejected[5, 0] and not result.failed[5, 0]
    np.testing.assert_allclose(result.readings[5, :2], (-1.5, 2), atol=0.1)
    output = layout.estimator.run(result.readings)
    np.testing.assert_array_equal(result.rejected, output.rejected)
    np.testing.assert_allclose(result.novelty, gated().monitor(result.readings, output).novelty)
    assert result.windows[0].rejected_share == output.rejected[:, 0].mean()


def test_an_unusual_flow_gets_a_warning():
    pairs = filmed_flow.film(filmed_flow.camera((-1, -1)))
    assert any("novelty" in text for text in replay(gated(), pairs, ReplayOptions(8)).warnings)


def test_the_pairs_must_come_at_the_rate_of_the_estimator():
    layout, pairs = gated(), filmed_flow.film(filmed_flow.camera())

    def warnings(rate, step):
        faster = replace(layout, rig=replace(layout.rig, frame_rate=rate))
        return " ".join(replay(faster, pairs, selection=(None, None, step)).warnings)

    assert "a step of 2" in warnings(2000, None)
    assert "rate" not in warnings(2000, 2) + warnings(1000, None)
    assert "needs 1000 frames per second" in warnings(1300, None)


def test_a_stated_limit_is_blamed_for_the_readings_that_only_it_fails():
    result = replay(design((1, 1)), film((1, 1)), ReplayOptions(least_height=1))
    assert result.failed.all()
    assert all("below the stated minimum" in window.remark for window in result.windows)
