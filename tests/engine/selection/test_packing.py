from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.spatial.distance import pdist

from engine.base.errors import ConstraintError
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.selection import METHODS
from engine.selection.packing import tight_packing
from engine.selection.separation import Separation
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import brute_force, plain_log_det, svd_modes, waves

FLOW = waves(snapshots=40, nx=13, ny=9, components=1)
# Only the 4 by 3 lattice holds 12.
TIGHT = Settings(12, 5, folds=0, min_spacing=4)


def packed(points, reach):
    found = tight_packing(np.ones(len(points), dtype=bool), (Separation("", points, reach),))
    assert pdist(points[found]).min() > reach
    return len(found)


def most_that_fit(points, reach):
    pairs = np.transpose(np.triu_indices(len(points), 1))[pdist(points) <= reach]
    either = LinearConstraint(np.eye(len(points))[pairs].sum(axis=1), ub=1)
    return round(-milp(-np.ones(len(points)), constraints=either, integrality=1, bounds=(0, 1)).fun)


@pytest.mark.parametrize("seed", range(6))
def test_small_packings_are_as_large_as_an_integer_program_finds(seed):
    generator = np.random.default_rng(seed)
    points = FLOW.plane.points[generator.random(117) < 0.7]
    points = points + seed % 2 * generator.random(points.shape)
    reach = generator.uniform(1.5, 4)
    assert packed(points, reach) == most_that_fit(points, reach)


@pytest.mark.parametrize(("reach", "count"), [(70.7, 5), (49.9, 9)])
def test_the_known_packings_of_a_square_are_found_on_a_fine_grid(reach, count):
    assert packed(Plane.from_axes(np.arange(101), np.arange(101)).points, reach) == count


@pytest.mark.parametrize("method", [*METHODS, "auto"])
def test_the_count_that_is_said_to_fit_does_fit_in_every_fold(method):
    study, wanted = Study(FLOW), replace(TIGHT, method=method, folds=2)
    with pytest.raises(ConstraintError, match="only 12 fit"):
        study.design(replace(wanted, sensors=13))
    layout = study.design(wanted)
    assert len(layout.sensors) == 12 and pdist(layout.sensor_points).min() >= 4
    assert not any("room for" in warning for warning in layout.warnings)


def test_windows_are_packed_around_a_pin():
    rig = Rig((150, 120), (-1.5, -1.5), (0.1, 0.1), (30, 30))
    wanted = Settings(15, 5, folds=0, rig=rig, no_overlap=True, pins=((6, 3),))
    places = Study(FLOW).design(wanted).sensor_points
    assert places[0].tolist() == [6, 3] and pdist(places, "chebyshev").min() >= 3


def test_a_packed_layout_still_starts_with_the_best_point_and_beats_the_bare_packing():
    study, wanted = Study(FLOW), replace(TIGHT, sensors=26, min_spacing=2)
    blocks = svd_modes(FLOW.values, 5)[2].reshape(-1, 1, 5)
    sensors = study.design(wanted).sensors
    lattice = np.flatnonzero((FLOW.plane.points % 2 == 0).all(axis=1))
    assert sensors[0] == brute_force(blocks, 1)[0]
    assert plain_log_det(blocks[sensors, 0]) > plain_log_det(blocks[lattice[:26], 0])


def test_a_comparison_gives_each_count_its_own_layout():
    study = Study(FLOW)
    curve = study.compare(TIGHT, ["qd"]).curves["qd"]
    own = [study.design(replace(TIGHT, sensors=k)).quality.log_det for k in range(1, 13)]
    assert curve.log_det == pytest.approx(own)
