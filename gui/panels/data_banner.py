"""A banner for when a layout's data is missing or has changed, with buttons to fix that."""

from PySide6.QtWidgets import QFrame

from gui.commands import Commands
from gui.model.contents import Status
from gui.model.session import OPENING, Session
from gui.panels.widgets.controls import ActionButton
from gui.panels.widgets.form import Note
from gui.support import theme
from gui.support.layouts import Grow, horizontal
from resources.wording import target_facts


class DataBanner(QFrame):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        theme.set_role(self, "banner")
        self.note = Note(role=None)
        self.locate_folder = ActionButton(commands.locate_folder, "Locate folder…")
        self.locate_files = ActionButton(commands.locate_files, "Locate files…")
        self.locate_target = ActionButton(commands.locate_target, "Locate target…")
        self.locate_commands = ActionButton(commands.locate_commands, "Locate commands…")
        self.choose_commands = ActionButton(commands.choose_commands, "Choose commands…")
        self.redesign = ActionButton(commands.run, "Design again")
        buttons = (
            self.locate_folder,
            self.locate_files,
            self.locate_target,
            self.locate_commands,
            self.choose_commands,
            self.redesign,
        )
        self.setLayout(horizontal(Grow(self.note), *buttons, margins=(12, 5, 12, 5)))
        session.designer.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        document = self._session.document
        absent = document.data is None
        text = self._text()
        self.note.show_text(text)
        self.locate_target.setVisible(self.locate_target.isEnabled())
        self.locate_commands.setVisible(self.locate_commands.isEnabled())
        lacks_commands = bool(document.lack_of_commands) and not document.stale
        self.choose_commands.setVisible(lacks_commands)
        for button in (self.locate_folder, self.locate_files):
            button.setVisible(not lacks_commands)
        self.redesign.setVisible(not absent)
        self.setVisible(bool(text))

    def _text(self) -> str:
        session = self._session
        document = session.document
        if document.empty or session.jobs.active(OPENING) or session.designer.working:
            return ""
        if session.designer.first:
            return ""  # it is of the present data and target
        if document.data is None:
            cause = document.data_problem or "The data is not open."
            if document.stale:
                return cause
            return f"{cause} The layout can take a new rig and be exported, but not be edited."
        if document.status is Status.DATA_CHANGED:
            changed = "data or the target" if document.target else "data"
            if document.commands or (document.layout and document.layout.commands):
                return f"The {changed} or the commands have changed since this layout was designed."
            return f"The {changed} has changed since this layout was designed."
        if not document.stale and (lack := document.lack_of_commands):
            return f"{lack} An edit or a new design takes what the Data step says instead."
        if (estimate := session.designer.estimate) and not estimate.is_of_open_target:
            made_for = dict(target_facts(estimate.layout)).get("Target", "the field itself")
            return (
                f"This layout estimates {made_for}. An edit or a new design estimates what the "
                "Data step says instead."
            )
        return ""
