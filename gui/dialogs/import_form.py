"""A control for every import option, for what the files' own questions do not cover."""

import re
from dataclasses import fields
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from engine.errors import SettingsError
from gui import theme
from gui.file_choosers import choose_file
from gui.views.text import plain_tip
from io_formats.import_options import CHOICES, FLAG_RULES, NO_OPTIONS, ImportOptions


class _Wording(NamedTuple):
    label: str
    example: str
    tip: str


_WORDING = {
    "position_unit": _Wording("Position unit", "mm", "Where the files state none."),
    "value_unit": _Wording("Value unit", "m/s", "Where the files state none."),
    "mask": _Wording("Mask file", "", "A file on the same grid, zero where there is no data."),
    "mask_variable": _Wording("Mask variable", "", "Which variable of that file is the mask."),
    "invert_mask": _Wording("The mask is zero where there is data", "", ""),
    "files": _Wording("Files", "B*.dat", "A wildcard that picks the snapshots in a folder."),
    "skip_bad": _Wording("Skip files that cannot be read", "", "Each is named in a warning."),
    "variables": _Wording("Variables", "u, v", "One scalar, or u, v and w: by name or number."),
    "coordinates": _Wording("Coordinates", "x, y", "The variables or columns that hold x and y."),
    "axes": _Wording("Axes", "y, x, t", "An array's axes: t, y, x, p (points), c (components)."),
    "grid": _Wording("Grid", "64, 48", "The columns and rows of a grid stored as a list."),
    "fastest": _Wording("Fastest axis", "", "The direction that runs fastest along that list."),
    "flag_column": _Wording("Flag column", "", "The column that says which vectors are valid."),
    "flag_rule": _Wording("Flag meaning", "", "How that column is read."),
    "zeros": _Wording("Zero vectors", "", "Whether a vector of exact zeros was measured."),
    "stage": _Wording("PIVlab stage", "", "Which of PIVlab's results to read."),
    "encoding": _Wording("Text encoding", "cp1252", "If letters in names or units look wrong."),
    "decimal": _Wording("Decimal mark", "", "Whether a half is written 0.5 or 0,5."),
}


class ImportForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, QCheckBox | QComboBox | QLineEdit] = {}
        self._shown = NO_OPTIONS
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        # An option that has no wording yet still gets a control.
        for name in dict.fromkeys([*_WORDING, *(item.name for item in fields(ImportOptions))]):
            wording = _WORDING.get(name, _Wording(name.replace("_", " ").capitalize(), "", ""))
            control = self.controls[name] = self._control(name, wording)
            control.setToolTip(plain_tip(wording.tip))
            if isinstance(control, QCheckBox):
                form.addRow(control)
            else:
                form.addRow(wording.label, control)

    def options(self) -> ImportOptions:
        """Raises `SettingsError` if what is typed makes no sense."""
        return ImportOptions(**{name: self._value(name) for name in self.controls})

    def show_options(self, options: ImportOptions) -> None:
        self._shown = options
        for name, control in self.controls.items():
            value = getattr(options, name)
            if isinstance(control, QCheckBox):
                control.setChecked(value)
            elif isinstance(control, QComboBox):
                control.setCurrentIndex(max(control.findData(value), 0))
            else:
                control.setText(_text(value))

    def _control(self, name: str, wording: _Wording) -> QCheckBox | QComboBox | QLineEdit:
        if getattr(NO_OPTIONS, name) is False:
            tick = QCheckBox(wording.label)
            tick.clicked.connect(self.edited)
            return tick
        if name in CHOICES:
            choice = QComboBox()
            choice.addItem("automatic", None)
            for value in CHOICES[name]:
                choice.addItem(FLAG_RULES.get(value, value), value)
            choice.activated.connect(self.edited)
            return choice
        line = QLineEdit()
        line.setPlaceholderText(wording.example and f"such as {wording.example}")
        line.textEdited.connect(self.edited)
        if name == "mask":
            browse = line.addAction(theme.icon("open"), QLineEdit.ActionPosition.TrailingPosition)
            browse.setText("Choose the mask file")
            browse.triggered.connect(lambda: self._choose_mask(line))
        return line

    def _choose_mask(self, line: QLineEdit) -> None:
        if path := choose_file(self, "The mask file", "All files (*)"):
            line.setText(str(path))
            self.edited.emit()

    def _value(self, name: str) -> Any:
        control = self.controls[name]
        if isinstance(control, QCheckBox):
            return control.isChecked()
        if isinstance(control, QComboBox):
            return control.currentData()
        # Untouched text is not read back, since a name from a file may itself hold a comma.
        if control.text() == _text(shown := getattr(self._shown, name)):
            return shown
        text = control.text().strip()
        if name == "grid":
            if text and not re.fullmatch(r"\d{1,9}\s*[,x× ]\s*\d{1,9}", text):
                raise SettingsError("The grid is two whole numbers, such as 64, 48.")
            return tuple(map(int, re.findall(r"\d+", text)))
        if isinstance(shown, tuple):
            return tuple(word.strip() for word in text.split(",") if word.strip())
        return text or None


def _text(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value or "")
