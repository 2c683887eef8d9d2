from dataclasses import fields

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel
from scipy.io import savemat

from gui.dialogs import import_form
from gui.dialogs.import_dialog import ImportDialog
from gui.dialogs.import_form import ImportForm
from io_formats.campaign.loading import load
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from tests.gui.views.field.pointer import LEFT, pick

STACK = np.random.default_rng(0).normal(size=(5, 7, 9))


@pytest.fixture
def settle(qtbot):
    return lambda dialog: qtbot.waitUntil(
        lambda: dialog.message.text() != "Reading…", timeout=30_000
    )


@pytest.fixture
def opened(qtbot, jobs, settle):
    def show(path, problem=None):
        dialog = ImportDialog([path], NO_OPTIONS, jobs, problem)
        qtbot.addWidget(dialog)
        dialog.open()
        settle(dialog)
        return dialog

    return show


@pytest.fixture
def stack(tmp_path):
    np.save(tmp_path / "stack.npy", STACK)
    return tmp_path / "stack.npy"


def previewed(dialog):
    return dialog.preview.canvas.pictures[0].values


def answer(box, words):
    pick(box, next(text for text in map(box.itemText, range(box.count())) if words in text))


def test_questions_are_answered_in_turn_until_the_file_reads(opened, settle, tmp_path):
    path = tmp_path / "two.mat"
    savemat(path, {"alpha": STACK, "beta": 2 * STACK})
    with pytest.raises(AmbiguousImport) as refusal:
        load([path])
    dialog = opened(path, refusal.value)
    assert not dialog.open_button.isEnabled()
    assert "alpha" in dialog.preview.contents.toPlainText()
    answer(dialog.answers["variables"], "beta")
    settle(dialog)
    answer(dialog.answers["axes"], "5 rows of y by 7 columns of x")
    settle(dialog)
    np.testing.assert_allclose(previewed(dialog), 2 * STACK[:, :, 0].ravel(), rtol=1e-6)
    QTest.mouseClick(dialog.open_button, LEFT)
    assert dialog.result()
    assert load([path], dialog.options()).values.shape == (9, 35, 1)


def test_a_typed_option_reaches_the_preview(opened, settle, stack):
    dialog = opened(stack)
    QTest.keyClicks(dialog.form.controls["value_unit"], "<b>Pa")
    assert not dialog.open_button.isEnabled()
    settle(dialog)
    assert dialog.preview.canvas.legend.unit == "<b>Pa"
    assert dialog.options() == ImportOptions(value_unit="<b>Pa")
    assert dialog.open_button.isEnabled()


def test_a_mask_file_can_be_chosen(opened, settle, stack, tmp_path, monkeypatch):
    keep = STACK[0] > 0
    np.save(tmp_path / "mask.npy", keep)
    monkeypatch.setattr(import_form, "choose_file", lambda *_: tmp_path / "mask.npy")
    dialog = opened(stack)
    dialog.form.controls["mask"].actions()[0].trigger()
    settle(dialog)
    np.testing.assert_array_equal(np.isfinite(previewed(dialog)), keep.ravel())


@pytest.mark.parametrize(
    ("option", "text", "advice"),
    [
        ("grid", "many", "two whole numbers"),
        ("encoding", "morse", "morse"),
        ("mask", "no.nc", "no.nc"),
    ],
)
def test_a_bad_option_is_explained_and_can_be_corrected(
    opened, settle, stack, option, text, advice
):
    dialog = opened(stack)
    line = dialog.form.controls[option]
    QTest.keyClicks(line, text)
    settle(dialog)
    assert advice in dialog.message.text()
    QTest.keyClick(line, Qt.Key.Key_Return)
    assert dialog.isVisible()
    for _ in text:
        QTest.keyClick(line, Qt.Key.Key_Backspace)
    settle(dialog)
    assert dialog.open_button.isEnabled()


def test_names_from_the_file_stay_plain_text(opened, tmp_path):
    path = tmp_path / "table.csv"
    rows = [f"{x},{y},{x * y},{x + y}" for x in range(3) for y in range(2)]
    path.write_text("\n".join(["x,y,<b>p</b>,<i>q</i>", *rows]), encoding="utf-8")
    dialog = opened(path)
    assert "<b>p</b>" in dialog.preview.contents.toPlainText()
    for label in dialog.findChildren(QLabel):
        assert label.textFormat() == Qt.TextFormat.PlainText or "<" not in label.text()


def test_closing_withdraws_the_preview(opened, stack, jobs, qtbot):
    dialog = opened(stack)
    QTest.keyClicks(dialog.form.controls["position_unit"], "mm")
    with qtbot.assertNotEmitted(jobs.changed, wait=450):
        QTest.keyClick(dialog, Qt.Key.Key_Escape)


def test_the_form_carries_every_option_unchanged(qtbot):
    options = ImportOptions(
        variables=("Velocity, x", "Velocity, y"),
        grid=(4, 3),
        axes=("p", "t"),
        zeros="invalid",
        mask=" odd name.nc",
        skip_bad=True,
    )
    form = ImportForm()
    qtbot.addWidget(form)
    form.show_options(options)
    assert form.options() == options
    assert set(form.controls) == {item.name for item in fields(ImportOptions)}
