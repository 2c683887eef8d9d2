"""The interrogation windows of a layout, and the search areas for their particles.

A rectangle is (left, top, width, height) in pixels. A shift is (columns right, rows down).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.errors import SettingsError
from engine.base.notices import Notice, Remedy, obstacle
from engine.data.readout import Readout, spans_of
from engine.data.rig import WINDOW_FIELDS
from engine.data.search_areas import (
    IMAGE_AXES,
    search_areas,
    shift_limits,
    shift_ranges,
    windows_at,
)
from engine.data.units import pixel_to_velocity
from engine.layout import Layout

# In pixels. A smaller shift is below the noise of a correlation peak.
_MIN_SHIFT = 0.02
# A continuous laser gives pulses one frame period apart, and `calibrate` finds that this closely.
_LONGEST_PULSE_SEPARATION = 1.03


@dataclass(frozen=True, eq=False)
class Interrogation:
    """A layout in pixels. A field is None if the rig or the units are not known well enough."""

    windows: Indices | None = None  # (p, 4)
    pixel_to_velocity: tuple[float, float] | None = None
    shift_limits: Indices | None = None  # (p, 2, 2) by axis, the minimum and maximum shift to try
    search_areas: Indices | None = None  # (p, 4) what the shifted windows cover of the image
    readout: Readout | None = None
    """It holds the windows, and the search areas if those are known."""
    image_obstacles: tuple[Notice, ...] = ()
    """Sentences that say why one camera cannot measure the readings. Empty if it can."""
    rate_obstacles: tuple[Notice, ...] = ()
    """The same for a frame rate that is unknown, or wrong for the estimator or the pulses."""

    @property
    def obstacles(self) -> tuple[Notice, ...]:
        """Why the layout is not ready for a rig. Empty if it is."""
        return self.image_obstacles + self.rate_obstacles


def interrogation(layout: Layout) -> Interrogation:
    """Place a layout's windows and search areas in the image, as far as its rig allows."""
    rig = layout.rig
    obstacles = list(_component_obstacles(layout.components))
    of_rate = tuple(_rate_obstacles(layout))
    windows = factors = None
    try:
        rig.require(WINDOW_FIELDS, "Placing windows")
        windows = windows_at(layout.sensor_points, rig)
        obstacles += _outside_obstacles(windows, np.asarray(rig.image_size))
    except SettingsError as error:
        obstacles.append(obstacle("incomplete-rig", str(error), error.remedy))
    if rig.scale is not None and IMAGE_AXES.keys() & set(layout.components):
        try:
            factors = pixel_to_velocity(rig, layout.plane.unit, layout.unit)
        except SettingsError as error:
            obstacles.append(obstacle("incomplete-rig", str(error), error.remedy))
    limits = areas = readout = None
    if windows is not None and factors is not None:
        shifts = training_shifts(layout, factors)
        obstacles += _shift_obstacles(layout, shifts)
        limits = shift_limits(shifts, rig)
        areas = search_areas(windows, limits, rig)
    is_inside = all(each.code != "outside-image" for each in obstacles)
    if windows is not None and rig.image_size and is_inside:
        spans = spans_of(windows, areas, layout.settings.readout_step)
        readout = Readout.holding(spans, layout.settings.readout_bands, rig.image_size)
    return Interrogation(windows, factors, limits, areas, readout, tuple(obstacles), of_rate)


def readout_warnings(layout: Layout) -> Iterator[Notice]:
    """For a layout that no longer fits its limit or its steps, as under a new rig."""
    settings, readout = layout.settings, interrogation(layout).readout
    if readout is None:
        return
    if settings.readout_rows and readout.rows > settings.readout_rows:
        yield Notice(
            "readout-misfit",
            f"These sensors need {readout.rows:,} rows of the camera, and not the "
            f"{settings.readout_rows:,} that they were chosen for.",
        )
    if (np.array([readout.width, readout.bands[-1].height]) % settings.readout_step).any():
        yield Notice(
            "readout-misfit",
            "A window or its search lies beyond the image's last whole step, so the camera may "
            "refuse this readout. Design with these steps.",
        )


