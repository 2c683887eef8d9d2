"""Opening data and exported layouts, and what happens when that goes wrong."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QLabel

from engine.design.checking import check_layout
from engine.settings.settings import Settings
from engine.study import Study
from gui.dialogs.import_dialog import ImportDialog
from io_formats.campaign.loading import load
from io_formats.writers import write_layout
from tests.gui.window.synthetic import write_run
from tests.gui.window.user import LEFT, PLAIN


def test_the_example_opens_with_a_layout_drawn(newcomer):
    newcomer.click(newcomer.window.start_page.open_example)
    newcomer.wait()
    assert len(newcomer.drawn) == 20 and newcomer.verdict.startswith("Recovers")
    assert "synthetic" in newcomer.window.windowTitle()


def test_what_was_open_is_offered_next_time(user, start, run):
    user.press("Ctrl+W")
    assert user.window.start_page.isVisible()
    again = start()
    recent = again.window.start_page.recent
    QTest.mouseClick(recent.viewport(), LEFT, PLAIN, recent.visualItemRect(recent.item(0)).center())
    again.wait()
    assert again.document.inputs == (str(run),) and not again.document.stale


def test_a_short_series_starts_with_as_many_modes_as_its_rank(newcomer, tmp_path):
    newcomer.open(write_run(tmp_path / "short", snapshots=6))
    assert len(newcomer.designed) == 20 and newcomer.step("Modes").modes.value() == 5


def empty_folder(folder):
    folder.mkdir()
    return folder


def one_snapshot(folder):
    return write_run(folder, snapshots=1)


def constant_data(folder):
    np.save(folder.with_suffix(".npy"), np.ones((8, 5, 6)))
    return folder.with_suffix(".npy")


@pytest.mark.parametrize("make", [empty_folder, one_snapshot, constant_data])
def test_useless_data_gets_one_message_and_the_document_is_unchanged(user, tmp_path, make):
    layout = user.document.layout
    user.open(make(tmp_path / "bad"))
    assert str(tmp_path / "bad") in user.answer()
    user.wait()
    assert user.document.layout is layout and user.drawn == user.designed


def test_a_truncated_file_is_named_and_can_be_skipped(newcomer, run, tmp_path):
    folder = shutil.copytree(run, tmp_path / "cut")
    (folder / "B0007.txt").write_bytes((run / "B0007.txt").read_bytes()[:900])
    newcomer.open(folder)
    said = newcomer.answer("Skip")
    assert "B0007.txt" in said and "--skip-bad" not in said
    newcomer.wait()
    assert len(newcomer.document.snapshots) == 39
    newcomer.click(newcomer.bench.verdict.warnings)
    warnings = newcomer.bench.drawer.warnings
    assert warnings.isVisible() and "B0007.txt" in " ".join(warnings.texts)


def test_an_ambiguous_file_is_asked_about_once(newcomer, tmp_path):
    first, second = np.random.default_rng(0).random((2, 30, 6, 7))
    np.savez(tmp_path / "two.npz", heat=first, salt=second)
    newcomer.open(tmp_path / "two.npz")
    dialog = newcomer.dialog(ImportDialog)
    newcomer.wait()
    (question,) = (box for box in dialog.findChildren(QComboBox) if box.isVisible())
    newcomer.pick(question, "salt")
    newcomer.wait_until(dialog.open_button.isEnabled)
    newcomer.click(dialog.open_button)
    newcomer.wait()
    assert np.allclose(newcomer.document.snapshots.frame(3).ravel(), second[3].ravel())

    newcomer.press("Ctrl+W")
    newcomer.menu("File", "Open recent", "two.npz")
    newcomer.wait()
    assert newcomer.document.options.variables == ("salt",)


@pytest.mark.parametrize(("box", "value"), [("modes", 45), ("count", 161)])
def test_what_the_data_cannot_give_is_refused_and_the_layout_goes_stale(user, box, value):
    layout = user.document.layout
    entry = getattr(user.step("Modes" if box == "modes" else "Sensors"), box)
    user.type(entry, value)
    said = user.answer()
    assert f"{user.verdict} {user.bench.verdict.detail.text()}".startswith(said)
    assert str(value) in user.verdict
    user.type(entry, value + 1)
    user.wait()
    assert str(value + 1) in user.verdict and QApplication.activeModalWidget() is None
    user.click(user.bench.steps.run)
    assert user.answer().startswith(user.verdict)
    assert user.document.layout is layout and user.canvas.marks.stale
    user.click(user.bench.verdict.revert)
    assert user.verdict.startswith("Recovers") and not user.canvas.marks.stale


def test_a_name_that_looks_like_markup_stays_text(newcomer, tmp_path):
    name = "&lt;b&gt; A&B"
    newcomer.open(write_run(tmp_path / name, snapshots=15), write_run(tmp_path / "z", 1, 15))
    labels = [label for label in newcomer.window.findChildren(QLabel) if name in label.text()]
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    cell = newcomer.bench.steps.data.runs.table.items.item(0)
    assert cell.text() == name and "&amp;lt;b&amp;gt; A&amp;B" in cell.toolTip()
    assert name in newcomer.window.windowTitle()


@pytest.fixture
def exported(tmp_path):
    """A layout of other data on the same grid, and its file."""
    layout = Study(load([write_run(tmp_path / "other", seed=2)])).design(Settings(sensors=7))
    write_layout(layout, [tmp_path / "seven.h5"])
    return layout, tmp_path / "seven.h5"


def test_an_exported_layout_opens_over_other_data_and_is_scored_there(user, exported):
    layout, path = exported
    own = user.designed
    user.open(path)
    assert np.array_equal(user.drawn, layout.sensor_points) and user.drawn == user.designed
    assert f"{check_layout(layout, user.document.snapshots).error:.3f}" in user.verdict
    assert "other data" in user.bench.verdict.detail.text()
    user.press("Ctrl+Z")
    assert user.designed == own


def test_an_exported_layout_opens_alone_and_then_takes_data(newcomer, exported, run):
    layout, path = exported
    newcomer.open(path)
    assert newcomer.bench.banner.isVisible() and newcomer.window.commands.export.isEnabled()
    newcomer.drag_on_field(newcomer.drawn[0], (2, 16))
    assert np.array_equal(newcomer.drawn, layout.sensor_points) and "data" in newcomer.status
    newcomer.open(run)
    assert np.array_equal(newcomer.designed, layout.sensor_points)
    assert newcomer.document.snapshots and not newcomer.bench.banner.isVisible()


def test_a_layout_of_another_grid_is_not_opened_over_the_data(newcomer, exported, tmp_path):
    newcomer.open(write_run(tmp_path / "narrow", columns=9))
    own = newcomer.designed
    newcomer.open(exported[1])
    assert "seven.h5" in newcomer.answer("Cancel")
    assert newcomer.designed == own
