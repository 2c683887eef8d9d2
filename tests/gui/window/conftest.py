import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QDialog

from engine.base.progress import Step, silent
from engine.settings.settings import Settings
from engine.study import Study
from gui.support import theme
from gui.window import Window
from tests.gui.window.synthetic import write_run
from tests.gui.window.user import User


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """A folder of snapshots that no test may change."""
    return write_run(tmp_path_factory.mktemp("data") / "waves")


@pytest.fixture(scope="session")
def first_designs():
    return {}


@pytest.fixture(autouse=True)
def design_defaults_once(first_designs, monkeypatch):
    """Nearly every test starts from the same layout and its look-ahead, which take most time."""

    def remembered(make):
        def answer(study, settings, progress=silent, *more, **options):
            if settings != Settings(settings.sensors):
                return make(study, settings, progress, *more, **options)
            key = (
                make,
                study.snapshots.source,
                len(study.snapshots),
                settings,
                *more,
                *options.items(),
            )
            if key not in first_designs:
                first_designs[key] = make(study, settings, progress, *more, **options)
            return replace(first_designs[key])

        return answer

    monkeypatch.setattr(Study, "first_layout", remembered(Study.first_layout))
    monkeypatch.setattr(Study, "design", remembered(Study.design))


@pytest.fixture
def start(qtbot, guarded):
    """Starts the program, as often as it is called. A dialog left open fails the test."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    theme.apply("light")
    windows = []

    def start():
        window = Window()
        windows.append(window)
        if len(windows) == 1:
            window.setWindowState(Qt.WindowState.WindowNoState)
            window.resize(1366, 768)
        with qtbot.waitExposed(window):
            window.show()
        return User(qtbot, window)

    yield start
    left_open = []
    for window in windows:
        left_open += [d.windowTitle() for d in window.findChildren(QDialog) if d.isVisible()]
        window.session.close()
        window.close_regardless()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not left_open


@pytest.fixture
def newcomer(start):
    """A user at the start page."""
    return start()


@pytest.fixture
def user(newcomer, run):
    """A user with the default layout of `run` on the screen."""
    newcomer.open(run)
    assert not newcomer.document.stale
    return newcomer


class Gate:
    """While closed, it makes a design wait in the engine thread, reporting progress."""

    def __init__(self):
        self.holding = False
        self._open = threading.Event()
        self.open()

    def open(self):
        self._open.set()

    def close(self):
        self._open.clear()

    def hold(self, progress):
        try:
            while not self._open.wait(0.002):
                self.holding = True
                progress(Step("Held", 1, 2))
        finally:
            self.holding = False


def _gate_before(name, monkeypatch):
    gate, make = Gate(), getattr(Study, name)

    def held(study, settings, progress=silent, *more, **options):
        gate.hold(progress)
        return make(study, settings, progress, *more, **options)

    monkeypatch.setattr(Study, name, held)
    return gate


@pytest.fixture
def gate(design_defaults_once, monkeypatch):
    """Holds a design before it has chosen any sensor."""
    return _gate_before("first_layout", monkeypatch)


@pytest.fixture
def folds_gate(design_defaults_once, monkeypatch):
    """Holds a design between its first layout and its folds."""
    return _gate_before("design", monkeypatch)
