"""Every figure of the layout's quality, with what it means."""

from collections.abc import Iterator

from PySide6.QtGui import QStandardItemModel

from engine.evaluation.quality import Quality
from gui.model.session import Session
from gui.panels.widgets.tables import CopyableTable, heading, item

_FIGURES = {
    "cv_error": ("Error on unseen snapshots", "0 is perfect; 1 is no better than the mean field."),
    "cv_error_std": ("Its spread", "The standard deviation between the folds."),
    "paper_cv_error": ("The paper's method", "Determinant greedy with least squares, same folds."),
    "training_error": ("Training error", "On the snapshots that the layout was designed from."),
    "projection_error": ("Floor", "The training error of seeing every point through these modes."),
    "efficiency": ("Efficiency", "The determinant against a bound that no layout can pass."),
    "log_det": ("Log determinant", "What the determinant selectors maximise."),
    "cv_error_unsquared": (
        "Unsquared error, unseen",
        "The form that the authors' program reports.",
    ),
    "training_error_unsquared": ("Unsquared error, training", ""),
}


class QualityTable(CopyableTable):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._document = session.document
        self._rows = QStandardItemModel(0, 3, self)
        for column, title in enumerate(("Figure", "Value", "Meaning")):
            self._rows.setHorizontalHeaderItem(column, heading(title, figures=title == "Value"))
        self.setModel(self._rows)
        self.setAccessibleName("Figures")
        self.pad_cells()
        self.horizontalHeader().setStretchLastSection(True)
        self._document.layout_changed.connect(self._fill)
        self._document.changed.connect(self._dim_if_stale)
        self._fill()

    def _fill(self) -> None:
        self._rows.setRowCount(0)
        if layout := self._document.layout:
            for line in _lines(layout.quality):
                self._rows.appendRow([item(cell) for cell in line])

    def _dim_if_stale(self) -> None:
        self.setEnabled(not self._document.stale)


def _lines(quality: Quality) -> Iterator[tuple[str, float | None, str]]:
    for run in quality.run_errors:
        if run.cv_error is not None:
            yield f"Run {run.name}", run.cv_error, "The error on this run's unseen snapshots."
        else:
            yield f"Run {run.name}", run.training_error, "The training error on this run."
    for name, (title, meaning) in _FIGURES.items():
        if (value := getattr(quality, name)) is not None:
            yield title, value, meaning
