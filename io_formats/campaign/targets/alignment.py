"""Bringing the rows of tables of signals to the instants of the snapshots."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from engine.base.arrays import Floats
from engine.base.notices import Notice, Remedy
from engine.data.snapshots import Snapshots
from engine.estimation.time_resolution import seems_time_resolved
from engine.pod.errors import average
from io_formats.campaign.targets.columns import SignalTable
from io_formats.campaign.targets.resampling import averaged, interpolated, low_passed
from io_formats.common.errors import FileError
from io_formats.common.notes import Notes

# A table is sampled faster if its step is below this fraction of the snapshots' step.
_FASTER = 0.99


@dataclass(frozen=True, eq=False)
class _Stretch:
    """The snapshots that one table, or one part of a table, belongs to."""

    count: int
    name: str
    seconds: Floats | None = None
    is_stated: bool = False
    """Whether the files state the times. Otherwise they count from 0 at the frame rate."""
    obstacle: str = ""
    """Why there are no times."""
    option: str = ""
    """The option that would give them."""


def at_snapshots(
    tables: Sequence[SignalTable],
    snapshots: Snapshots,
    start: float | None = None,
    low_pass: bool | None = None,
    are_commands: bool = False,
) -> tuple[Floats, bool | None, list[Notice]]:
    """The signals with one row for each snapshot, `Signals.low_pass`, and notes on what was done.

    There is one table for all runs, or one for each. Commands act from each snapshot to the
    next, so they are averaged over that time. The rest is as in `TargetInput`.
    """
    runs = list(_runs(snapshots))
    if len(tables) == 1 and len(runs) > 1:
        tables = _split_at_restarts(tables[0], len(runs))
        runs = runs if len(tables) > 1 else [_joined(runs)]
    if len(tables) != len(runs):
        raise FileError(
            tables[0].path,
            f"is one of {len(tables):,} tables, but the number of runs is {len(runs):,}. Give one "
            "table for each run, or one for all.",
        )
    notes = Notes()
    # Snapshots that are far apart hold what a fast signal does at that very instant.
    filters = cache(lambda: seems_time_resolved(snapshots) if low_pass is None else low_pass)
    pairs = zip(tables, runs, strict=True)
    values = np.concatenate(
        [_aligned(*pair, start, None if are_commands else filters, notes) for pair in pairs]
    )
    return values, filters() if filters.cache_info().currsize else None, list(notes)


def doubts_about_field(field: Snapshots, snapshots: Snapshots) -> list[Notice]:
    """A warning if a field of as many snapshots does not seem to be of the same instants."""
    rates, reason = (field.rig.frame_rate, snapshots.rig.frame_rate), ""
    if field.breaks != snapshots.breaks:
        reason = "they have dropped frames at different places"
    elif min(map(len, (field.run_lengths, snapshots.run_lengths))) > 1 and (
        field.run_lengths != snapshots.run_lengths
    ):
        reason = "their runs differ in length"
    elif rates[0] and rates[1] and abs(rates[0] / rates[1] - 1) * len(field) > 0.5:
        reason = f"they are at {rates[0]:g} Hz and at {rates[1]:g} Hz"
    elif field.instants and field.instants.in_seconds:
        ends = np.cumsum(snapshots.run_lengths)[:-1]
        parts = zip(np.split(np.array(field.instants.values), ends), _runs(snapshots), strict=True)
        reason = next(filter(None, (_mismatch(seconds, run) for seconds, run in parts)), "")
    if not reason:
        return []
    used = "Snapshot k of the target was taken for snapshot k of the data"
    return [Notice("target-clock", f"{used}, but they may not be of the same instants: {reason}.")]


def _runs(snapshots: Snapshots) -> Iterator[_Stretch]:
    instants, rates = snapshots.instants, snapshots.rates
    for number, (rows, rate) in enumerate(zip(snapshots.run_rows, rates, strict=True), 1):
        first, end = rows.start, rows.stop
        run = _Stretch(len(rows), f"run {number}" if len(rates) > 1 else "the data")
        stated = np.array(instants.values[first:end] if instants else range(run.count), float)
        if instants and instants.in_seconds:
            yield replace(run, seconds=stated, is_stated=True)
        elif not rate:
            lack = "the snapshots have no times, and no recording rate or frame rate is given"
            yield replace(run, obstacle=lack, option="recording_rate")
        elif not instants and any(first < row < end for row in snapshots.breaks):
            yield replace(run, obstacle="the number of frames that were dropped is not known")
        else:
            yield replace(run, seconds=(stated - stated[0]) / rate)


def _joined(runs: Sequence[_Stretch]) -> _Stretch:
    """All runs as one stretch, which has times only if the runs share one clock."""
    whole = _Stretch(sum(run.count for run in runs), "the data")
    stated = [run.seconds for run in runs if run.is_stated and run.seconds is not None]
    if len(stated) == len(runs) and (np.diff(seconds := np.concatenate(stated)) > 0).all():
        return replace(whole, seconds=seconds, is_stated=True)
    return replace(whole, obstacle="the runs share no clock (give one table for each run)")


def _split_at_restarts(table: SignalTable, runs: int) -> list[SignalTable]:
    """One table for each run, if the table's time starts again that often."""
    if table.seconds is None or len(cuts := np.flatnonzero(np.diff(table.seconds) < 0)) != runs - 1:
        return [table]
    parts = zip(np.split(table.values, cuts + 1), np.split(table.seconds, cuts + 1), strict=True)
    return [replace(table, values=values, seconds=seconds) for values, seconds in parts]


