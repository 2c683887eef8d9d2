"""The warnings, each beside a button that mends it where one can."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QScrollArea, QWidget

from engine.base.notices import Notice, Remedy, Severity
from engine.base.options import options_of
from engine.data.rig import Rig
from engine.design.warnings import gate_hint
from engine.settings.settings import AUTO
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import ActionButton
from gui.support.text import plain_label
from io_formats.common.import_options import ImportOptions
from resources.wording import derived_warnings

_NONE = Notice("none", "No warnings.", severity=Severity.ADVICE)
_ROLES = {Severity.ADVICE: "muted", Severity.OBSTACLE: "warning", Severity.ERROR: "error"}


class WarningList(QScrollArea):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Warnings")
        self._session = session
        self._recommend = commands.recommend
        # By a remedy's command, or by the option whose value it leaves to the user.
        self._commands: dict[str, QAction] = {
            "complete": commands.complete,
            "design": commands.run,
            "calibrate": commands.calibrate_folder,
            "check": commands.check_folder,
            "zones": commands.clear_zones,
            "recording_rate": commands.edit_rate,
            "cost": commands.clear_cost,
            "commands": commands.choose_commands,
            "predict_options": commands.target_options,
            **dict.fromkeys(("rig", *options_of(Rig)), commands.edit_rig),
            **dict.fromkeys(options_of(ImportOptions), commands.import_options),
        }
        self.texts: tuple[Notice, ...] = ()
        self._has_other_target = False
        self.buttons: dict[str, QPushButton] = {}
        """By the text that they stand beside."""
        session.designer.changed.connect(self._follow)
        self._fill()

    def _follow(self) -> None:
        designer, document = self._session.designer, self._session.document
        layout = document.current_layout
        advice = (*derived_warnings(layout), gate_hint(layout)) if layout else ()
        if designer.missing:
            text = f"Any warnings about the cross-validated error are {designer.missing}."
            advice = (Notice("pending", text, severity=Severity.ADVICE),)
        moves = Notice("moved", document.moves or "", Remedy(command="complete"))
        texts = tuple(filter(None, (designer.problem, moves, *designer.warnings, *advice)))
        if (texts, designer.has_other_target) != (self.texts, self._has_other_target):
            self.texts, self._has_other_target = texts, designer.has_other_target
            self._fill()

    def _fill(self) -> None:
        page, self.buttons = QWidget(), {}
        grid = QGridLayout(page)
        grid.setColumnStretch(0, 1)
        grid.setSpacing(10)
        for line, text in enumerate(self.texts or (_NONE,)):
            label = plain_label(text, _ROLES.get(text.severity), selectable=True)
            label.setMinimumWidth(1)
            grid.addWidget(label, line, 0)
            if button := text.remedy and self._button_for(text.remedy):
                self.buttons[text] = button
                grid.addWidget(button, line, 1, Qt.AlignmentFlag.AlignTop)
        grid.setRowStretch(grid.rowCount(), 1)
        if earlier := self.takeWidget():
            earlier.deleteLater()  # not at once, because one of its buttons may be the cause
        self.setWidget(page)

    def _button_for(self, remedy: Remedy) -> QPushButton | None:
        editor, settings = self._session.editor, self._session.document.settings
        if remedy.sensor is not None:
            return self._button(remedy.label, partial(editor.pin, [remedy.sensor], False))
        if remedy.command == "design" and self._has_other_target:
            return None  # It would design for something else, as the banner says.
        if action := self._commands.get(remedy.command or next(iter(remedy.changes))):
            return ActionButton(action, remedy.label)
        if remedy.changes == {"method": AUTO}:
            return ActionButton(self._recommend)
        needed = any(getattr(settings, name, new) != new for name, new in remedy.changes.items())
        return (
            self._button(remedy.label, partial(self._change, remedy))
            if remedy.label and needed
            else None
        )

    def _button(self, title: str, mend: Callable[[], None]) -> QPushButton:
        button = QPushButton(title)
        button.setEnabled(self._session.document.data is not None)
        button.clicked.connect(lambda: mend())
        return button

    def _change(self, remedy: Remedy) -> None:
        document = self._session.document
        document.edit(remedy.label, replace(document.settings, **remedy.changes))
