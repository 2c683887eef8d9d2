"""A control for every import option, for what the files' own questions do not cover."""

import re
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from engine.base.errors import SettingsError
from engine.base.options import Option, options_of
from gui.support import theme
from gui.support.file_choosers import choose_file
from gui.support.item_lists import combo_box
from gui.support.text import plain_tip
from io_formats.common.import_options import NO_OPTIONS, ImportOptions


class ImportForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, QCheckBox | QComboBox | QLineEdit] = {}
        self._shown = NO_OPTIONS
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for name, option in options_of(ImportOptions).items():
            control = self.controls[name] = self._control(option)
            control.setToolTip(plain_tip(option.help))
            if isinstance(control, QCheckBox):
                form.addRow(control)
            else:
                form.addRow(option.title, control)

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

    def _control(self, option: Option) -> QCheckBox | QComboBox | QLineEdit:
        if option.kind is bool:
            tick = QCheckBox(option.title)
            tick.clicked.connect(self.edited)
            return tick
        if option.choices:
            titles = {value: title or value for value, title in option.choices.items()}
            choice = combo_box({None: "automatic", **titles})
            choice.activated.connect(self.edited)
            return choice
        line = QLineEdit()
        line.setPlaceholderText(
            "" if option.metavar in ("FILE", "NAME") else f"such as {option.metavar}"
        )
        line.textEdited.connect(self.edited)
        if option.metavar == "FILE":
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
