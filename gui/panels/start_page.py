"""The start page: open data, a recent item or the example."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QListWidget, QListWidgetItem, QWidget

from gui.commands import Commands
from gui.model.session import OPENING
from gui.panels.widgets.controls import ActionButton, link, row
from gui.support import recent, theme
from gui.support.jobs import Jobs
from gui.support.layouts import SPACE, Grow, Item, holding, horizontal, vertical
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
        self.open_actuated = ActionButton(commands.open_actuated, "With an actuator")
        self.manual = link(commands.manual, "A first layout in five minutes")
        self.recent = QListWidget()
        self._nothing_recent = plain_label("What you open will be listed here.", "muted")
        self._jobs = jobs
        self.hint = plain_label()
        self._entries: list[recent.RecentEntry] = []
        cards = horizontal(Grow(self._start_card()), Grow(self._recent_card()), spacing=16)
        formats = plain_label(f"Reads {', '.join(kind.title for kind in FORMATS)}.", "muted")
        above, below, beside = Grow(None, 2), Grow(None, 3), Grow(None)
        column = holding(vertical(above, _header(), cards, formats, below, spacing=18))
        column.setMaximumWidth(_WIDTH)
        self.setLayout(horizontal(beside, Grow(column, 100), beside))
        jobs.changed.connect(self._show_hint)
        self._show_hint()

    def _show_hint(self) -> None:
        if self._jobs.active(OPENING):
            self.hint.show_text(f"{self._jobs.title}…", "heading")
        else:
            self.hint.show_text(_DROP, "muted")

    def _start_card(self) -> QFrame:
        buttons = self.open_folder, self.open_files, self.open_example, self.open_actuated
        for button in buttons:
            button.setMinimumHeight(2 * self.fontMetrics().height() + 6)
        examples = horizontal(Grow(self.open_example), self.open_actuated, margins=0)
        return _card(
            "Start", self.open_folder, self.open_files, examples, self.hint, SPACE, self.manual
        )

    def _recent_card(self) -> QFrame:
        self.recent.setStyleSheet("QListWidget { background: transparent; border: none; }")
        self.recent.setAccessibleName("Recent")
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.recent.itemClicked.connect(self._choose)
        self.recent.itemActivated.connect(self._choose)
        self._nothing_recent.setAlignment(Qt.AlignmentFlag.AlignTop)
        return _card("Recent", Grow(self._nothing_recent), Grow(self.recent))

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
    name, purpose = plain_label(NAME, "title"), plain_label(PURPOSE, "muted", wrap=False)
    words = holding(vertical(name, purpose, margins=0, spacing=2))
    return row(QLabel(pixmap=theme.app_icon().pixmap(64)), words, stretch=True, spacing=16)


def _button(action: QAction, text: str) -> ActionButton:
    button = ActionButton(action, f" {text}")
    button.setIcon(action.icon())
    return button


def _card(title: str, *items: Item) -> QFrame:
    card = QFrame()
    theme.set_role(card, "card")
    heading = plain_label(title, "heading")
    card.setLayout(vertical(heading, *items, margins=(20, 16, 20, 16), spacing=10))
    return card
