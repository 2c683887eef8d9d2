"""Connects the field view to the session: it shows the results and passes on the edits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject

from gui.commands import Commands
from gui.model.session import Session
from gui.model.tracer import Tracer
from gui.views.field.field_view import FieldView


class FieldLink(QObject):
    def __init__(
        self, view: FieldView, session: Session, commands: Commands, tracer: Tracer
    ) -> None:
        super().__init__(view)
        self._view, self._session, self._tracer = view, session, tracer
        self._drawn: dict[str, tuple[object, ...]] = {}
        editor = session.editor
        view.selection_changed.connect(editor.select)
        view.sensor_moved.connect(editor.move)
        view.sensor_added.connect(editor.add)
        view.sensors_removed.connect(editor.remove)
        view.pins_changed.connect(editor.pin)
        view.zones_edited.connect(editor.set_zones)
        view.image_requested.connect(commands.load_image.trigger)
        view.image_removed.connect(commands.clear_image.trigger)
        view.notice.connect(session.notice)
        view.toolbar.compare.toggled.connect(partial(tracer.set_wanted, "reconstruction"))
        tracer.changed.connect(self._show)
        editor.declined.connect(self._undo_drawn_edit)
        editor.selection_changed.connect(self._show)
        session.designer.changed.connect(self._show)
        session.document.opened.connect(self._reset)
        session.view_state = view.view_state
        self._reset()

    def _reset(self) -> None:
        self._drawn.clear()
        self._view.set_layout(None)
        self._show()
        self._view.restore_view_state(self._session.document.view)

    def _undo_drawn_edit(self) -> None:
        """Redraw the sensors and zones, because the view shows an edit that was declined."""
        self._drawn.pop("set_sensors", None)
        self._drawn.pop("set_zones", None)
        self._show()

    def _show(self) -> None:
        view, document, designer = self._view, self._session.document, self._session.designer
        snapshots, layout, estimate = document.snapshots, document.layout, designer.estimate
        if self._is_new("set_snapshots", snapshots):
            self._drawn = {"set_snapshots": (snapshots,)}
            view.set_snapshots(snapshots)
        self._draw(view.set_survey, designer.survey)
        self._draw(view.set_spectrum, designer.spectrum)
        self._draw(view.set_layout, layout, estimate.amplitudes if estimate else None)
        self._draw(view.set_estimates, self._tracer.estimates)
        self._draw(view.set_candidates, designer.candidates)
        self._draw(view.set_zones, document.settings.zones)
        self._draw(view.set_rig, document.rig)
        self._draw(view.set_image, document.image)
        sensors, current = designer.shown_sensors()
        if self._is_new("set_sensors", sensors, current):
            positions = np.array(sensors.positions) if sensors else None
            view.set_sensors(positions, sensors.pins, stale=not current)
            self._drawn.pop("set_selection", None)
        self._draw(view.set_selection, self._session.editor.selection)

    def _draw(self, setter: Callable[..., None], *values: Any) -> None:
        if self._is_new(setter.__name__, *values):
            setter(*values)

    def _is_new(self, name: str, *values: object) -> bool:
        before = self._drawn.get(name)
        self._drawn[name] = values
        return before is None or not all(map(_same, before, values))


def _same(first: object, second: object) -> bool:
    arrays = isinstance(first, np.ndarray) or isinstance(second, np.ndarray)
    return first is second or (not arrays and first == second)
