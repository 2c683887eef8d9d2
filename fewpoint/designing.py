"""The steps of a design that the command line and Python share."""

from dataclasses import replace

from engine.base.notices import Notice
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from engine.design.warnings import target_warnings
from engine.evaluation.predecessor import Predecessor
from engine.layout import Layout
from engine.settings.runs import for_other_runs
from engine.settings.settings import Settings
from engine.study import Study
from resources.wording import derived_warnings


def design_layout(
    study: Study,
    settings: Settings,
    predecessor: Predecessor | None,
    target_error: float | None,
    curve: bool,
    progress: Progress,
) -> Layout:
    """The layout for the settings. With a target error, it has the fewest sensors that reach it."""
    predecessor = predecessor and predecessor.if_used_by(settings)
    if target_error is None:
        return study.design(settings, progress, curve, predecessor)
    count = study.fewest_sensors(settings, target_error, progress, predecessor)
    layout = study.design(replace(settings, sensors=count), progress, curve, predecessor)
    return replace(layout, warnings=(*layout.warnings, *target_warnings(settings)))


def layout_warnings(layout: Layout) -> tuple[Notice, ...]:
    """The warnings of the design, and the reasons why a rig cannot run it, except a missing rig."""
    return (*layout.warnings, *derived_warnings(layout))


def refit_settings(layout: Layout, snapshots: Snapshots, new_frame_rate: bool) -> Settings:
    """The settings that a refit starts from. A rig's frame rate never retimes the recording.

    Other snapshots are at the rate that they state. Without one, they are at the rate of the
    layout's own, unless the refit gives a `new_frame_rate`.
    """
    settings, has_rate = layout.tuned_settings, snapshots.rig.frame_rate is not None
    settings = for_other_runs(settings, layout.source.names, snapshots.source.names)
    # The layout's checksum goes on with that of any commands.
    is_other = str(layout.source.checksum).split()[:1] != [str(snapshots.source.checksum)]
    if is_other and (has_rate or new_frame_rate):
        return replace(settings, recording_rate=None)
    if has_rate or (settings.rig.frame_rate == layout.training_rate and not new_frame_rate):
        return settings
    return replace(settings, recording_rate=layout.training_rate)
