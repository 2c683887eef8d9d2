"""The limits on the gate's arrays and on the latency in a layout file."""

from dataclasses import replace

import numpy as np
import pytest

from engine.settings.settings import MAX_LAG
from io_formats.common.plain_values import DocumentError
from io_formats.documents.layout_estimator import read_estimator
from io_formats.documents.rig_arrays import rig_arrays
from tests.io_formats.writers.hand_layout import GATED_FORECAST, LAYOUT


def estimator_arrays(estimator):
    return rig_arrays(replace(LAYOUT, estimator=estimator))


def read_with(name, value):
    arrays = estimator_arrays(GATED_FORECAST)
    arrays[name] = np.r_[arrays[name][:-1], value]
    return read_estimator("history", {"gate": True}, arrays, 5, 3, 2, 0)


@pytest.mark.parametrize("name", ["gate_limits", "gate_typical_distance", "gate_prediction_limits"])
def test_a_small_value_is_read_and_zero_is_refused(name):
    assert estimator_arrays(read_with(name, 0.25))[name][-1] == 0.25
    with pytest.raises(DocumentError):
        read_with(name, 0.0)


def test_the_longest_latency_is_read_and_one_outside_the_range_is_refused():
    arrays = estimator_arrays(GATED_FORECAST)
    assert read_estimator("history", {"latency": MAX_LAG}, arrays, 5, 3, 2, 0).latency == MAX_LAG
    for latency in (-1, MAX_LAG + 1):
        with pytest.raises(DocumentError):
            read_estimator("history", {"latency": latency}, arrays, 5, 3, 2, 0)
