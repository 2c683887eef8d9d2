"""What the view of the sensors' field and the view of a target have in common."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.base.arrays import Floats, Position
from engine.base.errors import FewpointError
from engine.data.plane import Plane
from engine.data.snapshots import Snapshots
from gui.views.field.editing.gestures import Gestures
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.fields import Fields
from gui.views.field.picture.frames import sample_frames
from resources.drawing.quantities import Quantity


class EditableField(QWidget):
    """Draws snapshots and their results on a canvas, where `gestures` reports the user's edits."""

    status_message = Signal(str)
    point_clicked = Signal(int)

    def __init__(self, subject: str, quantity: Quantity) -> None:
        """`subject` names the field in messages, and `quantity` is shown first."""
        super().__init__()
        self._subject = subject
        self._given = self._fields = Fields()
        self._requested = self._shown = quantity
        self._last_read: tuple[int, Floats] | None = None
        self.canvas = FieldCanvas()
        self._legend = self.canvas.legend
        self.gestures = Gestures(self.canvas)
        self.gestures.zones.refused.connect(self.status_message)
        self.gestures.clicked.connect(lambda at: self.point_clicked.emit(self._point_at(at)))

    def set_snapshots(self, snapshots: Snapshots | None) -> None:
        try:
            samples = () if snapshots is None else sample_frames(snapshots)
        except (FewpointError, OSError) as error:
            self.status_message.emit(f"The {self._subject} cannot be shown. {error}")
            snapshots, samples = None, ()
        self._last_read = None
        self._update(snapshots=snapshots, samples=samples)

    def use_tool(self, name: str) -> None:
        self.gestures.use(name)
        self.canvas.setFocus()

    def stop(self) -> None:
        """End the playback, if the view has one."""

    def _update(self, **parts: Any) -> None:
        """Replace some parts of the `Fields`."""
        if any(getattr(self._given, name) is not part for name, part in parts.items()):
            before = self._fields.plane
            self._given = replace(self._given, **parts)
            self._fields = self._given.consistent()
            self._show_fields(before)

    def _show_fields(self, before: Plane | None) -> None:
        """Follow a change of the fields, which were on the plane `before`."""
        raise NotImplementedError

    def _draw(self, index: int, comparing: bool) -> None:
        fields, shown = self._fields, self._shown
        if fields.kinds:
            frame = self._read_frame(index) if shown.varies_in_time else None
            pictures = fields.pictures(shown, comparing, self._legend.scale, index, frame)
            self.canvas.show_pictures(fields.plane, pictures, self._legend)
        else:
            self.canvas.show_pictures(None, (), self._legend)

    def _read_frame(self, index: int) -> Floats:
        assert self._fields.snapshots is not None
        try:
            if self._last_read is None or self._last_read[0] != index:
                self._last_read = index, self._fields.snapshots.frame(index)
            return self._last_read[1]
        except (FewpointError, OSError) as error:
            # Streamed data can become unavailable, for example when a drive is unplugged.
            self.stop()
            snapshot = f"Snapshot {index + 1} of the {self._subject}"
            self.status_message.emit(f"{snapshot} cannot be read. {error}")
            return np.full_like(self._fields.samples[0], np.nan)

    def _point_at(self, position: Position) -> int:
        assert self.canvas.plane is not None
        return self.canvas.plane.nearest(position)
