"""Rows of controls, each bound to one field of the document's settings."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QLabel,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import SettingsError
from gui.model.session import Session
from gui.panels.widgets.controls import Dropdown, Number, WholeNumber, WholeNumbers, toggle
from gui.support import theme
from gui.support.text import no_mnemonic, plain_label, plain_tip

Widget = TypeVar("Widget", bound=QWidget)

YES_OR_NO = {None: ("Default", ""), True: ("Yes", ""), False: ("No", "")}


class Form(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._shows: list[Callable[[], None]] = []
        self._labels: dict[QWidget, QLabel] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(7)
        self._grid.setColumnStretch(1, 1)
        session.document.settings_changed.connect(self._show_settings)

    def add(self, widget: Widget, label: str = "", tip: str = "") -> Widget:
        """Add a row. With no label, the widget takes the whole width."""
        line = self._grid.rowCount()
        if tip:
            widget.setToolTip(plain_tip(tip))
        if not label:
            self._grid.addWidget(widget, line, 0, 1, 2)
            return widget
        caption = self._labels[widget] = plain_label(label, wrap=False)
        caption.setToolTip(plain_tip(tip))
        caption.setBuddy(widget)
        widget.setAccessibleName(label)
        self._grid.addWidget(caption, line, 0)
        self._grid.addWidget(widget, line, 1)
        return widget

    def set_row_visible(self, widget: QWidget, visible: bool) -> None:
        """Show or hide a control together with its label."""
        widget.setVisible(visible)
        self._labels[widget].setVisible(visible)

    def set_label(self, widget: QWidget, label: str) -> None:
        self._labels[widget].setText(no_mnemonic(label))

    def note(self, role: str = "muted") -> "Note":
        return self.add(Note(role))

    def section(self, title: str, form: "Form | None" = None) -> "Collapsible":
        return self.add(Collapsible(title, form or Form(self.session)))

    def whole_number(
        self, name: str, label: str, tip: str, minimum: int, maximum: int
    ) -> WholeNumber:
        box = self.add(WholeNumber(minimum, maximum), label, tip)
        box.edited.connect(lambda value: self.change(label, **{name: value}))
        self._follow(name, box.show_value)
        return box

    def fraction(self, name: str, label: str, tip: str) -> WholeNumber:
        box = self.add(WholeNumber(0, 100, " %"), label, tip)
        box.edited.connect(lambda value: self.change(label, **{name: value / 100}))
        self._follow(name, lambda value: box.show_value(round(100 * value)))
        return box

    def number(self, name: str, label: str, tip: str, empty: float | None, hint: str) -> Number:
        """A number that is `empty`, and shows `hint`, while nothing is entered."""
        box = self.add(Number(hint), label, tip)
        box.edited.connect(lambda new: self.change(label, **{name: empty if new is None else new}))
        self._follow(name, lambda value: box.show_value(None if value == empty else value))
        return box

    def whole_numbers(
        self, name: str, label: str, tip: str, empty: tuple[()] | None, hint: str
    ) -> WholeNumbers:
        """A list that is `empty`, and shows `hint`, while nothing is entered."""
        box = self.add(WholeNumbers(hint), label, tip)
        box.edited.connect(lambda new: self.change(label, **{name: tuple(new) or empty}))
        self._follow(name, lambda values: box.show_value(values or ()))
        return box

    def yes_or_no(self, name: str, label: str, tip: str) -> Dropdown:
        """A flag that may also be left at its default, None."""
        box = self.add(Dropdown(YES_OR_NO), label, tip)
        box.edited.connect(lambda value: self.change(label, **{name: value}))
        self._follow(name, box.show_value)
        return box

    def flag(self, name: str, label: str, tip: str) -> QCheckBox:
        box = self.add(QCheckBox(label), tip=tip)
        box.clicked.connect(lambda checked: self.change(label, **{name: checked}))
        self._follow(name, box.setChecked)
        return box

    def change(self, label: str, **changes: Any) -> None:
        document = self.session.document
        try:
            document.edit(f"Change {label.lower()}", replace(document.settings, **changes))
        except SettingsError as error:
            self.session.notice.emit(str(error))
        self._show_settings()

    def _follow(self, name: str, show: Callable[[Any], None]) -> None:
        self._shows.append(lambda: show(getattr(self.session.document.settings, name)))
        self._shows[-1]()

    def _show_settings(self) -> None:
        for show in self._shows:
            show()


class StepForm(Form):
    """One of the four steps."""

    title: str

    def summary(self) -> str:
        """The step's state in a few words, for its header."""
        raise NotImplementedError


class Note(QWidget):
    """Wrapped plain text that takes no space while it is empty, and never widens its panel."""

    def __init__(self, role: str | None = "muted") -> None:
        super().__init__()
        self.label = plain_label(role=role)
        self.label.setSizePolicy(_shrinkable(self.label))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.label)
        self.hide()

    def show_text(self, text: str, role: str | None = None) -> None:
        self.label.setText(text)
        if role:
            theme.set_role(self.label, role)
        self.setVisible(bool(text))


def _shrinkable(widget: QWidget) -> QSizePolicy:
    policy = widget.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
    return policy


class Collapsible(QWidget):
    """A titled section that expands or collapses at a click."""

    def __init__(self, title: str, form: Form) -> None:
        super().__init__()
        self.form = form
        self.button = toggle(title)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setStyleSheet("QToolButton { background: transparent; padding: 1px 0; }")
        self.button.setIconSize(self.button.iconSize() * 0.7)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.toggled.connect(self._expand)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.button)
        layout.addWidget(form)
        self._title = title
        self._expand(False)

    def mark(self, in_use: bool) -> None:
        """Show that something inside differs from its default, even while it is collapsed."""
        self.button.setText(f"{self._title}  •" if in_use else self._title)

    def _expand(self, expanded: bool) -> None:
        self.button.setIcon(theme.icon("down" if expanded else "right"))
        self.form.setVisible(expanded)
