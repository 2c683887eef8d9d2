"""The actuators' commands in the window."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QInputDialog

from gui.dialogs.check_dialog import CheckDialog
from gui.panels.results import drawer
from io_formats.writers import write_layout
from tests.gui.window.synthetic import write_run
from tests.gui.window.test_targets import choose_signals, give_files, write_table


def write_log(path, seed=0, rows=40, rate=None):
    table, header = np.random.default_rng(seed).standard_normal((rows, 2)), "jet<b> [V],flap [deg]"
    if rate:
        table, header = np.column_stack([np.arange(rows) / rate, table]), f"time [s],{header}"
    np.savetxt(path, table, delimiter=",", header=header, comments="")
    return path


def choose_commands(user, path):
    form = user.step("Data").commands
    user.will_choose(path)
    user.pick(form.kind, "From a table")
    user.wait()
    return form


def names(user):
    return [command.name for command in user.document.current_layout.commands]


@pytest.fixture
def log(tmp_path):
    return write_log(tmp_path / "log.csv")


def test_commands_are_chosen_changed_and_removed(user, log):
    sensors, tab = user.step("Sensors"), user.bench.drawer.tabs[drawer.PLANT]
    user.pick(sensors.estimator, "Ridge")
    user.wait()
    assert not tab.isVisible()
    form = choose_commands(user, log)
    assert names(user) == ["jet<b>", "flap"] and "cannot take commands" in user.status
    assert sensors.estimator.currentText() == "Default: Kalman filter"
    enabled = [sensors.estimator.model().item(row).isEnabled() for row in range(5)]
    assert enabled == [True, False, False, True, True] and not form.start.isVisible()
    user.click(tab)
    plant = user.bench.drawer.plant
    assert len(plant.poles.poles) == 10 and len(plant.responses.series) == 4
    assert plant.errors.series[0].x.tolist()[:3] == [1, 2, 5]
    assert user.window.minimumSizeHint().width() <= 1280

    form.columns.item(0).setCheckState(Qt.CheckState.Unchecked)
    user.wait()
    assert names(user) == ["flap"] and form.columns.count() == 2
    user.menu("Edit", "Copy command")
    assert "--command-variables flap" in QGuiApplication.clipboard().text()

    user.pick(form.kind, "None")
    user.wait()
    assert names(user) == [] and user.document.layout.estimator.name == "ls"
    assert not (tab.isVisible() or plant.isVisible() or form.columns.isVisible())


def test_with_a_target_the_lags_of_the_default_estimator_can_be_set(user, log, tmp_path):
    choose_commands(user, log)
    choose_signals(user, write_table(tmp_path / "balance.csv"))
    user.type(user.step("Sensors", "Tuned").tuned_values.controls["lags"], "0,1")
    user.wait()
    layout = user.document.current_layout
    assert layout.estimator.name == "history" and layout.hyperparameters.lags == (0, 1)


def test_a_faster_log_is_read_again_at_a_new_rate_or_start(user, tmp_path):
    rate = user.step("Data", "Advanced").rate
    user.type(rate, 100)
    user.wait()
    form = choose_commands(user, write_log(tmp_path / "fast.csv", rows=900, rate=1000))
    logged = np.loadtxt(tmp_path / "fast.csv", delimiter=",", skiprows=1)[:, 1]
    for box, typed, first in ((rate, 50, slice(0, 20)), (form.start, 0.05, slice(50, 70))):
        user.type(box, typed)
        user.wait()
        assert user.document.snapshots.commands.values[0, 0] == pytest.approx(logged[first].mean())
        assert not user.document.stale
    user.type(rate, 20)
    user.wait()
    assert "cannot be brought to their times" in user.answer()
    assert user.document.settings.recording_rate == 50


def test_a_column_with_a_gap_can_be_left_out(user, log, monkeypatch):
    lines = log.read_text(encoding="utf-8").splitlines()
    lines[5] = "nan,1"
    log.write_text("\n".join(lines), encoding="utf-8")
    choose_commands(user, log)
    assert user.document.commands is None
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("flap", True))
    assert "gap" in user.answer("Columns")
    user.wait()
    assert names(user) == ["flap"]


def test_a_project_finds_its_commands_or_has_them_located(newcomer, tmp_path):
    user, folder = newcomer, tmp_path / "here"
    user.open(write_run(folder / "waves"))
    choose_commands(user, write_log(folder / "log.csv"))
    user.save_as(folder / "work.fewpoint")
    user.press("Ctrl+W")
    folder = folder.rename(tmp_path / "there")
    user.open(folder / "work.fewpoint")
    assert user.document.data.commands and len(names(user)) == 2
    user.press("Ctrl+W")
    shutil.move(folder / "log.csv", tmp_path / "log.csv")
    user.open(folder / "work.fewpoint")
    assert "The commands cannot be read" in user.bench.banner.note.text()
    layout = user.document.layout
    user.will_choose(tmp_path / "log.csv")
    user.click(user.bench.banner.locate_commands)
    user.wait()
    assert user.document.current_layout is layout and not user.bench.banner.isVisible()


def test_commands_follow_the_runs(user, log, tmp_path):
    choose_commands(user, log)
    user.will_choose(write_run(tmp_path / "later", seed=1, snapshots=30))
    user.menu("Data", "Add a run from")
    give_files(user, later := write_log(tmp_path / "later.csv", 1, 30), "Table")
    assert user.document.commands.inputs == (str(log), str(later))
    user.session.run_removal_requested.emit(1)
    user.wait()
    assert user.document.commands.inputs == (str(later),) and len(names(user)) == 2
    for rows in (70, 40):
        user.press("Ctrl+Z", user.canvas)
        user.wait()
        assert len(user.document.snapshots.commands.values) == rows and len(names(user)) == 2


def test_a_layout_is_not_run_without_its_commands(user, log, run, tmp_path):
    form = choose_commands(user, log)
    write_layout(user.document.layout, [tmp_path / "driven.json"])
    user.pick(form.kind, "None")
    user.wait()
    user.open(tmp_path / "driven.json")
    layout, banner = user.document.current_layout, user.bench.banner
    assert "needs the actuators' commands" in banner.note.text() and not user.designer.estimate
    user.wait()
    drawn = user.bench.results.errors.series[0].y
    assert drawn.tolist() == pytest.approx(layout.curve.cv_error)
    user.click(user.bench.drawer.tabs[drawer.TRACES])
    user.wait()
    assert "needs the actuators' commands" in user.session.tracer.problem
    user.menu("File", "Export the reconstructed")
    assert "needs the actuators' commands" in user.answer()

    user.will_choose(run)
    user.menu("Layout", "Check on another run's folder")
    give_files(user, log, "Table")
    user.dialog(CheckDialog).reject()

    user.will_choose(write_log(tmp_path / "other.csv", seed=2))
    user.click(banner.choose_commands)
    user.wait()
    assert user.document.current_layout is layout and user.designer.estimate.check
    assert user.session.tracer.estimates and not banner.isVisible()


def test_the_actuated_example_opens_with_its_commands(newcomer):
    newcomer.click(newcomer.window.start_page.open_actuated)
    newcomer.wait()
    assert newcomer.document.current_layout.estimator.plant
    assert newcomer.step("Data").commands.kind.currentText() == "The example's"
    newcomer.menu("File", "Open the example")
    newcomer.wait()
    assert names(newcomer) == []
