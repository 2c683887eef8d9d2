import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from engine.design.results import Check
from gui.dialogs.check_dialog import CheckDialog
from tests.made_layouts import made_layout


@pytest.mark.parametrize(("error", "words"), [(0.42, "Recovers 58 %"), (1.6, "No better")])
def test_the_error_is_shown_beside_the_error_of_the_design(qtbot, error, words):
    errors = np.array([0.3, np.nan, 5000.0])
    check = Check(
        error, 0.6, 0.25, 3, errors, 0.125, None, None, 1.0, ("The <b>mean</b> has shifted.",)
    )
    dialog = CheckDialog(made_layout(), check, "<i>stall")
    qtbot.addWidget(dialog)
    dialog.open()
    dialog.grab()
    labels = dialog.findChildren(QLabel)
    assert words in dialog.verdict.text()
    wanted = {"<i>stall, 3 snapshots", "0.350, cross-validated", "12.5 %", *check.warnings}
    assert wanted <= {label.text() for label in labels}
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    np.testing.assert_array_equal(dialog.chart.series[0].y, errors)


def test_what_the_gate_did_is_shown(qtbot):
    check = Check(0.4, 0.6, 0.25, 1, np.array([0.4]), 0.0, 0.031, 1.75, 0.9, ())
    dialog = CheckDialog(made_layout(), check, "run")
    qtbot.addWidget(dialog)
    texts = [label.text() for label in dialog.findChildren(QLabel)]
    assert "3.1 %" in texts and any(text.startswith("1.75") for text in texts)
