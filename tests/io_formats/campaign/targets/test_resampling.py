"""Rows at other instants: at the ends of a table, beside its gaps, and through the filter."""

import numpy as np
import pytest

from io_formats.campaign.targets.resampling import interpolated, low_passed

TIMES = 5 + np.arange(6) / 10


def test_an_instant_just_outside_the_table_takes_the_nearest_row():
    values = np.array([[3.0, 1, 4, 1, 5, 9]]).T
    instants = np.array([4.96, 5.025, 5.38, 5.54])
    assert interpolated(TIMES, values, instants)[:, 0] == pytest.approx([3, 2.5, 4.2, 9])


def test_an_instant_on_a_row_keeps_its_value_between_two_gaps():
    values = np.array([[3.0, np.nan, 4, np.nan, 5, 9]]).T
    instants = 5.2 + np.array([-1e-3, -1e-6, 0, 1e-6, 1e-3])
    np.testing.assert_array_equal(
        interpolated(TIMES, values, instants)[:, 0], [np.nan, 4, 4, 4, np.nan]
    )


@pytest.mark.parametrize("period", [0.01, 3.0])
@pytest.mark.parametrize("periods", [12, 50])
def test_a_slow_wave_that_ends_on_its_mean_passes_whole_up_to_both_ends(period, periods):
    """Turned about its ends, such a wave goes on as itself."""
    phases = np.linspace(0, 1, 8 * periods + 1)
    times = 100 + phases * periods * period
    slow, fast = (np.sin(2 * np.pi * cycles * phases) for cycles in (periods // 4, 2 * periods - 1))
    filtered = low_passed(times, (2 + slow + fast)[:, None], times[::8], period)
    assert filtered[:, 0] == pytest.approx(2 + slow[::8], abs=2e-3)
