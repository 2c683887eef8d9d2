from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from gui.dialogs import export_dialog
from gui.dialogs.export_dialog import ExportDialog
from io_formats.writers.table import WRITERS
from tests.gui.views.field.pointer import LEFT, NO_KEY
from tests.made_layouts import RIG, made_layout


@pytest.fixture
def opened(qtbot, tmp_path):
    def show(name="run", **changes):
        dialog = ExportDialog(made_layout(**changes), tmp_path, name)
        qtbot.addWidget(dialog)
        dialog.open()
        return dialog

    return show


def tick(dialog, *endings):
    for box in (dialog.formats[ending] for ending in endings):
        QTest.mouseClick(box, LEFT, NO_KEY, QPoint(7, box.height() // 2))


def retype(line, text):
    line.selectAll()
    QTest.keyClick(line, Qt.Key.Key_Delete)
    QTest.keyClicks(line, text)


def test_enter_exports_the_usual_formats(opened, tmp_path):
    dialog = opened("case 1: 4.5 m/s")
    assert list(dialog.formats) == list(WRITERS)
    QTest.keyClick(dialog.name, Qt.Key.Key_Return)
    assert dialog.result()
    assert dialog.paths() == [tmp_path / f"case 1_ 4.5 m_s{end}" for end in (".json", ".csv")]


def test_the_formats_chosen_are_offered_next_time(opened):
    first = opened()
    tick(first, ".csv", ".h", ".mask.png")
    retype(first.name, "wing.JSON")
    QTest.mouseClick(first.export, LEFT)
    assert [path.name for path in first.paths()] == ["wing.json", "wing.h", "wing.mask.png"]
    without_rig = opened(rig=replace(RIG, origin=None))
    assert [path.name for path in without_rig.paths()] == ["run.json", "run.h"]


def test_a_format_that_needs_the_rig_says_what_is_missing(opened, qtbot):
    dialog = opened(rig=replace(RIG, image_size=None, window=None))
    mask = dialog.formats[".mask.png"]
    assert not mask.isEnabled()
    assert mask.accessibleDescription() == "Needs the rig's image size, window."
    with qtbot.waitSignal(dialog.rig_requested):
        QTest.mouseClick(dialog.edit_rig, LEFT)


@pytest.mark.parametrize(
    ("name", "folder", "advice"),
    [
        ("", None, "Type a name"),
        ("../run", None, "cannot contain"),
        ("run", "", "Choose a folder"),
        ("run", "~no such user/x", "folder"),
        ("run.mask", None, "another format"),
    ],
)
def test_a_bad_name_or_folder_is_not_accepted(opened, name, folder, advice):
    dialog = opened()
    tick(dialog, ".png")
    retype(dialog.name, name)
    if folder is not None:
        retype(dialog.folder, folder)
    QTest.keyClick(dialog.name, Qt.Key.Key_Return)
    assert advice in dialog.message.text()
    assert dialog.isVisible()


def test_export_needs_at_least_one_format(opened):
    dialog = opened()
    tick(dialog, ".json", ".csv")
    assert not dialog.export.isEnabled()


def test_a_folder_that_cannot_be_written_keeps_the_dialog_open(opened, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(export_dialog, "choose_folder", lambda *_: tmp_path / "file")
    dialog = opened()
    QTest.mouseClick(dialog.browse, LEFT)
    QTest.mouseClick(dialog.export, LEFT)
    assert dialog.isVisible()
    assert str(tmp_path / "file") in dialog.message.text()


@pytest.mark.parametrize(("answer", "accepted"), [("Replace", True), ("Cancel", False)])
def test_files_are_replaced_only_after_confirmation(opened, tmp_path, qtbot, answer, accepted):
    (tmp_path / "run.csv").touch()
    dialog = opened()
    QTest.mouseClick(dialog.export, LEFT)
    question = dialog.findChild(QMessageBox)
    assert "run.csv" in question.text()
    assert not dialog.result()
    QTest.mouseClick(next(each for each in question.buttons() if each.text() == answer), LEFT)
    qtbot.wait(10)
    assert bool(dialog.result()) == accepted
