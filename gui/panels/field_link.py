"""Connects the field view to the session: it shows the results and passes on the edits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject

from engine.base.arrays import Floats
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from engine.settings.settings import Zones
from gui.commands import Commands
from gui.model.session import Session
from gui.views.field.field_view import FieldView
from gui.views.field.target_view import TargetView


class FieldLink(QObject):
    def __init__(
        self, view: FieldView, target_view: TargetView, session: Session, commands: Commands
    ) -> None:
        super().__init__(view)
        self._view, self._target_view, self._session = view, target_view, session
        self._tracer = tracer = session.tracer
        self._drawn: dict[str, tuple[object, ...]] = {}
        editor, sensors = session.editor, view.gestures.sensors
        sensors.selection_changed.connect(editor.select)
        sensors.moved.connect(editor.move)
        sensors.added.connect(editor.add)
        sensors.removed.connect(editor.remove)
        sensors.pinned.connect(editor.pin)
        view.gestures.zones.edited.connect(self._set_zones)
        view.frame_shown.connect(target_view.show_snapshot)
        target_view.gestures.zones.edited.connect(self._set_interest)
        target_view.status_message.connect(session.status_message)
        view.toolbar.load_image.triggered.connect(commands.load_image.trigger)
        view.toolbar.remove_image.triggered.connect(commands.clear_image.trigger)
        view.status_message.connect(session.status_message)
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

    def _set_zones(self, zones: Zones) -> None:
        """With a target, a region of interest is in the target's positions, and is drawn there."""
        session = self._session
        if session.document.target:
            if zones.interest:
                session.status_message.emit(
                    "A region of interest limits the estimated field, not this one."
                )
                self._undo_drawn_edit()
            zones = replace(zones, interest=session.document.settings.zones.interest)
        session.editor.set_zones(zones)

    def _set_interest(self, drawn: Zones) -> None:
        zones = self._session.document.settings.zones
        self._session.editor.set_zones(replace(zones, interest=drawn.interest))

    def _undo_drawn_edit(self) -> None:
        """Redraw the sensors and zones, because the view shows an edit that was declined."""
        self._drawn.pop("set_sensors", None)
        self._drawn.pop(FieldView.set_zones.__qualname__, None)
        self._show()

    def _show(self) -> None:
        view, document, designer = self._view, self._session.document, self._session.designer
        snapshots, layout = document.snapshots, designer.shown_layout
        amplitudes = designer.estimate.amplitudes if designer.estimate else None
        if self._is_new("set_snapshots", snapshots):
            self._drawn = {"set_snapshots": (snapshots,)}
            view.set_snapshots(snapshots)
        self._draw(view.set_survey, designer.survey)
        self._draw(view.set_spectrum, designer.spectrum)
        self._draw(view.set_layout, layout, amplitudes, designer.missing)
        self._draw(view.set_estimates, self._tracer.estimates)
        self._draw(view.set_candidates, designer.candidates)
        zones = document.settings.zones
        self._draw(view.set_zones, replace(zones, interest=()) if document.target else zones)
        self._draw(view.set_rig, document.rig)
        self._draw(view.set_readout, layout)
        self._draw(view.set_run_settings, document.settings)
        self._draw(view.set_image, document.image)
        sensors, current = designer.shown_sensors()
        if self._is_new("set_sensors", sensors, current):
            positions = np.array(sensors.positions) if sensors else None
            view.set_sensors(positions, sensors.pins, stale=not current)
            self._drawn.pop(FieldView.set_selection.__qualname__, None)
        self._draw(view.set_selection, self._session.editor.selection)
        self._show_target(layout, amplitudes)

    def _show_target(self, layout: Layout | None, amplitudes: Floats | None) -> None:
        view, document, designer = self._target_view, self._session.document, self._session.designer
        target = document.data.target_values if document.data else None
        field = target if isinstance(target, Snapshots) else None
        self._draw(view.set_snapshots, field)
        self._draw(view.set_layout, layout, amplitudes, self._tracer.estimates, designer.missing)
        self._draw(view.set_interest, document.settings.zones.interest)
        shown = view.canvas.plane is not None
        view.setVisible(shown)
        if self._is_new("target_shown", shown):
            self._tracer.set_wanted("target", shown)

    def _draw(self, setter: Callable[..., None], *values: Any) -> None:
        if self._is_new(setter.__qualname__, *values):
            setter(*values)

    def _is_new(self, name: str, *values: object) -> bool:
        before = self._drawn.get(name)
        self._drawn[name] = values
        return before is None or not all(map(_same, before, values))


def _same(first: object, second: object) -> bool:
    arrays = isinstance(first, np.ndarray) or isinstance(second, np.ndarray)
    return first is second or (not arrays and first == second)
