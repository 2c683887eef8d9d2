"""The error on each run, against the runs' conditions or else their numbers."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.evaluation.quality import RunError
from gui.views.charts.chart import Chart
from gui.views.charts.charts import plot_errors
from resources.drawing.curves import Series

_MARGIN = 0.06


class RunChart(Chart):
    def __init__(self) -> None:
        super().__init__("Error", "run", "The held-out error of each run will appear here.")
        self.setAccessibleName("Error of each run")

    def set_runs(self, runs: Sequence[RunError], condition_name: str | None) -> None:
        by_condition = all(run.condition is not None for run in runs)
        x = _floats([run.condition if by_condition else run.number for run in runs])
        order = np.argsort(x, kind="stable")
        x, runs = x[order], [runs[index] for index in order]
        errors = _floats([run.cv_error for run in runs])
        included = np.array([run.included for run in runs], dtype=bool)
        within = _floats([run.cv_error_within_run for run in runs])
        series = [
            Series("held out", x[included], errors[included]),
            Series("within the run", x, within, colour_index=None, dashed=True),
        ]
        if not included.all():
            # A gap after each value leaves dots with no line.
            alone = np.column_stack([errors, np.full(len(x), np.nan)])[~included].ravel()
            series.append(Series("excluded", np.repeat(x[~included], 2), alone, colour_index=1))
        self.set_x_axis(
            (condition_name or "condition") if by_condition else "run", not by_condition
        )
        plot_errors(self, series)

    def x_range(self) -> tuple[float, float]:
        """Conditions, such as Mach numbers, may lie much closer together than counts do."""
        x = np.concatenate([series.x for series in self.series])
        margin = _MARGIN * np.ptp(x) or max(_MARGIN * abs(x[0]), 0.5)
        return x.min() - margin, x.max() + margin


def _floats(values: Sequence[float | None]) -> Floats:
    return np.array(values, dtype=np.float64)
