from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from engine.base.errors import ConstraintError, SettingsError
from engine.data.rig import Rig
from engine.selection import METHODS, objection
from engine.settings.polygons import inside, touching
from engine.settings.settings import CostMap, Settings, Zones
from engine.study import Study
from tests.engine.flows import brute_force, plain_log_det, svd_modes, waves

FLOW = waves(snapshots=50)
POINTS = FLOW.plane.points
MASKED = (np.abs(POINTS - (6, 5)) <= (1, 0)).all(axis=1)
BODY = replace(FLOW, values=np.where(MASKED[:, None], np.nan, FLOW.values))
# Ten pixels a millimetre with y up; the image's edges run through the outermost points.
RIG = Rig((150, 110), (0.0, 11.0), (0.1, -0.1), (24, 16))
PLAIN = Settings(sensors=8, modes=5, folds=0)


def box(left, bottom, right, top):
    return ((left, bottom), (right, bottom), (right, top), (left, top))


def outline(polygon):
    return Path([*polygon, polygon[0]], closed=True)


def polygon_of(generator, radius):
    angles = np.sort(generator.uniform(0, 2 * np.pi, generator.integers(3, 8)))
    radii = radius * generator.uniform(0.3, 1, len(angles))
    corners = generator.uniform(3, 10, 2) + (radii * [np.cos(angles), np.sin(angles)]).T
    return tuple(map(tuple, corners.tolist()))


@given(st.integers(0, 10_000))
def test_polygon_tests_agree_with_matplotlib(seed):
    generator = np.random.default_rng(seed)
    polygon, points = polygon_of(generator, 5), generator.uniform(-2, 15, (60, 2))
    half, path = generator.uniform(0.1, 3, 2), outline(polygon)
    assert inside([polygon], points).tolist() == path.contains_points(points).tolist()
    met = [path.intersects_bbox(Bbox([point - half, point + half])) for point in points]
    assert touching([polygon], points, half).tolist() == met


def test_a_polygons_edges_are_inside_it():
    assert inside([box(2, 3, 4, 5)], POINTS).sum() == 9


def assert_obeys(layout, wanted):
    places, zones = layout.sensor_points, wanted.zones
    assert len(set(layout.sensors.tolist())) == wanted.sensors
    assert not MASKED[layout.sensors].any()
    assert places[: len(wanted.pins)].tolist() == [list(pin) for pin in wanted.pins]
    assert not any(outline(zone).contains_points(places).any() for zone in zones.forbidden)
    assert all(outline(zone).contains_points(places).all() for zone in zones.allowed)
    assert all(np.hypot(*(a - b)) >= wanted.min_spacing for a, b in combinations(places, 2))
    if wanted.rig.places_windows:
        half = np.array([1.2, 0.8])
        windows = [Bbox([place - half, place + half]) for place in places]
        for window in windows:
            assert (window.min >= 0).all() and (window.max <= (15, 11)).all()
            assert not window.count_contains(POINTS[MASKED])
            assert not any(outline(zone).intersects_bbox(window) for zone in zones.forbidden)
        if wanted.no_overlap:
            assert not any(a.fully_overlaps(b) for a, b in combinations(windows, 2))


@pytest.mark.parametrize("method", [*METHODS, "auto"])
@settings(max_examples=12)
@given(st.integers(0, 10_000))
def test_no_method_breaks_any_constraint(method, seed):
    generator = np.random.default_rng(seed)
    with_rig, overlap, allowed, costly = generator.random(4) < (0.5, 0.5, 0.3, 0.3)
    fitting = "qd" if method == "auto" else method
    wanted = Settings(
        sensors=int(generator.integers(2, 12)),
        modes=int(generator.integers(2, 7)),
        method=method,
        components=("u",) if objection(fitting, 2, False) or seed % 2 else None,
        folds=0,
        zones=Zones((polygon_of(generator, 4),), (polygon_of(generator, 14),) * int(allowed)),
        min_spacing=float(generator.choice([0, 1.2, 2.5, 4])),
        rig=RIG if with_rig else Rig(),
        no_overlap=bool(with_rig and not overlap),
    )
    if costly and not objection(fitting, 1, True):
        wanted = replace(wanted, cost=CostMap(((0, 0, 0), (15, 11, 1))))
    study = Study(BODY)
    if (places := POINTS[study.candidates(wanted)]).size and seed % 3:
        wanted = replace(wanted, pins=(tuple(generator.choice(places).tolist()),))
    try:
        assert_obeys(study.design(wanted), wanted)
    except ConstraintError as error:
        assert error.fitted < wanted.sensors and f"only {error.fitted} fit" in str(error)
        if error.fitted:
            wanted = replace(wanted, sensors=error.fitted)
            assert_obeys(study.design(wanted), wanted)


