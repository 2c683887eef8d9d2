"""Starting the program, each time in a process of its own."""

import os
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage

from tests.conftest import ROOT
from tests.gui.window.synthetic import write_run

linux_only = pytest.mark.only_on("linux", reason="only Linux can lack a display")


def start(inputs=(), before="", **variables):
    """Run the window in a new process. A variable set to None is removed."""
    program = f"import sys\n{before}\nfrom gui.app import run\nsys.exit(run({list(inputs)}))"
    environment = {k: str(v) for k, v in {**os.environ, **variables}.items() if v is not None}
    return subprocess.run(
        [sys.executable, "-c", program],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )


def test_with_no_standard_streams_a_layout_is_drawn_and_captured(tmp_path):
    picture = tmp_path / "window.png"
    inputs = [str(write_run(tmp_path / "waves"))]
    ended = start(inputs, "sys.stdout = sys.stderr = None", FEWPOINT_SCREENSHOT=picture)
    assert ended.returncode == 0
    assert QImage(picture).width() > 600


def test_the_smoke_test_fails_when_no_layout_is_drawn(tmp_path):
    ended = start([str(tmp_path / "absent")], FEWPOINT_SCREENSHOT=tmp_path / "window.png")
    assert ended.returncode == 1 and "absent" in ended.stderr


def test_the_first_paint_waits_for_no_heavy_library():
    spy = """
import os
from gui.window import Window
heavy = {"charset_normalizer", "h5py", "matplotlib", "PIL", "pyqtgraph", "scipy", "tifffile"}
Window.begin = lambda *_: print("loaded", heavy & set(sys.modules), flush=True) or os._exit(0)
"""
    assert start(before=spy).stdout.strip() == "loaded set()"


@linux_only
def test_with_no_display_it_says_what_to_do():
    ended = start(DISPLAY=None, WAYLAND_DISPLAY=None, QT_QPA_PLATFORM=None)
    assert ended.returncode == 2 and "no display" in ended.stderr


@linux_only
def test_a_platform_that_cannot_start_gets_advice_rather_than_an_abort():
    ended = start(QT_QPA_PLATFORM="no-such-platform", DISPLAY=None, WAYLAND_DISPLAY=None)
    assert ended.returncode == 2 and "fewpoint design example" in ended.stderr


@linux_only
def test_a_missing_system_library_is_named_with_the_packages_to_install():
    lacking = """
class Lacking:
    def find_spec(self, name, *_):
        if name == "PySide6.QtWidgets":
            raise ImportError("libEGL.so.1: cannot open shared object file")
sys.meta_path.insert(0, Lacking())
"""
    ended = start(before=lacking)
    assert ended.returncode == 2
    assert "libEGL.so.1" in ended.stderr and "apt install" in ended.stderr
