"""The time slider and playback."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QSlider, QSpinBox, QToolButton, QWidget

from engine.settings.runs import DescribedRun
from gui.support import theme
from gui.support.text import named, plain_label

PLAYBACK_RATES = (2, 10, 30, 60)
DEFAULT_RATE = 30


class TimeBar(QWidget):
    """Chooses the snapshot shown. Snapshots count from 1 on the screen, and from 0 in code."""

    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._runs: Sequence[DescribedRun] = ()
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        self.set_rate(DEFAULT_RATE)

        self.play = self._action("play", "Play", "Space")
        self.play.setCheckable(True)
        self.play.toggled.connect(self._set_playing)
        self.back = self._action("previous", "Previous snapshot", ",")
        self.back.triggered.connect(lambda: self._step(-1))
        self.forward = self._action("next", "Next snapshot", ".")
        self.forward.triggered.connect(lambda: self._step(1))

        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Snapshot")
        self.slider.valueChanged.connect(self._on_slider_moved)
        self.slider.sliderPressed.connect(self.stop)
        self.number = named(QSpinBox(), "Snapshot number")
        self.number.setKeyboardTracking(False)
        self.number.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.number.valueChanged.connect(lambda number: self.slider.setValue(number - 1))
        self.clock = plain_label(role="muted", wrap=False)

        row = QHBoxLayout(self)
        row.setContentsMargins(4, 3, 8, 3)
        row.setSpacing(2)
        for action in (self.back, self.play, self.forward):
            button = QToolButton()
            button.setDefaultAction(action)
            row.addWidget(button)
        for widget in (self.slider, self.number, self.clock):
            row.addSpacing(6)
            row.addWidget(widget, stretch=widget is self.slider)
        self.set_runs(())

    @property
    def index(self) -> int:
        return self.slider.value()

    def set_runs(self, runs: Sequence[DescribedRun]) -> None:
        self._runs = runs
        count = runs[-1].rows.stop if runs else 1
        with QSignalBlocker(self.slider), QSignalBlocker(self.number):
            self.slider.setMaximum(count - 1)
            self.slider.setPageStep(max(count // 20, 1))
            self.number.setRange(1, count)
        # Fixed, so that the slider does not shift as the time's digits change.
        widest = max((self._clock_text(run.rows[-1]) for run in runs), key=len, default="")
        self.clock.setFixedWidth(self.clock.fontMetrics().horizontalAdvance(widest) + 4)
        self._show_index()

    def set_index(self, index: int) -> None:
        self.slider.setValue(index)

    def set_rate(self, frames_per_second: int) -> None:
        # The interval is 7 % short, since Qt skips a timer event that is late.
        self._timer.setInterval(930 // frames_per_second)

    def set_usable(self, usable: bool) -> None:
        self.setEnabled(usable)
        for action in (self.back, self.play, self.forward):
            action.setEnabled(usable)
        if not usable:
            self.stop()

    def stop(self) -> None:
        self.play.setChecked(False)
        self._timer.stop()

    def _action(self, icon: str, text: str, key: str) -> QAction:
        action = QAction(theme.icon(icon), text, self)
        action.setShortcut(key)
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.setToolTip(f"{text} ({key})")
        return action

    def _set_playing(self, playing: bool) -> None:
        self.play.setIcon(theme.icon("pause" if playing else "play"))
        if playing:
            self._timer.start()
        else:
            self._timer.stop()

    def _advance(self) -> None:
        self.set_index((self.index + 1) % (self.slider.maximum() + 1))

    def _step(self, step: int) -> None:
        self.stop()
        self.set_index(self.index + step)

    def _on_slider_moved(self) -> None:
        self._show_index()
        self.moved.emit()

    def _show_index(self) -> None:
        with QSignalBlocker(self.number):
            self.number.setValue(self.index + 1)
        self.clock.setText(self._clock_text(self.index) if self._runs else "")

    def _clock_text(self, index: int) -> str:
        """The snapshot count, the run and the time. The time starts from zero in each run."""
        run = next(run for run in self._runs if index in run.rows)
        parts = [f"of {self._runs[-1].rows.stop:,}"]
        if len(self._runs) > 1:
            parts.append(f"run {run.number}" + " (excluded)" * (not run.included))
        if run.rate:
            digits = max(math.ceil(math.log10(run.rate)), 0)
            parts.append(f"{(index - run.rows.start) / run.rate:.{digits}f} s")
        return " · ".join(parts)
