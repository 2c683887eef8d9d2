"""The field view: the picture, with its toolbar, time bar and read-out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from engine.base.arrays import Flags, Floats, Position
from engine.base.errors import FewpointError
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.design.estimates import Estimates
from engine.design.results import Spectrum, Survey
from engine.layout import Layout
from engine.settings.settings import Zones
from gui.support.layouts import Grow, vertical
from gui.support.messages import show_dialog
from gui.views.field.editing.gestures import SELECT, Gestures
from gui.views.field.field_toolbar import FieldToolbar
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.fields import Fields
from gui.views.field.picture.frames import sample_frames
from gui.views.field.picture.particle_image import ParticleImage
from gui.views.field.range_dialog import RangeDialog
from gui.views.field.readout import ReadoutLine
from gui.views.field.time_bar import TimeBar
from resources.drawing.colour_scale import ColourScale
from resources.drawing.quantities import Quantity


class FieldView(QWidget):
    """Shows the data and its results, and reports the user's edits as signals.

    Setters may be called in any order, None clears a value, and no setter reports an edit.
    Signals give a sensor as its index in rank order, and positions as points of the plane.
    """

    selection_changed = Signal(tuple)
    sensor_moved = Signal(int, object)
    sensor_added = Signal(object)
    sensors_removed = Signal(tuple)
    pins_changed = Signal(tuple, bool)
    zones_edited = Signal(object)
    image_requested = Signal()
    image_removed = Signal()
    status_message = Signal(str)
    frame_shown = Signal(int)
    point_clicked = Signal(int)
    trace_requested = Signal(int)
    """The user asks for the time trace of this point of the plane."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._given = self._fields = Fields()
        self._requested = self._shown = Quantity()
        self._recording_rate: float | None = None
        self._kind_before_comparing = self._requested.kind
        self._custom_scales: dict[Quantity, ColourScale | None] = {}
        self._last_read: tuple[int, Floats] | None = None

        self.canvas, self.toolbar, self.time_bar = FieldCanvas(), FieldToolbar(), TimeBar()
        self._gestures = Gestures(self.canvas)
        self.readout = ReadoutLine(self.canvas, self._gestures)
        parts = self.toolbar, Grow(self.canvas), self.time_bar, self.readout
        self.setLayout(vertical(*parts, margins=0, spacing=0))
        self.setFocusProxy(self.canvas)
        self.canvas.addActions([*self.view_actions(), *self.tool_actions()])

        self._connect_controls()
        self._connect_gestures()
        self.set_zones(Zones())
        self._refresh()

    def set_snapshots(self, snapshots: Snapshots | None) -> None:
        if snapshots is self._given.snapshots:
            return
        self.stop()
        try:
            samples = () if snapshots is None else sample_frames(snapshots)
        except (FewpointError, OSError) as error:
            self.status_message.emit(f"The snapshots cannot be shown. {error}")
            snapshots, samples = None, ()
        self._custom_scales.clear()
        self._last_read = None
        self._update(snapshots=snapshots, samples=samples)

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

    def set_traced_point(self, position: Position | None) -> None:
        self.canvas.mark(traced=position)

    def set_sensors(
        self, positions: Floats | None, pinned: Collection[int] = (), stale: bool = False
    ) -> None:
        sensors = np.array(() if positions is None else positions, dtype=float).reshape(-1, 2)
        marks = self.canvas.marks
        if marks.moving is not None:
            dragged = slice(marks.moving, marks.moving + 1)
            if not np.array_equal(sensors[dragged], marks.sensors[dragged]):
                self._gestures.cancel_drag()
        self.canvas.mark(sensors=sensors, pinned=frozenset(pinned), stale=stale)

    def set_selection(self, indices: Iterable[int]) -> None:
        selected = frozenset(map(int, indices))
        zone = None if selected else self.canvas.marks.selected_zone
        if zone != self.canvas.marks.selected_zone:
            self._gestures.cancel_drag()
        self.canvas.mark(selected=selected, selected_zone=zone)

    def set_zones(self, zones: Zones) -> None:
        if zones != self.canvas.marks.zones:
            self._gestures.cancel_drag()
            self.canvas.mark(zones=zones, selected_zone=None)
        self.toolbar.clear_zones.setEnabled(zones != Zones())

    def set_rig(self, rig: Rig, recording_rate: float | None = None) -> None:
        if (rig, recording_rate) != (self.canvas.marks.rig, self._recording_rate):
            self._recording_rate = recording_rate
            self.canvas.mark(rig=rig)
            self._show_runs()
            self._show_camera()
            self.readout.show_values()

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

    def draw_zone(self, kind: str) -> None:
        self._select_tool(kind)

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
        bar.load_image.triggered.connect(self.image_requested)
        bar.remove_image.triggered.connect(lambda: self.set_image(None))
        bar.remove_image.triggered.connect(self.image_removed)
        bar.tool_group.triggered.connect(lambda action: self._select_tool(action.data()))
        bar.clear_zones.triggered.connect(self._gestures.zones.remove_all)
        self.time_bar.moved.connect(self._show_frame)

    def _connect_gestures(self) -> None:
        sensors, zones = self._gestures.sensors, self._gestures.zones
        sensors.selection_changed.connect(self.selection_changed)
        sensors.moved.connect(self.sensor_moved)
        sensors.added.connect(self.sensor_added)
        sensors.removed.connect(self.sensors_removed)
        sensors.pinned.connect(self.pins_changed)
        sensors.refused.connect(self.status_message)
        zones.edited.connect(self.set_zones)
        zones.edited.connect(self.zones_edited)
        zones.refused.connect(self.status_message)
        self._gestures.clicked.connect(lambda at: self.point_clicked.emit(self._point_at(at)))
        self._gestures.menu_opening.connect(self._extend_menu)
        self._gestures.tool_changed.connect(self.toolbar.show_tool)

    def _point_at(self, position: Position) -> int:
        assert self.canvas.plane is not None
        return self.canvas.plane.nearest(position)

    def _extend_menu(self, menu: QMenu, position: Position | None) -> None:
        if self.toolbar.whole_camera.isEnabled():
            menu.addAction(self.toolbar.whole_camera)
        fields = self._fields
        if position is not None and fields.frame_count and fields.layout and not fields.has_target:
            request = partial(self.trace_requested.emit, self._point_at(position))
            menu.addAction("&Time trace of this point", request)
        menu.addSeparator()
        menu.addActions(self.toolbar.output_actions)

    def _select_tool(self, tool: str) -> None:
        self._gestures.use(tool)
        self.canvas.setFocus()

    def _update(self, **parts: Any) -> None:
        if all(getattr(self._given, name) is part for name, part in parts.items()):
            return
        before = self._fields.plane
        self._given = replace(self._given, **parts)
        self._fields = self._given.consistent()
        plane = self._fields.plane
        if plane is None or before is None or not (plane is before or plane.matches(before)):
            self._gestures.use(SELECT)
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
        self._legend = self.canvas.legend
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
        snapshots = self._fields.snapshots
        if snapshots is None:
            self.time_bar.set_runs((), None)
        else:
            rate = self._recording_rate or snapshots.rig.over(self.canvas.marks.rig).frame_rate
            # After a dropped frame, a snapshot's number no longer gives its time.
            self.time_bar.set_runs(snapshots.run_lengths, None if snapshots.breaks else rate)

    def _show_frame(self) -> None:
        fields, index = self._fields, self.time_bar.index
        if fields.kinds:
            frame = self._read_frame(index) if self._shown.varies_in_time else None
            pictures = fields.pictures(
                self._shown, self._comparing, self._legend.scale, index, frame
            )
            self.canvas.show_pictures(fields.plane, pictures, self._legend)
        else:
            self.canvas.show_pictures(None, (), self._legend)
        self.readout.show_values()
        self.frame_shown.emit(index)

    def _read_frame(self, index: int) -> Floats:
        assert self._fields.snapshots is not None
        try:
            if self._last_read is None or self._last_read[0] != index:
                self._last_read = index, self._fields.snapshots.frame(index)
            return self._last_read[1]
        except (FewpointError, OSError) as error:
            # Streamed data can become unavailable, for example when a drive is unplugged.
            self.stop()
            self.status_message.emit(f"Snapshot {index + 1} cannot be read. {error}")
            return np.full_like(self._fields.samples[0], np.nan)

    def _ask_for_range(self) -> None:
        dialog, quantity = RangeDialog(self._legend, self), self._shown

        def apply_range() -> None:
            self._custom_scales[quantity] = dialog.scale
            self._refresh()

        dialog.accepted.connect(apply_range)
        show_dialog(dialog)
