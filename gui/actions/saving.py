"""Saving the project, and asking before unsaved work is discarded."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from engine.base.errors import FewpointError
from gui.model.session import Session
from gui.support import recent
from gui.support.file_choosers import choose_output
from gui.support.messages import ask, show_error
from io_formats.common.windows.long_paths import reachable
from io_formats.documents.project import ENDING, write_project

Result = TypeVar("Result")


class Saving:
    def __init__(self, session: Session, window: QWidget) -> None:
        self._session, self._document, self._window = session, session.document, window

    def save(self) -> bool:
        path = self._document.path
        return self._write(path) if path else self.save_as()

    def save_as(self) -> bool:
        name, filters = self._document.name + ENDING, f"Projects (*{ENDING})"
        path = choose_output(self._window, "Save the project", filters, name, "project")
        if path is None:
            return False
        # Never under another ending, where it could take the place of a data file.
        if path.suffix.lower() != ENDING:
            path = path.with_name(path.name + ENDING)
            if reachable(path).exists():
                show_error(self._window, "Cannot save", f"{path} exists. Choose it to replace it.")
                return False
        return self._write(path)

    def confirm_unsaved(self, then: Callable[[], object]) -> None:
        """Call `then` once the work is saved, or the user has chosen to discard it."""
        if not self._document.modified:
            then()
            return
        choices = {"&Save": lambda: self.save() and then(), "&Discard": then}
        path, name = self._document.path, self._document.name
        text = (
            f"Save the changes to {path.name}?"
            if path
            else f"Save your work on {name} as a project?"
        )
        ask(self._window, "Unsaved work", text, choices)

    def unless_edited(self, take: Callable[[Result], None]) -> Callable[[Result], None]:
        """Wrap `take`, so that it first asks about edits that were made while a file loaded."""
        revision = self._document.revision

        def guarded(result: Result) -> None:
            if self._document.revision == revision:
                take(result)
            else:
                self.confirm_unsaved(partial(take, result))

        return guarded

    def _write(self, path: Path) -> bool:
        # Not in a job: what comes next, such as quitting, must know that it succeeded.
        QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            write_project(self._document.project(self._session.view_state()), path)
        except FewpointError as error:
            show_error(self._window, "Cannot save the project", str(error))
            return False
        finally:
            QGuiApplication.restoreOverrideCursor()
        self._document.mark_saved(path)
        recent.add(recent.RecentEntry((str(path),)))
        left_out = " It has these settings, but not their layout, which is not cross-validated yet."
        self._session.status_message.emit(
            f"Saved {path}." + left_out * bool(self._session.designer.first)
        )
        return True
