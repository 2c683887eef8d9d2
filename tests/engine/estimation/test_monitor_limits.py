"""The exact frames in which the monitor raises its alarm."""

import numpy as np
import pytest

from engine.estimation.estimator import Output
from engine.estimation.monitor import monitor
from tests.io_formats.writers.hand_layout import LAYOUT

ESTIMATOR = LAYOUT.estimator


def readings(frames):
    return np.tile(ESTIMATOR.reading_mean.reshape(3, 2), (frames, 1, 1))


@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_the_amplitude_limit_is_on_their_length_in_any_unit(unit):
    output = Output(unit * np.array([[3, 3.9], [3, -4.1]]), (2,), 0)
    assert monitor(ESTIMATOR, readings(2), output, 5 * unit).usable.tolist() == [True, False]


@pytest.mark.parametrize(("lost", "usable"), [(3, True), (4, False)])
def test_four_blind_frames_at_the_start_of_a_run_raise_the_alarm(lost, usable):
    frames = readings(lost + 1)
    frames[:-1] = np.nan
    output = Output(np.zeros((lost + 1, 2)), (lost + 1,), 0)
    assert monitor(ESTIMATOR, frames, output, 1.0).usable[-1] == usable
