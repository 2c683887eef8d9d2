from dataclasses import replace

import numpy as np
import pytest

from engine.evaluation.quality import Curve
from resources.drawing.axis_scales import Scale
from resources.drawing.curves import (
    Series,
    error_bars,
    error_levels,
    error_metric,
    error_scale,
    layout_error_series,
    y_range,
)

NONE = (None, None)
VALIDATED = Curve((1, 2), NONE, (0.8, 0.4), (0.9, np.inf), (0.1, None), NONE)
TRAINED = replace(VALIDATED, cv_error=NONE, cv_error_std=NONE)
EMPTY = replace(TRAINED, training_error=NONE)
X = np.array([1.0, 2.0])


@pytest.mark.parametrize(
    ("curves", "metric"),
    [
        ([VALIDATED], "cv_error"),
        ([VALIDATED, TRAINED], "training_error"),
        ([VALIDATED, EMPTY], "cv_error"),
    ],
)
def test_curves_are_compared_by_an_error_that_hides_none_of_them(curves, metric):
    assert error_metric(curves) == metric


def test_the_training_error_is_dashed_only_beside_a_cross_validated_error():
    validated, training = layout_error_series(VALIDATED)
    np.testing.assert_array_equal(validated.y, [0.9, np.nan])
    assert (validated.dashed, training.dashed) == (False, True)
    assert [series.dashed for series in layout_error_series(TRAINED)] == [False]


@pytest.mark.parametrize("maximum", [0.3, 1.9, 2.1, 1e3, 1e12])
def test_the_error_axis_shows_every_error_and_keeps_space_for_those_below_one(maximum):
    series = [Series("", X, np.array([maximum, 0.2]))]
    scale = error_scale(series)
    low, high = y_range(series, scale, error_levels(None))
    one, top = scale.forward(np.array([1.0, maximum]))
    assert low == 0 and max(one, top) < high < 2.5 * one


def test_error_bars_stop_at_zero_and_do_not_hide_each_other():
    series = Series("", X, np.array([0.25, 0.5]), np.array([0.5, np.nan]))
    (first_x, ends), (second_x, _) = error_bars([series, series], Scale())
    assert ends.tolist() == [[0, 0.75]]
    assert 0.5 < first_x[0] < second_x[0] < 1.5


def test_a_long_line_has_dots_only_at_points_without_a_neighbour():
    y = np.ones(50)
    y[[6, 8]] = np.nan
    assert np.flatnonzero(Series("", np.arange(50.0), y).dots(Scale())).tolist() == [7]
