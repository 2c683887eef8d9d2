"""Every window test fails on an exception in a slot, and on a thread that it leaves behind."""

import threading
from pathlib import Path

import pytest
from PySide6.QtGui import QFontDatabase

from gui.support.jobs import Jobs


@pytest.fixture(scope="session", autouse=True)
def fonts(qapp):
    """Offscreen, Qt finds no fonts on Windows, and draws each letter as a wide box."""
    if not QFontDatabase.families():
        from matplotlib import get_data_path

        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            QFontDatabase.addApplicationFont(str(Path(get_data_path(), "fonts", "ttf", name)))
    assert QFontDatabase.families()


@pytest.fixture(autouse=True)
def guarded(qtbot, tmp_path, monkeypatch):
    """Using `qtbot` is what makes pytest-qt report an exception raised in a slot."""
    monkeypatch.setenv("FEWPOINT_HOME", str(tmp_path / "home"))
    before = set(threading.enumerate())
    yield
    left = [thread for thread in threading.enumerate() if thread not in before]
    for thread in left:
        thread.join(timeout=1)
    assert not [thread.name for thread in left if thread.is_alive()]


@pytest.fixture
def jobs(guarded):
    queue = Jobs()
    yield queue
    queue.close()