def _aligned(
    table: SignalTable,
    run: _Stretch,
    start: float | None,
    filters: Callable[[], bool] | None,
    notes: Notes,
) -> Floats:
    """`filters` says whether signals are low-pass filtered. It is None for commands."""
    is_plain = table.seconds is None and not table.skips_a_count
    if filters is None and len(table) == run.count - 1 > 0 and is_plain:
        notes.add(
            "assumed",
            f"{table.path.name} has one row fewer than {run.name} has snapshots, and is taken to "
            "lack the last. If it lacks another, the commands after that are a frame early.",
        )
        # The command after the last snapshot acts on nothing that was recorded.
        table = replace(table, values=np.vstack([table.values, table.values[-1]]))
    if len(table) == run.count and start is None:
        if doubt := _doubt(table, run):
            used = f"Row k of {table.path.name} was taken for snapshot k of {run.name}"
            notes.add("target-clock", f"{used}, although {doubt}.")
        return table.values

    def refusal(reason: str, option: str = "") -> FileError:
        counts = f"has {len(table):,} rows, but {run.name} has {run.count:,} snapshots"
        cause = f"{counts}. It cannot be brought to their times: {reason}."
        return FileError(table.path, cause, Remedy.giving(option) if option else None)

    if table.seconds is None and start is not None:
        cause = "has no column of times, such as 'time [s]', so it cannot take a start time."
        raise FileError(table.path, cause)
    if table.seconds is None:
        raise refusal("it has no column of times, such as 'time [s]'")
    if run.seconds is None or run.count < 2:
        raise refusal(run.obstacle or "they are too few", run.option)
    timed = ~np.isnan(table.seconds)
    times, values = table.seconds[timed], table.values[timed]
    if len(times) < 2 or (np.diff(times) <= 0).any():
        raise refusal("its times do not rise from each row to the next")
    step, period = np.median(np.diff(times)), np.median(np.diff(run.seconds))
    # A table of every frame also serves snapshots that have lost some frames.
    has_every_frame = len(times) == round(np.ptp(run.seconds) / period) + 1
    is_same_rate = _FASTER <= step / period <= 1 / _FASTER
    if step >= _FASTER * period and not (is_same_rate and (has_every_frame or start is not None)):
        raise refusal(f"at {1 / step:.6g} Hz it is no faster than their {1 / period:.6g} Hz")
    instants = run.seconds
    if start is not None:
        instants = instants - instants[0] + start
    elif not run.is_stated and not times[0] <= 0 <= times[-1]:
        instants = instants + times[0]
    if instants[0] < times[0] - step / 2 or instants[-1] > times[-1] + step / 2:
        raise refusal(
            f"it covers {times[0]:.9g} to {times[-1]:.9g} s, and they were taken from "
            f"{instants[0]:.9g} to {instants[-1]:.9g} s. If the clocks differ, give the table's "
            "time of the first snapshot as the start time",
            "predict_start",
        )
    code, how, sampled = (
        "target-resampled",
        "interpolated to",
        interpolated(times, values, instants),
    )
    if filters is None:
        how, sampled = "averaged between", averaged(times, values, instants, float(period))
    text = (
        f"The {len(table):,} rows of {table.path.name} ({1 / step:.6g} Hz) were {how} "
        f"the times of the {run.count:,} snapshots of {run.name} ({1 / period:.6g} Hz), with the "
        f"first snapshot at {instants[0]:.9g} s."
    )
    if filters and step < _FASTER * period and filters():
        raw, sampled = sampled, low_passed(times, values, instants, float(period))
        text += (
            f" They were first low-pass filtered at {0.5 / period:.6g} Hz, which removed up to "
            f"{100 * _removed(raw, sampled):.0f} % of a signal's variance. Errors are of the rest."
        )
    elif filters and step < _FASTER * period:
        code, text = "target-unfiltered", f"{text} They were not low-pass filtered."
    if start is None and not run.is_stated:
        code, text = "target-start", f"{text} The start time is assumed, unless you give it."
    notes.add(code, text)
    return sampled


def _removed(sampled: Floats, filtered: Floats) -> float:
    """The largest fraction of a signal's variance that the filter took out."""
    removed, left = (
        np.nan_to_num(average(np.square(each - average(each.T)).T))
        for each in (sampled - filtered, filtered)
    )
    return float((removed / np.maximum(removed + left, np.finfo(float).tiny)).max())


def _doubt(table: SignalTable, run: _Stretch) -> str:
    """Why rows that are as many as the snapshots may not be at their instants. Else empty."""
    if table.seconds is None or run.count < 2:
        return ""
    if run.seconds is None and np.mean(np.diff(table.seconds) < 0) > 0.25:
        return "its times are not in order"
    return _mismatch(table.seconds, run)


def _mismatch(seconds: Floats, run: _Stretch) -> str:
    """How these times differ from the run's by more than half a frame. Empty if they do not."""
    if run.seconds is None or run.count < 2:
        return ""
    offsets, tolerance = seconds - run.seconds, np.median(np.diff(run.seconds)) / 2
    offsets = offsets[~np.isnan(offsets)]
    if (drift := np.abs(offsets - offsets[:1]).max(initial=0)) > tolerance:
        return f"their times drift apart by up to {drift:.3g} s"
    if run.is_stated and (np.abs(offsets[:1]) > tolerance).any():
        return f"their clocks differ by {offsets[0]:.6g} s"
    return ""
