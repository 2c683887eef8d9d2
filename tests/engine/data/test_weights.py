"""The weights of points that have no cells, against lengths and areas that are known."""

import subprocess
import sys

import numpy as np
import pytest

from engine.data.areas import polygon_areas
from engine.data.plane import Plane


def lattice(x, y):
    return Plane.from_axes(x, y).points


def turned(points, angle=0.4):
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def weights_of(points):
    """The weights of the points, which are given to the plane in another order."""
    order = np.random.default_rng(0).permutation(len(points))
    weights = Plane(points[order]).weights
    return None if weights is None else weights[np.argsort(order)]


def as_points(numbers):
    return np.column_stack([numbers.real.ravel(), numbers.imag.ravel()])


def o_mesh(radii, count):
    return radii[:, None] * np.exp(2j * np.pi * np.arange(count) / count)


def aerofoil(count, thickness=0.12, cosine=True):
    x = np.linspace(0, 1, count)
    x = (1 - np.cos(np.pi * x)) / 2 if cosine else x
    y = 5 * thickness * (0.2969 * x**0.5 + np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x))
    camber = 0.1 * x * (1 - x)
    return as_points(np.r_[x + 1j * (camber + y), (x + 1j * (camber - y))[-2:0:-1]])


EVEN = lattice(np.arange(40.0), 0.7 * np.arange(30))
CHANCE = np.random.default_rng(1).random((len(EVEN), 2))


@pytest.mark.parametrize(
    "x",
    [
        np.arange(30.0),
        np.round(0.537 * np.arange(30), 1),
        np.float32(1000 + 0.001 * np.arange(30)),
        np.r_[0:10, 17.3:30],
        np.delete(np.arange(30.0), [1, 8, 10, 20, 21, 22]),
        np.cumsum(np.linspace(0.97, 1.03, 30)),
    ],
)
def test_even_grids_and_lines_weigh_equally(x):
    assert Plane.from_axes(x, np.arange(5.0)).weights is None
    assert Plane.from_axes(np.zeros(1), x).weights is None
    assert weights_of(lattice(x, [3.0])) is None


@pytest.mark.parametrize(
    "points",
    [
        turned(EVEN),
        turned(EVEN).round(2),
        turned(EVEN).round(1),
        turned(EVEN * [1, 20]),
        turned(EVEN[np.hypot(*(EVEN - 10).T) > 5]),
        turned(EVEN[(EVEN[:, 0] < 10) | (EVEN[:, 0] > 25)]),
        turned(EVEN[CHANCE[:, 0] > 0.3]),
        EVEN + 0.05 * CHANCE,
        EVEN / (1 + 0.0007 * EVEN[:, :1]),
        turned(lattice(np.arange(10.0), [0, 0.7, 1.4])),
        turned(lattice(np.arange(10.0), [0, 0.7])),
        turned(lattice(np.arange(3.0), [0, 0.7, 1.4])),
        as_points(o_mesh(np.ones(1), 36)),
    ],
)
def test_lattices_weigh_equally(points):
    assert weights_of(points) is None


def test_named_taps_weigh_equally():
    assert Plane(lattice([0, 1, 5], [0]), channels=("a", "b", "c")).weights is None


