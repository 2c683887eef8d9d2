"""The warnings, each beside a button that mends it where one can."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QScrollArea, QWidget

from engine.data.rig_advice import MIRROR_START
from engine.design.new_rig import MISFIT_START
from engine.design.warnings import gate_hint
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import ActionButton
from gui.support.text import plain_label, with_rig_field_names
from io_formats.writers.wording import obstacles

# By what a warning says, the button's text and the settings that it changes.
_CHANGES: dict[str, tuple[str, dict[str, Any]]] = {
    r"Use ridge\.": ("Use ridge", {"estimator": "ridge"}),
    r"removing outliers|outliers are frequent": (
        "Treat outliers as gaps",
        {"remove_outliers": True},
    ),
    r"leave the latency at 0": ("Remove the latency", {"latency": 0}),
    r"Turn on the gate": ("Turn on the gate", {"gate": True}),
}


class WarningList(QScrollArea):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Warnings")
        self._session = session
        # By what a warning says, the command that mends it. The first that matches is offered.
        self._commands: dict[str, QAction] = {
            r"^Sensors? \d.* moved": commands.complete,
            MISFIT_START: commands.run,
            MIRROR_START: commands.calibrate_folder,
            r"\b[Tt]he rig's|The rig is|this rig": commands.edit_rig,
            r"Recommend \(": commands.recommend,
            r"import option| --[a-z]+": commands.import_options,
            r"on another run": commands.check_folder,
            r"zone \d+ lies outside": commands.clear_zones,
            r"^The cost map": commands.clear_cost,
        }
        self.texts: tuple[str, ...] = ()
        self.buttons: dict[str, QPushButton] = {}
        """By the text that they stand beside."""
        session.designer.changed.connect(self._follow)
        self._fill()

    def _follow(self) -> None:
        designer, document = self._session.designer, self._session.document
        layout = None if document.stale else document.layout
        advice = (*obstacles(layout), gate_hint(layout)) if layout else ()
        if designer.missing:
            advice = (f"Any warnings about the cross-validated error are {designer.missing}.",)
        texts = tuple(filter(None, (designer.problem, document.moves, *designer.warnings, *advice)))
        if texts != self.texts:
            self.texts = texts
            self._fill()

    def _fill(self) -> None:
        page, self.buttons = QWidget(), {}
        grid = QGridLayout(page)
        grid.setColumnStretch(0, 1)
        grid.setSpacing(10)
        for line, text in enumerate(self.texts or ("No warnings.",)):
            label = plain_label(with_rig_field_names(text), None if self.texts else "muted")
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            label.setMinimumWidth(1)
            grid.addWidget(label, line, 0)
            if button := self._button_for(text):
                self.buttons[text] = button
                grid.addWidget(button, line, 1, Qt.AlignmentFlag.AlignTop)
        grid.setRowStretch(grid.rowCount(), 1)
        if earlier := self.takeWidget():
            earlier.deleteLater()  # not at once, because one of its buttons may be the cause
        self.setWidget(page)

    def _button_for(self, text: str) -> QPushButton | None:
        editor, settings = self._session.editor, self._session.document.settings
        if pin := re.match(r"Sensor (\d+) pinned", text):
            return self._button(
                f"Unpin sensor {pin[1]}", partial(editor.pin, [int(pin[1]) - 1], False)
            )
        for pattern, (title, changes) in _CHANGES.items():
            needed = any(getattr(settings, name) != value for name, value in changes.items())
            if needed and re.search(pattern, text):
                return self._button(title, partial(self._change, title, changes))
        actions = (each for pattern, each in self._commands.items() if re.search(pattern, text))
        title = "Replace them" if text.startswith(MISFIT_START) else ""
        return next((ActionButton(action, title) for action in actions), None)

    def _button(self, title: str, mend: Callable[[], None]) -> QPushButton:
        button = QPushButton(title)
        button.setEnabled(self._session.document.data is not None)
        button.clicked.connect(lambda: mend())
        return button

    def _change(self, title: str, changes: dict[str, Any]) -> None:
        document = self._session.document
        document.edit(title, replace(document.settings, **changes))
