"""A copy of unsaved work, updated after each change so that a crash loses none of it."""

import contextlib
import logging
import secrets
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from engine.base.errors import FewpointError
from gui.model.session import Session
from gui.support.messages import ask, show_error
from io_formats.common.errors import FileError
from io_formats.common.user_folders import user_folder
from io_formats.documents.project import ENDING, Project, read_project, write_project

_DELAY = 1500  # ms from a change to its copy


class Recovery(QObject):
    """Each window holds a lock beside its copy. A copy whose lock is free was left by a crash."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._document, self._window = session, session.document, window
        self._folder = user_folder("state") / "recovery"
        self._copy = self._folder / f"{secrets.token_hex(6)}{ENDING}"
        self._lock = _lock_for(self._copy)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self._update)
        self._document.changed.connect(self._schedule)

    def offer(self, show: Callable[[Project, Path | None], None]) -> None:
        """Ask about the latest copy that a crash has left, if there is one."""
        for copy, written in self._copies():
            lock = _lock_for(copy)
            if lock.tryLock(0):
                when = f"{datetime.fromtimestamp(written):%H:%M on %d %B %Y}"
                choices = {
                    "&Recover": partial(self._recover, copy, show),
                    "&Discard": partial(_remove, copy),
                }
                lock.unlock()
                text = f"Fewpoint did not close properly. Recover the unsaved work from {when}?"
                ask(self._window, "Recover unsaved work", text, choices, dismiss="Later")
                return

    def close(self) -> None:
        """Remove the copy. The window is closing normally, and no file is being written."""
        self._timer.stop()
        self._document.changed.disconnect(self._schedule)
        _remove(self._copy)
        self._lock.unlock()

    def _copies(self) -> list[tuple[Path, float]]:
        with contextlib.suppress(OSError):
            copies = [(copy, copy.stat().st_mtime) for copy in self._folder.glob(f"*{ENDING}")]
            return sorted(copies, key=lambda found: -found[1])
        return []

    def _recover(self, copy: Path, show: Callable[[Project, Path | None], None]) -> None:
        try:
            project = read_project(copy)
        except FewpointError as error:
            show_error(self._window, "Cannot recover the work", str(error))
            return
        show(project, Path(project.copy_of) if project.copy_of else None)
        self._document.touch()
        # The copy becomes this window's, so that there is no moment without one.
        with contextlib.suppress(OSError):
            self._lock.tryLock(0)
            copy.replace(self._copy)

    def _schedule(self) -> None:
        if not self._document.modified and self._copy.exists():
            self._update()  # at once, or a crash now would offer work older than the saved
        elif not self._timer.isActive():
            self._timer.start()

    def _update(self) -> None:
        document = self._document
        work: Callable[[], None] = partial(_remove, self._copy)
        if document.modified:
            project = document.project(self._session.view_state())
            original = str(document.path) if document.path else None
            work = partial(self._write, replace(project, copy_of=original))
        self._session.files.submit("recovery", "", lambda _: work(), _nothing, failed=self._warn)

    def _write(self, project: Project) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FileError(self._folder, f"cannot be made: {error.strerror}.") from error
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        write_project(project, self._copy)

    def _warn(self, error: FewpointError) -> None:
        logging.getLogger(__name__).warning("%s", error)
        self._session.status_message.emit(
            f"No recovery copy could be written, so save often. {error}"
        )


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process has ended, at any age
    return lock


def _remove(copy: Path) -> None:
    with contextlib.suppress(OSError):
        copy.unlink()


def _nothing(_: None) -> None:
    """No message is shown when a copy has been written."""
