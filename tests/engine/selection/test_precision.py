from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import DataError
from engine.pod import decomposer
from engine.selection import METHODS
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, waves, with_gaps

VALUES = {
    "smooth": waves(30, 10, 8, components=1, noise=0.002).values + 5,
    "gaps": with_gaps(decaying(30, 80, 1), 0.05),
    "many snapshots": decaying(90, 30, 1, rank=12),
}


def in_both_precisions(values, wanted):
    single = values.astype(np.float32)
    return [Study(snapshots_of(each, 10)).design(wanted) for each in (single, single.astype(float))]


@pytest.mark.parametrize("flow", VALUES)
@pytest.mark.parametrize("method", [*METHODS, "auto"])
def test_sensors_do_not_depend_on_how_the_values_are_stored(method, flow):
    wanted = Settings(14, None if method == "auto" else 8, method, folds=0)
    single, double = in_both_precisions(VALUES[flow], wanted)
    assert single.sensors.tolist() == double.sensors.tolist()
    assert single.hyperparameters == double.hyperparameters


def test_the_modes_have_the_same_digits_over_many_blocks():
    single, double = in_both_precisions(decaying(200, 6000, 2, rank=20), Settings(4, 4, folds=0))
    np.testing.assert_array_equal(single.modes, double.modes)


@pytest.mark.parametrize("method", ["qd", "bdg", "regression"])
def test_iteration_that_starts_in_float32_ends_in_float64(monkeypatch, method):
    monkeypatch.setattr(decomposer, "_SMALL_GRAM", 0)
    monkeypatch.setattr(decomposer, "_LARGEST_GRAM", 0)
    single, double = in_both_precisions(decaying(200, 600, 1), Settings(12, 6, method, folds=0))
    assert single.sensors.tolist() == double.sensors.tolist()
    assert single.singular_values == pytest.approx(double.singular_values, rel=1e-12)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_rounding_of_float32_is_no_mode_in_either_storage(dtype):
    flow = snapshots_of((decaying(60, 200, rank=4) + 3000).astype(np.float32))
    with pytest.raises(DataError, match="rank is only 4"):
        Study(replace(flow, values=flow.values.astype(dtype))).design(Settings(8, 6))
