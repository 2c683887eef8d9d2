"""Preferences that last between runs of the program. A damaged entry reads as its default."""

import json
from typing import TypeVar

from PySide6.QtCore import QByteArray, QSettings

from io_formats.common.user_folders import user_folder

Value = TypeVar("Value")


def recall(key: str, default: Value) -> Value:
    """The remembered plain value, if it is of the same type as `default`."""
    try:
        value = json.loads(str(_store().value(key, "")))
    except ValueError:
        return default
    return value if type(value) is type(default) else default


def remember(key: str, value: object) -> None:
    # As JSON, because QSettings gives back text for numbers and for lists of one item.
    _store().setValue(key, json.dumps(value))


def recall_state(key: str) -> QByteArray:
    """The remembered result of a widget's `saveState` or `saveGeometry`."""
    return QByteArray.fromBase64(recall(key, "").encode("ascii", "ignore"))


def remember_state(key: str, state: QByteArray) -> None:
    remember(key, bytes(state.toBase64().data()).decode("ascii"))


def _store() -> QSettings:
    return QSettings(str(user_folder("config") / "window.ini"), QSettings.Format.IniFormat)
