"""Time traces, and what the field view writes."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtTest import QTest

from engine.base.progress import silent
from gui.panels.results import drawer
from io_formats.campaign.loading import load
from io_formats.common.import_options import NO_OPTIONS
from io_formats.images.image_files import read_image
from tests.gui.window.user import LEFT, PLAIN


def charted(traces):
    return [series.y[np.isfinite(series.y)] for series in traces.chart.series]


def test_the_traces_follow_a_click_the_time_bar_and_the_design(user):
    traces, field, snapshots = user.bench.drawer.traces, user.bench.field, user.document.snapshots
    assert traces.tracer.estimates is None
    user.click(user.bench.drawer.tabs[drawer.TRACES])
    user.wait()
    assert traces.origin.text() == "Held-out snapshots"

    point = len(snapshots.plane) // 2 + 5
    user.click_field(snapshots.plane.points[point])
    user.wait()
    np.testing.assert_array_equal(charted(traces)[0], snapshots.values[:, :][:, point, 0])
    assert user.canvas.marks.traced == tuple(snapshots.plane.points[point])

    user.pick(traces.subject, "Error")
    (errors,) = charted(traces)
    assert errors.mean() == pytest.approx(user.document.layout.quality.cv_error)
    QTest.mouseClick(traces.chart.viewport(), LEFT, PLAIN, traces.chart.point_of(13, 0.5).toPoint())
    field.show_comparison(True)
    assert field.time_bar.number.value() == 13
    assert user.canvas.pictures[2].title.endswith(f"error {errors[12]:#.3g}")

    user.document.edit("No folds", replace(user.document.settings, folds=0))
    user.wait()
    assert traces.origin.text().startswith("Training snapshots")
    assert charted(traces)[0].mean() == pytest.approx(user.document.layout.quality.training_error)


def test_cancelled_traces_wait_until_the_tab_is_opened_again(user):
    traces, tab = user.bench.drawer.traces, user.bench.drawer.tabs[drawer.TRACES]
    user.bench.drawer.open(drawer.TRACES)
    user.session.cancel()
    user.wait()
    assert traces.tracer.problem.startswith("Cancelled") and not traces.chart.series
    user.click(tab)
    user.click(tab)
    user.wait()
    assert len(charted(traces)) == 2


def test_the_picture_and_the_fields_are_written_but_never_over_an_input(user, tmp_path):
    toolbar, layout = user.bench.field.toolbar, user.document.layout

    def write(action, name):
        user.will_choose(tmp_path / name)
        action.trigger()
        user.wait()

    toolbar.copy_picture.trigger()
    assert QGuiApplication.clipboard().image().size() == user.canvas.viewport().size()
    QGuiApplication.clipboard().clear()
    write(toolbar.save_picture, "view")
    assert QImage(tmp_path / "view.png").size() == user.canvas.viewport().size()
    write(toolbar.save_picture, "view.gif")
    assert ".png or .svg" in user.answer()

    write(toolbar.export_fields, "fields.h5")
    fields = load([str(tmp_path / "fields.h5")], NO_OPTIONS, silent)
    expected = layout.field(user.designer.estimate.amplitudes[7])
    np.testing.assert_allclose(fields.frame(7), expected, atol=1e-5)

    read_image(tmp_path / "view.png")
    before = (tmp_path / "view.png").read_bytes()
    user.bench.field.show_quantity("v")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gui.actions.field_output.choose_output", lambda *_: tmp_path / "view.png")
        toolbar.save_picture.trigger()
    assert "view.png" in user.answer()
    assert (tmp_path / "view.png").read_bytes() == before


def test_a_long_log_determinant_is_not_cut_off(user):
    table, layout = user.bench.drawer.quality, user.document.layout
    user.click(user.bench.drawer.tabs[drawer.QUALITY])
    user.wait()
    user.document.set_layout(
        replace(layout, quality=replace(layout.quality, log_det=-932.329)), user.document.plan
    )
    user.wait()
    cells = (table.model().index(row, 1) for row in range(table.model().rowCount()))
    assert table.columnWidth(1) >= max(table.sizeHintForIndex(cell).width() for cell in cells)
