"""Windows and searches at the limits of the image. One pixel is one unit of position."""

from dataclasses import replace

import numpy as np
import pytest

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.sppiv.interrogation import interrogation, shift_warnings
from tests.made_layouts import made_layout

# One pixel is also one m/s.
RIG = Rig((100, 60), (0.0, 0.0), (1.0, 1.0), (16, 8), 1e-3, 500.0)


def one_window(x=50, y=30, shifts=(-1.0, 1.0), components=("u", "v")):
    plane = Plane.from_axes(x + np.arange(3.0), y + np.arange(2.0), "mm")
    ranges = np.tile(shifts, (1, len(components), 1))
    layout = made_layout(components, 1, plane=plane, rig=RIG, reading_range=ranges)
    return replace(layout, sensors=np.array([0]))


@pytest.mark.parametrize(
    ("x", "y", "obstacles"),
    [(8, 4, 0), (92, 56, 0), (7, 4, 1), (8, 3, 1), (93, 56, 1), (92, 57, 1)],
)
def test_a_window_may_touch_each_edge_but_not_cross_it(x, y, obstacles):
    camera = interrogation(one_window(x, y))
    assert camera.windows.tolist() == [[x - 8, y - 4, 16, 8]]
    assert len(camera.image_obstacles) == obstacles


@pytest.mark.parametrize(("shift", "obstacles"), [(0.01, 1), (0.03, 0), (49, 0), (51, 1)])
def test_shifts_lie_between_the_noise_and_half_of_the_image(shift, obstacles):
    assert len(interrogation(one_window(shifts=(0.0, shift))).image_obstacles) == obstacles


def test_a_search_that_leaves_the_image_has_no_area():
    camera = interrogation(one_window(8, 4, (-30.0, -29.0)))
    assert camera.search_areas.tolist() == [[0, 0, 0, 0]]


def test_large_shifts_are_warned_of_only_if_the_camera_can_measure_them():
    assert len(shift_warnings(one_window(shifts=(0.0, 20.0)))) == 1
    assert not shift_warnings(one_window(shifts=(0.0, 20.0), components=("u", "w")))
