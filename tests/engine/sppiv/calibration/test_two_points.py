import numpy as np
import pytest

from engine.base.errors import SettingsError
from engine.sppiv.calibration.two_points import rig_from_two_points


@pytest.mark.parametrize(
    ("pixels", "positions", "y_down", "origin", "scale"),
    [
        ([(100, 400), (500, 100)], [(0, 0), (40, 30)], True, (-10, 40), (0.1, -0.1)),
        ([(100, 400), (500, 100)], [(40, 30), (0, 0)], False, (50, -10), (-0.1, 0.1)),
        ([(100, 200), (300, 200)], [(0, 5), (10, 5)], False, (-5, 15), (0.05, -0.05)),
        ([(100, 200), (300, 200)], [(0, 5), (10, 5)], True, (-5, -5), (0.05, 0.05)),
    ],
)
def test_the_points_give_the_rig(pixels, positions, y_down, origin, scale):
    rig = rig_from_two_points(np.array(pixels, float), np.array(positions, float), y_down)
    assert rig.origin == pytest.approx(origin) and rig.scale == pytest.approx(scale)


@pytest.mark.parametrize(
    ("pixel", "position", "message"),
    [((5, 5), (1, 1), "20 pixels apart"), ((90, 0), (0, 0), "same"), ((90, 0), (9, 9), "by 45°")],
)
def test_points_that_give_no_rig_are_refused(pixel, position, message):
    with pytest.raises(SettingsError, match=message):
        rig_from_two_points(np.array([(0.0, 0), pixel]), np.array([(0.0, 0), position]), False)
