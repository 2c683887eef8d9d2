import pytest

from engine.base.errors import SettingsError
from engine.data.rig import Rig
from engine.data.units import pixel_to_velocity, velocity_factor

RIG = Rig(scale=(0.5, -0.25), pulse_separation=1e-3)


@pytest.mark.parametrize(
    ("position", "value", "wanted"),
    [
        ("mm", "m/s", (0.5, -0.25)),
        ("m", "m/s", (500, -250)),
        ("cm", "mm/s", (5000, -2500)),
        ("µm", "mm/s", (0.5, -0.25)),
        ("μm", "um/ms", (0.5, -0.25)),
        ("inch", "m/s", (12.7, -6.35)),
        ("mm", "km/h", (1.8, -0.9)),
        ("mm", "mm", (0.5, -0.25)),
        ("m", "mm/frame", (500, -250)),
        ("mm", "px/frame", (1, -1)),
        ("mm", "pixel/s", (1000, -1000)),
        ("pixel", "pixel", (0.5, -0.25)),
        ("px", "pixels per frame", (0.5, -0.25)),
        ("pix", "px/s", (500, -250)),
    ],
)
def test_factors(position, value, wanted):
    assert pixel_to_velocity(RIG, position, value) == pytest.approx(wanted)


@pytest.mark.parametrize(
    "spelling", ["M/S", "[m/s]", " m / s ", "m s-1", "m.s^-1", "m·s⁻¹", "ms^-1", "metres a second"]
)
def test_spellings_of_metres_a_second(spelling):
    assert pixel_to_velocity(RIG, "mm", spelling) == pytest.approx((0.5, -0.25))


@pytest.mark.parametrize(
    ("position", "value", "named"),
    [
        (None, "m/s", "unit of the positions"),
        ("mm", None, "unit of the values"),
        ("mm", "K", "not 'K'"),
        ("mm", "m/s2", "not 'm/s2'"),
        ("mm", "ms", "not 'ms'"),
        ("x/D", "m/s", "not 'x/D'"),
        ("px", "m/s", "size of a pixel"),
    ],
)
def test_nothing_is_guessed(position, value, named):
    with pytest.raises(SettingsError, match=named):
        pixel_to_velocity(RIG, position, value)


def test_only_a_velocity_needs_the_pulse_separation():
    rig = Rig(scale=(-2.0, 2.0))
    assert pixel_to_velocity(rig, "mm", "px/frame") == (-1, 1)
    with pytest.raises(SettingsError, match="pulse_separation"):
        pixel_to_velocity(rig, "mm", "m/s")


def test_velocity_factor():
    assert velocity_factor("mm", "m/s") == pytest.approx(1e-3)
    assert velocity_factor("m", "km/h") == pytest.approx(3.6)
    assert velocity_factor("px", "px/s") == 1
    for units in (("px", "m/s"), ("mm", "px/s"), ("mm", "mm"), (None, "m/s"), ("mm", "Pa")):
        assert velocity_factor(*units) is None
