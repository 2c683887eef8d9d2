"""What a dry run says about a configuration: poor windows, and signs of a wrong calibration."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.data.units import pixel_to_velocity
from engine.layout import Layout
from engine.sppiv.interrogation import trained_shifts

# A window that fails in a greater share of the pairs earns a remark.
_TOLERATED_FAILURES = 0.1
# Shifts that differ by less than this many pixels are no evidence of anything.
_SLACK = 0.5
_ESCAPED = "The particles move by ({:+.1f}, {:+.1f}) pixels, past the search area."


@dataclass(frozen=True, eq=False)
class Measured:
    """The peaks of p windows in m pairs."""

    shifts: Floats  # (m, p, 2)
    heights: Floats  # (m, p)
    ratios: Floats  # (m, p)
    good: Flags  # (m, p)

    def typical_shifts(self) -> Floats:
        """(p, 2) the median of each window's good shifts, NaN where there are none."""
        typical = np.full(self.shifts.shape[1:], np.nan)
        for index in np.flatnonzero(self.good.any(axis=0)):
            typical[index] = np.median(self.shifts[self.good[:, index], index], axis=0)
        return typical


@dataclass(frozen=True)
class WindowQuality:
    """One window over the whole run. Figures are medians."""

    rank: int
    peak_height: float
    peak_ratio: float
    failed_share: float
    shift: tuple[float, float]
    """Columns right and rows down, of the good readings. NaN if there were none."""
    remark: str
    """What is wrong, or nothing."""


def review(
    layout: Layout, shift_limits: Indices, measured: Measured, far: Measured | None
) -> tuple[tuple[WindowQuality, ...], tuple[str, ...]]:
    """Each window's quality, and warnings. `far` is a much wider search of a few pairs."""
    shifts = measured.typical_shifts()
    failures = 1 - measured.good.mean(axis=0)
    poor = failures > _TOLERATED_FAILURES
    elsewhere = shifts
    if far is not None:
        found = poor & (far.good.mean(axis=0) > 0.5)
        elsewhere = np.where(found[:, None], far.typical_shifts(), shifts)
    escaped = poor & _outside(elsewhere, shift_limits + np.array([1, -1])).any(axis=1)
    factors = pixel_to_velocity(layout.rig, layout.plane.unit, layout.unit)
    trained = trained_shifts(layout, factors) + np.array([-_SLACK, _SLACK])
    unusual = _outside(shifts, trained).any(axis=1)
    heights, ratios = np.median(measured.heights, axis=0), np.median(measured.ratios, axis=0)
    remarks = np.select(
        [escaped, heights == 0, poor, unusual],
        [
            [_ESCAPED.format(*shift) for shift in elsewhere],
            "Blank or saturated.",
            "No clear peak: check seeding and glare.",
            "Outside the range seen in training.",
        ],
        default="",
    )
    columns = (heights, ratios, failures, shifts, remarks)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    windows = [
        WindowQuality(rank, height, ratio, failed, tuple(shift), remark)
        for rank, (height, ratio, failed, shift, remark) in enumerate(rows, start=1)
    ]
    warnings = _calibration_warnings(elsewhere, trained) + _failure_warnings(measured, poor)
    return tuple(windows), tuple(warnings + _time_warnings(layout, len(measured.good)))


def _outside(shifts: Floats, ranges: Floats | Indices) -> Flags:
    """Along each axis. What is not known, being NaN, is not outside."""
    return (shifts < ranges[:, :, 0]) | (shifts > ranges[:, :, 1])


def _calibration_warnings(shifts: Floats, trained: Floats) -> list[str]:
    """Shifts outside their training range, which a change of sign may bring back inside."""
    seen = np.isfinite(shifts[:, 0]).sum()
    outside, mirrored = _outside(shifts, trained), _outside(-shifts, trained)
    mended = (outside & ~mirrored).sum(axis=0)
    reversed_axes = (mended >= max(seen / 4, 1)) & (mirrored.sum(axis=0) <= mended / 2)
    if reversed_axes.any():
        axes = " and ".join(name for name, flip in zip("xy", reversed_axes, strict=True) if flip)
        return [
            f"Along {axes} the particles move against the flow of training. Check the signs of "
            "the rig's scale, and that each pair's frames are in order."
        ]
    if (count := outside.any(axis=1).sum()) >= max(seen / 4, 1):
        return [
            f"In {count} of {len(shifts)} windows the particles move outside the range seen in "
            "training. Check the rig's pulse separation, scale and origin, and the flow condition."
        ]
    return []


def _failure_warnings(measured: Measured, poor: Flags) -> list[str]:
    if not measured.good.any():
        return ["Every reading failed, so the amplitudes are all zero: the mean field."]
    if not poor.any():
        return []
    ranks = ", ".join(str(index + 1) for index in np.flatnonzero(poor))
    subject = f"Window {ranks} fails" if poor.sum() == 1 else f"Windows {ranks} fail"
    return [
        f"{subject} in over {100 * _TOLERATED_FAILURES:.0f} % of the pairs. "
        "Failed readings were estimated from the others."
    ]


def _time_warnings(layout: Layout, pairs: int) -> list[str]:
    estimator, warnings = layout.estimator, []
    longest_lag, step = int(estimator.lags.max()), layout.settings.snapshots[2] or 1
    if step > 1 and (longest_lag or estimator.feedback.any()):
        warnings.append(
            f"The estimator was fitted to one snapshot in {step}, and needs its pairs at that rate."
        )
    if pairs <= longest_lag:
        warnings.append(
            f"The estimator looks back {longest_lag} frames, so it needs more pairs than that "
            "to reach its stated error."
        )
    return warnings
