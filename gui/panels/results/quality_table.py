"""Every measure of the layout's quality, with its meaning."""

from collections.abc import Iterator

from PySide6.QtGui import QStandardItem, QStandardItemModel

from engine.evaluation.quality import Quality
from gui.model.session import Session
from gui.panels.widgets.tables import CopyableTable, heading, item
from io_formats.writers.wording import SPURIOUS_VECTORS, printable, with_unit

_MEASURES = {
    "cv_error": ("Cross-validated error", "0 is perfect; 1 is no better than the mean."),
    "cv_error_std": ("Standard deviation", "Of the cross-validated error, between the folds."),
    "cv_error_spurious": (
        f"With {SPURIOUS_VECTORS}",
        "Cross-validated. The vectors are not flagged, so only a gate can reject them.",
    ),
    "cv_error_late": (
        "One frame late",
        "Cross-validated, with each estimate used one frame later than designed.",
    ),
    "paper_cv_error": (
        "QD (Saito et al.)",
        "The error of QD with its default estimator, on the same folds.",
    ),
    "training_error": ("Training error", "On the snapshots that the layout was designed from."),
    "projection_error": ("Projection error", "The lowest training error that these modes allow."),
    "efficiency": (
        "Efficiency",
        "The determinant against an upper bound for all layouts, per mode. It is not an error.",
    ),
    "log_det": ("Log determinant", "The value that the determinant methods maximise."),
    "cv_error_unsquared": (
        "Unsquared cross-validated error",
        "As the program of Saito et al. reports it.",
    ),
    "training_error_unsquared": ("Unsquared training error", ""),
}


class QualityTable(CopyableTable):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._document = session.document
        self._rows = QStandardItemModel(0, 3, self)
        for column, title in enumerate(("Measure", "Value", "Meaning")):
            self._rows.setHorizontalHeaderItem(column, heading(title, numeric=title == "Value"))
        self.setModel(self._rows)
        self.setAccessibleName("Quality")
        self.pad_cells()
        self.horizontalHeader().setStretchLastSection(True)
        self._document.layout_changed.connect(self._fill)
        self._document.changed.connect(self._dim_if_stale)
        self._fill()

    def _fill(self) -> None:
        self._rows.setRowCount(0)
        if layout := self._document.layout:
            for title, value, meaning in _lines(layout.quality):
                self._rows.appendRow([item(title), _value_cell(value), item(meaning, tip=meaning)])
        # Qt does not measure new rows by itself, and would cut off a longer value.
        self.resizeColumnToContents(1)

    def _dim_if_stale(self) -> None:
        self.setEnabled(not self._document.stale)


def _value_cell(value: float | None) -> QStandardItem:
    cell = item(value)
    if value and abs(value) < 0.01:  # an RMS error can be small in its unit
        cell.setText(f"{value:.3g}")
    return cell


def _lines(quality: Quality) -> Iterator[tuple[str, float | None, str]]:
    kind = "In training" if quality.cv_error is None else "Cross-validated"
    for signal in quality.signal_errors:
        name = printable(signal.name, 40)
        yield f"Error of {name}", signal.error, f"{kind}, as a fraction of the signal's variance."
        yield with_unit(f"RMS error of {name}", signal.unit), signal.rms, f"{kind}."
    for run in quality.run_errors:
        if run.cv_error is not None:
            yield f"Run {run.name}", run.cv_error, "The cross-validated error on this run."
        else:
            yield f"Run {run.name}", run.training_error, "The training error on this run."
    for name, (title, meaning) in _MEASURES.items():
        value = getattr(quality, name)
        if value is not None and not (quality.signal_errors and name == "projection_error"):
            yield title, value, meaning
