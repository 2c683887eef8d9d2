"""The expected pixels and positions are calculated by hand."""

import numpy as np
import pytest

from engine.base.errors import SettingsError
from engine.data.rig import Rig

RIG = Rig(image_size=(640, 400), origin=(-3.0, 20.0), scale=(0.25, -0.5), window=(32, 12))


def test_positions_and_pixels_convert_both_ways():
    positions = np.array([[-3.0, 20.0], [7.0, 5.0], [157.0, -180.0]])
    pixels = np.array([[0.0, 0.0], [40.0, 30.0], [640.0, 400.0]])
    np.testing.assert_array_equal(RIG.to_pixels(positions), pixels)
    np.testing.assert_array_equal(RIG.to_positions(pixels), positions)


@pytest.mark.parametrize(
    ("position", "corner"),
    [
        ((7.0, 5.0), [24, 24]),  # centre (40, 30)
        ((7.1, 4.7), [24, 25]),  # centre (40.4, 30.6)
        ((7.15, 4.8), [25, 24]),  # centre (40.6, 30.4)
        ((7.125, 4.25), [25, 26]),  # centre (40.5, 31.5): halves go right and down
        ((-2.9, 19.7), [-16, -5]),  # centre (0.4, 0.6): the corner is outside the image
    ],
)
def test_a_window_is_centred_to_the_nearest_pixel(position, corner):
    assert RIG.window_corners(np.array([position])).tolist() == [corner]


def test_a_window_of_odd_size_is_centred_on_the_middle_of_a_pixel():
    rig = Rig((64, 48), (10.0, 0.0), (-1.0, 1.0), (5, 7))
    # The centre is (20.5, 30.5), so the window covers columns 18 to 22 and rows 27 to 33.
    assert rig.window_corners(np.array([[-10.5, 30.5]])).tolist() == [[18, 27]]


def test_round_off_does_not_decide_a_half_pixel():
    rig = Rig((640, 400), (0.0, 0.0), (0.1, 0.1), (2, 2))
    centres = (np.arange(1, 300) * 10 + 5) / 100  # pixels 1.5, 2.5, ...
    corners = rig.window_corners(np.column_stack([centres, centres]))
    assert corners.tolist() == [[k, k] for k in range(1, 300)]


def test_missing_fields_are_named():
    with pytest.raises(SettingsError, match="needs the rig's image size, window,"):
        Rig(origin=(0, 0), scale=(1, 1)).window_corners(np.zeros((1, 2)))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("image_size", (640, 0)),
        ("origin", (np.nan, 0.0)),
        ("scale", (1.0, 0.0)),
        ("window", (-32, 32)),
        ("pulse_separation", 0.0),
        ("frame_rate", np.inf),
    ],
)
def test_an_impossible_value_is_refused(name, value):
    with pytest.raises(SettingsError, match=f"The rig's {name.replace('_', ' ')} must"):
        Rig(**{name: value})


@pytest.mark.parametrize(
    ("origin", "y_scale", "expected"),
    [((0.0, 0.9), -0.1, 1.0), ((0.5, 0.9), -0.1, 0.5), ((0.0, 0.9), 0.1, 0.1), ((5, 5), 0.1, 0.0)],
)
def test_coverage_counts_the_points_in_the_image_and_on_its_edge(origin, y_scale, expected):
    points = np.array([(0.1 * column, 0.1 * row) for row in range(10) for column in range(10)])
    assert Rig((9, 9), origin, (0.1, y_scale)).coverage(points) == pytest.approx(expected)


def test_the_image_corners_start_at_the_top_left_pixel():
    corners = Rig((200, 100), (-10.0, 50.0), (0.5, -0.25)).image_corners()
    assert corners.tolist() == [[-10, 50], [90, 50], [90, 25], [-10, 25]]
