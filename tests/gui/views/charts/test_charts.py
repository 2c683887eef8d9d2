from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from engine.evaluation.quality import Curve
from engine.settings.settings import Settings
from engine.study import Study
from gui.views.charts.charts import CurvesChart, ErrorChart, ProjectionErrorChart, SpectrumChart
from gui.views.charts.comparison_view import ComparisonView
from gui.views.charts.series import series_colour
from resources.drawing.curves import METHOD_ORDER
from resources.drawing.styles import CURVE_COLOURS, CURVE_COLOURS_ON_DARK
from tests.gui.views.field.pointer import LEFT, NO_KEY, pick


def curve(*errors, validated=True):
    none = (None,) * len(errors)
    cv_error, spread = (errors, (0.05,) * len(errors)) if validated else (none, none)
    return Curve(tuple(range(1, len(errors) + 1)), none, errors, cv_error, spread, none)


@pytest.fixture
def opened(qtbot):
    def show(widget):
        qtbot.addWidget(widget)
        widget.resize(800, 360)
        with qtbot.waitExposed(widget):
            widget.show()
        return widget

    return show


def click(chart, x, y):
    QTest.mouseClick(chart.viewport(), LEFT, NO_KEY, chart.point_of(x, y).toPoint())


def colour(chart, x, y):
    return chart.viewport().grab().toImage().pixelColor(chart.point_of(x, y).toPoint())


def test_a_huge_error_leaves_the_small_ones_legible(opened):
    chart = opened(ErrorChart())
    errors = (4e6, 1500, 2, 0.9, 0.6, 0.5)
    chart.set_curve(curve(*errors), projection_error=0.4)
    heights = [chart.point_of(x, y).y() for x, y in enumerate(errors, start=1)]
    assert heights[0] > 0
    assert np.diff(heights).min() > 12
    for x, y in enumerate(errors, start=1):
        assert colour(chart, x, y) == QColor(series_colour(chart.series[0]))


def test_clicks_and_keys_ask_for_a_sensor_count(opened):
    chart, asked = opened(ErrorChart()), []
    chart.x_clicked.connect(asked.append)
    chart.set_curve(curve(0.9, 0.7, 0.6))
    click(chart, 2.2, 0.3)
    chart.mark(3)
    QTest.keyClick(chart, Qt.Key.Key_Right)
    QTest.keyClick(chart, Qt.Key.Key_Left)
    assert asked == [2, 2]


def test_the_pointer_shows_the_values(opened):
    chart = opened(ErrorChart())
    chart.set_curve(curve(0.9, 0.7, 0.6))
    before = chart.grab().toImage()
    QTest.mouseMove(chart.windowHandle(), chart.point_of(2, 0.5).toPoint())
    assert chart.grab().toImage() != before
    assert [text for _, text in chart.values_at(2)] == [
        "cross-validated  0.7 ± 0.05",
        "training  0.7",
    ]


@pytest.mark.parametrize("errors", [(0.5,), (None, 0.5, None), (None,), (0.0, 0.0), (np.inf, 1)])
def test_degenerate_curves_are_drawn(opened, errors):
    chart = opened(ErrorChart())
    chart.set_curve(curve(*errors, validated=False))
    chart.mark(1)
    chart.grab()
    assert [series.label for series in chart.series] == ["training"]


def test_a_stale_curve_fades(opened):
    chart = opened(ErrorChart())
    chart.set_curve(curve(0.9, 0.7, 0.6))
    chart.set_stale(True)
    assert colour(chart, 1, 0.9) != QColor(series_colour(chart.series[0]))


def test_the_spectrum_and_the_projection_error_chart_report_clicks(opened, flow):
    spectrum, projection, asked = opened(SpectrumChart()), opened(ProjectionErrorChart()), []
    for chart in (spectrum, projection):
        chart.x_clicked.connect(asked.append)
        chart.set_spectrum(flow.spectrum, modes=2)
    click(spectrum, 3, 100 * flow.spectrum.energy[2])
    click(projection, 5, 0.5)
    assert asked == [3, 5]
    assert spectrum.note == f"2 modes hold {100 * flow.spectrum.energy[:2].sum():.3g} %"


