import itertools

import numpy as np

from resources.drawing.label_placement import (
    Rectangle,
    number_sizes,
    place_labels,
    place_level_name,
)

FRAME = Rectangle(0, 0, 300, 200)


def placed_corners(anchors, width, height):
    """The top-left and bottom-right corners (k, 2) of labels of 20 by 14 pixels."""
    sizes = np.full((len(anchors), 2), (20.0, 14.0))
    boxes = np.array([*place_labels(anchors, sizes, range(len(anchors)), width, height).values()])
    return boxes[:, :2], boxes[:, :2] + boxes[:, 2:]


def test_crowded_numbers_hide_neither_each_other_nor_a_sensor():
    anchors = np.random.default_rng(1).normal((200, 100), (45, 12), size=(24, 2))
    low, high = placed_corners(anchors, 400, 200)
    assert len(low) == 24
    for a, b in itertools.combinations(range(24), 2):
        assert (high[a] <= low[b]).any() or (high[b] <= low[a]).any()
    assert not any(((low <= anchor) & (anchor <= high)).all(axis=1).any() for anchor in anchors)


def test_numbers_stay_inside_the_panel():
    low, high = placed_corners(np.array([(-1, -1), (101, -1), (-1, 61), (101, 61.0)]), 100, 60)
    assert len(low) == 4
    assert (low >= 0).all() and (high <= (100, 60)).all()


def test_the_numbers_of_two_close_sensors_point_away_from_each_other():
    low, high = placed_corners(np.array([(100, 108), (100, 100.0)]), 200, 200)
    assert low[0, 1] > 108 and high[1, 1] < 100


def test_a_number_is_nearer_to_its_own_sensor_than_to_one_that_it_touches():
    anchors = np.array([(100, 100), (100, 104), (100, 80), (100, 72.0)])
    low, high = placed_corners(anchors, 200, 200)
    distances = np.linalg.norm((low + high)[:, None] / 2 - anchors, axis=2)
    assert distances.argmin(axis=1).tolist() == [0, 1, 2, 3]


def test_a_label_is_as_wide_as_its_digits():
    assert number_sizes(100, 7, 9)[[8, 9, 98, 99], 0].tolist() == [13, 20, 20, 27]


def test_the_name_of_a_level_avoids_curves_and_other_names():
    curve = np.array([(0, 10), (200, 95), (300, 95.0)])
    first = place_level_name(FRAME, 100, (60, 12), [curve], [])
    second = place_level_name(FRAME, 100, (60, 12), [curve], [first])
    assert first == (5, 88, 60, 12)
    assert second.top == 100


def test_the_name_of_a_level_stays_inside_the_chart():
    assert place_level_name(FRAME, 2, (60, 12), [], []).top == 2
