"""Diagnosis of a replay: poor windows, and signs of a wrong calibration."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.notices import Notice, Remedy
from engine.data.units import pixel_to_velocity
from engine.estimation.monitor import UNUSUAL_FLOW, Monitored
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation, training_shifts
from engine.sppiv.zero_shifts import stuck_at_zero, zero_shift_warnings

# A window that fails, or is rejected, in a larger fraction of the pairs gets a remark.
_MAX_FAILED_FRACTION = 0.1
_MIN_USABLE_FRACTION = 0.9
# Shifts that differ by less than this many pixels count as equal.
_SHIFT_TOLERANCE = 0.5
_OUTSIDE_SEARCH = "The particles move by ({:+.1f}, {:+.1f}) pixels, beyond the search area."


@dataclass(frozen=True, eq=False)
class PeakSeries:
    """The peaks of p windows in m pairs."""

    shifts: Floats  # (m, p, 2)
    heights: Floats  # (m, p)
    ratios: Floats  # (m, p)
    good: Flags  # (m, p) those that give a reading
    clear: Flags  # (m, p) by the default peak tests

    def median_shifts(self) -> Floats:
        """(p, 2) the median of each window's good shifts, NaN where there are none."""
        medians = np.full(self.shifts.shape[1:], np.nan)
        for index in np.flatnonzero(self.good.any(axis=0)):
            medians[index] = np.median(self.shifts[self.good[:, index], index], axis=0)
        return medians


@dataclass(frozen=True)
class WindowQuality:
    """One window over the whole replay. Height, ratio and shift are medians over the pairs."""

    rank: int
    peak_height: float
    peak_ratio: float
    failed_share: float
    shift: tuple[float, float]
    """The shift of the good readings: columns right, rows down. NaN if there were none."""
    remark: str
    """A sentence on what is wrong with the window, or an empty string."""
    rejected_share: float | None = None
    """The fraction of the pairs in which the gate rejected the window. None without a gate."""


def review(
    layout: Layout,
    shift_limits: Indices,
    series: PeakSeries,
    wide: PeakSeries | None,
    rejected: Flags | None,
    subtracted: bool,
) -> tuple[tuple[WindowQuality, ...], tuple[Notice, ...]]:
    """Each window's quality, and warnings.

    `wide` is a much wider search of a few pairs. `subtracted` says whether a background was.
    """
    shifts = series.median_shifts()
    failures = 1 - series.good.mean(axis=0)
    poor = failures > _MAX_FAILED_FRACTION
    factors = pixel_to_velocity(layout.rig, layout.plane.unit, layout.unit)
    training_range = training_shifts(layout, factors) + _SHIFT_TOLERANCE * np.array([-1, 1])
    unusual = _outside(shifts, training_range).any(axis=1)
    best_shifts, stuck = shifts, stuck_at_zero(layout, factors, series.shifts, series.heights)
    if wide is not None:
        # The search of a fast flow leaves zero out, so there a reflection gives chance peaks.
        stuck |= stuck_at_zero(layout, factors, wide.shifts, wide.heights)
        found = poor & (wide.good.mean(axis=0) > 0.5)
        best_shifts = np.where(found[:, None], wide.median_shifts(), shifts)
    beyond_search = poor & _outside(best_shifts, shift_limits + np.array([1, -1])).any(axis=1)
    heights, ratios = np.median(series.heights, axis=0), np.median(series.ratios, axis=0)
    rejections = np.zeros(len(poor)) if rejected is None else rejected.mean(axis=0)
    by_stated_limits = 2 * (series.clear & ~series.good).mean(axis=0) > failures
    causes = [
        (stuck, "The highest peak sticks at zero shift: something here stands still."),
        (beyond_search, [_OUTSIDE_SEARCH.format(*shift) for shift in best_shifts]),
        (heights == 0, "Blank or saturated."),
        (
            poor & by_stated_limits,
            "The peaks are clear, but below the stated minimum height or ratio.",
        ),
        (poor & (failures < 0.5), "Some peaks are weak. More light or a larger window helps."),
        (poor, "No clear peak: check seeding and glare."),
        (unusual, "Outside the range seen in training."),
        (
            rejections > _MAX_FAILED_FRACTION,
            "Often rejected by the gate: it disagrees with the others.",
        ),
    ]
    remarks = np.select([where for where, _ in causes], [text for _, text in causes], default="")
    columns = (heights, ratios, failures, shifts, remarks, rejections)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    windows = [
        WindowQuality(
            rank, height, ratio, failed, tuple(shift), remark, None if rejected is None else share
        )
        for rank, (height, ratio, failed, shift, remark, share) in enumerate(rows, start=1)
    ]
    return tuple(windows), (
        *zero_shift_warnings(stuck, subtracted),
        *_calibration_warnings(np.where(stuck[:, None], np.nan, best_shifts), training_range),
        *_series_warnings(layout, series, poor),
    )


