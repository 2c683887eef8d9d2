"""The rig's values. Those from the files' headers are grey until the user enters others."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from engine.base.errors import SettingsError
from engine.base.options import options_of
from engine.data.rig import Rig
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import Dropdown, Number, link, menu_link, row
from gui.panels.widgets.form import Form
from gui.support.numbers import parse_hertz, parse_length, parse_scale, parse_seconds
from resources.wording import printable

# By name: a hint for each box, and what the tooltip adds.
_HINTS = {
    "image_size": (("width", "height"), ""),
    "origin": (("x", "y"), ""),
    "scale": (("x", "y"), "You can also type a unit, such as 12.5 px/mm or 80 µm/px."),
    "window": (("width", "height"), ""),
    "pulse_separation": (("or 100 µs",), "You can also type a unit, such as 100 us."),
    "frame_rate": (("or 5 kHz",), ""),
}
_OPTIONS = options_of(Rig)
# For each axis, the sign of the scale and its meaning.
_DIRECTIONS = {
    "x": {1: ("right in the image", ""), -1: ("left in the image", "")},
    "y": {-1: ("up the image", ""), 1: ("down the image", "")},
}
_MAX_UNIT = 6  # characters; a longer one would widen the panel


class RigForm(Form):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self.boxes: dict[str, list[Number]] = {}
        self.directions: list[Dropdown] = []
        self._rows: dict[str, QWidget] = {}
        for name in _OPTIONS:
            self._add_field(name)
            if name == "scale":
                self._add_directions()
        self.boxes["pulse_separation"][0].parse = parse_seconds
        self.boxes["frame_rate"][0].parse = parse_hertz
        calibrations = commands.calibrate_folder, commands.calibrate_files
        self.add_links(
            menu_link("Calibrate…", commands.calibrate_by_points, *calibrations),
            link(commands.load_image, "Image…"),
            link(commands.load_rig, "Load…"),
            link(commands.save_rig, "Save…"),
        )
        self._shown = Rig()
        session.document.settings_changed.connect(self._show_rig)
        session.document.data_changed.connect(self._show_headers)
        session.document.layout_changed.connect(self._show_headers)
        session.document.opened.connect(self._show_all)
        self._show_headers()
        self._show_all()

    def _add_field(self, name: str) -> None:
        option, (hints, more) = _OPTIONS[name], _HINTS[name]
        boxes = self.boxes[name] = [Number(whole=option.unit == "px") for _ in hints]
        tip = "The size of a pixel." if name == "scale" else option.help
        self._rows[name] = self.add(row(*boxes), option.label, f"{tip} {more}".strip())
        for box, hint in zip(boxes, hints, strict=True):
            box.setAccessibleName(f"{option.title} {hint * (len(hints) > 1)}".strip())
            box.edited.connect(partial(self._enter, name, box))

    def _add_directions(self) -> None:
        for axis, choices in _DIRECTIONS.items():
            tip = f"The direction in the camera's image in which the data's {axis} grows."
            self.directions.append(self.add(Dropdown(choices), f"{axis} points", tip))
            self.directions[-1].edited.connect(self._turn)

    def _show_headers(self) -> None:
        document = self.session.document
        unit = document.plane.unit if document.plane else None
        for name, boxes in self.boxes.items():
            label = _OPTIONS[name].label.format(printable(unit or "unit", _MAX_UNIT))
            self.set_label(self._rows[name], label)
            for box, value, hint in zip(
                boxes, _parts(document.stated_rig, name), _HINTS[name][0], strict=True
            ):
                box.setPlaceholderText(hint if value is None else f"{value:.6g}")
        for name, parse in (("origin", parse_length), ("scale", parse_scale)):
            for box in self.boxes[name]:
                box.parse = partial(parse, position_unit=unit)
        if document.settings.rig.scale or document.stated_rig.scale:
            self._show_directions()

    def _show_all(self) -> None:
        for name in _OPTIONS:
            self._show_field(name)

    def _show_rig(self) -> None:
        # Only what has changed, so that a pair which is half entered stays.
        rig = self.session.document.settings.rig
        for name in _OPTIONS:
            if getattr(rig, name) != getattr(self._shown, name):
                self._show_field(name)
        self._shown = rig

    def _show_field(self, name: str) -> None:
        values = _parts(self.session.document.settings.rig, name)
        for box, value in zip(self.boxes[name], values, strict=True):
            box.show_value(value)
        if name == "scale":
            self._show_directions()

    def _show_directions(self) -> None:
        document = self.session.document
        usual = (1, 1 if document.plane and document.plane.y_down else -1)
        scale = document.settings.rig.scale or document.stated_rig.scale or usual
        for box, step in zip(self.directions, scale, strict=True):
            box.show_value(1 if step > 0 else -1)

    def _enter(self, name: str, box: Number, entered: float | None) -> None:
        """Apply an entry. An empty box clears its row, and the headers complete half a pair."""
        values = self._values(name)
        if name == "scale" and entered is not None:
            if entered < 0:  # as in a rig file
                self.directions[self.boxes[name].index(box)].show_value(-1)
            # Pixels are square, unless the other size is known.
            values = self._signed(tuple(entered if size is None else size for size in values))
        if entered is None or None not in values:
            self._set(
                name, box, None if entered is None else values if len(values) > 1 else values[0]
            )

    def _turn(self) -> None:
        if None not in (sizes := self._values("scale")):
            self._set("scale", self.boxes["scale"][0], self._signed(sizes))

    def _values(self, name: str) -> tuple[Any, ...]:
        stated = zip(self.boxes[name], _parts(self.session.document.stated_rig, name), strict=True)
        return tuple(header if box.value is None else box.value for box, header in stated)

    def _signed(self, sizes: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(map(math.copysign, sizes, (box.value for box in self.directions)))

    def _set(self, name: str, box: Number, value: Any) -> None:
        try:
            self.change("rig", rig=replace(self._shown, **{name: value}))
        except SettingsError as error:
            box.refuse(str(error))
        self._show_field(name)


def _parts(rig: Rig, name: str) -> tuple[float | None, ...]:
    """A rig's value for each box. The scale is shown without its signs."""
    value = getattr(rig, name)
    if name == "scale" and value:
        return tuple(map(abs, value))
    return value if isinstance(value, tuple) else (value,) * len(_HINTS[name][0])
