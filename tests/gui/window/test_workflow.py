"""From a folder to an exported layout, and checking and replaying it."""

import json
import subprocess
import sys
import threading

import numpy as np
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLabel

from engine.base.progress import Step
from engine.design.checking import check_layout
from engine.settings.settings import Settings
from engine.study import Study
from fewpoint.cli import app as command_line
from gui.dialogs.check_dialog import CheckDialog
from gui.dialogs.export_dialog import ExportDialog
from gui.dialogs.replay_dialog import ReplayDialog
from io_formats.campaign.loading import load
from tests.conftest import ROOT
from tests.gui.window.synthetic import write_run


def exported_sensors(path):
    sensors = json.loads(path.read_text(encoding="utf-8"))["sensors"]
    return [(sensor["x"], sensor["y"]) for sensor in sensors]


def export_to(user, folder):
    user.menu("File", "Export layout")
    dialog = user.dialog(ExportDialog)
    user.type(dialog.folder, folder)
    user.wait()
    return dialog


def test_open_run_cancel_run_again_and_export(newcomer, run, gate, tmp_path):
    user, status = newcomer, newcomer.window.status
    user.will_choose(run)
    user.click(user.window.start_page.open_folder)
    user.wait()
    assert len(user.designed) == 20

    user.click(user.bench.steps.automatic)
    user.type(user.step("Modes").modes, 6)
    user.wait()
    assert user.verdict.startswith("Stale") and user.canvas.marks.stale
    user.press("Ctrl+E")
    assert not user.bench.verdict.export.isEnabled() and not user.window.findChild(ExportDialog)

    gate.close()
    user.click(user.bench.steps.run)
    user.wait_until(lambda: "Held" in status.stage.text())
    assert status.progress.isVisible() and status.progress.value() == status.progress.maximum() / 2
    user.click(status.cancel)
    user.wait()
    assert not gate.holding and not status.cancel.isVisible()
    assert user.document.stale and user.document.layout.mode_count == 10

    gate.open()
    user.click(user.bench.steps.run)
    user.wait()
    export_to(user, tmp_path)
    expected = Study(load([run])).design(Settings(modes=6))
    assert np.array_equal(exported_sensors(tmp_path / "waves-layout.json"), expected.sensor_points)
    assert user.drawn == user.designed and "waves-layout.csv" in user.status


def test_the_jet_gives_the_reference_error(newcomer, jet_folder):
    newcomer.drop(jet_folder)
    newcomer.qtbot.waitUntil(lambda: not newcomer.document.stale, timeout=180_000)
    assert "(error 0.777)" in newcomer.verdict


def test_sensors_appear_as_they_are_chosen(user, monkeypatch):
    def two_picks(study, settings, progress, predecessor):
        while True:
            progress(Step("Choosing", 2, settings.sensors, (5, 40)))
            threading.Event().wait(0.002)

    monkeypatch.setattr(Study, "first_layout", two_picks)
    user.type(user.step("Modes").modes, 6)
    user.wait_until(lambda: len(user.drawn) == 2)
    assert np.array_equal(user.drawn, user.document.plane.points[[5, 40]])
    user.press("Ctrl+.")
    assert len(user.drawn) == 20 and user.canvas.marks.stale


def test_a_new_request_supersedes_a_running_one(user, gate):
    modes, shown = user.step("Modes").modes, []
    user.document.layout_changed.connect(lambda: shown.append(user.document.layout.mode_count))
    gate.close()
    user.type(modes, 4)
    user.wait_until(lambda: gate.holding)
    user.type(modes, 7)
    gate.open()
    user.wait()
    assert shown == [7]


def test_other_data_does_not_wait_for_a_running_design(user, gate, tmp_path):
    gate.close()
    user.press("F5")
    user.wait_until(lambda: gate.holding)
    user.drop(write_run(tmp_path / "next", snapshots=15))
    user.wait_until(lambda: user.document.name == "next")
    assert user.drawn == [] and user.verdict == "Designing…"


def test_closing_during_a_job_ends_its_thread(user, gate):
    gate.close()
    user.press("F5")
    user.wait_until(lambda: gate.holding)
    user.press("Ctrl+Q")
    assert not user.window.isVisible() and not gate.holding
    assert "engine" not in [thread.name for thread in threading.enumerate()]


def test_an_export_never_replaces_the_data(newcomer, run, tmp_path):
    data = tmp_path / "waves-layout.h5"
    assert command_line.run(["convert", str(run), "-o", str(data)]) == 0
    content = data.read_bytes()
    newcomer.open(data)
    newcomer.press("Ctrl+E")
    dialog = newcomer.dialog(ExportDialog)
    newcomer.click(dialog.formats[".h5"])
    dialog.folder.setText(str(tmp_path))
    newcomer.type(dialog.name, "waves-layout")
    assert "is one of the inputs" in dialog.message.text()
    dialog.reject()
    assert data.read_bytes() == content


def test_a_half_typed_number_is_applied_before_an_export(user):
    modes = user.step("Modes").modes
    user.press("Ctrl+A", modes)
    user.press("7")
    user.press("Ctrl+E")
    assert user.document.settings.modes == 7 and not user.window.findChild(ExportDialog)


def test_the_export_dialog_leads_to_the_rig(user):
    user.press("Ctrl+E")
    user.click(user.dialog(ExportDialog).edit_rig)
    assert user.bench.steps.export.rig.isVisible()


def test_the_copied_command_line_repeats_the_design(user, tmp_path):
    user.type(user.step("Modes").modes, 6)
    user.wait()
    user.click_field(user.drawn[7])
    user.press("P", user.canvas)
    user.menu("Edit", "Design afresh")
    user.wait()
    user.menu("Edit", "Copy command")
    program = f'"{sys.executable}" "{ROOT / "main.py"}"'
    line = QGuiApplication.clipboard().text().replace("fewpoint", program, 1)
    subprocess.run(line, shell=True, cwd=tmp_path, check=True, capture_output=True)
    assert exported_sensors(tmp_path / "layout.json") == user.designed


def test_the_command_line_designs_from_a_saved_project(user, tmp_path):
    user.type(user.bench.steps.sensors.count, 6)
    user.wait()
    user.save_as(tmp_path / "plan.fewpoint")
    arguments = ["design", str(tmp_path / "plan.fewpoint"), "-o", str(tmp_path / "out.json")]
    assert command_line.run(arguments) == 0
    assert exported_sensors(tmp_path / "out.json") == user.designed


def test_a_layout_is_checked_on_another_run(user, tmp_path):
    other = write_run(tmp_path / "faster", seed=3)
    (other / "B0007.txt").unlink()
    user.will_choose(other)
    user.menu("Layout", "Check on another run's folder")
    dialog = user.dialog(CheckDialog)
    error = check_layout(user.document.layout, load([other])).error
    said = [label.text() for label in dialog.findChildren(QLabel)]
    assert f"{error:.3f}" in said and any("has gaps" in text for text in said)
    dialog.reject()
    assert len(user.document.snapshots) == 40 and not user.document.modified


def test_replay_opens_from_the_menu(user):
    user.menu("Layout", "Replay")
    dialog = user.dialog(ReplayDialog)
    assert dialog.parent() is user.window
    dialog.reject()