def monitor_warnings(monitored: Monitored) -> Iterator[Notice]:
    """A warning if a controller could not act on many of the frames, with the main cause."""
    usable, blind = monitored.usable.mean(), monitored.blind.mean()
    if usable >= _MIN_USABLE_FRACTION:
        return
    share = f"A controller could act on only {100 * usable:.0f} % of the frames"
    if blind > 1 - _MIN_USABLE_FRACTION:
        cause = f"{100 * blind:.0f} % have lost most of their windows, or read no flow"
        yield Notice("unusable-frames", f"{share}: {cause}.")
    elif monitored.novelty is not None and (novelty := np.median(monitored.novelty)) > UNUSUAL_FLOW:
        yield Notice(
            "unusual-flow",
            "This flow is unlike the one that the layout was designed for: its novelty is "
            f"{novelty:.3g}, where 1 is typical.",
        )
    else:
        cause = "the readings are lost or unlike those of the training flow"
        yield Notice("unusable-frames", f"{share}. In the others, {cause}.")


def rate_warnings(layout: Layout, step: int) -> Iterator[Notice]:
    """Warnings if one of the rig's pairs in `step` is the wrong rate for the estimator."""
    yield from interrogation(layout).rate_obstacles
    if layout.estimator.depends_on_time and step != (needed := layout.frame_step):
        yield Notice(
            "frame-step",
            f"The estimator needs one in {needed} of the rig's pairs, but was given one in {step}. "
            f"If the images are at the rig's frame rate, take a step of {needed}.",
            Remedy.setting("", snapshots=f"::{needed}"),
        )


def _outside(shifts: Floats, ranges: Floats | Indices) -> Flags:
    """Whether each shift is outside its range, per axis. NaN counts as inside."""
    return (shifts < ranges[:, :, 0]) | (shifts > ranges[:, :, 1])


def _calibration_warnings(shifts: Floats, training_range: Floats) -> Iterator[Notice]:
    """Warn of shifts outside their training range, and of an axis that seems reversed."""
    known = np.isfinite(shifts[:, 0]).sum()
    outside, mirrored = _outside(shifts, training_range), _outside(-shifts, training_range)
    corrected = (outside & ~mirrored).sum(axis=0)
    reversed_axes = (corrected >= max(known / 4, 1)) & (mirrored.sum(axis=0) <= corrected / 2)
    if reversed_axes.any():
        axes = " and ".join(name for name, flip in zip("xy", reversed_axes, strict=True) if flip)
        yield Notice(
            "reversed-shifts",
            f"Along {axes} the particles move against the training flow. Check the signs of "
            "the rig's scale, and that each pair's frames are in order.",
        )
    elif (count := outside.any(axis=1).sum()) >= max(known / 4, 1):
        yield Notice(
            "unusual-shifts",
            f"In {count} of {len(shifts)} windows the particles move outside the range seen in "
            "training. Check the rig's pulse separation, scale and origin, and the flow condition.",
        )


def _series_warnings(layout: Layout, series: PeakSeries, poor: Flags) -> Iterator[Notice]:
    if not series.good.any():
        text = "Every reading failed, so the amplitudes are all zero, and the estimate is the mean."
        yield Notice("failed-readings", text)
    elif poor.any():
        ranks = ", ".join(str(index + 1) for index in np.flatnonzero(poor))
        subject = f"Window {ranks} fails" if poor.sum() == 1 else f"Windows {ranks} fail"
        yield Notice(
            "failed-readings",
            f"{subject} in over {100 * _MAX_FAILED_FRACTION:.0f} % of the pairs. "
            "Failed readings were estimated from the others.",
        )
    if len(series.good) <= (max_lag := int(layout.estimator.lags.max())):
        yield Notice(
            "few-pairs",
            f"The estimator looks back {max_lag} frames, so it needs more pairs than that "
            "to reach its stated error.",
        )
