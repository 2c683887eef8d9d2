"""An unexpected error goes to the log and to a dialog, and the program continues."""

import contextlib
import faulthandler
import logging
import platform
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, qVersion
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from gui.support.dialog import Dialog
from gui.support.layouts import vertical
from gui.support.text import plain_label
from io_formats.common.user_folders import user_folder
from resources.about import NAME, VERSION

_LOG_SIZE = 1_000_000

_log = logging.getLogger(__name__)


def log_file() -> Path:
    return user_folder("log") / "fewpoint.log"


def start_log() -> None:
    """Without a folder to write to, the program continues with no log."""
    logging.raiseExceptions = False  # or a full disk prints a traceback for each entry
    with contextlib.suppress(OSError):
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), "a", _LOG_SIZE, 1, "utf-8", delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        logging.getLogger().addHandler(handler)
        logging.captureWarnings(True)
        faulthandler.enable(log_file().with_name("crash.log").open("ab"))


class FaultReporter(QObject):
    reported = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._dialog: FaultDialog | None = None
        # Queued: the error may have come from another thread, or from the middle of a paint.
        self.reported.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.report
        threading.excepthook = lambda a: self.report(a.exc_type, a.exc_value, a.exc_traceback)

    def report(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        system = f"Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"
        lines = traceback.format_exception(kind, error, trace)
        details = f"{NAME} {VERSION}, {system}\n\n{''.join(lines)}"
        _log.error("%s", details)
        self.reported.emit(details)

    def _show(self, details: str) -> None:
        # An error that repeats, for example at every paint, must not open a dialog each time.
        if self._dialog is None:
            self._dialog = FaultDialog(self._window)
        if not self._dialog.isVisible():
            self._dialog.details.setPlainText(details)
            self._dialog.show()


class FaultDialog(Dialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__("Unexpected error", window)
        self.details = QPlainTextEdit(readOnly=True)
        self.details.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.copy = self.add_button("Copy details")
        self.copy.clicked.connect(self._copy)
        advice = plain_label(
            f"The action failed because of a bug in {NAME}. Your work is still open, and can "
            f"be saved. Please report these details, which are also in {log_file()}."
        )
        self.setLayout(vertical(advice, self.details, self.buttons))
        self.resize(680, 400)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.details.toPlainText())
