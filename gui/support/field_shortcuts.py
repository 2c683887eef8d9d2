"""Lets the window's shortcuts work while an input box has the keyboard focus."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QSpinBox, QWidget


class FieldShortcuts(QObject):
    """A box claims keys such as Ctrl+Z and Ctrl+E for its own text, even with nothing to undo.

    Here it loses those of `always`, and those of `history` unless it holds unfinished typing.
    """

    def __init__(
        self, window: QWidget, always: Sequence[QAction], history: Sequence[QAction]
    ) -> None:
        super().__init__(window)
        self._window, self._always, self._history = window, always, history
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def _watch(self, _: QWidget | None, focused: QWidget | None) -> None:
        if isinstance(focused, QLineEdit | QSpinBox) and focused.window() is self._window:
            focused.installEventFilter(self)

    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        actions = [*self._always, *(() if _is_being_typed_in(box) else self._history)]
        keys = QKeySequence(event.keyCombination())
        return any(keys in action.shortcuts() for action in actions)


def _is_being_typed_in(box: QObject) -> bool:
    if isinstance(box, QSpinBox):
        return box.text() not in (box.specialValueText() or None, f"{box.value()}{box.suffix()}")
    return isinstance(box, QLineEdit) and box.isModified()
