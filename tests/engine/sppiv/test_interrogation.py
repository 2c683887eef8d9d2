from dataclasses import replace

import numpy as np
import pytest

from engine.data.rig import Rig
from engine.sppiv.interrogation import interrogation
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
        ({"rig": Rig()}, "image_size, origin, scale, window"),
        ({"rig": replace(RIG, pulse_separation=None)}, "pulse_separation"),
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
