"""The field view: the picture, with its toolbar, time bar and read-out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from engine.base.arrays import Flags, Floats, Position
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.design.estimates import Estimates
from engine.design.results import Spectrum, Survey
from engine.layout import Layout
from engine.settings.runs import runs_of
from engine.settings.settings import Settings, Zones
from gui.support.layouts import Grow, vertical
from gui.support.messages import show_dialog
from gui.views.field.editing.editable_field import EditableField
from gui.views.field.editing.gestures import SELECT
from gui.views.field.field_toolbar import FieldToolbar
from gui.views.field.picture.marks import Marks
from gui.views.field.picture.particle_image import ParticleImage
from gui.views.field.range_dialog import RangeDialog
from gui.views.field.readout import ReadoutLine
from gui.views.field.time_bar import TimeBar
from resources.drawing.camera import readout_outlines
from resources.drawing.colour_scale import ColourScale
from resources.drawing.quantities import Quantity


class FieldView(EditableField):
    """Shows the data and its results.

    Setters may be called in any order, None clears a value, and no setter reports an edit.
    """

    frame_shown = Signal(int)
    trace_requested = Signal(int)
    """The user asks for the time trace of this point of the plane."""

    def __init__(self) -> None:
        super().__init__("data", Quantity())
        self._settings = Settings()
        self._kind_before_comparing = self._requested.kind
        self._custom_scales: dict[Quantity, ColourScale | None] = {}

        self.toolbar, self.time_bar = FieldToolbar(), TimeBar()
        self.readout = ReadoutLine(self.canvas, self.gestures)
        parts = self.toolbar, Grow(self.canvas), self.time_bar, self.readout
        self.setLayout(vertical(*parts, margins=0, spacing=0))
        self.setFocusProxy(self.canvas)
        self.canvas.addActions([*self.view_actions(), *self.tool_actions()])

        self._connect_controls()
        self._connect_gestures()
        self.set_zones(Zones())
        self._refresh()

    def set_snapshots(self, snapshots: Snapshots | None) -> None:
        if snapshots is not self._given.snapshots:
            self.stop()
            self._custom_scales.clear()
            super().set_snapshots(snapshots)

    def set_survey(self, survey: Survey | None) -> None:
        self._update(survey=survey)

    def set_spectrum(self, spectrum: Spectrum | None) -> None:
        self._update(spectrum=spectrum)

    def set_layout(
        self, layout: Layout | None, amplitudes: Floats | None = None, missing: str = ""
    ) -> None:
        """Show a layout. `Fields` describes the other values."""
        self._update(layout=layout, amplitudes=amplitudes, missing=missing)

    def set_estimates(self, estimates: Estimates | None) -> None:
        """Show these in the reconstruction, instead of the layout's own amplitudes."""
        self._update(estimates=estimates)

    def set_sensors(
        self, positions: Floats | None, pinned: Collection[int] = (), stale: bool = False
    ) -> None:
        sensors = np.array(() if positions is None else positions, dtype=float).reshape(-1, 2)
        marks = self.canvas.marks
        if marks.moving is not None:
            dragged = slice(marks.moving, marks.moving + 1)
            if not np.array_equal(sensors[dragged], marks.sensors[dragged]):
                self.gestures.cancel_drag()
        self.canvas.mark(sensors=sensors, pinned=frozenset(pinned), stale=stale)

    def set_selection(self, indices: Iterable[int]) -> None:
        selected = frozenset(map(int, indices))
        zone = None if selected else self.canvas.marks.selected_zone
        if zone != self.canvas.marks.selected_zone:
            self.gestures.cancel_drag()
        self.canvas.mark(selected=selected, selected_zone=zone)

    def set_zones(self, zones: Zones) -> None:
        if zones != self.canvas.marks.zones:
            self.gestures.cancel_drag()
            self.canvas.mark(zones=zones, selected_zone=None)
        self.toolbar.clear_zones.setEnabled(zones != Zones())

    def set_rig(self, rig: Rig) -> None:
        if rig != self.canvas.marks.rig:
            self.canvas.mark(rig=rig)
            self._show_runs()
            self._show_camera()
            self.readout.show_values()

    def set_readout(self, layout: Layout | None) -> None:
        self.canvas.mark(readout=readout_outlines(layout) if layout else Marks().readout)

    def set_run_settings(self, settings: Settings) -> None:
        """Take the runs' rates and exclusions, for the time bar."""
        self._settings = settings
        self._show_runs()

    def set_candidates(self, candidates: Flags | None) -> None:
        self.canvas.mark(candidates=candidates)

    def set_image(self, counts: np.ndarray | None) -> None:
        """Show a raw camera image (rows, columns) under the field, where the rig places it."""
        self.canvas.set_image(None if counts is None else ParticleImage(counts))
        self.toolbar.set_image_shown(counts is not None)
        self.readout.show_values()
        if mismatch := self.canvas.image_mismatch:
            self.status_message.emit(mismatch)

    def show_quantity(self, key: str) -> None:
        """Show the quantity with a key such as `u`, `speed`, `mean:u`, `mode:3:u` or `valid`."""
        self._choose(Quantity.from_key(key))

    def show_mode(self, number: int) -> None:
        self._choose(replace(self._requested, kind="mode", mode=number))

    def show_snapshot(self, index: int) -> None:
        """Go to a snapshot. A quantity that does not vary in time gives way to the snapshot."""
        self.time_bar.set_index(index)
        if not self._shown.varies_in_time:
            self._change_quantity(kind="snapshot")

    def show_comparison(self, shown: bool) -> None:
        """Switch between three panels (measured, reconstructed, difference) and one."""
        self.toolbar.compare.setChecked(shown)

    def stop(self) -> None:
        self.time_bar.stop()

    def view_actions(self) -> list[QAction]:
        bar, time = self.toolbar, self.time_bar
        playback = time.play, time.back, time.forward
        return [bar.compare, bar.arrows, bar.fit, *playback, *bar.display_actions]

    def tool_actions(self) -> list[QAction]:
        return [*self.toolbar.tools.values(), self.toolbar.clear_zones]

    def view_state(self) -> dict[str, Any]:
        shown = {"quantity": self._requested.key, "snapshot": self.time_bar.index}
        return shown | self.toolbar.state()

    def restore_view_state(self, state: Mapping[str, Any]) -> None:
        """Restore an earlier `view_state`. Entries that are not valid are ignored."""
        self.toolbar.restore_state(state)
        if isinstance(key := state.get("quantity"), str):
            self.show_quantity(key)
        if isinstance(index := state.get("snapshot"), int) and 0 <= index < 2**31:
            self.time_bar.set_index(index)

    def _connect_controls(self) -> None:
        bar = self.toolbar
        bar.control(self.canvas)
        bar.kind.activated.connect(lambda: self._change_quantity(kind=bar.kind.currentData()))
        bar.variable.activated.connect(
            lambda: self._change_quantity(variable=bar.variable.currentData())
        )
        bar.mode.valueChanged.connect(self.show_mode)
        bar.compare.toggled.connect(self._switch_comparison)
        bar.camera.toggled.connect(self._show_camera)
        bar.map_group.triggered.connect(self._refresh)
        bar.colour_range.triggered.connect(self._ask_for_range)
        bar.rate_group.triggered.connect(lambda action: self.time_bar.set_rate(action.data()))
        bar.tool_group.triggered.connect(lambda action: self.use_tool(action.data()))
        bar.clear_zones.triggered.connect(self.gestures.zones.remove_all)
        self.time_bar.moved.connect(self._show_frame)

    def _connect_gestures(self) -> None:
        self.gestures.sensors.refused.connect(self.status_message)
        self.gestures.zones.edited.connect(self.set_zones)
        self.gestures.menu_opening.connect(self._extend_menu)
        self.gestures.tool_changed.connect(self.toolbar.show_tool)

    def _extend_menu(self, menu: QMenu, position: Position | None) -> None:
        if self.toolbar.whole_camera.isEnabled():
            menu.addAction(self.toolbar.whole_camera)
        fields = self._fields
        if position is not None and fields.frame_count and fields.layout and not fields.has_target:
            request = partial(self.trace_requested.emit, self._point_at(position))
            menu.addAction("&Time trace of this point", request)
        menu.addSeparator()
        menu.addActions(self.toolbar.output_actions)

    def _show_fields(self, before: Plane | None) -> None:
        plane = self._fields.plane
        if plane is None or before is None or not (plane is before or plane.matches(before)):
            self.gestures.use(SELECT)
            if plane is not None:
                self.toolbar.y_down.setChecked(plane.y_down)
        self._show_runs()
        self._refresh()

    def _change_quantity(self, **changes: Any) -> None:
        self._choose(replace(self._requested, **{"kind": self._shown.kind, **changes}))

    def _choose(self, quantity: Quantity) -> None:
        self._requested = quantity
        if not quantity.varies_in_time:
            self.show_comparison(False)
        self._refresh()

    def _switch_comparison(self, shown: bool) -> None:
        # With the mean in it, even a useless estimate looks like the measurement.
        if shown:
            self._kind_before_comparing = self._requested.kind
            self._requested = replace(self._requested, kind="fluctuation")
        elif self._requested.kind == "fluctuation":
            self._requested = replace(self._requested, kind=self._kind_before_comparing)
        self._refresh()

    @property
    def _comparing(self) -> bool:
        fields = self._fields
        return self.toolbar.compare.isChecked() and fields.frame_count > 0 and not fields.has_target

    def _refresh(self) -> None:
        fields, comparing = self._fields, self._comparing
        if fields.kinds:
            self._shown = fields.nearest_to(self._requested, comparing)
            legend = fields.legend(self._shown, comparing, self._custom_scales.get(self._shown))
            self._legend = replace(legend, colour_map=self.toolbar.colour_map)
        self.toolbar.show_choice(fields, self._shown if fields.kinds else None, comparing)
        if fields.has_target:
            self.toolbar.compare.setEnabled(False)
        self.toolbar.tool_group.setEnabled(bool(fields.kinds))
        self.toolbar.arrows.setEnabled(bool(fields.kinds) and self._legend.arrow_length > 0)
        self.time_bar.set_usable(fields.frame_count > 1 and self._shown.varies_in_time)
        self._show_frame()
        self._show_camera()

    def _show_camera(self) -> None:
        self.toolbar.set_camera_known(self.canvas.has_camera)
        self.readout.show_coverage()

    def _show_runs(self) -> None:
        snapshots, rig_rate = self._fields.snapshots, self.canvas.marks.rig.frame_rate
        runs = runs_of(snapshots, self._settings) if snapshots else ()
        # After a dropped frame, a snapshot's number no longer gives its time.
        timed = not (snapshots and snapshots.breaks)
        self.time_bar.set_runs(
            [replace(run, rate=(run.rate or rig_rate) if timed else None) for run in runs]
        )

    def _show_frame(self) -> None:
        self._draw(self.time_bar.index, self._comparing)
        self.readout.show_values()
        self.frame_shown.emit(self.time_bar.index)

    def _ask_for_range(self) -> None:
        dialog, quantity = RangeDialog(self._legend, self), self._shown

        def apply_range() -> None:
            self._custom_scales[quantity] = dialog.scale
            self._refresh()

        dialog.accepted.connect(apply_range)
        show_dialog(dialog)
