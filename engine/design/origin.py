"""Which earlier design `Settings.edit_of` should name. `engine.design.edits` says why."""

from dataclasses import replace

from engine.layout import Layout
from engine.settings.settings import AUTO, EditedDesign, Settings


def origin_of_edit(layout: Layout) -> EditedDesign | None:
    """The design that an edit of `layout` starts from, also if the layout is itself an edit."""
    settings, earlier = layout.settings, layout.settings.edit_of
    chose_more = settings.method == AUTO or len(settings.fixed) < settings.sensors
    if earlier and settings.fixes_sensors and chose_more:
        # An edit that chose further sensors or new tuned values is a design of its own. Its error
        # already allows for the fixed sensors, except those that the earlier design had fixed.
        pins = earlier.settings.fixed[: settings.sensors - 1]
        layout = replace(layout, settings=replace(settings, pins=pins, kept=()))
    return layout.edited_design


def without_unused_origin(settings: Settings) -> Settings:
    """The settings with no `edit_of`, unless they keep its sensors or its recommended method."""
    earlier = settings.edit_of
    refits = earlier and earlier.recommended and earlier.settings.method == settings.method
    return settings if refits or settings.fixes_sensors else replace(settings, edit_of=None)
