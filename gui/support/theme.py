"""The light and dark themes, for widgets and plots."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from gui.support.style_sheet import STYLE_SHEET
from resources.drawing import styles
from resources.icons import FOLDER

THEMES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}


@dataclass(frozen=True)
class Colours:
    window: str
    panel: str
    base: str
    """The background of text fields, tables and plots."""
    text: str
    muted: str
    disabled: str
    border: str
    hover: str
    accent: str
    """The accent colour of lines and text."""
    accent_fill: str
    """The accent colour as a background for white text."""
    accent_tint: str
    """The accent colour as a background for ordinary text."""
    good: str
    warning: str
    warning_tint: str
    error: str
    series: tuple[str, ...]
    """The colours of a chart's curves, in order."""


_LIGHT = Colours(
    window="#f1f3f6",
    panel="#f9fafb",
    base="#ffffff",
    text=styles.TEXT,
    muted=styles.MUTED,
    disabled=styles.HATCH,
    border=styles.BORDER,
    hover="#e4e8ee",
    accent="#1a66cc",
    accent_fill="#1f6fd6",
    accent_tint="#dbe9fb",
    good="#17753f",
    warning="#935800",
    warning_tint="#fff3d6",
    error="#bf2a2a",
    series=styles.CURVE_COLOURS,
)
_DARK = Colours(
    window="#20242b",
    panel="#272c34",
    base="#181b21",
    text="#e3e7ed",
    muted="#9ba6b4",
    disabled="#5f6975",
    border="#3b424d",
    hover="#343b45",
    accent="#66aaff",
    accent_fill="#2a72d4",
    accent_tint="#233b5c",
    good="#5ccb8a",
    warning="#f0b74a",
    warning_tint="#3d331c",
    error="#ff8078",
    series=styles.CURVE_COLOURS_ON_DARK,
)


class _Theme(QObject):
    """Holds the current colours, and signals when they change."""

    changed = Signal()

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self._name: str | None = None
        self.colours = _LIGHT
        application.styleHints().colorSchemeChanged.connect(self._refresh)

    def choose(self, name: str) -> None:
        if self._name is None:
            self._application.setStyle("Fusion")
        self._name = name
        # This also darkens the title bar, where the platform allows.
        schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
        self._application.styleHints().setColorScheme(schemes.get(name, Qt.ColorScheme.Unknown))
        self._refresh()

    def _refresh(self) -> None:
        if self._name is None:
            return
        system_dark = self._application.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = self._name == "dark" or (self._name != "light" and system_dark)
        self.colours = _DARK if dark else _LIGHT
        sheet = Template(STYLE_SHEET).substitute(asdict(self.colours), icons=FOLDER.as_posix())
        if sheet != self._application.styleSheet():
            self._application.setPalette(_palette(self.colours))
            self._application.setStyleSheet(sheet)
            self.changed.emit()


@cache
def _theme() -> _Theme:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    return _Theme(application)


def apply(name: str) -> None:
    """Give the whole application one of `THEMES`. An unknown name follows the system."""
    _theme().choose(name)


def colours() -> Colours:
    return _theme().colours


def on_change(slot: Callable[[], None]) -> None:
    """Call a QObject's method after each change of colours, for as long as the object lives."""
    _theme().changed.connect(slot)


def set_role(widget: QWidget, role: str | None) -> None:
    """Style a widget by its purpose. The style sheet lists the roles."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def icon(name: str) -> QIcon:
    return QIcon(str(FOLDER / f"{name}.svg"))


def app_icon() -> QIcon:
    return QIcon(str(FOLDER / "fewpoint.png"))


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.panel), QColor(colours.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for target, colour in {
        **dict.fromkeys(texts, colours.text),
        role.Base: colours.base,
        role.AlternateBase: colours.panel,
        role.ToolTipBase: colours.base,
        role.PlaceholderText: colours.muted,
        role.Highlight: colours.accent_fill,
        role.HighlightedText: "#ffffff",
        role.Accent: colours.accent_fill,
        role.Link: colours.accent,
        role.LinkVisited: colours.accent,
        role.Mid: colours.border,
    }.items():
        palette.setColor(target, QColor(colour))
    for target in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, target, QColor(colours.disabled))
    return palette
