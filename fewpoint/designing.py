"""The steps of a design that the command line and Python share."""

from dataclasses import replace

from engine.base.progress import Progress
from engine.design.edits import without_unused_origin
from engine.design.warnings import target_warnings
from engine.layout import Layout
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.writers.wording import obstacles


def design_layout(
    study: Study, settings: Settings, target_error: float | None, curve: bool, progress: Progress
) -> Layout:
    """The layout for the settings. With a target error, it has the fewest sensors that reach it."""
    settings = without_unused_origin(settings)
    if target_error is None:
        return study.design(settings, progress, curve=curve)
    settings = replace(settings, sensors=study.fewest_sensors(settings, target_error, progress))
    layout = study.design(settings, progress, curve=curve)
    return replace(layout, warnings=(*layout.warnings, *target_warnings(settings)))


def layout_warnings(layout: Layout) -> tuple[str, ...]:
    """The warnings of the design, and the reasons why a rig cannot run it, except a missing rig."""
    return (*layout.warnings, *obstacles(layout))
