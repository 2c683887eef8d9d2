"""A chart of values against the snapshot number, which follows the snapshot on the screen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal

from engine.base.arrays import Floats, Indices
from gui.views.charts.chart import Chart
from gui.views.charts.charts import plot_errors
from resources.drawing.curves import Series


class TraceChart(Chart):
    """Snapshots count from 1 on the screen, and from 0 in code."""

    snapshot_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__("", "snapshot", "")
        self.setAccessibleName("Time trace")
        self._whole: Sequence[Series] = ()
        self._shows_errors = False
        self._snapshot, self._span = 0, 0
        self.x_clicked.connect(lambda number: self.snapshot_clicked.emit(number - 1))

    def set_series(self, title: str, series: Sequence[Series], errors: bool = False) -> None:
        """Show series that were made by `trace_series`."""
        self.title, self._whole, self._shows_errors = title, series, errors
        self._show_page()

    def set_span(self, span: int) -> None:
        """Show pages of this many snapshots, or with 0 all of them."""
        self._span = span
        self._show_page()

    def set_snapshot(self, snapshot: int) -> None:
        before, self._snapshot = self._page(), snapshot
        if self._page() != before:
            self._show_page()
        self.mark(snapshot + 1)

    def _page(self) -> slice:
        """The entries that are shown. The last page overlaps the one before, so that it is full."""
        if not (self._span and self._whole):
            return slice(None)
        x = self._whole[0].x
        entry = int(np.searchsorted(x, self._snapshot + 1))
        start = max(min(entry - entry % self._span, len(x) - self._span), 0)
        return slice(start, start + self._span)

    def _show_page(self) -> None:
        page = self._page()
        series = [replace(each, x=each.x[page], y=each.y[page]) for each in self._whole]
        if self._shows_errors:
            plot_errors(self, series)
        else:
            self.plot(series)


def trace_series(
    label: str, rows: Indices, run_lengths: Sequence[int], values: Floats, colour_index: int | None
) -> Series:
    """The values of the snapshots with these rows. The line breaks where a run ends."""
    seams = np.cumsum(run_lengths)[:-1]
    x = np.insert(rows + 1.0, seams, rows[seams - 1] + 1)
    return Series(label, x, np.insert(values, seams, np.nan), colour_index=colour_index)
