"""The field's context menu."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from gui.support import theme
from gui.views.field.editing.sensor_editor import SensorEditor
from gui.views.field.editing.tools import Pointer
from gui.views.field.editing.zone_editor import ZoneEditor
from gui.views.field.picture.canvas import FieldCanvas
from resources.drawing.styles import ZONE_KINDS


def field_menu(
    canvas: FieldCanvas, sensors: SensorEditor, zones: ZoneEditor, pointer: Pointer | None
) -> QMenu:
    """Select what is under the pointer, if one is given, and build the menu for the selection."""
    if pointer is not None and zones.corner_at(pointer.pixel) is None:
        sensor = canvas.sensor_at(pointer.panel, pointer.pixel)
        if sensor is None:
            sensors.select(())
            canvas.mark(selected_zone=zones.zone_at(pointer.pixel))
        elif sensor not in sensors.selection:
            sensors.select([sensor])

    menu = QMenu(canvas)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if sensors.selection:
        _add_sensor_actions(menu, sensors)
    elif pointer is None:
        menu.addAction(theme.icon("add"), "&Add a sensor\tN", sensors.add_in_view)
    else:
        position = pointer.position
        menu.addAction(theme.icon("add"), "&Add a sensor here", lambda: sensors.place(position))
    if zones.selected:
        menu.addSeparator()
        _add_zone_actions(menu, zones, pointer)
    menu.addSeparator()
    menu.addAction(theme.icon("fit"), "&Fit the field\tF", canvas.fit)
    return menu


def _add_sensor_actions(menu: QMenu, sensors: SensorEditor) -> None:
    chosen = sensors.selection
    which = f"sensor {chosen[0] + 1}" if len(chosen) == 1 else f"{len(chosen)} sensors"
    verb = "Un&pin" if sensors.selection_pinned else "&Pin"
    menu.addAction(theme.icon("pin"), f"{verb} {which}\tP", sensors.toggle_pins)
    menu.addAction(theme.icon("remove"), f"&Remove {which}\tDel", sensors.remove)


def _add_zone_actions(menu: QMenu, zones: ZoneEditor, pointer: Pointer | None) -> None:
    if pointer is not None:
        corner, edge = zones.corner_at(pointer.pixel), zones.edge_at(pointer.pixel)
        if corner is not None:
            action = menu.addAction("Remove this &corner", partial(zones.remove_corner, corner))
            action.setEnabled(len(zones.corners) > 3)
        elif edge is not None:
            insert = partial(zones.insert_corner, edge, pointer.position)
            menu.addAction("Add a &corner here", insert)
    for name, kind in ZONE_KINDS.items():
        if zones.selected and name != zones.selected.kind:
            menu.addAction(f"Change to {kind.title.lower()}", partial(zones.change_kind, name))
    menu.addAction(theme.icon("remove"), "&Delete this zone\tDel", zones.remove)
