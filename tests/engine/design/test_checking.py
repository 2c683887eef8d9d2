from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import DataError
from engine.data.plane import Plane
from engine.design.checking import check_layout, estimate_amplitudes
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, least_squares_errors, snapshots_of, with_gaps

VALUES = decaying(70, 48)
TRAINING, OTHER = snapshots_of(VALUES[:40], 8), snapshots_of(VALUES[40:] + 0.3, 8)
LAYOUT = Study(TRAINING).design(Settings(sensors=5, modes=4, folds=0))


def test_another_run_is_scored_about_the_training_mean():
    check = check_layout(LAYOUT, OTHER, (5, None, None))
    expected = least_squares_errors(TRAINING.values, OTHER.values[5:], 4, 5)
    assert check.snapshots == 25 and check.snapshot_errors == pytest.approx(expected)
    assert check.error == pytest.approx(expected.mean())


def test_the_score_is_of_the_fields_that_the_layout_estimates_even_with_gaps():
    gappy = with_gaps(OTHER.values, 0.3)
    gappy[3] = np.nan
    data = replace(OTHER, values=gappy)
    fields = np.array([LAYOUT.field(frame) for frame in estimate_amplitudes(LAYOUT, data)])
    wrong, whole = (
        np.delete(np.nansum(np.square(gappy - estimate), axis=(1, 2)), 3)
        for estimate in (fields, LAYOUT.mean)
    )
    check = check_layout(LAYOUT, data)
    assert check.error == pytest.approx(np.mean(wrong / whole))
    assert "readings are invalid" in " ".join(check.warnings)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (snapshots_of(VALUES[:, :40], 8), "another grid.*8 x 5"),
        (snapshots_of(VALUES, 6), "lie elsewhere"),
        (replace(OTHER, plane=Plane(OTHER.plane.points, unit="m")), "in mm, but the data's in m"),
        (replace(OTHER, unit="px/frame"), "in m/s, but the data's in px/frame"),
        (snapshots_of(VALUES[:, :, :1], 8), "reads v, but the data has only u"),
        (replace(OTHER, values=np.full_like(OTHER.values, np.nan)), "No snapshot has a valid"),
    ],
)
def test_data_that_does_not_fit_is_refused(data, cause):
    with pytest.raises(DataError, match=cause):
        check_layout(LAYOUT, data)


@pytest.mark.parametrize("unit", ["m s-1", "M/S", None])
def test_another_spelling_of_the_unit_is_accepted(unit):
    assert (
        check_layout(LAYOUT, replace(OTHER, unit=unit)).error == check_layout(LAYOUT, OTHER).error
    )
