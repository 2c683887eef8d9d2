import numpy as np

from engine.data.derived import speed, vorticity
from engine.data.plane import Plane

PLANE = Plane.from_axes(np.array([0, 1, 1.5, 4, 5, 7.0]), np.array([-1, 0, 3, 3.5, 6.0]))
X, Y = PLANE.points.T


def test_speed_is_the_length_and_keeps_gaps():
    np.testing.assert_allclose(speed(np.array([[2, 3, 6.0], [1, np.nan, 0]])), [7, np.nan])


def test_vorticity_of_a_quadratic_field_is_exact_inside_an_uneven_grid():
    found = vorticity(Y**2 + X, 3 * X**2 - Y, PLANE.grid).reshape(PLANE.grid.shape)
    exact = (6 * X - 2 * Y).reshape(PLANE.grid.shape)
    np.testing.assert_allclose(found[1:-1, 1:-1], exact[1:-1, 1:-1])


def test_a_gap_does_not_spread_to_its_neighbours():
    u, v = -Y.copy(), X.copy()
    u[14] = v[14] = np.nan
    expected = np.where(np.arange(len(X)) == 14, np.nan, 2.0)
    np.testing.assert_allclose(vorticity(u, v, PLANE.grid), expected)


def test_a_single_row_has_no_vorticity():
    line = Plane.from_axes(np.arange(4.0), np.zeros(1))
    assert np.isnan(vorticity(np.ones(4), np.arange(4.0), line.grid)).all()
