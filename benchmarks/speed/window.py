"""How soon the window paints, and how it responds on the jet.

Each measurement has a process of its own, with no cache and no preferences. With no display,
Qt draws off the screen.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.inputs import scratch, unpacked
from benchmarks.timing import Row
from gui.support.display import no_display

_ROOT = Path(__file__).resolve().parents[2]
_STARTS = 7

_OURS = """
import os, sys, main
from gui.window import Window
Window.begin = lambda *_: os._exit(0)
main.main()
sys.exit(1)
"""
_BARE = """
import os, pyqtgraph
from PySide6.QtCore import QTimer
class Plot(pyqtgraph.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        QTimer.singleShot(0, lambda: os._exit(0))
application = pyqtgraph.mkQApp()
window = Plot()
window.show()
application.exec()
"""


def measure(data: Path | None) -> list[Row]:
    # In turns, so that other load on the machine affects both.
    starts = [(_time_to_exit(_OURS), _time_to_exit(_BARE)) for _ in range(_STARTS)]
    ours, bare = map(min, zip(*starts, strict=True))
    rows = [Row("First paint of the window", ours, bare, "a bare pyqtgraph window", limit=1.5)]
    if data is None:
        return rows
    seconds = json.loads(
        _python("-m", "benchmarks.speed.window_session", str(unpacked(data, "jet-piv")))
    )
    return [
        *rows,
        Row("Longest stall while the jet loads and is designed", seconds["stall"], limit=0.1),
        Row("Cancel to a stopped engine, slowest of 8", seconds["cancel"], limit=0.5),
        Row("A frame of playback, three views", seconds["frame"], limit=1 / 30),
        Row("Count slider to a painted answer, slowest of 40", seconds["slider"], limit=0.05),
        Row(
            "Settings changed to a drawn layout, with Recommend",
            seconds["drawn"],
            seconds["finished"],
            "its finished values",
        ),
    ]


def _time_to_exit(program: str) -> float:
    start = time.perf_counter()
    _python("-c", program)
    return time.perf_counter() - start


def _python(*arguments: str) -> str:
    environment = {**os.environ, "FEWPOINT_HOME": tempfile.mkdtemp(dir=scratch())}
    # Both sides start from compiled modules, as an installed program does.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    environment["PYTHONPYCACHEPREFIX"] = str(scratch() / "bytecode")
    if no_display():
        environment["QT_QPA_PLATFORM"] = "offscreen"
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=_ROOT, env=environment, encoding="utf-8")
