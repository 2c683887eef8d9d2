"""A finished layout under another rig. Its sensors, estimator and errors stay as they are."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.base.notices import Notice
from engine.base.options import Stage
from engine.data.rig import WINDOW_FIELDS, Rig
from engine.design.run_errors import labelled
from engine.layout import Layout
from engine.selection.constraints import Constraints, cuts_the_image, rig_warnings
from engine.settings.settings import Settings
from engine.sppiv.interrogation import interrogation, readout_warnings, shift_warnings

CAMERA_SETTINGS = "readout_bands", "readout_step"
"""What a camera can do, so a finished layout can take other values."""
MISFIT = "rig-misfit"
"""The code of the warning about sensors that break a constraint."""
_RIG_DOUBTS = (MISFIT, "rig-coverage", "rig-mirrored", "large-shifts", "readout-misfit")
_LISTED_FAULTS = 3


def with_rig(layout: Layout, stated: Rig, **readout: Any) -> Layout:
    """The layout with the stated values over those of its own rig. It needs no snapshots.

    `readout` are new values of the settings in `CAMERA_SETTINGS`.
    """
    settings = replace(layout.settings, rig=stated.over(layout.settings.rig), **readout)
    if not same_design(layout.settings, settings, layout.rig):
        # So that these settings would design this layout again.
        settings = _with_own_sensors(
            replace(layout.tuned_settings, rig=settings.rig, **readout), layout
        )
        layout = replace(layout, predecessor=layout.as_predecessor)
    new = relabelled(layout, settings, layout.rig)
    return new if layout.recorded_frame_rate else stating_its_rate(new)


def stating_its_rate(layout: Layout) -> Layout:
    """The layout with settings that state its recording's rate, if their rig's is another."""
    settings = layout.settings
    if settings.recording_rate or settings.rig.frame_rate in (None, layout.training_rate):
        return layout
    return replace(layout, settings=replace(settings, recording_rate=layout.training_rate))


def relabelled(layout: Layout, settings: Settings, headers: Rig) -> Layout:
    """The same layout under settings that differ in their rig, pins, constraints or labels.

    `headers` completes the settings' rig. Its frame rate is that of the training snapshots, so a
    new frame rate is the rig's own, and does not change the rate that the estimator needs.
    """
    if settings == layout.settings:
        return layout
    new = replace(
        layout,
        settings=settings,
        rig=settings.rig.over(headers),
        quality=replace(layout.quality, run_errors=labelled(layout, settings)),
        recorded_frame_rate=layout.recorded_frame_rate or headers.frame_rate,
    )
    if (_geometry(new.rig), settings.zones) == (_geometry(layout.rig), layout.settings.zones):
        misfits = [each for each in layout.warnings if each.code == MISFIT]
    else:
        misfits = list(_misfit_warnings(new))
    others = (each for each in layout.warnings if not is_rig_warning(each))
    of_rig = (*rig_warnings(new.plane, new.rig, settings), *shift_warnings(new), *misfits)
    return replace(new, warnings=(*of_rig, *readout_warnings(new), *others))


def windows_outside(layout: Layout) -> dict[int, str]:
    """The sensors whose windows leave the rig's image, as `Constraints.misfits` gives them."""
    everywhere = np.ones(len(layout.plane), dtype=bool)
    only_rig = Constraints(layout.plane, layout.rig, _with_own_sensors(Settings(), layout))
    return only_rig.misfits(everywhere, everywhere)


def moved_readout(before: Layout, after: Layout) -> Iterator[Notice]:
    """A warning if a new rig needs other pixels than those that the camera was set to read."""
    if (old := interrogation(before).readout) and old != interrogation(after).readout:
        yield Notice(
            "readout-moved",
            "This rig has another readout, so the camera must be set again. Readout images that "
            "were recorded before hold other pixels: try a calibration on whole images.",
        )


def same_design(first: Settings, second: Settings, headers: Rig) -> bool:
    """Whether both settings give the same sensors, because they differ at most in rig values
    that do not place a window, such as the times, and in labels."""
    rigs = first.rig.over(headers), second.rig.over(headers)
    same_windows = _geometry(rigs[0]) == _geometry(rigs[1])
    if first.readout_rows:  # the search areas count too
        same_windows &= rigs[0].pulse_separation == rigs[1].pulse_separation
    idle = second.of_stage(Stage.LABELS)
    if not (first.readout_rows or any(map(cuts_the_image, (first, second), rigs))):
        idle |= {name: getattr(second, name) for name in CAMERA_SETTINGS}
    return same_windows and replace(first, rig=second.rig, **idle) == second


def is_rig_warning(warning: Notice) -> bool:
    """Whether one of a layout's warnings casts doubt on its rig, or on its windows' places."""
    return warning.code in _RIG_DOUBTS


def describe_faults(faults: dict[int, str]) -> str:
    """`Constraints.misfits` in words, with each fault said once, and only the first few."""
    ranks: dict[str, list[str]] = {}
    for index, fault in sorted(faults.items()):
        ranks.setdefault(fault, []).append(str(index + 1))
    listed = [
        f"sensor {first} {fault}" + f" (also {', '.join(others)})" * bool(others)
        for fault, (first, *others) in ranks.items()
    ]
    more = sum(map(len, list(ranks.values())[_LISTED_FAULTS:]))
    return "; ".join(listed[:_LISTED_FAULTS]) + f"; and {more} more" * bool(more)


def _misfit_warnings(layout: Layout) -> Iterator[Notice]:
    settings = _with_own_sensors(replace(layout.settings, cost=None), layout)
    if not layout.rig.places_windows:
        settings = replace(settings, no_overlap=False)
    everywhere = np.ones(len(layout.plane), dtype=bool)
    unmasked = np.isin(np.arange(len(layout.plane)), layout.fingerprint_points)
    # A layout does not tell the mask from what lies outside its region of interest.
    in_field = everywhere if settings.zones.interest else unmasked
    if faults := Constraints(layout.plane, layout.rig, settings).misfits(in_field, everywhere):
        listed = describe_faults(faults)
        yield Notice(MISFIT, f"Some sensors do not fit the rig or the constraints: {listed}.")


def _with_own_sensors(settings: Settings, layout: Layout) -> Settings:
    positions = tuple((x, y) for x, y in layout.sensor_points.tolist())
    return settings.fixing(positions, layout.settings.pinned)


def _geometry(rig: Rig) -> tuple[object, ...] | None:
    return tuple(getattr(rig, name) for name in WINDOW_FIELDS) if rig.places_windows else None