def test_the_rest_complement_the_pins_and_forbidden_places_are_still_estimated():
    zone = box(-1, -1, 4.5, 12)
    wanted = replace(PLAIN, pins=((9.2, 3.9),), kept=((12, 0),), zones=Zones(forbidden=(zone,)))
    layout = Study(FLOW).design(wanted)
    blocks = svd_modes(FLOW.values, 5)[2].reshape(-1, 2, 5)
    assert layout.sensors.tolist() == brute_force(blocks, 8, [4 * 16 + 9, 12], POINTS[:, 0] > 4.5)
    assert len(layout.field_points) == len(POINTS)


def test_cost_is_traded_against_log_determinant():
    costs = POINTS[:, 0] / 15
    cost = CostMap(tuple((x, y, price) for (x, y), price in zip(POINTS, costs, strict=True)))
    blocks = svd_modes(FLOW.values, 5)[2].reshape(-1, 2, 5)
    paid = []
    for weight in (0, 0.5, 20):
        chosen = Study(FLOW).design(replace(PLAIN, cost=cost, cost_weight=weight)).sensors.tolist()
        for step, point in enumerate(chosen):
            worth = {
                i: plain_log_det(np.concatenate(blocks[[*chosen[:step], i]])) - weight * costs[i]
                for i in set(range(len(POINTS))) - set(chosen[:step])
            }
            assert point == max(worth, key=worth.get)
        paid.append(costs[chosen].sum())
    assert paid[0] > paid[1] > paid[2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"min_spacing": 9}, r"only \d fit.*limit is the minimum spacing of 9 mm"),
        ({"zones": Zones(allowed=(box(0, 0, 2, 1),))}, "only 6 fit.*limit is the allowed zones"),
        ({"zones": Zones(forbidden=(box(-1, -1, 20, 20),))}, "only 0 fit.*the forbidden zones"),
        ({"rig": replace(RIG, window=(40, 40)), "no_overlap": True}, "do not overlap"),
        ({"rig": replace(RIG, scale=(0.1, 0.1))}, "only 0 fit.*inside the rig's image"),
        ({"no_overlap": True}, "needs the rig's image size, origin, scale, window"),
        ({"pins": ((6, 5),)}, r"pinned at \(6, 5\) is valid in less than 80 %"),
        ({"pins": ((8, 5),), "rig": RIG}, "has a window on the mask"),
        ({"pins": ((1, 1),), "zones": Zones((box(0, 0, 2, 2),))}, "lies in a forbidden zone"),
        ({"pins": ((1, 1), (1.2, 1))}, "fall on the same point"),
        ({"pins": ((1, 1), (2, 1)), "min_spacing": 2}, "break the minimum spacing"),
        ({"method": "random", "cost": CostMap(((0, 0, 1),))}, "cannot use a cost map"),
    ],
)
def test_constraints_that_cannot_be_met_are_named(changes, message):
    with pytest.raises(SettingsError, match=message):
        Study(BODY).design(replace(PLAIN, **changes))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"pins": ((400, 3),)}, "was moved to (15, 3)"),
        ({"zones": Zones((box(100, 100, 200, 200),))}, "outside the field"),
        ({"rig": replace(RIG, origin=(9.0, 11.0))}, "Check the rig's origin"),
    ],
)
def test_likely_mistakes_are_pointed_out(changes, warning):
    assert any(warning in text for text in Study(FLOW).design(replace(PLAIN, **changes)).warnings)
