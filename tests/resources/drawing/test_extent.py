import numpy as np
import pytest

from engine.data.plane import Plane
from resources.drawing.extent import line_axis, map_bounds


@pytest.mark.parametrize(
    ("points", "axis"),
    [
        ([(0, 0.3), (5, 0.1 + 0.2)], 0),
        ([(2, 0), (2, 5)], 1),
        ([(0, 0), (5, 0.01)], None),
        ([(2, 3)], None),
    ],
)
def test_points_form_a_line_up_to_round_off(points, axis):
    assert line_axis(Plane(np.array(points, dtype=float))) == axis


def test_a_map_includes_the_whole_edge_cells_of_an_uneven_grid():
    plane = Plane.from_axes(np.array([0, 1, 5.0]), np.array([-2, 0.0]))
    assert map_bounds(plane).tolist() == [[-0.5, -3], [7, 1]]
