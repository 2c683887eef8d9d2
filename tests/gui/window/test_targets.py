"""Estimating signals or another field in the window."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from engine.study import Study
from gui.dialogs.check_dialog import CheckDialog
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.overwriting import require_not_opened
from io_formats.writers import write_layout
from tests.gui.window.synthetic import write_run

TIME = np.arange(40)
LIFT, DRAG = 3 + np.cos(0.37 * TIME), 0.001 * np.sin(0.74 * TIME)


def write_table(path, rows=40):
    table = np.column_stack([LIFT, DRAG])[:rows]
    np.savetxt(path, table, delimiter=",", header="lift<b> [N],drag [kN]", comments="")
    return path


def choose_signals(user, path):
    form = user.step("Data").target
    user.will_choose(path)
    user.pick(form.kind, "Signals")
    user.wait()
    return form


def give_files(user, path, button="Files"):
    user.will_choose(path)
    user.answer(button)
    user.wait()


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "balance.csv")


def test_signals_are_designed_for_scored_and_traced(user, table):
    sensors = user.step("Sensors")
    user.pick(sensors.estimator, "Kalman")
    user.type(sensors.count, 3)
    user.wait()
    form = choose_signals(user, table)
    layout = user.document.layout
    assert (layout.method, layout.estimator.name) == ("regression", "ridge")
    assert "cannot estimate a target" in user.status and "signals' variance" in user.verdict
    assert not sensors.estimator.model().item(sensors.estimator.currentIndex() + 1).isEnabled()
    cells = user.bench.drawer.quality.cells(range(4))
    rms = {title: value for title, value, _ in cells}["RMS error of lift<b> (N)"]
    trace = user.session.tracer.point_trace
    assert user.bench.drawer.traces.chart.series
    np.testing.assert_allclose(trace.measured[:, 0], LIFT)
    assert rms == pytest.approx(np.sqrt(np.mean((trace.estimated[:, 0] - LIFT) ** 2)))

    form.columns.item(0).setCheckState(Qt.CheckState.Unchecked)
    user.wait()
    assert [signal.name for signal in user.document.layout.signals] == ["drag"]
    assert form.columns.count() == 2
    user.menu("Edit", "Copy command")
    assert "--predict-variables drag" in QGuiApplication.clipboard().text()

    user.press("Ctrl+Z", user.canvas)  # to settings from before the target, with Kalman
    user.wait()
    assert len(user.designed) == 20 and user.document.layout.estimator.name == "ridge"
    user.pick(form.kind, "The field itself")
    user.wait()
    assert user.designed and user.document.layout.target is None


def test_a_table_of_another_length_changes_nothing(user, tmp_path):
    layout = user.document.layout
    form = choose_signals(user, write_table(tmp_path / "short.csv", rows=31))
    said = user.answer()
    assert "short.csv" in said and "31" in said and "40" in said
    assert user.document.layout is layout and not user.document.stale and form.kind.value is None


def test_a_project_keeps_a_target_that_has_moved(user, table, tmp_path):
    choose_signals(user, table)
    designed, project = user.designed, tmp_path / "work.fewpoint"
    user.save_as(project)
    moved = shutil.move(table, tmp_path / "moved.csv")
    user.open(project)
    assert "balance.csv" in user.bench.banner.note.text()
    assert user.designed == designed and user.document.project({}).target
    user.click(user.bench.banner.locate_target)
    give_files(user, moved)
    assert user.document.data.target and user.designed == designed
    assert not user.bench.banner.isVisible()
    with pytest.raises(FileError, match=r"moved\.csv"):
        require_not_opened(moved)


def test_a_check_asks_for_the_target_of_the_other_run(user, run, table):
    choose_signals(user, table)
    user.will_choose(run)
    user.window.commands.check_folder.trigger()
    give_files(user, table)
    dialog = user.dialog(CheckDialog)
    assert "signals' variance" in dialog.verdict.text()
    dialog.reject()


def test_an_opened_layout_waits_for_its_target(user, run, table, tmp_path):
    choose_signals(user, table)
    write_layout(user.document.layout, [tmp_path / "lift.json"])
    user.press("Ctrl+W")
    user.answer("Discard")
    user.wait()
    user.open(tmp_path / "lift.json")
    opened = user.document.layout
    assert user.canvas.pictures[0].values.shape == (160,) and "signals" in user.verdict
    user.open(run)
    assert "This layout estimates lift<b>" in user.bench.banner.note.text()
    charted = user.bench.results.errors.series[0].y
    assert charted.tolist() == list(user.document.layout.curve.cv_error)
    choose_signals(user, table)
    assert user.document.layout is opened and not user.bench.banner.isVisible()


def test_another_field_is_drawn_with_its_held_out_estimate(user, run, tmp_path):
    other = write_run(tmp_path / "other", columns=7, rows=5)
    assert not user.bench.target.isVisible()
    user.pick(user.step("Data").target.kind, "Another field")
    give_files(user, other, "Folder")
    view, layout = user.bench.target, user.document.layout
    user.bench.field.show_snapshot(7)
    user.pick(view.variable, "v")
    field = load([other])
    estimate = Study(load([run]), target=field).estimates(layout).frame(7)
    measured, estimated, difference = view.canvas.pictures
    assert view.isVisible() and "held out" in estimated.title
    expected = field.frame(7)[:, 1] - estimate.field[:, 1]
    np.testing.assert_allclose(measured.values - estimated.values, expected, atol=1e-5)
    assert difference.values.shape == (35,) and len(user.canvas.pictures) == 1
    bar = user.bench.field.toolbar
    assert all(bar.widgetForAction(each).isVisible() for each in bar.actions() if each.isVisible())
    user.pick(view.kind, "Expected error")
    np.testing.assert_array_equal(view.canvas.pictures[0].values, layout.expected_error)


def test_edits_comparisons_and_stored_layouts_keep_the_target(user, table):
    user.press("Ctrl+K")
    user.type(user.step("Sensors").count, 2)
    user.wait()
    choose_signals(user, table)
    user.session.editor.add((0.0, 0.0))
    user.session.analyses.compare(("qd", "regression"))
    user.wait()
    assert user.designed[-1] == (0.0, 0.0) and user.document.layout.signals
    assert set(user.session.analyses.comparison.curves) == {"qd", "regression"}
    user.press("Ctrl+R")
    user.wait()
    assert user.designed and user.document.layout.signals
    user.document.restore("Show", user.document.stored[0].layout)
    user.wait()
    assert "estimates the field itself" in user.bench.banner.note.text()


def test_an_added_run_brings_its_own_table(user, table, tmp_path):
    choose_signals(user, table)
    user.will_choose(write_run(tmp_path / "second", seed=1, snapshots=30))
    user.window.commands.add_run_folder.trigger()
    give_files(user, write_table(tmp_path / "second.csv", rows=30))
    signals = user.document.data.target_values
    np.testing.assert_allclose(signals.values[:, 0], [*LIFT, *LIFT[:30]])
    assert user.designed and user.document.layout.training_snapshots == 70


def test_a_faster_table_follows_the_frame_rate_and_the_start(user, tmp_path):
    def set_rate(rate):
        settings = user.document.settings
        user.document.edit("Rate", replace(settings, rig=replace(settings.rig, frame_rate=rate)))
        user.wait()

    def ramp():
        assert user.designed
        return user.document.data.target_values.values[:, 0]

    path, seconds = tmp_path / "fast.csv", np.arange(1000) / 1000
    rows = np.column_stack([seconds, 5 * seconds])
    np.savetxt(path, rows, delimiter=",", header="time [s],yaw [deg]", comments="")
    choose_signals(user, path)
    assert "no recording rate" in user.answer()
    set_rate(100.0)
    form = choose_signals(user, path)
    np.testing.assert_allclose(ramp(), 5 * TIME / 100, atol=1e-12)
    set_rate(200.0)
    np.testing.assert_allclose(ramp(), 5 * TIME / 200, atol=1e-12)
    user.type(form.start, 0.5)
    user.wait()
    np.testing.assert_allclose(ramp(), 5 * (0.5 + TIME / 200))
