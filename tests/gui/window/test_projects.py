"""Saving, reopening, relinking and recovering."""

import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QApplication

from engine.data.rig import Rig
from gui.actions import loading
from gui.dialogs.export_dialog import ExportDialog
from io_formats.campaign.loading import load
from io_formats.common.user_folders import user_folder
from io_formats.documents.layout_file import read_layout
from io_formats.documents.project import read_project
from io_formats.writers import write_layout
from tests.conftest import ROOT
from tests.gui.window.synthetic import write_run


@pytest.fixture
def saved(newcomer, run, tmp_path):
    """A project of 9 sensors, one pinned, with a stored layout, beside its own copy of the data."""
    newcomer.open(shutil.copytree(run, tmp_path / "campaign" / "waves"))
    newcomer.press("Ctrl+K")
    newcomer.type(newcomer.bench.steps.sensors.count, 9)
    newcomer.click_field(newcomer.drawn[3])
    newcomer.press("P", newcomer.canvas)
    newcomer.wait()
    newcomer.bench.field.show_quantity("rms:v")
    newcomer.save_as(tmp_path / "campaign" / "plan")
    assert not newcomer.window.isWindowModified()
    return tmp_path / "campaign" / "plan.fewpoint"


def recovery_copies():
    return list((user_folder("state") / "recovery").glob("*.fewpoint"))


def test_a_project_moved_with_its_data_reopens_as_it_was(newcomer, saved, start, tmp_path):
    moved = saved.parent.rename(tmp_path / "moved")
    user = start()
    user.open(moved / saved.name)
    assert user.document.settings == newcomer.document.settings
    assert user.drawn == user.designed == newcomer.designed
    assert user.verdict == newcomer.verdict and len(user.document.stored) == 1
    assert user.bench.field.view_state()["quantity"] == "rms:v"
    assert user.document.inputs == (str(moved / "waves"),)
    assert user.document.snapshots and not user.document.modified


def test_a_project_and_exports_saved_among_the_data_do_not_change_it(newcomer, saved, start):
    folder = saved.parent / "waves"
    newcomer.save_as(folder / "plan.fewpoint")
    write_layout(newcomer.document.layout, [folder / "layout.json", folder / "layout.csv"])
    user = start()
    user.open(folder / "plan.fewpoint")
    assert user.document.snapshots and user.designed == newcomer.designed


def test_moved_data_is_noticed_and_relinked(newcomer, saved, start, tmp_path):
    elsewhere = (saved.parent / "waves").rename(tmp_path / "elsewhere")
    user = start()
    user.open(saved)
    assert "no longer at" in user.bench.banner.note.text()
    assert user.drawn == newcomer.designed
    user.press("Ctrl+E")
    user.type(user.dialog(ExportDialog).folder, tmp_path)
    user.wait()
    assert np.array_equal(read_layout(tmp_path / "plan-layout.json").sensor_points, user.drawn)

    user.will_choose(write_run(tmp_path / "narrow", columns=9))
    user.click(user.bench.banner.locate_folder)
    assert "grid" in user.answer()
    user.will_choose(elsewhere)
    user.click(user.bench.banner.locate_folder)
    user.wait()
    assert not user.bench.banner.isVisible() and user.designed == newcomer.designed
    user.press("Ctrl+S")
    assert read_project(saved).inputs == (str(elsewhere),)


def test_changed_data_makes_the_layout_stale_until_it_is_designed_again(saved, start):
    (saved.parent / "waves" / "B0000.txt").unlink()
    user = start()
    user.open(saved)
    assert "changed" in user.bench.banner.note.text()
    assert user.verdict.startswith("Stale") and not user.window.commands.export.isEnabled()
    user.click(user.bench.steps.automatic)
    user.click(user.bench.verdict.revert)
    user.wait()
    assert user.document.layout.training_snapshots == 40 and not user.document.stale
    assert "other data" in user.bench.verdict.detail.text()
    user.press("Ctrl+Z")
    assert user.document.stale
    user.click(user.bench.banner.redesign)
    user.wait()
    assert len(user.designed) == 9 and user.document.layout.training_snapshots == 39


def test_undo_does_not_restore_a_layout_of_the_earlier_data(newcomer, saved):
    newcomer.type(newcomer.bench.steps.sensors.count, 12)
    newcomer.wait()
    (saved.parent / "waves" / "B0000.txt").unlink()
    newcomer.menu("Data", "Read again")
    newcomer.wait()
    newcomer.press("Ctrl+Z", newcomer.canvas)
    newcomer.wait()
    assert len(newcomer.designed) == 9 and newcomer.document.layout.training_snapshots == 39


