"""Small widgets that the steps are made of."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QToolButton,
    QToolTip,
    QWidget,
)

from engine.base.errors import SettingsError
from gui.support import theme
from gui.support.layouts import holding, horizontal
from gui.support.numbers import parse_number
from gui.support.text import plain_tip

# Input boxes fill the panel's width, and never widen it.
_FILLING = QSizePolicy.Policy.Ignored


class WholeNumber(QSpinBox):
    """A spin box that reports only finished entries, and ignores the wheel unless focused."""

    edited = Signal(object)

    def __init__(self, minimum: int, maximum: int, suffix: str = "") -> None:
        super().__init__(minimum=minimum, maximum=maximum, suffix=suffix)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(_FILLING, QSizePolicy.Policy.Fixed)
        self._shown: int | None = None
        self.valueChanged.connect(self._report)

    def show_value(self, value: int) -> None:
        # Setting the same value again would erase what is being typed.
        if value != self._shown or value != self.value():
            self._shown = min(max(value, self.minimum()), self.maximum())
            self.setValue(self._shown)

    def show_range(self, minimum: int, maximum: int) -> None:
        if (minimum, maximum) != (self.minimum(), self.maximum()):
            with QSignalBlocker(self):
                self.setRange(minimum, maximum)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def _report(self, value: int) -> None:
        if value != self._shown:
            self._shown = value
            self._emit(value)

    def _emit(self, value: int) -> None:
        self.edited.emit(value)


class Percentage(WholeNumber):
    """Its value is a fraction."""

    def __init__(self) -> None:
        super().__init__(0, 100, " %")

    def show_value(self, value: float) -> None:
        super().show_value(round(100 * value))

    def _emit(self, value: int) -> None:
        self.edited.emit(value / 100)


class _TextBox(QLineEdit):
    """Reports each finished entry. One that cannot be read gives way to the value before it."""

    edited = Signal(object)

    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholderText=placeholder)
        self.value: Any = None
        self.setSizePolicy(_FILLING, QSizePolicy.Policy.Fixed)
        self.editingFinished.connect(self._finish)

    def show_value(self, value: Any) -> None:
        if value != self.value:
            self._write(value)

    def refuse(self, reason: str) -> None:
        """Show below the box why its text was not accepted."""
        QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), plain_tip(reason), self)

    def _read(self, text: str) -> Any:
        """The value of a text that is not empty. Raises a `SettingsError` if it has none."""
        raise NotImplementedError

    def _format(self, value: Any) -> str:
        raise NotImplementedError

    def _write(self, value: Any) -> None:
        self.value = value
        self.setText("" if value is None else self._format(value))
        self.setCursorPosition(0)

    def _finish(self) -> None:
        if not self.isModified():
            return
        text = self.text().strip()
        try:
            self._write(self._read(text) if text else None)
        except SettingsError as error:
            self.refuse(str(error))
            self._write(self.value)
        else:
            self.edited.emit(self.value)


class Text(_TextBox):
    """A line of text that may be left empty."""

    def _read(self, text: str) -> str:
        return text

    def _format(self, value: str) -> str:
        return value


class Number(_TextBox):
    """A number that may be left empty, written with a decimal point or comma."""

    def __init__(self, placeholder: str = "", whole: bool = False) -> None:
        super().__init__(placeholder)
        self._whole = whole
        self.parse: Callable[[str], float | None] = parse_number
        """Reads the text. It may raise a `SettingsError` to say why it cannot."""

    def _read(self, text: str) -> float:
        value = self.parse(text)
        if value is None or (self._whole and not value.is_integer()):
            raise SettingsError(f"'{text}' is not a {'whole ' if self._whole else ''}number.")
        return int(value) if self._whole else value

    def _format(self, value: float) -> str:
        return f"{value:.10g}"


class WholeNumbers(_TextBox):
    """A list of whole numbers from 0 up, separated by commas or spaces. It may be empty."""

    def _read(self, text: str) -> tuple[int, ...]:
        words = re.findall(r"[^,;\s]+", text)
        if not all(re.fullmatch(r"\d{1,9}", word) for word in words):
            raise SettingsError(f"'{text}' is not a list of whole numbers, such as 0,1,2,4.")
        return tuple(map(int, words))

    def _format(self, value: tuple[int, ...]) -> str:
        return ",".join(map(str, value))  # without spaces, so that a long list fits


class Dropdown(QComboBox):
    edited = Signal(object)

    def __init__(self, items: Mapping[Any, tuple[str, str]]) -> None:
        """`items` gives each value's title and explanation."""
        super().__init__(maxVisibleItems=20)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(_FILLING, QSizePolicy.Policy.Fixed)
        self._values, self._tips = list(items), [tip for _, tip in items.values()]
        for index, (title, tip) in enumerate(items.values()):
            self.addItem(title)
            self.setItemData(index, plain_tip(tip), Qt.ItemDataRole.ToolTipRole)
        self.activated.connect(self._report)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def set_objections(self, objections: Mapping[Any, str | None]) -> None:
        """Disable each value that has an objection, which becomes its tooltip."""
        model = self.model()
        assert isinstance(model, QStandardItemModel)
        for index, (value, tip) in enumerate(zip(self._values, self._tips, strict=True)):
            model.item(index).setEnabled(not objections.get(value))
            model.item(index).setToolTip(plain_tip(objections.get(value) or tip))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _report(self, index: int) -> None:
        self.edited.emit(self._values[index])


class ActionButton(QPushButton):
    """A push button that triggers a menu command, and is enabled when the command is."""

    def __init__(self, action: QAction, text: str = "", role: str | None = None) -> None:
        super().__init__(text or action.iconText() + "…" * action.text().endswith("…"))
        _stand_for(self, action, role)
        self.clicked.connect(action.trigger)


def link(action: QAction, text: str = "") -> ActionButton:
    return ActionButton(action, text, "link")


def menu_link(text: str, *actions: QAction) -> QPushButton:
    """A link that offers several commands, which are enabled together."""
    button = QPushButton(text)
    _stand_for(button, actions[0], "link")
    menu = QMenu(button)
    menu.addActions(actions)
    button.clicked.connect(lambda: menu.popup(button.mapToGlobal(button.rect().bottomLeft())))
    return button


def _stand_for(button: QPushButton, action: QAction, role: str | None) -> None:
    theme.set_role(button, role)
    if role == "link":
        button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.setToolTip(action.toolTip())
    button.setEnabled(action.isEnabled())
    action.enabledChanged.connect(button.setEnabled)


def toggle(text: str) -> QToolButton:
    """A flat button that can be checked."""
    button = QToolButton()
    button.setText(text)
    button.setCheckable(True)
    return button


def row(*widgets: QWidget, stretch: bool = False, spacing: int = 6) -> QWidget:
    """Widgets side by side. With `stretch` they are aligned to the left."""
    layout = horizontal(margins=0, spacing=spacing)
    holder = holding(layout)
    for widget in widgets:
        layout.addWidget(widget, int(widget.sizePolicy().horizontalPolicy() == _FILLING))
    if stretch:
        layout.addStretch()
    holder.setFocusProxy(widgets[0])
    return holder
