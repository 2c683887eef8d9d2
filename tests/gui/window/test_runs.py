"""The table of runs, its chart, and adding and removing runs."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.data.rig import Rig
from engine.study import Study
from gui.panels.steps.run_table import CONDITION, ERROR, RATE, SNAPSHOTS
from io_formats.campaign.loading import convert
from tests.gui.window.synthetic import write_stack


@pytest.fixture
def stacks(tmp_path):
    return [write_stack(tmp_path / "runs" / f"U{k}.npz", k, 24 + 2 * k) for k in range(3)]


@pytest.fixture
def campaign(newcomer, stacks):
    newcomer.open(*stacks)
    newcomer.step("Data")
    return newcomer


@pytest.fixture
def form(campaign):
    return campaign.bench.steps.data.runs


def column(form, which):
    items = form.table.items
    return [items.item(row, which).text() for row in range(1, items.rowCount(), 2)]


def names(form):
    items = form.table.items
    return [items.item(row).text() for row in range(0, items.rowCount(), 2)]


def add(user, path):
    user.will_choose(path)
    user.menu("Data", "Add runs from files")
    user.wait()


def test_a_single_run_has_no_table_and_adding_one_has_undo(newcomer, stacks):
    user = newcomer
    user.open(stacks[0])
    form, layout = user.step("Data").runs, user.document.layout
    assert not form.isVisible() and not form.remove.isVisible()
    add(user, stacks[1])
    assert form.chart.isVisible() and column(form, SNAPSHOTS) == ["24", "26"]
    user.press("Ctrl+Z")
    user.wait()
    assert not form.isVisible() and user.document.current_layout is layout
    assert not user.document.modified
    user.press("Ctrl+Y")
    user.wait()
    assert names(form) == ["U0.npz", "U1.npz"] and user.designed


def test_labels_are_charted_and_start_no_design(campaign, form, monkeypatch):
    user, table = campaign, form.table
    user.session.analyses.compare(("qd",))
    user.wait()
    for name in ("design", "first_layout"):
        monkeypatch.setattr(Study, name, None)
    assert form.chart.series[0].x.tolist() == [1, 2, 3]
    for row, text in ((1, "0,06"), (3, "0.02"), (5, "0.04")):
        user.type_in_cell(table, row, CONDITION, text)
    user.type_in_cell(table, 0, 0, "<b>slow</b>")
    user.type(table.condition_name, "Mach")
    user.wait()
    assert user.designed and not user.session.analyses.comparison_stale
    assert user.designer.ahead.longer.settings.sensors > 20
    errors = [run.cv_error for run in user.document.layout.quality.run_errors]
    assert form.chart.series[0].x.tolist() == [0.02, 0.04, 0.06]
    assert form.chart.series[0].y.tolist() == [*errors[1:], errors[0]]
    assert np.ptp(form.chart.x_range()) < 0.05
    assert "&lt;b&gt;" in table.items.item(0).toolTip()
    table.copy()
    assert QGuiApplication.clipboard().text().startswith("Run\tMach\tSnapshots")
    user.type_in_cell(table, 1, CONDITION, "fast")
    assert "not a number" in user.status and column(form, CONDITION)[0] == "0.06"
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert names(form)[0] == "U0.npz" and not table.condition_name.text()


def test_a_name_typed_during_a_design_stays(campaign, form, folds_gate):
    user = campaign
    folds_gate.close()
    user.click_cell(form.table, 0, 0)
    user.press("Space", form.table)
    user.wait_until(lambda: folds_gate.holding and user.designer.first)
    assert column(form, ERROR) == ["–"] * 3 and not len(form.chart.series[0].x)
    first = user.designer.first
    user.type_in_cell(form.table, 2, 0, "typed")
    assert user.designer.first is first
    folds_gate.open()
    user.wait()
    assert user.designed and user.document.layout.quality.run_errors[1].name == "typed"


def test_the_table_works_by_keyboard(campaign, form):
    user, table = campaign, form.table
    user.press("Ctrl+1")
    reached = []
    for _ in range(6):
        user.press("Tab")
        reached.append(QApplication.focusWidget())
    assert table in reached and table.condition_name in reached
    for keys in ("Ctrl+Home", "Space", "Down", "Right", "Right", "Return"):
        user.press(keys, table)
    QTest.keyClicks(QApplication.focusWidget(), "2 kHz")
    for keys in ("Return", "Down", "Space", "Down", "Down", "Space"):
        user.press(keys)
    assert "At least one run" in user.status
    user.wait()
    settings = user.document.settings
    assert (settings.exclude_runs, settings.run_rates) == ((1, 2), (2000.0,))
    assert form.excluded.isVisible() and form.chart.series[-1].label == "excluded"
    assert "not trained on" in table.items.item(1, ERROR).toolTip()
    user.bench.field.show_snapshot(4)
    assert user.bench.field.time_bar.clock.text() == "of 78 · run 1 (excluded) · 0.0020 s"
    user.click_cell(table, 1, RATE)
    user.press("Del", table)
    assert user.document.settings.run_rates == () and len(names(form)) == 3


def test_each_run_can_be_held_out_in_turn(campaign, form):
    before = column(form, ERROR)
    campaign.pick(campaign.step("Modes", "Advanced").fold_by, "run")
    campaign.wait()
    assert campaign.document.current_layout.settings.fold_by == "run"
    assert column(form, ERROR) != before and "–" not in column(form, ERROR)


def test_a_removal_is_kept_in_the_project(campaign, form, start, tmp_path):
    user = campaign
    user.type_in_cell(form.table, 4, 0, "last")
    user.click_cell(form.table, 2, 0)
    user.click(form.remove)
    user.wait()
    user.save_as(tmp_path / "p.fewpoint")
    other = start()
    other.open(tmp_path / "p.fewpoint")
    again = other.step("Data").runs
    assert names(again) == ["U0.npz", "last"] and column(again, ERROR) == column(form, ERROR)
    assert "–" not in column(again, ERROR)


def test_undo_loses_nothing_if_the_files_have_gone(campaign, form, stacks, tmp_path):
    user = campaign
    user.click_cell(form.table, 0, 0)
    user.press("Del", form.table)
    user.wait()
    layout, moved = user.document.current_layout, stacks[0].rename(tmp_path / "moved")
    user.press("Ctrl+Z")
    assert "U0.npz: does not exist. Nothing has changed." in user.answer()
    assert user.document.current_layout is layout and len(names(form)) == 2
    moved.rename(stacks[0])
    user.press("Ctrl+Z")
    user.wait()
    assert len(names(form)) == 3 and user.designed


def test_a_run_on_another_grid_changes_nothing(campaign, tmp_path):
    data = campaign.document.data
    add(campaign, write_stack(tmp_path / "wide.npz", columns=9))
    assert "wide.npz: is on another grid" in campaign.answer()
    assert campaign.document.data is data and not campaign.document.modified


def test_a_run_of_a_converted_file_is_excluded_instead(newcomer, stacks, tmp_path):
    user = newcomer
    convert(stacks, tmp_path / "all.h5")
    user.open(tmp_path / "all.h5")
    form = user.step("Data").runs
    user.click_cell(form.table, 2, 0)
    user.click(form.remove)
    assert "one of 3 runs in all.h5" in user.answer("Exclude")
    user.wait()
    assert user.document.settings.exclude_runs == (2,) and user.designed


def test_a_sweep_is_one_click_from_the_headline(user, tmp_path):
    button = user.bench.verdict.sweep
    assert not button.isVisible()
    np.savetxt(tmp_path / "yaw.csv", np.arange(40.0), header="yaw [deg]", comments="")
    user.will_choose(tmp_path / "yaw.csv")
    user.pick(user.step("Data").target.kind, "Signals")
    user.wait()
    assert user.verdict.endswith("Is this a sweep?")
    user.click(button)
    user.wait()
    assert user.document.layout.settings.fold_by == "sweep" and not button.isVisible()
    measured = user.bench.drawer.traces.chart.series[0]
    np.testing.assert_array_equal(measured.y, np.arange(40.0))


def test_a_layout_of_some_of_the_open_runs_is_not_said_to_be_unseen(newcomer, stacks):
    user = newcomer
    user.open(stacks[0])
    layout = user.document.layout
    add(user, stacks[1])
    user.document.restore("Show", layout)
    user.wait()
    assert "unseen" not in user.verdict
    assert "trained on 24 of these 50" in user.bench.verdict.detail.text()


def test_a_rate_that_is_only_the_rigs_has_a_warning_whose_button_leads_to_its_box(user):
    settings = replace(user.document.settings, estimator="history", rig=Rig(frame_rate=1e4))
    user.document.edit("Edit", settings)
    user.wait()
    warnings = user.bench.drawer.warnings
    [assumed] = [each for each in warnings.texts if each.code == "rate-assumed"]
    warnings.buttons[assumed].click()
    user.type(user.bench.steps.data.rate, "2 kHz")
    user.wait()
    assert assumed not in warnings.texts and user.document.layout.frame_step == 5


def test_the_last_run_is_folded_by_time_and_waits_for_design(campaign, form):
    user, designer = campaign, campaign.designer
    user.pick(user.step("Modes", "Advanced").fold_by, "run")
    user.wait()
    designer.set_automatic(False)
    user.step("Data")
    for _ in range(2):
        user.click_cell(form.table, 0, 0)
        user.click(form.remove)
        user.wait()
    assert user.document.settings.fold_by == "time" and user.document.stale


def test_stored_layouts_say_which_error_is_by_area(newcomer, tmp_path):
    user, u = newcomer, np.random.default_rng(0).normal(size=(30, 6, 8))
    np.savez(tmp_path / "graded.npz", x=1.5 ** np.arange(8), y=np.arange(6), u=u)
    user.open(tmp_path / "graded.npz")
    for weights in ("equal", "area"):
        user.pick(user.step("Modes", "Advanced").weights, weights)
        user.wait()
        user.click(user.bench.verdict.store)
    table = user.bench.drawer.stored.table.items
    user.wait_until(lambda: table.rowCount() == 2)
    plain, weighted = (each.layout.quality for each in user.document.stored)
    assert [table.item(row, 1).text() for row in (0, 1)] == [
        f"{plain.cv_error:.3f} by points, {plain.cv_error_by_area:.3f} by area",
        f"{weighted.cv_error:.3f} by area",
    ]