def test_the_windows_drawn_are_those_of_the_layout_that_is_exported(user, tmp_path):
    rig = Rig((400, 300), (-5.0, 24.0), (0.1, -0.1), (16, 16))
    write_layout(replace(user.document.layout, rig=rig), [tmp_path / "from_headers.json"])
    user.open(tmp_path / "from_headers.json")
    assert user.document.snapshots.rig == Rig() and user.document.rig == rig


def test_a_damaged_project_is_named_and_left_untouched(newcomer, saved):
    damaged = saved.with_name("damaged.fewpoint")
    content = saved.read_bytes()[:-300]
    damaged.write_bytes(content)
    newcomer.open(damaged)
    assert "damaged.fewpoint" in newcomer.answer()
    assert damaged.read_bytes() == content and newcomer.document.path == saved


def test_the_particle_image_comes_back_with_the_project(newcomer, saved, start):
    counts = np.arange(600, dtype=np.uint16).reshape(20, 30)
    Image.fromarray(counts).save(saved.with_name("frame.tif"))
    newcomer.will_choose(saved.with_name("frame.tif"))
    newcomer.menu("Layout", "Rig", "Particle image")
    newcomer.wait()
    assert newcomer.window.isWindowModified()
    newcomer.press("Ctrl+S")
    user = start()
    user.open(saved)
    assert np.array_equal(user.document.image, counts) and not user.document.modified
    user.menu("View", "Remove the particle image")
    assert user.document.image_path is None


def test_unmodified_work_closes_without_a_question(user):
    user.press("Ctrl+Q")
    assert not user.window.isVisible()


def test_unsaved_work_is_asked_about(user, tmp_path):
    user.type(user.bench.steps.sensors.count, 9)
    user.wait()
    user.press("Ctrl+Q")
    user.answer("Cancel")
    user.press("Ctrl+Q")
    user.will_choose(None)
    user.answer("Save")
    user.wait()
    assert user.window.isVisible()
    user.press("Ctrl+Q")
    user.will_choose(tmp_path / "late.fewpoint")
    user.answer("Save")
    user.wait_until(lambda: not user.window.isVisible())
    assert len(read_project(tmp_path / "late.fewpoint").layout.sensors) == 9


def test_work_done_while_other_data_loads_is_asked_about(user, gate, tmp_path, monkeypatch):
    def slow_load(inputs, options, progress, memory, **keywords):
        gate.hold(progress)
        return load(inputs, options, progress, memory, **keywords)

    monkeypatch.setattr(loading, "load", slow_load)
    gate.close()
    user.drop(write_run(tmp_path / "next", snapshots=15))
    user.press("Ctrl+K")
    gate.open()
    user.answer("Cancel")
    assert user.document.name == "waves" and len(user.document.stored) == 1


def test_a_save_that_fails_does_not_let_the_window_close(newcomer, saved):
    newcomer.type(newcomer.bench.steps.sensors.count, 12)
    shutil.rmtree(saved.parent)
    newcomer.press("Ctrl+Q")
    newcomer.answer("Save")
    assert "plan.fewpoint" in newcomer.answer()
    assert newcomer.window.isVisible() and newcomer.document.modified


def test_discarded_work_leaves_no_recovery_copy(user, start):
    user.type(user.bench.steps.sensors.count, 9)
    user.wait_until(recovery_copies)
    neighbour = start()
    neighbour.window.begin([])
    assert QApplication.activeModalWidget() is None, "an open window's copy is not offered"
    user.press("Ctrl+Q")
    user.answer("Discard")
    user.wait_until(lambda: not user.window.isVisible())
    assert not recovery_copies()


CRASH = """
import os, sys
from dataclasses import replace
from PySide6.QtCore import QTimer
from gui.app import start_qt
from gui.window import Window
from io_formats.common.user_folders import user_folder

application, window = start_qt(), Window()
window.begin(sys.argv[1:])
document = window.session.document

def act():
    if document.data and not document.modified:
        document.edit("More", replace(document.settings, sensors=13))
    if list((user_folder("state") / "recovery").glob("*.fewpoint")):
        os._exit(9)

timer = QTimer(interval=20, timeout=act)
timer.start()
application.exec()
"""


def test_unsaved_work_is_recovered_after_a_crash(newcomer, saved, start):
    newcomer.press("Ctrl+Q")
    crashed = subprocess.run([sys.executable, "-c", CRASH, saved], cwd=ROOT, timeout=120)
    assert crashed.returncode == 9
    user = start()
    user.window.begin([])
    user.answer("Recover")
    user.wait()
    assert len(user.designed) == 13 and user.document.modified
    assert read_project(saved).settings.sensors == 9
    user.press("Ctrl+S")
    assert read_project(saved).settings.sensors == 13
    user.wait_until(lambda: not recovery_copies())
