"""The entry script of a second packaged program, which does the work of every dialog.

It starts the window as the real program does, and uses its menus and buttons on the files that
`test_window.py` puts in the working folder. It can import only what the real program holds.
"""

import json
import logging
import os
import sys
import time
import traceback
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QCheckBox,
    QDialog,
    QFileDialog,
    QLabel,
    QLineEdit,
    QListWidget,
    QMainWindow,
    QMenu,
    QMessageBox,
    QTextBrowser,
)

from fewpoint.__main__ import main
from gui import app
from gui.support.jobs import Jobs
from gui.views.common.picture_files import PICTURE_FORMATS
from io_formats.writers.table import COMPARISON_WRITERS, FIELD_WRITERS, REPLAY_WRITERS
from resources.drawing.colour_scale import COLOUR_MAPS

PATIENCE = 90  # seconds for one step
OUT = Path("out").absolute()


def fail(problem):
    """At once, since Qt would swallow an exception, or a dialog would wait for ever."""
    print(problem, file=sys.stderr, flush=True)
    os._exit(1)


class FailOnRecord(logging.Handler):
    """The window logs each exception of any thread, and each warning of Python and of Qt."""

    def emit(self, record):
        # What Qt says of the desktop differs between machines. A missing plugin shows elsewhere.
        if record.name != "Qt":
            fail(self.format(record))
        print("Qt:", record.getMessage(), file=sys.stderr)


def title(item):
    return item.text().replace("&", "").split("\t")[0]