def test_a_click_on_a_line_names_its_curve(opened):
    chart, named = opened(CurvesChart()), []
    chart.curve_clicked.connect(named.append)
    chart.set_curves({"<b>first": curve(0.9, 0.9), "second": curve(0.2, 0.4, validated=False)})
    for y in (0.9, 0.6, 0.3):
        click(chart, 1.5, y)
    assert named == ["<b>first", "second"]
    assert chart.title == "Training error"


class TestComparisonView:
    @pytest.fixture
    def view(self, opened):
        view = opened(ComparisonView())
        view.emitted = []
        view.method_clicked.connect(view.emitted.append)
        view.compare_requested.connect(view.emitted.append)
        return view

    def click_row(self, view, name, on_tick=False):
        row = view.table.visualItemRect(view.rows[name])
        place = QPoint(row.left() + (9 if on_tick else 70), row.center().y())
        QTest.mouseClick(view.table.viewport(), LEFT, NO_KEY, place)

    def test_the_ticked_methods_are_asked_for(self, view):
        before = set(view.methods())
        self.click_row(view, "dg", on_tick=True)
        self.click_row(view, "random", on_tick=True)
        QTest.mouseClick(view.compare, LEFT)
        assert [set(names) for names in view.emitted] == [before ^ {"dg", "random"}]

    def test_a_method_is_picked_from_the_table_or_the_chart(self, view, flow):
        view.set_comparison(flow.comparison)
        self.click_row(view, "random")
        self.click_row(view, "dg")
        click(view.chart, 2, flow.comparison.curves["qd"].cv_error[1])
        assert view.emitted == ["random", "qd"]
        assert [series.faint for series in view.chart.series] == [False, True]

    def test_unticking_hides_a_curve_and_picks_nothing(self, view, flow):
        view.set_comparison(flow.comparison)
        self.click_row(view, "random", on_tick=True)
        assert [series.label for series in view.chart.series] == ["QD (Saito et al.)"]
        assert view.emitted == []

    def test_a_method_keeps_its_colour_when_others_are_hidden(self, view, flow):
        view.set_comparison(flow.comparison)
        self.click_row(view, "qd", on_tick=True)
        (series,) = view.chart.series
        assert series_colour(series) == CURVE_COLOURS[METHOD_ORDER.index("random")]

    def test_the_errors_of_a_forecast_are_called_so(self, view, flow):
        view.set_comparison(flow.comparison)
        assert not view.forecast.isVisible()
        settings = Settings(2, modes=4, folds=0, estimator="ridge", latency=2)
        view.set_comparison(Study(flow.snapshots).compare(settings, ("qd",)))
        assert view.forecast.isVisible() and "a forecast 2 frames ahead" in view.forecast.text()

    def test_each_metric_can_be_chosen(self, view, flow):
        view.set_comparison(flow.comparison)
        qd = flow.comparison.curves["qd"]
        np.testing.assert_array_equal(view.chart.series[0].spread, qd.cv_error_std)
        for title, values in (("Log determinant", qd.log_det), ("Time to select (s)", qd.seconds)):
            pick(view.metric_box, title)
            view.grab()
            np.testing.assert_array_equal(view.chart.series[0].y, np.array(values, dtype=float))

    def test_without_folds_the_training_error_is_shown(self, view, flow):
        curves = {"qd": curve(0.9, 0.25, validated=False)}
        view.set_comparison(replace(flow.comparison, curves=curves, cv_projection_error=None))
        assert view.metric_box.currentText() == "Training error"
        assert view.rows["qd"].text(1) == "0.250"

    def test_only_a_current_comparison_can_be_exported(self, view, flow, qtbot):
        assert not view.export.isEnabled()
        view.set_comparison(flow.comparison)
        with qtbot.waitSignal(view.export_requested):
            QTest.mouseClick(view.export, LEFT)
        view.set_stale(True)
        assert not view.export.isEnabled()


@pytest.mark.parametrize("colours", [CURVE_COLOURS, CURVE_COLOURS_ON_DARK])
def test_every_method_has_a_colour_of_its_own(colours):
    assert len(set(colours)) >= len(METHOD_ORDER)
