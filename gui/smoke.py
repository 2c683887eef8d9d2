"""A smoke test for the packaged program: it saves a screenshot of itself and exits."""

import sys
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from gui.support.faults import FaultReporter
from gui.window import Window


class SmokeTest(QTimer):
    """Exits with 0 once the window is painted with any layout it was asked for, else with 1."""

    def __init__(
        self, window: Window, picture: Path, needs_layout: bool, faults: FaultReporter
    ) -> None:
        super().__init__(window, interval=50)
        self._window, self._picture, self._needs_layout = window, picture, needs_layout
        window.painted.connect(self.start)
        faults.reported.connect(self._finish)
        self.timeout.connect(self._poll)

    def _poll(self) -> None:
        session = self._window.session
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            self._finish(box.text())
        elif session.designer.settled:
            absent = self._needs_layout and session.document.stale
            self._finish("No layout was drawn." if absent else "")

    def _finish(self, problem: str) -> None:
        self.stop()
        if not self._window.grab().save(str(self._picture)):
            problem = problem or f"{self._picture} cannot be written."
        if problem and sys.stderr is not None:
            print(problem, file=sys.stderr)
        self._window.close_regardless()
        QCoreApplication.exit(1 if problem else 0)