def words(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


class Visitor:
    """Knows the window only by its titles, its widgets and its queues of jobs."""

    def __init__(self, window):
        self.window, self.used, self.shown = window, set(), set()
        self._paths, self._deadline = [], time.monotonic() + PATIENCE
        self._watch = QTimer(interval=20, timeout=self._look)
        self._watch.start()

    def _look(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox) and dialog.icon() != QMessageBox.Icon.Question:
            fail(f"{dialog.windowTitle()}: {dialog.text()}")
        if time.monotonic() > self._deadline:
            fail(f"Nothing happens. The screen says:\n{words(dialog or self.window)}")
        if isinstance(dialog, QFileDialog) and self._paths:
            paths, self._paths = self._paths, []
            dialog.setDirectory(str(paths[0].parent))
            for view in dialog.findChildren(QAbstractItemView):
                view.clearSelection()
            names = " ".join(f'"{path.name}"' for path in paths) if paths[1:] else paths[0].name
            dialog.findChild(QLineEdit, "fileNameEdit").setText(names)
            dialog.accept()

    def wait(self, condition=lambda: True):
        """Until it holds, and the window has no work left. Returns its value."""
        while True:
            pause = QEventLoop()
            QTimer.singleShot(25, pause.quit)
            pause.exec()
            if all(jobs.idle for jobs in self.window.findChildren(Jobs)) and (found := condition()):
                break
        visible = (widget for widget in QApplication.allWidgets() if widget.isVisible())
        self.shown |= {kind.__module__ for widget in visible for kind in type(widget).__mro__}
        return found

    def entries(self):
        """The actions of the menus, by title."""
        menus = self.window.findChildren(QMenu)
        return {title(action): action for menu in menus for action in menu.actions()}

    def menu(self, name, *paths):
        """Use an entry, and give these paths to the file dialog that it opens."""
        self.used.add(name)
        action = self.entries()[name]
        self._use(name, action.isEnabled, action.trigger, paths)

    def press(self, name, *paths):
        """The same for a button of the dialog in front."""
        buttons = self.front().findChildren(QAbstractButton)
        (button,) = (each for each in buttons if title(each) == name and each.isVisible())
        self._use(name, button.isEnabled, button.click, paths)

    def _use(self, name, enabled, use, paths):
        print(f"{time.strftime('%X')} {name}", file=sys.stderr, flush=True)
        self._deadline = time.monotonic() + PATIENCE
        self.wait(enabled)
        self._paths = [Path(path).absolute() for path in paths]
        use()
        self.wait(lambda: not self._paths)

    def front(self):
        return QApplication.activeModalWidget() or self.window

    def read(self, text):
        """Wait for a text in the dialog in front."""
        self.wait(lambda: text in words(self.front()))

    def wait_for_layout(self):
        self.wait(self.entries()["Export layout…"].isEnabled)

    def export(self, name, every_format=False):
        self.menu("Export layout…")
        dialog = self.front()
        for box in dialog.findChildren(QCheckBox):
            box.setChecked(every_format or title(box) == "Rig configuration")
        dialog.name.setText(name)
        self.press("Browse…", OUT)
        self.press("Export")

    def close(self):
        self.menu("Close")
        if self.front() is not self.window:
            self.press("Discard")


def see_the_example(user):
    user.menu("Open the example")
    user.export("example", every_format=True)
    user.menu("Reconstruction")
    user.menu("Colour range…")
    user.press("OK")
    for ending in PICTURE_FORMATS:
        user.menu("Save the picture…", OUT / f"field{ending}")
    user.menu("Copy the picture")
    assert not QApplication.clipboard().image().isNull()
    for colour_map in COLOUR_MAPS.values():
        user.menu(colour_map.title)
    for theme in ("Dark", "Light"):
        user.menu(theme)
    # Without its plugin, Qt draws an SVG icon as nothing, and does not complain.
    assert not user.entries()["Save project"].icon().pixmap(16).isNull()
    user.menu("Calibrate from images…")
    user.press("Use this rig")
    user.close()


def import_data(user):
    user.menu("Open files…", "unclear.npz")
    user.read("more than one way")
    while unanswered := [box for box in user.front().answers.values() if box.currentIndex() < 0]:
        unanswered[0].activated.emit(0)
        user.wait()
    user.press("Open")
    user.wait_for_layout()
    user.close()
    user.menu("Open folder…", "vectors")
    user.menu("Import options…")
    user.read("snapshots of u, v")
    user.press("Open")


def find_the_rig(user):
    images = sorted(Path("images").iterdir())
    user.menu("Calibrate by two points…", images[0])
    points = json.loads(Path("two-points.json").read_bytes())
    for boxes, numbers in zip(user.front().boxes, points, strict=True):
        for box, number in zip(boxes, numbers, strict=True):
            box.setText(str(number))
    user.press("Use this rig")
    user.menu("Save rig…", OUT / "rig-by-points.json")
    user.menu("Calibrate from image files…", *images)
    user.press("Cancel")
    user.menu("Calibrate from images…", "images")
    user.press("Use this rig")
    user.menu("Save rig…", OUT / "rig-by-images.json")
    user.menu("Load rig…", "camera.json")
    user.menu("Particle image…", images[1])


def compare(user):
    user.menu("Store layout")
    user.menu("Quality")
    user.press("Time traces")
    user.menu("Compare methods")
    user.press("Compare")
    for ending in COMPARISON_WRITERS:
        user.menu("Export comparison…", OUT / f"methods{ending}")


def constrain(user):
    user.menu("Load zones…", "zones.json")
    user.menu("Save zones…", OUT / "zones.json")
    user.menu("Load cost map…", "cost.csv")
    user.export("constrained")


def check_and_replay(user):
    images, later = sorted(Path("images").iterdir()), sorted(Path("later").iterdir())
    for entry, paths, text in (
        ("Check on another run's folder…", ["later"], "Error on this run"),
        ("Check on another run's files…", later, "Error on this run"),
        ("Check on images…", ["images"], "from the images"),
        ("Check on image files…", images, "from the images"),
    ):
        user.menu(entry, *paths)
        user.read(text)
        user.press("Close")
    user.menu("Replay on images…")
    user.press("Folder…", "images")
    user.read("Replayed")
    results = user.front().results.tabs
    results.setCurrentIndex(results.count() - 1)
    for ending in REPLAY_WRITERS:
        user.press("Save the results…", OUT / f"replay{ending}")
    user.press("Close")
    for ending in FIELD_WRITERS:
        user.menu("Export the reconstructed fields…", OUT / f"fields{ending}")


def save_and_reopen(user):
    user.menu("Save project as…", OUT / "work.fewpoint")
    user.close()
    Path("vectors").rename("moved")
    user.menu("Open files…", OUT / "work.fewpoint")
    user.menu("Locate the data's folder…", "moved")
    user.menu("Locate the data's files…", *sorted(Path("moved").iterdir()))
    user.export("reopened")
    user.close()


def add_runs(user):
    user.menu("Open folder…", "moved")
    user.menu("Add a run from a folder…", "later")
    user.menu("Add runs from files…", *sorted(Path("latest").iterdir()))
    user.export("runs")
    user.close()


def estimate_targets(user):
    user.menu("Open folder…", "moved")
    user.menu("Signals from a table…", "lift.csv")
    user.export("signals")
    user.menu("Another field…")
    user.press("Folder…", "target")
    user.menu("Target's import options…")
    user.press("Open")
    user.wait_for_layout()
    user.menu("Save project as…", OUT / "target.fewpoint")
    user.close()
    Path("target").rename("moved target")
    user.menu("Open files…", OUT / "target.fewpoint")
    user.menu("Locate the target…")
    user.press("Folder…", "moved target")
    user.export("other-field")
    user.close()


def give_commands(user):
    user.menu("Open the actuated example")
    user.press("Plant")
    user.read("with poles of up to")
    user.export("actuated", every_format=True)
    user.close()
    user.menu("Open folder…", "moved")
    user.menu("Commands from a table…", "jet.csv")
    user.wait_for_layout()
    user.menu("Save project as…", OUT / "commands.fewpoint")
    user.close()
    Path("jet.csv").rename("moved jet.csv")
    user.menu("Open files…", OUT / "commands.fewpoint")
    user.menu("Locate the commands…", "moved jet.csv")
    user.export("commands")
    user.menu("Check on another run's folder…", "moved")
    user.press("Table…", "moved jet.csv")
    user.read("Error on this run")
    user.press("Close")
    user.close()


def read_the_help(user):
    """Returns the widths of the manual's pictures, by name."""
    user.menu("About Fewpoint")
    user.press("Copy citation")
    assert "Saito" in QApplication.clipboard().text()
    user.press("Close")
    user.menu("Manual")
    (manual,) = (each for each in user.window.findChildren(QDialog) if each.isVisible())
    pages, browser, widths = manual.findChild(QListWidget), manual.findChild(QTextBrowser), {}
    for row in range(pages.count()):
        pages.setCurrentRow(row)
        user.wait()
        document = browser.document()
        assert pages.item(row).text() in document.toPlainText()
        for style in document.allFormats():
            if style.isImageFormat():
                name = style.toImageFormat().name()
                kind = QTextDocument.ResourceType.ImageResource
                widths[name] = document.resource(kind, QUrl(name)).width()
    manual.close()
    return widths


def tour():
    try:
        (window,) = (w for w in QApplication.topLevelWidgets() if isinstance(w, QMainWindow))
        user = Visitor(window)
        user.wait(window.isVisible)
        see_the_example(user)
        import_data(user)
        find_the_rig(user)
        compare(user)
        constrain(user)
        check_and_replay(user)
        save_and_reopen(user)
        add_runs(user)
        estimate_targets(user)
        give_commands(user)
        report = {"pictures": read_the_help(user), "shown": sorted(user.shown)}
        report["unused"] = sorted(user.entries().keys() - user.used)
        (OUT / "report.json").write_text(json.dumps(report), encoding="utf-8")
        user.entries()["Quit"].trigger()
    except Exception:
        fail(traceback.format_exc())


def start_qt_and_the_tour(start_qt=app.start_qt):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    application = start_qt()
    QTimer.singleShot(0, tour)
    return application


if __name__ == "__main__":
    logging.getLogger().addHandler(FailOnRecord(logging.WARNING))
    app.start_qt = start_qt_and_the_tour
    sys.exit(main())
