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
    """A tooltip that shows `text` literally, with word wrap."""
    return f"<qt>{html.escape(text, quote=False).replace(chr(10), '<br>')}</qt>" if text else ""


def no_mnemonic(text: str) -> str:
    """Escape `&`, which marks a shortcut in buttons, menus and tabs."""
    return text.replace("&", "&&")


def with_rig_field_names(message: str) -> str:
    """Replace a rig file's keys in a message with words: `image_size` becomes `image size`."""
    return re.sub(r"(?<=rig's )\w+(, \w+)*", lambda keys: keys[0].replace("_", " "), message)
