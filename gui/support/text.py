"""Keeps names and units from users' files as plain text. Qt would read them as markup."""

import html
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from gui.support import theme

_Widget = TypeVar("_Widget", bound=QWidget)


def named(widget: _Widget, name: str, tip: str = "") -> _Widget:
    """Give a control that has no label a name for screen readers, and a tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tip(tip))
    return widget


class PlainLabel(QLabel):
    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)

    def show_text(self, text: str, role: str | None = None) -> None:
        self.setText(text)
        theme.set_role(self, role)


def plain_label(
    text: str = "", role: str | None = None, wrap: bool = True, selectable: bool = False
) -> PlainLabel:
    label = PlainLabel()
    label.setWordWrap(wrap)
    label.show_text(text, role)
    if selectable:
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


class SteadyLabel(PlainLabel):
    """Plain text of a fixed number of lines, so that nothing around it moves when it changes.

    Longer text is shortened, and its tooltip holds all of it.
    """

    def __init__(self, lines: int = 1) -> None:
        super().__init__()
        self._lines = lines
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_text(self, text: str, role: str | None = None) -> None:
        super().show_text(text, role)
        self.setToolTip(plain_tip(text))

    def sizeHint(self) -> QSize:
        return QSize(0, self._lines * self.fontMetrics().lineSpacing() + 2)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, lines = self.fontMetrics(), [""]
        for word in self.text().split():
            longer = f"{lines[-1]} {word}".lstrip()
            if metrics.horizontalAdvance(longer) > self.width() and len(lines) < self._lines:
                lines.append(word)
            else:
                lines[-1] = longer
        cut = (
            metrics.elidedText(line, Qt.TextElideMode.ElideRight, self.width()) for line in lines
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignLeft, "\n".join(cut))


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` literally, with word wrap."""
    return f"<qt>{html.escape(text, quote=False).replace(chr(10), '<br>')}</qt>" if text else ""


def no_mnemonic(text: str) -> str:
    """Escape `&`, which marks a shortcut in buttons, menus and tabs."""
    return text.replace("&", "&&")
