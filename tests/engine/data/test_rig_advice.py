from dataclasses import replace

import numpy as np
import pytest

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.rig_advice import coverage_advice, mirror_advice

PLANE = Plane.from_axes(np.arange(-9.0, 10), np.arange(1.0, 10), "mm")
RIG = Rig((200, 100), (-10.0, 10.0), (0.1, -0.1))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"origin": (0.0, 10.0)}, ["only 53 %", "origin near (-10, 10)."]),
        ({"scale": (0.1, 0.1)}, ["only 0 %", "if y points up, which is the scale (0.1, -0.1)"]),
        ({"scale": (-0.1, -0.1)}, ["if x points right"]),
        ({"origin": (-10.0, 0.0)}, ["origin near (-10, 10), or if y points down"]),
        ({"scale": (10.0, -10.0)}, ["111 times", "pixels per unit: (0.1, -0.1)"]),
        ({"scale": (1e-4, -1e-4)}, ["larger unit: (0.1, -0.1)"]),
        ({"image_size": (100, 100)}, ["only 53 %", "image size"]),
    ],
)
def test_an_image_that_misses_the_field_gets_a_correction(changes, words):
    advice = coverage_advice(replace(RIG, **changes), PLANE)
    assert all(each in advice for each in words), advice


def test_a_right_or_unfinished_rig_gets_no_advice():
    for rig in (RIG, Rig(), Rig(origin=(0.0, 0.0))):
        assert coverage_advice(rig, PLANE) is mirror_advice(rig, PLANE) is None


@pytest.mark.parametrize(
    ("scale", "plane", "doubted"),
    [
        ((1, 1), PLANE, "y points down"),
        ((-1, -1), PLANE, "x points left"),
        ((1, -1), replace(PLANE, y_down=True), "y points up"),
        ((1, 1), replace(PLANE, y_down=True), None),
        ((1, 1), replace(PLANE, unit="px"), None),
    ],
)
def test_axes_that_differ_from_the_data_are_doubted(scale, plane, doubted):
    advice = mirror_advice(Rig(scale=scale), plane)
    assert doubted in advice if doubted else not advice
