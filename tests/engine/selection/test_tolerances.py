"""Rounded coordinates must give the same geometry as whole numbers, which are exact."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.selection.constraints import Constraints
from engine.settings.polygons import inside
from engine.settings.settings import Settings, Zones

COLUMNS, ROWS = np.arange(14), np.arange(10)
I, J = Plane.from_axes(COLUMNS, ROWS).points.T  # noqa: E741
EVERYWHERE = np.ones(140, dtype=bool)
STORAGE = {
    "float64": lambda values: values,
    "float32": lambda values: values.astype(np.float32),
    "printed": lambda values: np.array([float(f"{value:.6g}") for value in values]),
    "printed float32": lambda values: np.float32([float(f"{value:.6g}") for value in values]),
}


@pytest.mark.parametrize("storage", STORAGE)
@settings(max_examples=40)
@given(st.integers(0, 10_000), st.sampled_from([1e-6, 1e-3, 1, 1e3]), st.sampled_from([0, 30, 900]))
def test_geometry_does_not_depend_on_precision_unit_or_offset(storage, seed, scale, offset):
    generator = np.random.default_rng(seed)
    step = scale * generator.uniform(0.3, 3)
    origin = step * (offset + generator.uniform(-5, 5, 2))
    store = STORAGE[storage]
    plane = Plane.from_axes(store(origin[0] + step * COLUMNS), store(origin[1] + step * ROWS))
    # Coarse digits that happen to give even steps are the very numbers of an exact grid.
    for start, stored in zip(origin, (plane.grid.x, plane.grid.y), strict=True):
        is_even = np.ptp(np.diff(stored)) < 1e-9 * step
        assume(
            not is_even or abs(stored - start - step * np.arange(len(stored))).max() < 5e-4 * step
        )

    def at(*nodes):
        return tuple(tuple((origin + step * np.array(node)).tolist()) for node in nodes)

    def placement(rig=Rig(), in_field=EVERYWHERE, **wanted):  # noqa: B008
        return Constraints(plane, rig, Settings(**wanted)).placement(in_field, in_field)

    triangle, within = at((2, 1), (9, 1), (2, 8)), (I >= 2) & (J >= 1) & (I + J <= 10)
    assert (placement(zones=Zones(allowed=(triangle,))).allowed == within).all()
    assert (placement(zones=Zones(forbidden=(triangle,))).allowed == ~within).all()
    assert (inside([triangle], plane.points) == within).all()

    (spacing,) = placement(min_spacing=5 * step).separations
    assert sorted(spacing.too_close(61)) == np.flatnonzero(np.hypot(I - 5, J - 4) < 5).tolist()
    assert placement(pins=at((3.5, 2.5))).pinned == (2 * 14 + 3,)

    # Each window ends exactly on the neighbouring points.
    rig = Rig((400, 400), at((-2, -2))[0], (step / 16, step / 16), (32, 32))
    clear = placement(rig, (I != 5) | (J != 4)).allowed
    assert (clear == ((abs(I - 5) > 1) | (abs(J - 4) > 1))).all()
    clear = placement(rig, zones=Zones((at((4, 3), (6, 3), (6, 5), (4, 5)),))).allowed
    assert (clear == ((abs(I - 5) > 2) | (abs(J - 4) > 2))).all()


@pytest.mark.parametrize(("origin", "step"), [(0, 1), (8, 16), (2000, 16), (0, 0.125), (5e6, 2)])
def test_round_coordinates_are_taken_as_exact(origin, step):
    plane = Plane.from_axes(origin + step * COLUMNS, origin + step * ROWS)
    assert plane.tolerance < 1e-6 * step
    assert replace(plane, grid=None).tolerance < 1e-6 * step


def test_planes_match_within_their_rounding_and_no_further():
    x = 3e5 + 0.21 * COLUMNS
    exact, single = Plane.from_axes(x, ROWS), Plane.from_axes(x.astype(np.float32), ROWS)
    assert exact.matches(single) and single.matches(exact)
    assert not single.matches(Plane.from_axes(x + 0.1, ROWS))