def test_a_grid_needs_no_scipy():
    code = (
        "import sys; from engine.data.plane import Plane; "
        "Plane.from_axes([0, 1, 5], [0, 1]).weights; assert 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_graded_grid_has_the_product_of_its_widths():
    weights = Plane.from_axes(np.array([0, 1, 3, 7]), np.array([0, 2, 4, 20, 22, 24])).weights
    np.testing.assert_allclose(weights, np.tile([2, 3, 6, 8], 6))


def test_an_axis_of_two_even_parts_is_graded():
    weights = Plane.from_axes(np.r_[0:20, 20:28:2], np.zeros(1)).weights
    np.testing.assert_allclose(weights, [1] * 20 + [1.5, 2, 2, 2])


def test_a_line_in_any_direction_and_coincident_points():
    points = turned(lattice([0, 1, 3, 3, 7], [5]))
    np.testing.assert_allclose(weights_of(points), [1, 1.5, 1.5, 1.5, 4])


@pytest.mark.parametrize(
    "points", [aerofoil(100), aerofoil(16), aerofoil(60, 0.06), aerofoil(400), aerofoil(30, 0.04)]
)
def test_a_contour_is_weighed_along_itself(points):
    steps = np.hypot(*(points - np.roll(points, 1, axis=0)).T)
    np.testing.assert_allclose(weights_of(points), (steps + np.roll(steps, -1)) / 2, rtol=0.05)


def test_an_open_curve_is_not_closed():
    angles = 5 * np.linspace(0.2, 1, 50) ** 2
    steps = np.diff(angles)
    expected = np.r_[steps[0], (steps[1:] + steps[:-1]) / 2, steps[-1]]
    np.testing.assert_allclose(weights_of(as_points(np.exp(1j * angles))), expected, rtol=0.01)


@pytest.mark.parametrize(("first", "count"), [(0.05, 64), (1e-4, 64), (1e-5, 256), (0.05, 1000)])
def test_an_o_mesh_leaves_its_cylinder_out(first, count):
    radii = 1 + np.r_[0, np.geomspace(first, 9, 50)]
    rings = weights_of(as_points(o_mesh(radii, count))).reshape(-1, count)
    edges = np.r_[1, (radii[1:] + radii[:-1]) / 2, 10]
    expected = np.pi * np.diff(edges**2) / count
    # At an edge, the share of a thin cell depends on its diagonal.
    assert np.abs(np.log2(rings / expected[:, None])).max() < 1
    assert rings.sum() == pytest.approx(99 * np.pi, rel=0.01)
    np.testing.assert_allclose(rings[1:-1] / expected[1:-1, None], 1, rtol=0.05)


def test_a_mesh_around_an_aerofoil_leaves_it_out():
    circles = -0.08 + 1.08 * o_mesh(1 + np.r_[0, np.geomspace(1e-4, 1, 40)], 160)
    rings = as_points(circles + 1 / circles).reshape(-1, 160, 2)
    body, whole = polygon_areas(rings[[0, -1]])
    weights = weights_of(rings.reshape(-1, 2))
    assert weights.sum() == pytest.approx(whole - body, abs=0.005 * body)
    assert weights.min() > 0


def test_a_backward_step_is_not_bridged():
    side = np.geomspace(1e-3, 1, 25)
    points = lattice(np.r_[-3 * side[::-1], 0, 8 * side], np.r_[-side[::-1], 0, side])
    points = points[(points >= 0).any(axis=1)]
    assert weights_of(turned(points)).sum() == pytest.approx(11 + 8, rel=0.02)


def test_a_refined_patch_is_not_a_lattice():
    fine, coarse = lattice(*[np.arange(60.0)] * 2), lattice(*[np.arange(-30.0, 91, 10)] * 2)
    weights = weights_of(np.r_[fine, coarse[((coarse < 0) | (coarse > 59)).any(axis=1)]])
    assert weights.sum() == pytest.approx(120**2, rel=0.01)


def test_random_points_cover_their_square_but_not_its_hole():
    points = np.random.default_rng(2).uniform(-1, 1, (20000, 2))
    weights = weights_of(points[np.hypot(*points.T) > 0.5])
    assert weights.sum() == pytest.approx(4 - np.pi / 4, rel=0.03)
    assert weights.min() > 0


def test_sizes_come_first():
    points = lattice([0, 1, 2], [0])
    assert Plane(points, sizes=np.array([1, np.nan, 3])).weights.tolist() == [1, 0, 3]
    assert Plane(points, sizes=np.zeros(3)).weights.tolist() == [0, 0, 0]
    assert Plane(points**2, sizes=np.array([1, 1.02, 1])).weights is None


@pytest.mark.parametrize("scale", [0, 1e-200, 1e-9, 1, 1e90])
def test_any_points_have_usable_weights(scale):
    random = np.random.default_rng(3)
    for count in [*range(12)] * 5:
        points = scale * random.integers(0, 4, (count, 2)) * [1, 10.0 ** -random.integers(12)]
        weights = Plane(points).weights
        assert weights is None or (len(weights) == count and (weights >= 0).all())
        assert weights is None or np.isfinite(weights).all()


def test_polygons_may_be_concave_and_tilted():
    dart = np.array([[[0, 0], [2, 1], [4, 0], [2, 2.0]]])
    assert polygon_areas(dart) == pytest.approx(2)
    assert polygon_areas(dart @ [[0.6, 0, 0.8], [0, 1, 0]] + 1e4) == pytest.approx(2)
