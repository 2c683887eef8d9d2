"""Make the manual's pictures from the synthetic example: `python -m scripts.screenshots`."""

import os
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QCoreApplication, QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QWidget

from engine.settings.settings import Zones
from gui.app import start_qt
from gui.panels.results import drawer
from gui.support import theme
from gui.window import Window
from io_formats.campaign.loading import EXAMPLE

_FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"
_SIZE = (1366, 768)
_DRAWER_HEIGHT = 380
_GLARE = ((96.0, -22.0), (128.0, -26.0), (134.0, 16.0), (104.0, 22.0))


def _wait(window: Window) -> None:
    """Wait until the engine is idle, and then briefly for the widgets to be laid out."""
    while not window.session.designer.settled:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    loop = QEventLoop()
    QTimer.singleShot(300, loop.quit)
    loop.exec()


def _capture(window: Window, name: str, part: QWidget | None = None) -> None:
    _wait(window)
    designer = window.session.designer
    if window.session.document.stale or designer.missing:
        raise RuntimeError(f"There is no finished layout for {name}: {designer.problem}")
    path = _FOLDER / f"{name}.png"
    (part or window).grab().save(str(path))
    # A palette makes the file a third of the size.
    with Image.open(path) as picture:
        reduced = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    reduced.save(path, optimize=True)


def _capture_all(window: Window) -> None:
    session, bench = window.session, window.workbench
    window.opening.open([EXAMPLE])
    _wait(window)
    bench.field.show_quantity("vorticity")
    _capture(window, "workbench")

    bench.field.show_quantity("fluctuation:v")
    bench.field.show_comparison(True)
    _capture(window, "reconstruction", bench.field.toolbar.parentWidget())
    bench.field.show_comparison(False)

    bench.drawer.open(drawer.TRACES)
    _capture(window, "traces", bench.drawer)

    bench.drawer.open(drawer.METHODS)
    bench.drawer.setMinimumHeight(_DRAWER_HEIGHT)
    bench.drawer.comparison.compare.click()
    _capture(window, "comparison", bench.drawer)
    bench.drawer.setMinimumHeight(0)
    bench.drawer.open(None)

    theme.apply("dark")
    bench.field.show_quantity("speed")
    bench.steps.sensors.constraints_section.button.setChecked(True)
    session.editor.pin([0, 1], True)
    session.editor.set_zones(Zones(forbidden=(_GLARE,)))
    session.editor.complete()
    _capture(window, "zones")


def main() -> None:
    _FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"FEWPOINT_HOME": home, "QT_QPA_PLATFORM": "offscreen"}
        start_qt()
        theme.apply("light")
        window = Window()
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(*_SIZE)
        window.show()
        try:
            _capture_all(window)
        finally:
            window.close_regardless()


if __name__ == "__main__":
    main()
