import numpy as np

from gui.views.charts.trace_chart import TraceChart, trace_series


def test_the_line_breaks_between_runs_and_counts_from_one():
    series = trace_series("u", np.array([0, 2, 4, 6]), (1, 3), np.array([5.0, 6, 7, 8]), 0)
    assert series.x.tolist() == [1, 1, 3, 5, 7]
    np.testing.assert_array_equal(series.y, [5, np.nan, 6, 7, 8])


def test_the_page_follows_the_snapshot(qtbot):
    qtbot.addWidget(chart := TraceChart())
    chart.set_span(10)
    chart.set_series("", [trace_series("u", np.arange(25), (25,), np.arange(25.0), 0)])
    for snapshot, ends in ((9, [1, 10]), (10, [11, 20]), (24, [16, 25]), (0, [1, 10])):
        chart.set_snapshot(snapshot)
        assert chart.series[0].x[[0, -1]].tolist() == ends
    chart.set_span(0)
    assert len(chart.series[0].x) == 25
