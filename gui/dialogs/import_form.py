"""A control for every import option, for what the files' own questions do not cover."""

import re
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from engine.base.errors import SettingsError
from gui.support import theme
from gui.support.file_choosers import choose_file
from gui.support.text import plain_tip
from io_formats.common.import_options import CHOICES, FLAG_RULES, NO_OPTIONS, TITLES, ImportOptions


class _Wording(NamedTuple):
    example: str
    tip: str


_WORDING = {
    "position_unit": _Wording("mm", "Used if the files state no unit."),
    "value_unit": _Wording("m/s", "Used if the files state no unit."),
    "mask": _Wording("", "A file on the same grid, zero where there is no data."),
    "mask_variable": _Wording("", "Which variable of that file is the mask."),
    "invert_mask": _Wording("", "The mask is zero where there is data."),
    "files": _Wording("B*.dat", "A wildcard that picks the snapshots in a folder."),
    "skip_bad": _Wording("", "Each skipped file is named in a warning."),
    "variables": _Wording("u, v", "One scalar, or u, v and w: by name or number."),
    "coordinates": _Wording("x, y", "The variables or columns that hold x and y."),
    "axes": _Wording("y, x, t", "An array's axes: t, y, x, p (points), c (components)."),
    "grid": _Wording("64, 48", "The columns and rows of a grid stored as a list."),
    "fastest": _Wording("", "The direction that runs fastest along that list."),
    "flag_column": _Wording("", "The column that says which vectors are valid."),
    "flag_rule": _Wording("", "How that column is read."),
    "zeros": _Wording("", "Whether a vector of exact zeros was measured."),
    "keep_fill_values": _Wording(
        "", "Values such as -999 or 1e20 were measured, and are not gaps."
    ),
    "stage": _Wording("", "Which of PIVlab's results to read."),
    "encoding": _Wording("cp1252", "If letters in names or units look wrong."),
    "decimal": _Wording("", "Whether one half is written 0.5 or 0,5."),
}


class ImportForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, QCheckBox | QComboBox | QLineEdit] = {}
        self._shown = NO_OPTIONS
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for name, title in TITLES.items():
            wording = _WORDING[name]
            control = self.controls[name] = self._control(name, wording)
            control.setToolTip(plain_tip(wording.tip))
            if isinstance(control, QCheckBox):
                form.addRow(control)
            else:
                form.addRow(title, control)

    def options(self) -> ImportOptions:
        """Raises `SettingsError` if what is typed is not valid."""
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
            tick = QCheckBox(TITLES[name])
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
        # Unchanged text is not read back, since a name from a file may itself hold a comma.
        if control.text() == _text(shown := getattr(self._shown, name)):
            return shown
        text = control.text().strip().strip('"')  # Windows copies a path in quotes
        if name == "grid":
            if text and not re.fullmatch(r"\d{1,9}\s*[,x× ]\s*\d{1,9}", text):
                raise SettingsError("The grid is two whole numbers, such as 64, 48.")
            return tuple(map(int, re.findall(r"\d+", text)))
        if isinstance(shown, tuple):
            return tuple(word.strip() for word in text.split(",") if word.strip())
        return text or None


def _text(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value or "")
