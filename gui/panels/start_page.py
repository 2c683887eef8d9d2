"""The start page: open data, a recent item or the example."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui.commands import Commands
from gui.model.session import OPENING
from gui.panels.widgets.controls import ActionButton, row
from gui.support import recent, theme
from gui.support.jobs import Jobs
from gui.support.text import plain_label, plain_tip
from io_formats.readers.formats import FORMATS
from resources.about import NAME, PURPOSE

_WIDTH = 820
_DROP = "Or drop a folder or files on this window."


class StartPage(QWidget):
    recent_chosen = Signal(object)

    def __init__(self, jobs: Jobs, commands: Commands) -> None:
        super().__init__()
        self.open_folder = ActionButton(
            commands.open_folder, "Open a folder of snapshots…", "primary"
        )
        self.open_files = _button(commands.open_files, "Open files, a project or a layout…")
        self.open_example = _button(commands.open_example, "Try the synthetic example")
        self.manual = ActionButton(commands.manual, "A first layout in five minutes", "link")
        self.recent = QListWidget()
        self._nothing_recent = plain_label("What you open will be listed here.", "muted")
        self._jobs = jobs
        self.hint = plain_label()
        self._entries: list[recent.RecentEntry] = []
        cards = QHBoxLayout()
        cards.setSpacing(16)
        cards.addWidget(self._start_card(), 1)
        cards.addWidget(self._recent_card(), 1)
        column = QWidget(maximumWidth=_WIDTH)
        layout = QVBoxLayout(column)
        layout.setSpacing(18)
        layout.addStretch(2)
        layout.addWidget(_header())
        layout.addLayout(cards)
        layout.addWidget(
            plain_label(f"Reads {', '.join(kind.title for kind in FORMATS)}.", "muted")
        )
        layout.addStretch(3)
        centre = QHBoxLayout(self)
        centre.addStretch(1)
        centre.addWidget(column, 100)
        centre.addStretch(1)
        jobs.changed.connect(self._show_hint)
        self._show_hint()

    def _show_hint(self) -> None:
        opening = self._jobs.active(OPENING)
        self.hint.setText(f"{self._jobs.title}…" if opening else _DROP)
        theme.set_role(self.hint, "heading" if opening else "muted")

    def _start_card(self) -> QFrame:
        card, layout = _card("Start")
        for button in (self.open_folder, self.open_files, self.open_example):
            button.setMinimumHeight(2 * self.fontMetrics().height() + 6)
            layout.addWidget(button)
        layout.addWidget(self.hint)
        layout.addStretch()
        layout.addWidget(self.manual)
        return card

    def _recent_card(self) -> QFrame:
        card, layout = _card("Recent")
        self.recent.setStyleSheet("QListWidget { background: transparent; border: none; }")
        self.recent.setAccessibleName("Recent")
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.recent.itemClicked.connect(self._choose)
        self.recent.itemActivated.connect(self._choose)
        self._nothing_recent.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self._nothing_recent, 1)
        layout.addWidget(self.recent, 1)
        return card

    def showEvent(self, event: QShowEvent) -> None:
        self._entries = recent.entries()
        self.recent.clear()
        for entry in self._entries:
            item = QListWidgetItem(
                theme.icon("recent"), f"{entry.name}\n{entry.place}", self.recent
            )
            item.setSizeHint(QSize(1, 2 * self.fontMetrics().height() + 10))
            item.setToolTip(plain_tip(entry.inputs[0]))
        self.recent.setVisible(bool(self._entries))
        self._nothing_recent.setVisible(not self._entries)

    def _choose(self, item: QListWidgetItem) -> None:
        self.recent_chosen.emit(self._entries[self.recent.row(item)])


def _header() -> QWidget:
    words = QWidget()
    layout = QVBoxLayout(words)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    layout.addWidget(plain_label(NAME, "title"))
    layout.addWidget(plain_label(PURPOSE, "muted", wrap=False))
    return row(QLabel(pixmap=theme.app_icon().pixmap(64)), words, stretch=True, spacing=16)


def _button(action: QAction, text: str) -> ActionButton:
    button = ActionButton(action, f" {text}")
    button.setIcon(action.icon())
    return button


def _card(title: str) -> tuple[QFrame, QVBoxLayout]:
    card = QFrame()
    theme.set_role(card, "card")
    layout = QVBoxLayout(card)
    layout.setContentsMargins(20, 16, 20, 16)
    layout.setSpacing(10)
    layout.addWidget(plain_label(title, "heading"))
    return card, layout
