"""What the stated times of a run give: its order, its frame rate and its dropped frames."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.notices import Notice
from engine.data.snapshots import Instants

# Jitter moves a time by less than half a step. A longer step has a frame missing.
_LONG_STEP = 1.55
# Times are uneven if a quarter of their steps miss a whole number of frames by this much.
_UNEVEN = 0.33
# After a longer pause, the number of missing frames is too uncertain to help with the frame rate.
_MAX_COUNTED_STEP = 10


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each snapshot as a file states it. NaN where it states none."""

    values: Floats
    second: float | None = None
    """The unit in seconds. None for a counter, and for a unit that gives no frame rate."""
    may_be_counter: bool = False
    """Whether the unit is only assumed, so that whole numbers are more likely a counter."""

    def text(self, index: int) -> str:
        value = self.values[index]
        return f"{value * self.second:.12g} s" if self.second else f"{value:.12g}"


@dataclass(frozen=True, eq=False)
class Timeline:
    order: Indices | None = None
    """The stored snapshots in the order of their times, or None if they keep their order."""
    breaks: tuple[int, ...] = ()
    """The snapshots, in that order, that do not directly follow the one before."""
    frame_rate: float | None = None
    warnings: tuple[Notice, ...] = ()
    instants: Instants | None = None


def joined_times(each: Sequence[Times | None]) -> Times:
    """The times of a series, from the one time that each of its files may state."""
    values = np.array([times.values[0] if times else np.nan for times in each])
    stated = [times for times in each if times]
    if stated and len({times.second for times in stated}) == 1:
        return replace(stated[0], values=values)
    return Times(values * [(times and times.second) or 1.0 for times in each])


def timeline(times: Times | None, name: str) -> Timeline | None:
    """The timeline of the run `name`. None if its times are all missing or all the same."""
    if times is None:
        return None
    stated = np.abs(times.values) < 1e30
    if times.may_be_counter and not (times.values[stated] % 1).any():
        times = Times(times.values)
    if len(np.unique(times.values[stated])) < 2:
        return None
    if not stated.all():
        missing = np.flatnonzero(~stated)
        fault = f"are missing for {len(missing):,} snapshots, first for snapshot {missing[0] + 1:,}"
        return _in_stored_order(times, name, fault)
    order = np.argsort(times.values, kind="stable")
    if clash := _contradiction(times, order):
        return _in_stored_order(times, name, clash)
    ordered = Times(times.values[order], times.second)
    result = replace(_spacing(ordered, name), instants=_instants(ordered))
    if (np.diff(order) == 1).all():
        return result
    warning = Notice(
        "reordered", f"The snapshots of {name} were put in the order of their stated times."
    )
    return replace(result, order=order, warnings=(warning, *result.warnings))


def _instants(times: Times) -> Instants | None:
    """Times that ascend as seconds, or else as frame numbers if their steps are even."""
    if times.second:
        return Instants(tuple((times.values * times.second).tolist()), in_seconds=True)
    frames, is_even = _frames_in(np.diff(_calendar_as_count(times.values)))
    return Instants((0.0, *np.cumsum(frames).tolist()), in_seconds=False) if is_even else None


def _in_stored_order(times: Times, name: str, fault: str) -> Timeline:
    warning = Notice(
        "uneven-times",
        f"The stated times of {name} {fault}. Its snapshots keep their stored order, and the "
        "times give no frame rate.",
    )
    restarts = np.flatnonzero(times.values[1:] < times.values[:-1]) + 1
    return Timeline(breaks=tuple(restarts.tolist()), warnings=(warning,))


