"""Keeps names and units from users' files as plain text. Qt would read them as markup."""

import html
import re
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from gui.support import theme

_Widget = TypeVar("_Widget", bound=QWidget)


def named(widget: _Widget, name: str, tip: str = "") -> _Widget:
    """Give a control that has no label a name for screen readers, and a tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tip(tip))
    return widget


def plain_label(text: str = "", role: str | None = None, wrap: bool = True) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    theme.set_role(label, role)
    return label


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as it stands, wrapped."""
    return f"<qt>{html.escape(text, quote=False).replace(chr(10), '<br>')}</qt>" if text else ""


def no_mnemonic(text: str) -> str:
    """For buttons, menus and tabs, where `&` marks a shortcut."""
    return text.replace("&", "&&")


def spelt_out(message: str) -> str:
    """With the rig's fields as the window calls them, where a rig file has keys."""
    return re.sub(r"(?<=rig's )\w+(, \w+)*", lambda keys: keys[0].replace("_", " "), message)


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name
