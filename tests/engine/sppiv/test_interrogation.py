from dataclasses import replace

import numpy as np
import pytest

from engine.data.rig import Rig
from engine.design.new_rig import with_rig
from engine.sppiv.interrogation import interrogation, shift_warnings
from tests.made_layouts import RIG, made_layout


def test_windows_are_centred_on_their_sensors():
    layout = made_layout()
    x, y = layout.sensor_points.T
    wanted = [
        [round(10 * (a + 4)) - 16, round(10 * (17 - b)) - 12, 32, 24]
        for a, b in zip(x, y, strict=True)
    ]
    camera = interrogation(layout)
    assert camera.windows.tolist() == wanted
    assert camera.obstacles == ()


@pytest.mark.parametrize("components", [("u", "v"), ("v", "u")])
def test_the_search_covers_the_training_shifts(components):
    ranges = {"u": [10.0, 14.5], "v": [2.0, 21.0]}
    layout = made_layout(components, reading_range=np.array([[ranges[c] for c in components]] * 4))
    camera = interrogation(layout)
    # One m/s is one pixel, and v points up the image.
    assert camera.shift_limits[0].tolist() == [[4, 20], [-24, 1]]
    left, top, width, height = camera.windows[0]
    assert camera.search_areas[0].tolist() == [left + 4, top - 24, width + 16, height + 25]


def test_a_search_area_stops_at_the_edge_of_the_image():
    areas = interrogation(made_layout(reading_range=np.tile([-1e9, 1e9], (4, 2, 1)))).search_areas
    assert areas.tolist() == [[0, 0, 320, 200]] * 4


def test_an_axis_that_is_not_read_is_searched_both_ways():
    camera = interrogation(made_layout(("u",), reading_range=np.tile([5.0, 9.0], (4, 1, 1))))
    assert camera.shift_limits[0, 1].tolist() == [-12, 12]
    assert camera.obstacles == ()


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"rig": Rig()}, "image size, origin, scale, window"),
        ({"rig": replace(RIG, pulse_separation=None)}, "pulse separation"),
        ({"rig": replace(RIG, scale=(0.1, 0.1))}, "outside the image"),
        ({"rig": replace(RIG, pulse_separation=100.0)}, "in seconds"),
        ({"unit": "µm/s"}, "cannot be measured"),
        ({"unit": None}, "unit of the values"),
        ({"components": ("u", "v", "w")}, "one camera cannot"),
        ({"components": ("pressure",)}, "only u and v"),
    ],
)
def test_each_obstacle_is_named(changes, named):
    (obstacle,) = interrogation(made_layout(**changes)).image_obstacles
    assert named in obstacle


@pytest.mark.parametrize(("rate", "possible"), [(2e3, True), (1e4, True), (1.1e4, False)])
def test_pulses_must_fit_into_a_frame_but_do_not_stop_a_replay(rate, possible):
    camera = interrogation(made_layout(rig=replace(RIG, frame_rate=rate)))
    assert ("0.0001 s apart" not in " ".join(camera.obstacles)) == possible
    assert not camera.image_obstacles


def test_shifts_larger_than_a_window_get_a_warning_that_follows_the_rig():
    # One pixel is 1 m/s, and the windows are 32 x 24.
    ranges = np.tile([-2.0, 20.0], (4, 2, 1))
    ranges[0, 0], ranges[1, 1] = (0, 30), (-30, 0)
    layout = made_layout(reading_range=ranges)
    (warning,) = shift_warnings(layout)
    assert "at 1 of the 4 sensors: up to 30 pixels" in warning
    shorter = with_rig(replace(layout, warnings=(warning,)), Rig(pulse_separation=5e-5))
    assert not any("shifts" in text for text in shorter.warnings)
    assert "up to 60 pixels" in " ".join(with_rig(shorter, Rig(pulse_separation=2e-4)).warnings)
