"""Message boxes. Their text is never read as markup, and none of them blocks the caller."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QMessageBox, QWidget


def show_error(parent: QWidget, title: str, text: str) -> None:
    box = _box(parent, QMessageBox.Icon.Warning, title, text)
    box.addButton(QMessageBox.StandardButton.Ok)
    box.open()


def ask(
    parent: QWidget,
    title: str,
    text: str,
    choices: Mapping[str, Callable[[], object]],
    dismiss: str = "Cancel",
) -> None:
    """Offer `choices`, the first as the default, and call the one that is chosen."""
    box = _box(parent, QMessageBox.Icon.Question, title, text)
    for label, action in choices.items():
        button = box.addButton(label, QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(partial(_defer, parent, action))
        if box.defaultButton() is None:
            box.setDefaultButton(button)
    box.setEscapeButton(box.addButton(dismiss, QMessageBox.ButtonRole.RejectRole))
    box.open()


def show_dialog(dialog: QDialog) -> None:
    """Open a dialog that is deleted when it closes."""
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def _defer(parent: QWidget, action: Callable[[], object], *_: bool) -> None:
    """Run `action` after the box has closed, because it may open a dialog of its own."""
    # As a partial, because Qt would hold a bound method's object only weakly.
    QTimer.singleShot(0, parent, partial(action))


def _box(parent: QWidget, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setIcon(icon)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    return box
