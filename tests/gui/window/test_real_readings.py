"""What the window says about the error that a rig will get."""

from dataclasses import replace

from PySide6.QtCore import Qt

from engine.settings.settings import Settings
from gui.panels.results.sensor_rows import FAILURE
from tests.gui.window.test_steps import RIG


def design(user, settings):
    user.document.edit("Start", settings)
    user.wait()
    return user.document.layout.quality


def test_the_top_line_gives_the_imperfect_errors_and_no_praise_of_the_determinant(user):
    quality, detail = user.document.layout.quality, user.bench.verdict.detail.text()
    assert f"{quality.cv_error_spurious:.3f} with 2 % spurious vectors" in detail
    assert f"{quality.cv_error_late:.3f} one frame late" in detail and "no gate" in detail
    assert "determinant" not in user.verdict + detail and "Recommend" not in user.verdict
    assert design(user, Settings(1, 1)).error > 0.5
    assert user.verdict.endswith("Try Recommend.")


def test_the_gate_is_advised_until_it_is_on(user):
    step = user.step("Sensors", "Latency")
    assert step.gate_note.isVisible() and "Turn on the gate" in step.gate_note.text()
    user.pick(step.gate, "Yes")
    user.wait()
    assert not step.gate_note.isVisible() and "· gate" in user.bench.verdict.detail.text()
    assert step.readings_section.button.text().endswith("•")


def test_a_forecast_is_named_and_is_not_ready_without_its_frame_rate(user):
    settings = Settings(4, 4, folds=2, latency=2, rig=replace(RIG, frame_rate=None))
    design(user, settings)
    export = user.step("Export")
    assert "a forecast 2 frames ahead" in user.verdict
    assert export.summary() != "Ready for the rig" and "not stated" in export.timing.text()
    design(user, replace(settings, rig=RIG))
    assert export.summary() == "Ready for the rig" and "2000 Hz" in export.timing.text()


def test_if_lost_is_the_error_itself_and_training_values_are_labelled(user):
    rows = user.table.model()
    for folds, title in ((2, "If lost"), (0, "If lost\ntraining")):
        quality = design(user, Settings(3, 4, folds=folds))
        assert rows.headerData(FAILURE, Qt.Orientation.Horizontal) == title
        assert rows.index(1, FAILURE).data() == f"{quality.failure_errors[1]:.3f}"


def test_the_fewest_sensors_are_cross_validated_even_without_folds(user, monkeypatch):
    monkeypatch.setattr("gui.model.analyses._MAX_SENSORS_TRIED", 6)
    design(user, Settings(6, 4, folds=0))
    user.type(user.step("Sensors", "Reach").target, 0.3)
    user.wait()
    assert "still cross-validated" in user.status
    assert design(user, replace(user.document.settings, folds=5)).cv_error <= 0.3
