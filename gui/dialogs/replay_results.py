"""The results of a replay: timing, each window's peaks, and the amplitudes."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTabWidget, QTreeWidgetItem, QWidget

from engine.sppiv.replay import Replay
from engine.sppiv.replay_review import WindowQuality
from gui.support import theme
from gui.support.item_lists import list_table
from gui.support.layouts import Grow, vertical
from gui.support.text import plain_label
from gui.views.charts.chart import Chart
from resources.drawing.curves import Series
from resources.wording import with_unit

_COLUMNS = {
    "Sensor": "",
    "Peak": "The median correlation coefficient, from 0 to 1.",
    "Ratio": "The median ratio of the peak's height to that of the next highest peak.",
    "Failed": "The fraction of the pairs in which the peak gave no reading.",
    "Shift (pixels)": "The median shift: columns to the right, then rows down.",
    "Rejected": "The fraction of the pairs in which the gate treated the reading as failed.",
    "Remark": "",
}
_MODES_DRAWN = 4


class ReplayResults(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.timing = plain_label(role="heading")
        self.summary = plain_label()
        self.warnings = plain_label(role="warning")
        self.table = list_table("Windows", _COLUMNS)
        self.chart = Chart("Estimates", "pair", "The leading modes' amplitudes will appear here.")
        self.tabs = QTabWidget()
        self.tabs.addTab(self.table, "Windows")
        self.tabs.addTab(self.chart, "Amplitudes")
        labels = self.timing, self.summary, self.warnings
        self.setLayout(vertical(*labels, Grow(self.tabs), margins=0))
        self.show_replay(None)

    def show_replay(self, replay: Replay | None, warnings: tuple[str, ...] = ()) -> None:
        self.timing.setText(replay.timing if replay else "")
        self.summary.setText(replay.summary if replay else "")
        self.warnings.setText("\n".join(warnings + replay.warnings) if replay else "")
        for label in (self.timing, self.summary, self.warnings):
            label.setVisible(bool(label.text()))
        self.table.clear()
        ungated = replay is None or replay.rejected is None
        self.table.setColumnHidden(list(_COLUMNS).index("Rejected"), ungated)
        self.table.addTopLevelItems([_row(window) for window in replay.windows] if replay else [])
        title = "Signals" if replay and replay.signals else "Amplitudes"
        self.tabs.setTabText(self.tabs.indexOf(self.chart), title)
        self.chart.plot(_leading_series(replay) if replay else [])


def _leading_series(replay: Replay) -> list[Series]:
    """The first signals in their units or, for a field, the first modes' amplitudes."""
    values, names = replay.amplitudes, [f"mode {k + 1}" for k in range(_MODES_DRAWN)]
    if replay.signals:
        values = replay.signal_values
        names = [with_unit(signal.name, signal.unit) for signal in replay.signals[:_MODES_DRAWN]]
    pairs = np.arange(1.0, len(values) + 1)
    named_columns = enumerate(zip(names, values.T, strict=False))
    return [Series(name, pairs, column, colour_index=k) for k, (name, column) in named_columns]


def _row(window: WindowQuality) -> QTreeWidgetItem:
    right, down = window.shift
    row = QTreeWidgetItem(
        [
            str(window.rank),
            f"{window.peak_height:.2f}",
            f"{window.peak_ratio:.1f}" if window.peak_ratio < 100 else "over 100",
            f"{100 * window.failed_share:.0f} %",
            "–" if math.isnan(right) else f"{right:+z.2f}, {down:+z.2f}",
            f"{100 * (window.rejected_share or 0):.0f} %",
            window.remark,
        ]
    )
    remark = len(_COLUMNS) - 1
    for column in range(remark):
        row.setTextAlignment(column, Qt.AlignmentFlag.AlignCenter)
    row.setForeground(remark, QColor(theme.colours().warning))
    return row
