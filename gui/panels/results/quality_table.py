"""Every measure of the layout's quality, with its meaning."""

from collections.abc import Iterator
from itertools import starmap

from PySide6.QtGui import QStandardItem

from engine.layout import Layout
from gui.model.session import Session
from gui.panels.widgets.tables import RIGHT, ItemTable, item
from resources.wording import ERROR_SCALE, SPURIOUS_VECTORS, printable, with_unit

_HEADINGS = (("Measure", "", False), ("Value", "", True), ("Meaning", "", False))
_BY_AREA = "Each point counts by its length or area."
_WITHIN_RUNS = "On fluctuations about each run's own mean, as a rig at one condition sees them."
_MEASURES = {
    "cv_error": ("Cross-validated error", ERROR_SCALE),
    "cv_error_std": ("Standard deviation", "Of the cross-validated error, between the folds."),
    "cv_error_by_area": ("Error by area", f"Cross-validated. {_BY_AREA}"),
    "cv_error_within_runs": ("Error within runs", f"Cross-validated. {_WITHIN_RUNS}"),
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
    "training_error_by_area": ("Training error by area", _BY_AREA),
    "training_error_within_runs": ("Training error within runs", _WITHIN_RUNS),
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
# Only the folds show whether the other cross-validated measures apply.
_ALWAYS_CROSS_VALIDATED = ("cv_error", "cv_error_std", "cv_error_spurious", "cv_error_unsquared")


class QualityTable(ItemTable):
    def __init__(self, session: Session) -> None:
        super().__init__("Quality", _HEADINGS, wide=2)
        self._document, self._designer = session.document, session.designer
        self._shown: object = None
        session.designer.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        layout, missing = self._designer.shown_layout, self._designer.missing
        self.setEnabled(bool(missing) or not self._document.stale)
        if (layout, missing) != self._shown:
            self._shown = layout, missing
            self.fill(starmap(_cells, _lines(layout, missing)) if layout else ())


def _cells(title: str, value: float | str | None, meaning: str) -> list[QStandardItem]:
    cell = item(value)
    cell.setTextAlignment(RIGHT)
    if isinstance(value, float) and 0 < abs(value) < 0.01:  # an RMS error can be small in its unit
        cell.setText(f"{value:.3g}")
    return [item(title), cell, item(meaning, tip=meaning)]


def _lines(layout: Layout, missing: str) -> Iterator[tuple[str, float | str | None, str]]:
    """`missing` stands for the cross-validated values of a first layout."""
    quality = layout.quality
    kind = "In training" if quality.cv_error is None else "Cross-validated"
    for signal in quality.signal_errors:
        name = printable(signal.name, 40)
        yield f"Error of {name}", signal.error, f"{kind}, as a fraction of the signal's variance."
        yield with_unit(f"RMS error of {name}", signal.unit), signal.rms, f"{kind}."
    for run in quality.run_errors:
        if not run.included:
            yield f"Run {run.name}", run.cv_error, "The layout's error on this excluded run."
        elif run.cv_error is not None:
            yield f"Run {run.name}", run.cv_error, "The cross-validated error on this run."
        else:
            yield f"Run {run.name}", run.training_error, "The training error on this run."
    for name, (title, meaning) in _MEASURES.items():
        value = missing if missing and name in _ALWAYS_CROSS_VALIDATED else getattr(quality, name)
        if value is not None and not (layout.signals and name == "projection_error"):
            yield title, value, meaning
