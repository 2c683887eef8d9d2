from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine.data.plane import Plane
from engine.data.source import Signal
from gui.dialogs import replay_dialog
from gui.dialogs.replay_dialog import ReplayDialog
from tests.gui.views.field.pointer import LEFT
from tests.made_layouts import RIG, made_layout
from tests.particles import shifted_pair

PLANE = Plane.from_axes(np.linspace(2, 22, 9), np.linspace(3, 11, 5), "mm")


@pytest.fixture
def images(tmp_path, monkeypatch):
    """The folder that the user will choose: two synthetic pairs, 2 pixels right and 1 up."""
    folder = tmp_path / "images"
    folder.mkdir()
    for number in range(2):
        pair = shifted_pair(lambda *_: (2.0, -1.0), RIG.image_size, number)
        for letter, frame in zip("ab", pair, strict=True):
            Image.fromarray(frame).save(folder / f"pair{number}_{letter}.tif")
    monkeypatch.setattr(replay_dialog, "choose_images", lambda *_: [folder])
    return folder


@pytest.fixture
def dialog(qtbot, jobs):
    ranges = np.tile([-3.0, 3.0], (4, 2, 1))
    dialog = ReplayDialog(made_layout(plane=PLANE, reading_range=ranges), jobs, jobs)
    qtbot.addWidget(dialog)
    dialog.open()
    return dialog


@pytest.fixture
def press(qtbot, jobs):
    def press_and_wait(button):
        QTest.mouseClick(button, LEFT)
        qtbot.waitUntil(lambda: jobs.idle, timeout=30_000)

    return press_and_wait


def test_the_background_is_subtracted_when_its_box_is_ticked(dialog, images, press):
    press(dialog.choose_folder)
    dialog.subtract_background.click()
    assert not dialog.results.table.topLevelItemCount()
    press(dialog.run)
    assert "A background from fewer" in dialog.results.warnings.text()


def test_choosing_images_runs_reports_and_saves(dialog, images, press, tmp_path, monkeypatch):
    assert not dialog.run.isEnabled()
    press(dialog.choose_folder)
    table = dialog.results.table
    shifts = [table.topLevelItem(row).text(4).split(",") for row in range(4)]
    np.testing.assert_allclose(np.array(shifts, dtype=float), [(2, -1)] * 4, atol=0.1)
    assert "frame period" in dialog.results.timing.text()
    monkeypatch.setattr(replay_dialog, "choose_output", lambda *_: tmp_path / "saved.npy")
    press(dialog.save)
    drawn = np.column_stack([series.y for series in dialog.results.chart.series])
    np.testing.assert_array_equal(np.load(tmp_path / "saved.npy"), drawn)
    assert dialog.message.text() == "Saved saved.npy."


def test_a_layout_with_commands_waits_for_them(qtbot, jobs, images, press, tmp_path, monkeypatch):
    layout = made_layout(plane=PLANE, reading_range=np.tile([-3.0, 3.0], (4, 2, 1)))
    dialog = ReplayDialog(replace(layout, commands=(Signal("jet", "V"),)), jobs, jobs)
    qtbot.addWidget(dialog)
    dialog.open()
    table, given, replay = tmp_path / "log.csv", [], replay_dialog.replay
    monkeypatch.setattr(replay_dialog, "choose_tables", lambda *_: [table])
    monkeypatch.setattr(replay_dialog, "replay", lambda *a: given.append(a[-1]) or replay(*a[:-1]))
    press(dialog.choose_folder)
    assert "takes commands" in dialog.message.text() and not dialog.run.isEnabled()
    table.write_text("flap [V]\n1\n2\n", encoding="utf-8")
    press(dialog.choose_commands)
    assert "jet" in dialog.message.text() and not given
    table.write_text("flap [V],jet [V]\n1,3\n2,4\n", encoding="utf-8")
    press(dialog.run)
    assert given[0].tolist() == [[3], [4]] and dialog.save.isEnabled()


def test_a_changed_option_clears_the_results_and_takes_effect(dialog, images, press):
    press(dialog.choose_folder)
    dialog.min_height.selectAll()
    QTest.keyClicks(dialog.min_height, "1")
    assert not dialog.save.isEnabled()
    press(dialog.run)
    assert "Every reading failed" in dialog.results.warnings.text()


def test_a_damaged_image_is_named(dialog, images, press):
    (images / "pair1_a.tif").write_bytes(b"II*\0 cut short")
    press(dialog.choose_folder)
    assert "pair1_a.tif" in dialog.message.text()
    assert not dialog.save.isEnabled()
    assert dialog.choose_folder.isEnabled()


def test_stop_and_close_end_the_run(dialog, images, press, jobs):
    QTest.mouseClick(dialog.choose_folder, LEFT)
    press(dialog.run)
    assert dialog.message.text() == "Stopped."
    assert dialog.results.table.topLevelItemCount() == 0
    QTest.mouseClick(dialog.run, LEFT)
    assert jobs.busy
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert not jobs.busy


def test_without_a_rig_it_says_what_is_missing(qtbot, jobs):
    dialog = ReplayDialog(made_layout(rig=replace(RIG, pulse_separation=None)), jobs, jobs)
    qtbot.addWidget(dialog)
    assert "pulse separation" in dialog.message.text()
    assert not dialog.choose_folder.isEnabled()


def test_the_results_never_replace_an_image(dialog, images, press, jobs, tmp_path, monkeypatch):
    press(dialog.choose_folder)
    before, errors = (images / "pair0_a.tif").read_bytes(), []
    (link := tmp_path / "saved.npy").hardlink_to(images / "pair0_a.tif")
    monkeypatch.setattr(replay_dialog, "choose_output", lambda *_: link)
    jobs.failed.connect(lambda _, error: errors.append(error))
    press(dialog.save)
    assert "is one of the inputs" in str(errors[0]) and link.read_bytes() == before


def test_the_step_and_an_edited_limit_reach_the_replay(dialog, images, press, monkeypatch):
    by_search, replay = [], replay_dialog.replay

    def recorded(layout, pairs, options, *rest):
        by_search.append(options.ratio_by_search)
        return replay(layout, pairs, options, *rest)

    monkeypatch.setattr(replay_dialog, "replay", recorded)
    press(dialog.choose_folder)
    assert len(dialog.results.chart.series[0].y) == 2
    dialog.min_ratio.stepUp()
    dialog.step.setValue(2)
    press(dialog.run)
    assert len(dialog.results.chart.series[0].y) == 1 and by_search == [True, False]
