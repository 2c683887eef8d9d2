"""Which tables are taken, doubted or refused, on either side of each limit.

The signal is the table's own time, so each value shows the instant that it was taken at.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.data.rig import Rig
from engine.data.snapshots import Instants
from engine.data.source import Signal
from io_formats.campaign.targets.alignment import at_snapshots, doubts_about_field
from io_formats.campaign.targets.columns import SignalTable
from io_formats.common.errors import FileError
from tests.engine.flows import snapshots_of

EVEN, FAST = np.arange(12) / 100, np.arange(501) / 1000


def flow(count=12, rate=None, **details):
    return snapshots_of(np.zeros((count, 2, 1)), rig=Rig(frame_rate=rate), **details)


def timed(seconds, **details):
    return flow(len(seconds), instants=Instants(tuple(seconds), True), **details)


def table(seconds):
    return SignalTable(Path("loads.csv"), (Signal("clock"),), seconds[:, None], seconds, ())


def taken_at(snapshots, *tables, start=None):
    return at_snapshots([table(each) for each in tables], snapshots, start, False)[0][:, 0]


def doubts(snapshots, seconds):
    return len(at_snapshots([table(seconds)], snapshots)[-1])


@pytest.mark.parametrize("first", [-0.00045, 0.39045])
def test_snapshots_may_reach_up_to_half_a_row_beyond_the_table(first):
    assert taken_at(timed(first + EVEN), FAST) == pytest.approx(np.clip(first + EVEN, 0, 0.5))


@pytest.mark.parametrize("first", [-0.00055, 0.39055])
def test_snapshots_further_beyond_the_table_are_refused(first):
    with pytest.raises(FileError):
        taken_at(timed(first + EVEN), FAST)


@pytest.mark.parametrize(
    "seconds",
    [np.insert(FAST, 30, FAST[30]), np.insert(FAST, 30, FAST[20]), np.array([0.0, np.nan])],
    ids=["repeated", "falling", "one time"],
)
def test_times_that_do_not_rise_are_refused(seconds):
    with pytest.raises(FileError):
        taken_at(timed(EVEN), seconds)


def test_two_snapshots_are_enough_and_one_is_not():
    assert taken_at(timed([0.1, 0.2]), FAST) == pytest.approx([0.1, 0.2])
    with pytest.raises(FileError):
        taken_at(timed([0.1]), FAST)


def test_frame_numbers_count_from_the_first_snapshot():
    frames = np.array([7, 8, 9, 12, 13])
    snapshots = flow(5, 100.0, instants=Instants(tuple(frames), False))
    assert taken_at(snapshots, FAST) == pytest.approx((frames - 7) / 100)


def test_each_run_has_its_own_length_and_a_break_between_runs_loses_no_time():
    snapshots = flow(12, 100.0, run_lengths=(5, 7), breaks=(5,))
    wanted = np.r_[EVEN[:5], 2 + EVEN[:7]]
    assert taken_at(snapshots, FAST, 2 + FAST) == pytest.approx(wanted)


def test_a_table_is_cut_where_its_time_starts_again():
    snapshots = flow(12, 100.0, run_lengths=(5, 7))
    wanted = np.r_[EVEN[:5], 0.2 + EVEN[:7]]
    assert taken_at(snapshots, np.r_[FAST, 0.2 + FAST]) == pytest.approx(wanted)


def test_runs_on_one_clock_keep_their_times_in_a_table_that_starts_after_zero():
    seconds = 3.1 + np.r_[EVEN[:5], 0.2 + EVEN[:7]]
    assert taken_at(timed(seconds, run_lengths=(5, 7)), 3 + FAST) == pytest.approx(seconds)


def test_runs_that_share_an_instant_share_no_clock():
    with pytest.raises(FileError):
        taken_at(timed(np.r_[EVEN[:5], EVEN[4:11]], run_lengths=(5, 7)), FAST)


def test_a_repeated_time_is_not_the_start_of_another_run():
    with pytest.raises(FileError):
        taken_at(flow(12, 100.0, run_lengths=(5, 7)), np.insert(FAST, 250, FAST[250]))


@pytest.mark.parametrize("rate", [0.1, 100.0])
def test_a_vibration_at_the_snapshots_rate_is_filtered_out_at_any_rate(rate):
    seconds = np.arange(400) / (8 * rate)
    loads = replace(table(seconds), values=2 + np.cos(2 * np.pi * rate * seconds)[:, None])
    values, _, _ = at_snapshots([loads], flow(12, rate), start=15 / rate, low_pass=True)
    np.testing.assert_allclose(values, 2, atol=2e-3)


@pytest.mark.parametrize(("offset", "wanted"), [(0.004, 0), (0.006, 1), (-0.006, 1)])
@pytest.mark.parametrize("count", [2, 12])
def test_as_many_rows_are_doubted_from_half_a_frame_on(count, offset, wanted):
    seconds = EVEN[:count]
    assert doubts(timed(seconds), seconds + offset) == wanted
    assert doubts(timed(seconds), seconds + np.linspace(0, offset, count)) == wanted


def test_without_snapshot_times_only_rows_out_of_order_are_doubted():
    assert [doubts(flow(), each) for each in (EVEN, EVEN.round(1), EVEN[::-1])] == [0, 0, 1]


@pytest.mark.parametrize(
    ("field", "snapshots", "wanted"),
    [
        (flow(run_lengths=(5, 7)), flow(run_lengths=(7, 5)), 1),
        (flow(run_lengths=(5, 7)), flow(run_lengths=(5, 7)), 0),
        (flow(), flow(run_lengths=(5, 7)), 0),
        (flow(rate=100.0), flow(), 0),
        (flow(), flow(rate=100.0), 0),
        (flow(rate=104.0), flow(rate=100.0), 0),
        (flow(rate=105.0), flow(rate=100.0), 1),
        (timed(EVEN), flow(), 0),
        (timed(EVEN), timed(EVEN, run_lengths=(5, 7)), 0),
        (timed(np.r_[EVEN[:5], 1 + EVEN[5:]]), timed(EVEN, run_lengths=(5, 7)), 1),
    ],
)
def test_a_target_field_is_doubted_only_if_its_instants_differ(field, snapshots, wanted):
    assert len(doubts_about_field(field, snapshots)) == wanted