def _contradiction(times: Times, order: Indices) -> str | None:
    """Why the times cannot order the snapshots, as the end of a sentence."""
    stored, steps = np.diff(times.values), np.diff(times.values[order])
    if not steps.all():
        first, second = order[np.argmin(steps) :][:2]
        return f"repeat: snapshots {first + 1:,} and {second + 1:,} are both at {times.text(first)}"
    # Sorting would interleave recordings whose clocks each started again.
    restarts = np.flatnonzero(stored < 0) + 1
    if 0 < len(restarts) <= len(stored) / 8 and _short(steps) < 0.6 * _short(stored[stored > 0]):
        return f"start again at snapshot {restarts[0] + 1:,}, from {times.text(restarts[0])}"
    return None


def _short(steps: Floats) -> float:
    """A step that is short but not unusual: most others may span dropped frames."""
    return float(np.quantile(steps, 0.25, method="lower"))


def _spacing(times: Times, name: str) -> Timeline:
    """The frame rate and the dropped frames of times that ascend."""
    steps = np.diff(times.values if times.second else _calendar_as_count(times.values))
    frames, is_even = _frames_in(steps)
    breaks = tuple((np.flatnonzero(frames > 1) + 1).tolist())
    if not is_even:
        warning = Notice(
            "uneven-times",
            f"The stated times of {name} are not evenly spaced, so they give no frame rate. "
            "Estimators that use earlier frames assume even steps.",
        )
        return Timeline(breaks=breaks, warnings=(warning,))
    counted = frames <= _MAX_COUNTED_STEP
    seconds = steps[counted].sum() / frames[counted].sum() * (times.second or 0.0)
    rate = float(f"{1 / seconds:.7g}") if seconds >= 1e-12 else None
    if not breaks:
        return Timeline(frame_rate=rate)
    dropped = int(frames.sum()) - len(frames)
    warning = Notice(
        "dropped-frames",
        f"The stated times of {name} show {dropped:,} dropped frame{'s' * (dropped > 1)}, first "
        f"after snapshot {breaks[0]:,} (time {times.text(breaks[0] - 1)}). The series is broken "
        "at each such place, so no estimate uses frames from before it.",
    )
    return Timeline(None, breaks, rate, (warning,))


def _frames_in(steps: Floats) -> tuple[Floats, bool]:
    """How many frames each step spans, and whether the steps fit one frame rate."""
    if _is_coarsely_rounded(steps):
        return np.ones(len(steps)), True
    usual = np.median(steps[steps < _LONG_STEP * _short(steps)])
    ratios = steps / steps[steps < _LONG_STEP * usual].mean()
    # A time that is only late or early makes one step as much shorter as the other is longer.
    shortfalls = np.pad(np.maximum(1 - ratios, 0), 1)
    is_long = ratios - np.maximum(shortfalls[:-2], shortfalls[2:]) > _LONG_STEP
    frames = np.where(is_long, np.round(ratios), 1.0)
    # Long steps come near a whole number by chance, so the more there are, the better all must fit.
    return frames, bool(np.quantile(np.abs(ratios - frames), 0.75) < _UNEVEN * np.mean(~is_long))


def _is_coarsely_rounded(steps: Floats) -> bool:
    """Whether even times were printed so coarsely that their steps are 1 or 2 of the last digit."""
    digits = steps / 10 ** np.round(np.log10(steps.min()))
    long = np.count_nonzero(digits > 1.5)
    if np.abs(digits - np.round(digits)).max() > 1e-3 or long < max(len(steps) / 5, 3):
        return False
    return bool(digits.max() < 2.5 and np.ptp(np.cumsum(digits - digits.mean())) < 1.25)


def _calendar_as_count(values: Floats) -> Floats:
    """Dates such as 202412 or 20241231 as a count of months or days. Other values are unchanged."""
    if (values == np.round(values)).all():
        if values[0] > 180000 and values[-1] < 220000 and ((values - 1) % 100 < 12).all():
            return values // 100 * 12 + values % 100
        if values[0] > 18000000 and values[-1] < 22000000:
            with contextlib.suppress(ValueError):
                days = [datetime.strptime(f"{value:.0f}", "%Y%m%d") for value in values]
                return np.array([day.toordinal() for day in days], dtype=np.float64)
    return values
