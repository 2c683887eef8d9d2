import numpy as np
import pytest

from engine.data.plane import Plane
from engine.data.rig import Rig
from resources.drawing.camera import bounds_with_camera, coverage_text
from resources.drawing.extent import map_bounds

PLANE = Plane.from_axes(np.arange(1000.0), np.arange(2.0))


@pytest.mark.parametrize(
    ("left", "amount"), [(0, "100"), (1, "99"), (500, "50"), (998, "under 1"), (1000, "0")]
)
def test_nearly_all_is_not_called_all_and_nearly_none_not_none(left, amount):
    rig = Rig((1000, 2), (left - 0.5, -0.5), (1.0, 1.0))
    assert coverage_text(PLANE, rig) == f"Camera covers {amount} % of the field"


def test_a_line_of_points_has_no_room_for_the_camera():
    line = Plane.from_axes(np.arange(10.0), np.zeros(1))
    bounds = bounds_with_camera(line, Rig((5, 5), (8.0, 0.0), (1.0, 1.0)), always=True)
    np.testing.assert_array_equal(bounds, map_bounds(line))
