"""The main window: the start page or the workbench, under the menus."""

import gc
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QMimeData, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget

from engine.base.errors import FewpointError
from gui.actions.opening import Opening
from gui.actions.recovery import Recovery
from gui.actions.saving import Saving
from gui.actions.wiring import wire
from gui.commands import Commands
from gui.menus import Menus
from gui.model.session import Session
from gui.panels.start_page import StartPage
from gui.panels.status_bar import StatusBar
from gui.support.field_shortcuts import FieldShortcuts
from gui.support.messages import show_error
from gui.support.preferences import recall_state, remember_state
from resources.about import NAME

if TYPE_CHECKING:
    from gui.workbench import Workbench

_PREFERRED_SIZE = QSize(1560, 940)


class Window(QMainWindow):
    painted = Signal()
    """Emitted once, after the first paint."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.session = session = Session(self)
        self.commands = Commands(session, self)
        self._saving = Saving(session, self)
        self.opening = Opening(session, self, self._saving)
        self.recovery = Recovery(session, self)
        wire(self.commands, session, self, self.opening, self._saving)
        commands = self.commands
        FieldShortcuts(self, [commands.export, commands.store], [commands.undo, commands.redo])
        self._menus = Menus(self.menuBar(), self.commands, self.opening.reopen)
        self.start_page = StartPage(session.jobs, self.commands)
        self.status = StatusBar(session, self.commands)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self._has_painted = self._may_close = False
        self.start_page.recent_chosen.connect(self.opening.reopen)
        session.document.changed.connect(self._follow_document)
        session.designer.refused.connect(self._report_refusal)
        session.jobs.failed.connect(self._report_failure)
        session.files.failed.connect(self._report_failure)
        self._follow_document()
        if not self.restoreGeometry(recall_state("geometry")):
            self._fit_screen()

    @cached_property
    def workbench(self) -> "Workbench":
        """Built on first use, because the plotting library would double the time to first paint."""
        from gui.workbench import Workbench

        workbench = Workbench(self.session, self.commands)
        self._pages.addWidget(workbench)
        field = workbench.field
        self._menus.add_field_actions(
            field.tool_actions(), field.view_actions(), field.toolbar.output_actions
        )
        return workbench

    def begin(self, inputs: Sequence[str]) -> None:
        """Do the start-up work that is delayed until the window is on the screen."""
        if inputs:
            self.opening.open(inputs)
            self.status.repaint()
        # Drawn once while hidden, so that showing it for the first time does not stall the window.
        self.workbench.resize(self._pages.size())
        self.workbench.grab()
        gc.freeze()  # what is loaded by now stays, and need not slow every later collection
        self.recovery.offer(self.opening.show_project)

    def _fit_screen(self) -> None:
        available = self.screen().availableSize()
        self.resize(_PREFERRED_SIZE.boundedTo(available))
        if self.size() != _PREFERRED_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _follow_document(self) -> None:
        document = self.session.document
        self._pages.setCurrentWidget(self.start_page if document.empty else self.workbench)
        name = document.name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{NAME}[*]" if document.empty else f"{name}[*] — {NAME}")
        self.setWindowModified(document.modified)

    def _report_refusal(self, reason: str) -> None:
        # During a drag, only the bar at the top shows the reason, so the drag can continue.
        if QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            work = "cross-validate" if self.session.designer.first else "design"
            show_error(self, f"Cannot {work} the layout", reason)

    def _report_failure(self, title: str, error: FewpointError) -> None:
        show_error(self, title, str(error))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._has_painted:
            self._has_painted = True
            QTimer.singleShot(0, self, self.painted.emit)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if files := _local_files(event.mimeData()):
            # Never a move, after which a file manager would delete the data.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            QTimer.singleShot(0, self, lambda: self.opening.open(files))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.session.document.modified and not self._may_close:
            event.ignore()
            self._saving.confirm_unsaved(self.close_regardless)
            return
        if self.session.files.title:
            # A running export must finish, and show any error, before the window closes.
            event.ignore()
            QTimer.singleShot(50, self, self._close_unless_dialog_open)
            return
        remember_state("geometry", self.saveGeometry())
        if "workbench" in self.__dict__:
            self.workbench.shut_down()
        self.hide()
        self.session.close()
        self.recovery.close()

    def _close_unless_dialog_open(self) -> None:
        if QApplication.activeModalWidget() is None:
            self.close()
        else:
            self._may_close = False

    def close_regardless(self) -> None:
        """Close without asking about unsaved work."""
        self._may_close = True
        self.close()


def _local_files(dropped: QMimeData) -> list[str]:
    return [url.toLocalFile() for url in dropped.urls() if url.isLocalFile()]
