"""The steps of a design that the command line and Python share."""

from dataclasses import replace

from engine.base.progress import Progress
from engine.layout import Layout
from engine.settings.settings import Settings
from engine.sppiv.interrogation import interrogation
from engine.study import Study


def design_layout(
    study: Study, settings: Settings, target_error: float | None, curve: bool, progress: Progress
) -> Layout:
    """The layout for the settings. With a target error, it has the fewest sensors that reach it."""
    if target_error is not None:
        settings = replace(settings, sensors=study.fewest_sensors(settings, target_error, progress))
    return study.design(settings, progress, curve=curve)


def layout_warnings(layout: Layout) -> tuple[str, ...]:
    """The warnings of the design, and the reasons why a rig cannot run it, except a missing rig."""
    camera = interrogation(layout)
    obstacles = camera.obstacles if layout.rig.places_windows else camera.rate_obstacles
    return (*layout.warnings, *obstacles)
