"""Drives a real window on a folder of snapshots, and prints its response times."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QWidget

from engine.settings.settings import AUTO
from gui.app import start_qt
from gui.window import Window

_PLAYBACK = 3.0  # seconds
_TIMEOUT = 300.0


class _Paints(QObject):
    """Counts the times that a widget is painted."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.count = 0
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.count += event.type() == QEvent.Type.Paint
        return False


def _run_until(condition: Callable[[], object]) -> list[float]:
    """Run the event loop, and give the times at which it was free."""
    loop, ticks = QEventLoop(), [time.perf_counter()]

    def tick() -> None:
        ticks.append(time.perf_counter())
        if condition() or ticks[-1] - ticks[0] > _TIMEOUT:
            loop.quit()

    timer = QTimer(timerType=Qt.TimerType.PreciseTimer, interval=2)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    if not condition():
        raise TimeoutError("The window did not finish.")
    return ticks


def _run_for(seconds: float) -> float:
    end = time.perf_counter() + seconds
    ticks = _run_until(lambda: time.perf_counter() >= end)
    return ticks[-1] - ticks[0]


def _longest_stall(window: Window, folder: str) -> float:
    window.opening.open([folder])
    ticks = _run_until(lambda: window.session.designer.settled)
    if window.session.document.stale:
        raise RuntimeError(f"{folder} gave no layout.")
    return max(later - earlier for earlier, later in pairwise(ticks))


def _slowest_slider_answer(window: Window) -> float:
    slider, canvas = window.workbench.steps.sensors.slider, window.workbench.field.canvas
    paints, first, times = _Paints(canvas.viewport()), slider.value(), []
    for count in range(slider.maximum(), 0, -1):
        start, painted = time.perf_counter(), paints.count
        slider.setValue(count)
        while paints.count == painted:
            QCoreApplication.processEvents()
        times.append(time.perf_counter() - start)
        if len(canvas.marks.sensors) != count or canvas.marks.stale:
            raise RuntimeError(f"The slider did not answer for {count} sensors.")
        # Sometimes wait long enough for the exact design to be running at the next step.
        _run_for(0.2 if count % 5 == 0 else 0.01)
    slider.setValue(first)
    _run_until(lambda: window.session.designer.settled)
    return max(times)


def _frame_time(window: Window) -> float:
    field = window.workbench.field
    field.show_comparison(True)
    field.time_bar.set_rate(120)
    _run_for(0.3)
    paints = _Paints(field.canvas.viewport())
    field.time_bar.play.setChecked(True)
    seconds = _run_for(_PLAYBACK)
    field.stop()
    field.show_comparison(False)
    return seconds / paints.count


def _recommendation_times(window: Window) -> dict[str, float]:
    """From pressing Recommend to the painted sensors, and to their painted errors."""
    session, paints = window.session, _Paints(window.workbench.field.canvas.viewport())

    def seconds_until_painted(ready: Callable[[], object]) -> float:
        _run_until(ready)
        painted = paints.count
        window.workbench.field.canvas.viewport().update()
        return _run_until(lambda: paints.count > painted)[-1] - start

    start = time.perf_counter()
    window.commands.recommend.trigger()
    return {
        "drawn": seconds_until_painted(lambda: session.designer.first),
        "finished": seconds_until_painted(lambda: not session.document.stale),
    }


def _slowest_cancel(window: Window) -> float:
    """Cancel at several moments of a recommendation, which is the longest job."""
    session, times = window.session, []
    for trial in range(8):
        # Other snapshots each time, so that the work starts from the POD.
        changed = replace(session.document.settings, method=AUTO, snapshots=(trial + 1, None, None))
        session.document.edit("", changed)
        session.designer.run()
        _run_for(0.05 * 2**trial)
        if not session.jobs.busy:
            raise RuntimeError("There was nothing to cancel.")
        start = time.perf_counter()
        window.commands.cancel.trigger()
        times.append(_run_until(lambda: session.jobs.idle)[-1] - start)
    return max(times)


def main(folder: str) -> None:
    start_qt()
    window = Window()
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    window.painted.connect(lambda: window.begin([]))
    window.show()
    _run_for(1.5)
    try:
        seconds = {
            "stall": _longest_stall(window, folder),
            "slider": _slowest_slider_answer(window),
            "frame": _frame_time(window),
            **_recommendation_times(window),
            "cancel": _slowest_cancel(window),
        }
    finally:
        window.close_regardless()
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(sys.argv[1])
