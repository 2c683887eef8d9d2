from itertools import product

import pytest

from engine.base.errors import SettingsError
from engine.data.rig import Rig
from engine.data.units import (
    clean_unit,
    common_unit,
    is_in_pixels,
    metres_in,
    pixel_to_velocity,
    same_unit,
    seconds_in,
    velocity_factor,
)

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
def test_the_velocity_of_a_shift_of_one_pixel(position, value, wanted):
    assert pixel_to_velocity(RIG, position, value) == pytest.approx(wanted)


@pytest.mark.parametrize(
    "spelling", ["M/S", "[m/s]", " m / s ", "m s-1", "m.s^-1", "m·s⁻¹", "ms^-1", "metres a second"]
)
def test_spellings_of_metres_per_second(spelling):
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
def test_a_missing_or_unknown_unit_is_refused(position, value, named):
    with pytest.raises(SettingsError, match=named):
        pixel_to_velocity(RIG, position, value)


def test_only_a_velocity_needs_the_pulse_separation():
    rig = Rig(scale=(-2.0, 2.0))
    assert pixel_to_velocity(rig, "mm", "px/frame") == (-1, 1)
    with pytest.raises(SettingsError, match="pulse separation"):
        pixel_to_velocity(rig, "mm", "m/s")


def test_velocity_factor():
    assert velocity_factor("mm", "m/s") == pytest.approx(1e-3)
    assert velocity_factor("m", "km/h") == pytest.approx(3.6)
    assert velocity_factor("px", "px/s") == 1
    for units in (("px", "m/s"), ("mm", "px/s"), ("mm", "mm"), (None, "m/s"), ("mm", "Pa")):
        assert velocity_factor(*units) is None


SPELLINGS = [
    ["m/s", "M/S", "m s-1", "m s**-1", "ms^-1", "m·s⁻¹", "[m/sec]", "metres per second"],
    ["mm/s", "mm s^{-1}", "mms-1"],
    ["m/ms", "m ms-1"],
    ["µm", "μm", "um", "microns"],
    ["px/frame", "pixel/dt", "Pixels per frame"],
    ["px", "pixel", "PIX"],
    ["pixel^2", "px^2"],
    ["Pa/s", "pa s-1"],
    ["m/s2"],
    ["m"],
    ["mm"],
    ["ms"],
]


def test_units_agree_only_with_their_own_spellings():
    for first, second in product(SPELLINGS, repeat=2):
        for pair in product(first, second):
            assert same_unit(*pair) == (first is second), pair


def test_a_unit_that_is_not_stated_agrees_with_any():
    assert same_unit(None, "K") and same_unit("K", "")
    assert common_unit([None, "m s-1", "m/s"]) == "m s-1"
    assert common_unit(["m/s", "mm/s"]) is None


def test_a_unit_is_shown_as_the_file_spells_it_except_for_capitals():
    stated = ["MM", "M/S", "m  s-1", "Pa", "pixel", "-"]
    assert [clean_unit(unit) for unit in stated] == ["mm", "m/s", "m s-1", "Pa", "pixel", None]


def test_sizes_of_lengths_and_times():
    lengths = {"MM": 1e-3, "µm": 1e-6, "inch": 0.0254, "pixel": None, "D": None, None: None}
    assert {unit: metres_in(unit) for unit in lengths} == lengths
    times = {"µs": 1e-6, "ns": 1e-9, "Seconds since 2020-01-01": 1, "h": None, "frame": None}
    assert {unit: seconds_in(unit) for unit in times} == times
    assert is_in_pixels("Pixel/frame") and not is_in_pixels("mm") and not is_in_pixels(None)
