"""The steps with a rig and its images that the command line and Python share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.base.errors import SettingsError
from engine.base.notices import Notice
from engine.base.progress import Progress
from engine.data.commands import Commands
from engine.data.rig import Rig
from engine.data.rig_advice import coverage_advice
from engine.data.snapshots import Snapshots
from engine.design.compatibility import commands_for, unused_commands
from engine.design.new_rig import (
    CAMERA_SETTINGS,
    describe_faults,
    is_rig_warning,
    moved_readout,
    windows_outside,
    with_rig,
)
from engine.layout import OUTDATED_ERROR, Layout
from engine.sppiv.interrogation import interrogation
from engine.sppiv.replay import Replay, replay
from fewpoint.options import replay_options_from, settings_from, snapshot_range, stated_rig
from io_formats.campaign.targets.commands import frames_of
from io_formats.images.image_pairs import ImagePairs, find_pairs
from resources.wording import obstacles

_DESIGN_AGAIN = "To replace those sensors, open the layout with its data in the window."


def under_rig(layout: Layout, options: Mapping[str, Any]) -> tuple[Layout, tuple[Notice, ...]]:
    """The layout with the options' rig and readout, and the doubts that its user must see."""
    given = settings_from({name: options[name] for name in CAMERA_SETTINGS}, layout.settings)
    readout = {name: getattr(given, name) for name in CAMERA_SETTINGS}
    before, layout = layout, with_rig(layout, stated_rig(options), **readout)
    if outside := windows_outside(layout):
        advice = coverage_advice(layout.rig, layout.plane) or _DESIGN_AGAIN
        raise SettingsError(
            f"The layout cannot take this rig: {describe_faults(outside)}. {advice}"
        )
    doubts = (
        each for each in layout.warnings if is_rig_warning(each) or each.code == OUTDATED_ERROR
    )
    moved = moved_readout(before, layout) if layout.settings.readout_rows else ()
    return layout, (*doubts, *moved, *obstacles(layout))


def ready_for_images(
    layout: Layout, rig: Rig, position_unit: str | None = None, value_unit: str | None = None
) -> Layout:
    """The layout with this rig and these units, or an error if it cannot read images."""
    layout = replace(
        layout,
        rig=rig.over(layout.rig),
        # A new frame rate is the rig's, and does not change the rate that the estimator needs.
        recorded_frame_rate=layout.training_rate,
        plane=replace(layout.plane, unit=position_unit or layout.plane.unit),
        unit=value_unit or layout.unit,
    )
    if found := interrogation(layout).image_obstacles:
        raise SettingsError(f"The layout cannot be replayed. {' '.join(found)}", found[-1].remedy)
    return layout


def readout_doubts(stored: Layout, ready: Layout, pairs: ImagePairs) -> tuple[Notice, ...]:
    """For readout images, which do not say where in the whole image they lie."""
    is_whole = pairs[0][0].shape[::-1] == ready.rig.image_size
    return () if is_whole else tuple(moved_readout(stored, ready))


def replay_images(
    layout: Layout,
    images: Sequence[Path | str],
    options: Mapping[str, Any],
    read_commands: Callable[[Snapshots], Commands | None],
    progress: Progress,
) -> tuple[ImagePairs, Replay]:
    """`read_commands` gives the user's commands for some frames, if there are any."""
    peaks, selection = replay_options_from(options), snapshot_range(options.get("snapshots"))
    readout = interrogation(layout).readout
    pairs = find_pairs(images, options["pairing"], layout.rig, progress, readout=readout)
    commands = read_commands(frames_of(layout, len(pairs)))
    result = replay(layout, pairs, peaks, progress, selection, commands_for(layout, commands))
    notes = (*commands.source.warnings, *unused_commands(layout)) if commands else ()
    return pairs, replace(result, warnings=(*pairs.warnings, *notes, *result.warnings))
