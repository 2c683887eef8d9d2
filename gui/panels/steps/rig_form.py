"""The rig's values. Those from the files' headers are grey until the user enters others."""

from dataclasses import replace
from functools import partial
from typing import Any

from engine.base.errors import SettingsError
from engine.data.rig import Rig
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import ActionButton, Number, links, row
from gui.panels.widgets.form import Form
from gui.support.text import with_rig_field_names

_PIXELS = ("image_size", "window")
_FIELDS = {
    "image_size": ("Image size (px)", ("width", "height"), "The camera image's width and height."),
    "origin": (
        "Origin",
        ("x", "y"),
        "The position of the image's top-left corner, in the data's position unit.",
    ),
    "scale": (
        "Scale (units per px)",
        ("x", "y"),
        "The change in x for one pixel to the right, and in y for one pixel down, in the data's "
        "position unit. The second is negative when y grows up the image.",
    ),
    "window": ("Window (px)", ("width", "height"), "The size of an interrogation window."),
    "pulse_separation": (
        "Pulse separation (s)",
        ("",),
        "The time between the two images of a pair.",
    ),
    "frame_rate": ("Frame rate (Hz)", ("",), "Image pairs per second."),
}


class RigForm(Form):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self.boxes: dict[str, list[Number]] = {}
        for name, (label, parts, tip) in _FIELDS.items():
            boxes = self.boxes[name] = [Number(whole=name in _PIXELS) for _ in parts]
            self.add(row(*boxes), label, tip)
            for box, part in zip(boxes, parts, strict=True):
                box.setAccessibleName(f"{label} {part}".strip())
                box.edited.connect(partial(self._enter, name, box))
        self.add(
            links(
                ActionButton(commands.load_rig, "Load rig…", "link"),
                ActionButton(commands.save_rig, "Save…", "link"),
                ActionButton(commands.load_image, "Particle image…", "link"),
            )
        )
        self._shown = Rig()
        session.document.settings_changed.connect(self._show_rig)
        session.document.data_changed.connect(self._show_headers)
        session.document.opened.connect(self._show_all)
        self._show_headers()
        self._show_all()

    def _show_headers(self) -> None:
        for name, boxes in self.boxes.items():
            stated = _parts(self.session.document.stated_rig, name)
            for box, value, part in zip(boxes, stated, _FIELDS[name][1], strict=True):
                box.setPlaceholderText(part if value is None else f"{value:.6g}")

    def _show_all(self) -> None:
        for name in _FIELDS:
            self._show_field(name)

    def _show_rig(self) -> None:
        # Only what has changed, so that a pair which is half entered stays.
        rig = self.session.document.settings.rig
        for name in _FIELDS:
            if getattr(rig, name) != getattr(self._shown, name):
                self._show_field(name)
        self._shown = rig

    def _show_field(self, name: str) -> None:
        values = _parts(self.session.document.settings.rig, name)
        for box, value in zip(self.boxes[name], values, strict=True):
            box.show_value(value)

    def _enter(self, name: str, box: Number, entered: float | None) -> None:
        """Apply an entry. An empty box clears its row, and the headers complete half a pair."""
        stated = zip(self.boxes[name], _parts(self.session.document.stated_rig, name), strict=True)
        values = tuple(header if other.value is None else other.value for other, header in stated)
        if entered is not None and None in values:
            return
        value: Any = None if entered is None else values if len(values) > 1 else values[0]
        try:
            self.change("rig", rig=replace(self._shown, **{name: value}))
        except SettingsError as error:
            box.refuse(with_rig_field_names(str(error)))
            self._show_field(name)


def _parts(rig: Rig, name: str) -> tuple[float | None, ...]:
    value = getattr(rig, name)
    return value if isinstance(value, tuple) else (value,) * len(_FIELDS[name][1])
