"""Starting the window."""

import logging
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from gui.support import display
from resources.about import NAME, VERSION

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_CANNOT_START = 2

# Each event needs the interpreter, and at the default 5 ms a busy engine makes the window lag.
_SWITCH_INTERVAL = 0.0005


def run(inputs: list[str]) -> int:
    """Open the window on data, a project, a layout or nothing, and return the exit status."""
    advice = display.no_display()
    if advice is None:
        try:
            application = start_qt()
        except ImportError as error:
            advice = display.missing_library(str(error))
        else:
            return _show_window(application, inputs)
    display.show_advice(advice)
    return _CANNOT_START


def start_qt() -> "QApplication":
    """The application, with the program's name and theme."""
    from PySide6.QtCore import QLibraryInfo, QtMsgType, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    from gui.support import theme
    from gui.support.preferences import recall

    def intercept(kind: QtMsgType, _: object, message: str) -> None:
        # Qt aborts if this handler returns from a fatal message, so it exits instead.
        if kind == QtMsgType.QtFatalMsg:
            plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
            display.show_advice(display.platform_failure(plugins))
            os._exit(_CANNOT_START)

    qInstallMessageHandler(intercept)
    application = QApplication([NAME])
    qInstallMessageHandler(lambda _, __, message: logging.getLogger("Qt").warning("%s", message))
    application.setApplicationName(NAME)
    application.setApplicationVersion(VERSION)
    application.setWindowIcon(theme.app_icon())
    theme.apply(recall("theme", "system"))
    sys.setswitchinterval(_SWITCH_INTERVAL)
    return application


def _show_window(application: "QApplication", inputs: list[str]) -> int:
    from gui.smoke import SmokeTest
    from gui.support.faults import FaultReporter, start_log
    from gui.support.stop_signals import StopSignals
    from gui.window import Window

    start_log()
    window = Window()
    StopSignals(window, before_stopping=window.session.files.close)
    faults = FaultReporter(window)
    faults.install()
    if picture := os.environ.get("FEWPOINT_SCREENSHOT"):
        SmokeTest(window, Path(picture), bool(inputs), faults)
    window.painted.connect(lambda: window.begin(inputs))
    window.show()
    return application.exec()
