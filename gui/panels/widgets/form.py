"""Rows of controls, each bound to one field of the document's settings."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QSizePolicy, QWidget

from engine.base.errors import SettingsError
from engine.base.options import Option, options_of
from engine.settings.settings import Settings
from gui.model.session import Session
from gui.panels.widgets.controls import (
    Dropdown,
    Number,
    Percentage,
    WholeNumber,
    WholeNumbers,
    row,
    toggle,
)
from gui.panels.widgets.descriptions import is_customised
from gui.support import theme
from gui.support.layouts import vertical
from gui.support.text import no_mnemonic, plain_label, plain_tip

Widget = TypeVar("Widget", bound=QWidget)

_LARGEST_IN_QT = 2**31 - 1
YES_OR_NO = {None: ("Default", ""), True: ("Yes", ""), False: ("No", "")}


class Form(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.controls: dict[str, Any] = {}
        """By the name of their setting."""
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

    def add_for(self, widget: Widget, name: str, owner: type = Settings) -> Widget:
        """Add a row with the label and the help of an option."""
        option = options_of(owner)[name]
        return self.add(widget, option.label, option.description)

    def add_links(self, *links: QWidget) -> None:
        self.add(row(*links, stretch=True, spacing=14))

    def set_row_visible(self, widget: QWidget, visible: bool) -> None:
        """Show or hide a control together with its label."""
        widget.setVisible(visible)
        self._labels[widget].setVisible(visible)

    def set_label(self, widget: QWidget, label: str) -> None:
        self._labels[widget].setText(no_mnemonic(label))

    def align(self, *forms: "Form") -> None:
        """Start the controls of these inner forms no further left than this form's."""
        width = max(label.sizeHint().width() for label in self._labels.values())
        for form in forms:
            form._grid.setColumnMinimumWidth(0, width)

    def note(self) -> "Note":
        return self.add(Note())

    def section(self, title: str, form: "Form | None" = None) -> "Collapsible":
        return self.add(Collapsible(title, form or Form(self.session)))

    def setting(self, name: str) -> Any:
        """Add the control that suits a field of `Settings`, and keep the two in step."""
        option = options_of(Settings)[name]
        box: Any
        if option.kind is bool:
            box = self.add(QCheckBox(option.label), tip=option.description)
            edited, show = box.clicked, box.setChecked
        else:
            box = self.add_for(_box_for(option), name)
            edited, show = box.edited, box.show_value
        # An empty box stands for the default.
        blank = option.default if isinstance(box, Number | WholeNumbers) else ...
        edited.connect(
            lambda new: self.change(
                option.title, **{name: option.default if new in (None, ()) else new}
            )
        )

        def follow() -> None:
            value = getattr(self.session.document.settings, name)
            if option.choices and value is None:
                value = option.blank
            show(None if value == blank else value)

        self.controls[name] = box
        self._shows.append(follow)
        follow()
        return box

    @property
    def in_use(self) -> bool:
        """Whether any setting of this form is not at its default."""
        return is_customised(self.session.document.settings, *self.controls)

    def change(self, label: str, **changes: Any) -> None:
        document = self.session.document
        try:
            document.edit(f"Change {label.lower()}", replace(document.settings, **changes))
        except SettingsError as error:
            self.session.status_message.emit(str(error))
        self._show_settings()

    def _show_settings(self) -> None:
        for show in self._shows:
            show()


def _box_for(option: Option) -> QWidget:
    if option.kind == bool | None:
        return Dropdown(YES_OR_NO)
    if option.choices:
        return Dropdown({name: (name, meaning) for name, meaning in option.choices.items()})
    if option.limits == (0, 1):
        return Percentage()
    if option.kind is int and option.limits:
        return WholeNumber(int(option.limits[0]), int(min(option.limits[1], _LARGEST_IN_QT)))
    hint = option.blank or (f"{option.default:g}" if option.default else "none")
    if option.kind == int | None:
        return Number(hint, whole=True)
    return Number(hint) if option.kind in (float, float | None) else WholeNumbers(hint)


class StepForm(Form):
    """One of the four steps."""

    title: str

    def summary(self) -> str:
        """The step's state in a few words, for its header."""
        raise NotImplementedError


class Note(QLabel):
    """Wrapped plain text that takes no space while it is empty, and never widens its panel."""

    def __init__(self, role: str | None = "muted") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        theme.set_role(self, role)
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy)
        self.hide()

    def show_text(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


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
        self.setLayout(vertical(self.button, form, margins=0))
        self._title = title
        self._expand(False)

    def mark(self, in_use: bool) -> None:
        """Show that something inside differs from its default, even while it is collapsed."""
        self.button.setText(f"{self._title}  •" if in_use else self._title)

    def _expand(self, expanded: bool) -> None:
        self.button.setIcon(theme.icon("down" if expanded else "right"))
        self.form.setVisible(expanded)