def shift_warnings(layout: Layout) -> list[Notice]:
    """A warning if the training flow moves particles by more than a window's size."""
    camera, window = interrogation(layout), layout.rig.window
    if camera.image_obstacles or camera.pixel_to_velocity is None or window is None:
        return []
    largest = np.nan_to_num(np.abs(training_shifts(layout, camera.pixel_to_velocity)).max(axis=2))
    if not (too_far := (largest > window).any(axis=1)).any():
        return []
    return [
        Notice(
            "large-shifts",
            f"The shifts are larger than a window at {too_far.sum()} of the {len(too_far)} "
            f"sensors: up to {largest.max():.0f} pixels, with windows of {window[0]} x "
            f"{window[1]}. The search is then slow, and often finds a wrong peak. Shorten the "
            "rig's pulse separation, or check its scale.",
        )
    ]


def training_shifts(layout: Layout, factors: tuple[float, float]) -> Floats:
    """The minimum and maximum training shift (p, 2, 2) per axis. NaN for an axis not read."""
    return shift_ranges(layout.reading_range, layout.components, factors)


def _component_obstacles(components: tuple[str, ...]) -> Iterator[Notice]:
    others = [name for name in components if name not in IMAGE_AXES]
    if others == ["w"]:
        yield obstacle(
            "components",
            "The sensors read w, which one camera cannot measure. Design with the components "
            "u and v, or give the estimator readings from a stereo rig.",
            Remedy.giving("components"),
        )
    elif others:
        text = f"The sensors read {', '.join(others)}, but correlating images gives only u and v."
        yield obstacle("components", text)


def _outside_obstacles(windows: Indices, image_size: Indices) -> Iterator[Notice]:
    outside = ((windows[:, :2] < 0) | (windows[:, :2] + windows[:, 2:] > image_size)).any(axis=1)
    if outside.any():
        yield obstacle(
            "outside-image",
            f"{outside.sum()} of the {len(windows)} windows extend outside the image, first at "
            f"sensor {outside.argmax() + 1}. Check the rig's origin, and the signs of its scale.",
        )


def _shift_obstacles(layout: Layout, shifts: Floats) -> Iterator[Notice]:
    """Report implausible shifts, such as those from a pulse separation given in microseconds."""
    typical = np.median(np.nanmax(np.abs(shifts), axis=(1, 2)))
    if not _MIN_SHIFT <= typical <= np.max(np.asarray(layout.rig.image_size)) / 2:
        yield obstacle(
            "implausible-shifts",
            f"With this rig the training flow moves particles by about {typical:.2g} pixels, which "
            "cannot be measured. Check the pulse separation (in seconds), the scale and the units.",
        )


def _rate_obstacles(layout: Layout) -> Iterator[Notice]:
    required, rate = layout.required_frame_rate, layout.rig.frame_rate
    pulses = layout.rig.pulse_separation
    if pulses and rate and pulses * rate > _LONGEST_PULSE_SEPARATION:
        yield obstacle(
            "pulse-separation",
            f"The pulses are {pulses:g} s apart, but at the rig's frame rate of {rate:g} Hz a "
            f"frame lasts only {1 / rate:.3g} s. Lower that rate, or shorten the pulse separation.",
        )
    if layout.estimator.depends_on_time and required is None:
        yield obstacle(
            "rate-unknown",
            "The estimator is right only at the frame rate of its training snapshots, which the "
            "data does not state. Give the recording rate, or the rig's frame rate if that is "
            "the same.",
        )
    elif rate and not layout.suits_frame_rate(rate / layout.frame_step):
        yield obstacle(
            "rig-rate",
            f"The estimator needs {required:g} frames per second, but the rig's frame rate is "
            f"{rate:g} Hz. Run the rig at the estimator's rate or at a multiple of it.",
        )
