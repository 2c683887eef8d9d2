"""Calibration finds the camera that filmed a known flow, and refuses other images."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from engine.base.errors import DataError
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.sppiv.calibration.calibrate import calibrate
from engine.sppiv.calibration.errors import MismatchError, PairsError
from tests.filmed_flow import PAIRS, PLANE, camera, film, vectors
from tests.particles import dimmed, filmed_pair

RIG = camera()


def corner_error(found, true, plane=PLANE):
    corners = np.array([plane.points.min(axis=0), plane.points.max(axis=0)])
    return np.abs(found.to_pixels(corners) - true.to_pixels(corners)).max()


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_the_rig_is_found_in_every_orientation(signs):
    result = calibrate(vectors(), film(camera(signs)))
    assert corner_error(result.rig, camera(signs)) < 1
    assert result.rig.image_size == (208, 144) and result.rig.window is None
    assert result.rig.pulse_separation == pytest.approx(2e-4, rel=0.01)
    assert result.correlation > 0.95 and result.pairs == PAIRS and result.warnings == ()


@pytest.mark.parametrize(("pulse_separation", "lead"), [(5e-5, 0), (5e-4, 0), (5e-4, 0.5)])
def test_small_and_large_shifts_wherever_the_vectors_are_placed(pulse_separation, lead):
    rig = camera(pulse_separation=pulse_separation)
    assert corner_error(calibrate(vectors(), film(rig, lead)).rig, rig) < 1


def test_dim_images_with_a_strong_static_background():
    background = 60_000 * gaussian_filter(np.random.default_rng(0).normal(size=(144, 208)), 1)
    pairs = [tuple(np.add(dimmed(pair, 0.4, k), background)) for k, pair in enumerate(film(RIG))]
    assert corner_error(calibrate(vectors(), pairs).rig, RIG) < 2


def test_vectors_of_part_of_the_image_with_gaps_and_outliers():
    plane = Plane.from_axes(PLANE.grid.x[9:], PLANE.grid.y[:13], "mm")
    values = vectors().values.reshape(-1, 17, 25, 2)[:, :13, 9:].reshape(-1, len(plane), 2).copy()
    chance = np.random.default_rng(0).random(values.shape[:2])
    values[chance < 0.1], values[chance > 0.98] = np.nan, 30
    found = calibrate(replace(vectors(), values=values, plane=plane), film(RIG)).rig
    assert corner_error(found, RIG, plane) < 1


def test_scattered_points_far_from_zero_in_other_units():
    plane = Plane(PLANE.points / 1000 + 40, unit="m")
    data = replace(vectors(), values=100 * vectors().values, plane=plane, unit="cm/s")
    true = Rig(origin=tuple(np.divide(RIG.origin, 1000) + 40), scale=(1e-4, -1e-4))
    found = calibrate(data, film(RIG)).rig
    assert corner_error(found, true, plane) < 1
    assert found.pulse_separation == pytest.approx(2e-4, rel=0.01)


@pytest.mark.parametrize(
    ("unit", "factor", "words"),
    [
        (None, 1, ["unit of the values"]),
        ("px", 2, ["no time"]),
        ("px", 1, ["no time", "Check the unit"]),
    ],
)
def test_units_that_give_no_pulse_separation_keep_the_stated_one(unit, factor, words):
    data = replace(vectors(), values=factor * vectors().values, unit=unit)
    result = calibrate(data, film(RIG), Rig(pulse_separation=7.0))
    assert result.found == ("image_size", "origin", "scale") and result.rig.pulse_separation == 7
    assert all(word in text for word, text in zip(words, result.warnings, strict=True))


def test_a_stated_rig_is_compared_and_only_its_window_and_rate_are_kept():
    right = calibrate(replace(vectors(), rig=RIG), film(RIG))
    assert [each.agrees for each in right.differences] == 4 * [True]
    stated = Rig((208, 288), (RIG.origin[0] + 1, RIG.origin[1]), (0.1, 0.1), None, 2e-3)
    wrong = calibrate(replace(vectors(), rig=RIG), film(RIG), stated)
    assert wrong.rig == right.rig and (wrong.rig.window, wrong.rig.frame_rate) == ((32, 32), 1000)
    assert [each.agrees for each in wrong.differences] == 4 * [False]
    assert len(wrong.warnings) == 4 and "wrong sign along y" in wrong.warnings[2]


def test_the_selection_cuts_pairs_and_snapshots_alike():
    pairs = [film(RIG)[-1]] * 4 + film(RIG)[4:]
    result = calibrate(vectors(), pairs, selection=(4, 30, None))
    assert result.pairs == PAIRS - 4 and corner_error(result.rig, RIG) < 1


@pytest.mark.parametrize(
    "order",
    [
        range(1, 12),
        range(3, 12),
        [5, 0, 9, 2, 11, 7, 1, 10, 3, 8, 4, 6],
        [*range(6), *range(8, 12)],
    ],
    ids=["one late", "three late", "shuffled", "two lost"],
)
def test_pairs_of_other_snapshots_are_refused(order):
    with pytest.raises(MismatchError):
        calibrate(vectors(), [film(RIG)[k] for k in order])


def test_another_flow_noise_and_too_few_pairs_are_refused():
    with pytest.raises(MismatchError):
        calibrate(replace(vectors(), values=vectors().values[::-1]), film(RIG))
    with pytest.raises(PairsError, match="no particles"):
        calibrate(vectors(), np.random.default_rng(0).integers(0, 255, (8, 2, 144, 208)))
    with pytest.raises(PairsError, match="at least 5"):
        calibrate(vectors(), film(RIG)[:4])


def test_a_flow_that_does_not_fix_the_position_is_refused():
    def layers(k):
        return lambda x, y: (2 + np.sin(0.4 * y + 2 * k) + 0 * x, np.cos(0.3 * y + k * k))

    values = np.array([np.column_stack(layers(k)(*PLANE.points.T)) for k in range(8)])
    data = replace(vectors(), values=values, run_lengths=())
    with pytest.raises(DataError, match=r"along both x and y|more than one position"):
        calibrate(data, [filmed_pair(layers(k), RIG, k) for k in range(8)])


def test_velocities_against_their_axes_are_named():
    with pytest.raises(DataError, match="v is positive where the particles move towards lower y"):
        calibrate(replace(vectors(), values=vectors().values * [1, -1]), film(RIG))
    with pytest.raises(DataError, match="swapped"):
        calibrate(vectors(), [pair[::-1] for pair in film(RIG)])


def test_rotated_vectors_get_a_warning():
    turned = PLANE.points @ np.array([[1, 0.05], [-0.05, 1]])
    result = calibrate(replace(vectors(), plane=Plane(turned, unit="mm")), film(RIG))
    assert any("rotated" in warning for warning in result.warnings)


def test_data_that_no_camera_gave_is_refused():
    for changes, cause in [
        ({"components": ("u", "p")}, "needs the components u and v"),
        ({"plane": Plane(PLANE.points * [1, 0])}, "one line"),
        ({"values": np.nan * vectors().values}, "too few valid vectors"),
    ]:
        with pytest.raises(DataError, match=cause):
            calibrate(replace(vectors(), **changes), film(RIG))
