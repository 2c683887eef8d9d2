import numpy as np
import pytest
from PIL import Image, ImageCms, ImageColor

from resources.drawing.colour_scale import DIVERGING_COLOURS, ColourScale


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (-2, 10, (-10, 10, True)),
        (-10, 2, (-10, 10, True)),
        (-1, 10, (-1, 10, False)),
        (0.5, 10, (0, 10, False)),
        (290, 300, (290, 300, False)),
    ],
)
def test_the_range_depends_on_the_signs_of_the_values(low, high, expected):
    assert ColourScale.covering(np.repeat([low, high, np.nan], 50)) == ColourScale(*expected)


def test_a_signed_quantity_is_centred_even_if_its_values_are_positive():
    assert ColourScale.covering(np.full(9, 3.0), signed=True) == ColourScale(-3, 3, True)


def test_an_outlier_does_not_set_the_range():
    assert ColourScale.covering(np.append(np.linspace(0, 1, 2000), 1e6)).high < 1


@pytest.mark.parametrize("value", [0.0, 5.0, -1e30, np.nan])
def test_a_constant_field_has_a_range(value):
    scale = ColourScale.covering(np.full(9, value))
    assert scale.low < scale.high


def test_the_lightness_of_the_diverging_map_falls_evenly_on_both_sides():
    colours = np.array([[ImageColor.getrgb(colour) for colour in DIVERGING_COLOURS]], np.uint8)
    profiles = ImageCms.createProfile("sRGB"), ImageCms.createProfile("LAB")
    lab = ImageCms.profileToProfile(Image.fromarray(colours), *profiles, outputMode="LAB")
    steps = np.diff(np.asarray(lab.getchannel("L"))[0] / 2.55)
    np.testing.assert_allclose(steps, [17] * 4 + [-17] * 4, atol=1.5)
