"""Several methods on the same modes and folds: a table that is also the chart's legend."""

from itertools import cycle

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import (
    QHeaderView,
    QPushButton,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from engine.design.results import Comparison
from engine.evaluation.quality import Grade, forecast, grade
from engine.selection import METHODS
from gui.support import theme
from gui.support.item_lists import combo_box, list_table
from gui.support.layouts import Grow, horizontal, vertical
from gui.support.text import named, plain_label, plain_tip
from gui.views.charts.charts import CurvesChart
from resources.drawing.curves import (
    MAIN_METHODS,
    METHOD_ORDER,
    METRICS,
    error_metric,
    estimator_title,
    has_metric,
    method_title,
    projection_error_for,
)
from resources.wording import ERROR_SCALE, counted

_COLUMNS = {
    "Method": "Tick the methods to compare. Click one to see its sensors and reconstruction.",
    "Error": "The cross-validated error with all sensors, ± its standard deviation over the folds. "
    f"Without folds, the training error. {ERROR_SCALE}",
    "Efficiency": "The layout's determinant relative to an upper bound for all layouts, per mode.",
}
_NAME = Qt.ItemDataRole.UserRole
_SWATCH = QSize(12, 4)
_AUTO_SUMMARY = "Searches for the best method, estimator and modes. It is the slowest."


class ComparisonView(QWidget):
    compare_requested = Signal(tuple)
    method_clicked = Signal(str)
    export_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._comparison: Comparison | None = None
        self._current: str | None = None
        self._busy = self._stale = False

        self.table = self._make_table()
        self.rows = {name: self._make_row(name) for name in METHOD_ORDER}
        self.chart = CurvesChart(
            "Tick the methods to compare, then press Compare.", with_legend=False
        )
        self.metric_box = named(combo_box(METRICS), "Metric", "What the chart shows")
        self.compare = QPushButton("Compare")
        theme.set_role(self.compare, "primary")
        self.export = QPushButton("Export…")
        self.export.setToolTip("Save the comparison as a table or a figure")
        self.warnings = plain_label(role="warning", wrap=False)
        self.forecast = plain_label(role="muted", wrap=False)
        self._lay_out()

        self.compare.clicked.connect(lambda: self.compare_requested.emit(self.methods()))
        self.export.clicked.connect(self.export_requested)
        self.metric_box.currentIndexChanged.connect(self._show_curves)
        self.chart.curve_clicked.connect(self._pick)
        self.table.itemChanged.connect(self._on_ticks_changed)
        self.table.itemClicked.connect(self._click_row)
        self.table.itemPressed.connect(self._remember_ticks)
        self.table.itemActivated.connect(lambda row: self._pick(row.data(0, _NAME)))
        self._ticked_at_press: tuple[str, ...] = ()
        self._show()
        theme.on_change(self._show)

    def methods(self) -> tuple[str, ...]:
        """The names of the ticked methods."""
        ticked = Qt.CheckState.Checked
        return tuple(name for name, row in self.rows.items() if row.checkState(0) == ticked)

    def set_comparison(self, comparison: Comparison | None) -> None:
        if comparison is self._comparison:
            return
        self._comparison = comparison
        if comparison is not None:
            with QSignalBlocker(self.table):
                for name in comparison.curves:
                    self.rows[name].setCheckState(0, Qt.CheckState.Checked)
            metric = self.metric_box.currentData()
            if not any(has_metric(curve, metric) for curve in comparison.curves.values()):
                fallback = error_metric(comparison.curves.values())
                self.metric_box.setCurrentIndex(self.metric_box.findData(fallback))
        self._show()

    def set_stale(self, stale: bool) -> None:
        self._stale = stale
        self.chart.set_stale(stale)
        self._show_buttons()

    def set_busy(self, busy: bool) -> None:
        self._busy = busy
        self._show_buttons()

    def set_current(self, name: str | None) -> None:
        """Highlight the method whose sensors are shown on the field."""
        if name != self._current:
            self._current = name
            self._show_curves()
        for method, row in self.rows.items():
            row.setSelected(method == name and name in self._compared)

    @property
    def _compared(self) -> tuple[str, ...]:
        return () if self._comparison is None else tuple(self._comparison.curves)

    def _make_table(self) -> QTreeWidget:
        table = list_table("Methods", _COLUMNS)
        # Qt measures a row with the plain tick box, which is narrower than the theme's.
        table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        titles = map(method_title, METHOD_ORDER)
        table.setColumnWidth(0, max(map(self.fontMetrics().horizontalAdvance, titles)) + 56)
        table.setIconSize(_SWATCH)
        return table

    def _make_row(self, name: str) -> QTreeWidgetItem:
        row = QTreeWidgetItem(self.table, [method_title(name)])
        row.setData(0, _NAME, name)
        ticked = name in MAIN_METHODS
        row.setCheckState(0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        method = METHODS.get(name)
        summary = method.summary if method else _AUTO_SUMMARY
        row.setToolTip(0, plain_tip(f"{summary}\nIts short name is {name}."))
        return row

    def _lay_out(self) -> None:
        controls = horizontal(self.compare, self.metric_box, Grow(self.warnings), self.export)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.table)
        splitter.addWidget(self.chart)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([440, 270])
        self.setLayout(vertical(controls, self.forecast, Grow(splitter), margins=4, spacing=4))

    def _show(self) -> None:
        with QSignalBlocker(self.table):
            for colour, (name, row) in zip(cycle(theme.colours().series), self.rows.items()):
                swatch = QPixmap(_SWATCH)
                swatch.fill(QColor(colour))
                row.setIcon(0, QIcon(swatch))
                self._show_values(name, row)
        latency = self._comparison.latency if self._comparison else 0
        self.forecast.setText(f"Every error is of {forecast(latency)}.")
        self.forecast.setVisible(latency > 0)
        warnings = self._comparison.warnings if self._comparison else ()
        self.warnings.setText(f"⚠ {counted(len(warnings), 'warning')}" if warnings else "")
        self.warnings.setToolTip(plain_tip("\n\n".join(warnings)))
        self._show_curves()
        self._show_buttons()

    def _show_values(self, name: str, row: QTreeWidgetItem) -> None:
        error_text = efficiency_text = tip = ""
        error = None
        if self._comparison is not None and name in self._compared:
            curve = self._comparison.curves[name]
            error, spread = curve.cv_error[-1], curve.cv_error_std[-1]
            error = curve.training_error[-1] if error is None else error
            error_text = "–" if error is None else f"{error:#.3g}".rstrip(".")
            error_text += "" if spread is None else f" ± {spread:.2g}"
            efficiency = self._comparison.efficiency.get(name)
            efficiency_text = "–" if efficiency is None else f"{100 * efficiency:.1f} %"
            tip = f"Estimator: {estimator_title(self._comparison.estimators[name])}."
        row.setText(1, error_text)
        row.setToolTip(1, plain_tip(tip))
        useless = error is not None and grade(error) is Grade.USELESS
        colour = QColor(theme.colours().error) if useless else None
        row.setData(1, Qt.ItemDataRole.ForegroundRole, colour)
        row.setText(2, efficiency_text)

    def _show_curves(self) -> None:
        comparison, metric, ticked = self._comparison, self.metric_box.currentData(), self.methods()
        if comparison is None:
            self.chart.set_curves({})
            return
        curves = {name: curve for name, curve in comparison.curves.items() if name in ticked}
        projection_error = projection_error_for(comparison, metric)
        colour_indices = {name: index for index, name in enumerate(METHOD_ORDER)}
        self.chart.set_curves(
            curves, metric, projection_error, self._current, colour_indices, method_title
        )

    def _show_buttons(self) -> None:
        self.compare.setEnabled(bool(self.methods()) and not self._busy)
        self.export.setEnabled(self._comparison is not None and not self._stale)
        self.metric_box.setEnabled(self._comparison is not None)

    def _on_ticks_changed(self) -> None:
        self._show_curves()
        self._show_buttons()

    def _remember_ticks(self) -> None:
        self._ticked_at_press = self.methods()

    def _click_row(self, row: QTreeWidgetItem) -> None:
        # A click on the tick box must not also replace the layout.
        if self.methods() == self._ticked_at_press:
            self._pick(row.data(0, _NAME))

    def _pick(self, name: str) -> None:
        if name in self._compared:
            self.set_current(name)
            self.method_clicked.emit(name)
