"""Shows a layout's error on another run."""

import numpy as np
from PySide6.QtWidgets import QFormLayout, QWidget

from engine.design.results import Check
from engine.evaluation.quality import Grade, caveat, grade, recoverable
from engine.layout import Layout
from gui.support.dialog import Dialog
from gui.support.layouts import Grow, vertical
from gui.support.text import plain_label
from gui.views.charts.chart import Chart
from gui.views.charts.charts import plot_errors
from resources.drawing.curves import Series
from resources.wording import score_facts, signal_facts


class CheckDialog(Dialog):
    def __init__(
        self, layout: Layout, check: Check, run_name: str, parent: QWidget | None = None
    ) -> None:
        super().__init__("Check on another run", parent)
        useless = grade(check.error) is Grade.USELESS
        judged = _verdict(check.error, bool(layout.signals)) + caveat(check.scores)
        self.verdict = plain_label(judged, "error" if useless else "heading")
        self.chart = Chart("Error in each snapshot", "snapshot", "Nothing was measured.")
        numbers = np.arange(1.0, len(check.snapshot_errors) + 1)
        plot_errors(self.chart, [Series("error", numbers, check.snapshot_errors)])
        values = _value_rows(layout, check, run_name)
        warnings = (plain_label(warning, "warning") for warning in check.warnings)
        self.setLayout(
            vertical(self.verdict, values, Grow(self.chart), *warnings, self.buttons, spacing=10)
        )
        self.resize(640, 480)


def _verdict(error: float, of_signals: bool) -> str:
    """One sentence on the error. It avoids "unseen", because this may be the training run."""
    if (judged := grade(error)) is not Grade.USEFUL:
        return f"{judged.in_words(of_signals).capitalize()} on this run."
    return f"Recovers {min(100 * (1 - error), 99):.0f} % of this run's {recoverable(of_signals)}."


def _value_rows(layout: Layout, check: Check, run_name: str) -> QFormLayout:
    quality = layout.quality
    designed = "in training" if quality.cv_error is None else "cross-validated"
    rows = {
        "Run": f"{run_name}, {check.snapshots:,} snapshots",
        "Error on this run": f"{check.error:.3f}",
        **dict(score_facts(check.scores)),
        "Error when designed": f"{quality.error:.3f}, {designed}",
        "Projection error on this run": f"{check.projection_error:.3f}, with the layout's modes",
        "Failed readings": f"{100 * check.failed_readings:.3g} %",
    }
    if layout.signals:
        del rows["Projection error on this run"]
        rows |= {f"Signal {name}": text for name, text in signal_facts(check.signal_errors)}
    if check.rejected_readings is not None:
        rows["Rejected by the gate"] = f"{100 * check.rejected_readings:.3g} %"
        rows["Novelty"] = f"{check.novelty:.3g}, where 1 is typical of the training flow"
    rows["Usable frames"] = f"{100 * check.usable_frames:.3g} %, on which a controller may act"
    form = QFormLayout()
    form.setHorizontalSpacing(18)
    for name, text in rows.items():
        form.addRow(plain_label(name, "muted", wrap=False), plain_label(text, selectable=True))
    return form
