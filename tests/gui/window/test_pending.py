"""A layout that is drawn while its folds still run."""

from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication

from engine import recommend
from engine.base.errors import DataError
from engine.base.progress import Step
from engine.base.time_left import TimeLeft
from engine.data.rig import Rig
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings, Zones
from engine.study import Study
from gui.panels import status_bar
from gui.panels.results.sensor_rows import FAILURE
from io_formats.documents.project import read_project
from tests.made_layouts import assert_same

SETTINGS = Settings(sensors=5, modes=4, folds=2)


def design_until_the_folds(user, folds_gate, settings=SETTINGS):
    folds_gate.close()
    user.document.edit("Start", settings)
    user.wait_until(lambda: folds_gate.holding)


def finish(user, folds_gate):
    folds_gate.open()
    user.wait()
    assert not user.document.stale and user.drawn == user.designed
    return user.document.layout


def quality(user):
    table = user.bench.drawer.quality
    return {title: value for title, value, _ in table.cells(range(table.model().rowCount()))}


def titles(user):
    return [picture.title for picture in user.canvas.pictures]


@pytest.fixture
def searches(monkeypatch):
    """The number of training snapshots of every search."""
    searched = []

    def search(training, placement, settings, progress):
        searched.append(len(training))
        return Hyperparameters("regression", "ridge", 6, 0.003)

    monkeypatch.setattr(recommend, "recommend", search)
    return searched


def test_the_sensors_are_drawn_and_every_held_out_value_is_pending(user, folds_gate):
    expected = Study(user.document.snapshots).design(SETTINGS, curve=True)
    design_until_the_folds(user, folds_gate)
    bench = user.bench
    assert np.array_equal(user.drawn, expected.sensor_points) and not user.canvas.marks.stale
    assert "pending" in user.verdict and "0." not in user.verdict + bench.verdict.detail.text()
    assert quality(user)["Cross-validated error"] == "pending"
    assert quality(user)["Training error"] == expected.quality.training_error
    assert user.table.model().index(0, FAILURE).data() == "pending"
    assert not bench.results.errors.series and "pending" in bench.results.errors.placeholder
    assert "pending" in bench.drawer.warnings.texts[-1]
    bench.field.show_comparison(True)
    assert titles(user)[1:] == ["Reconstructed (training)", "Difference · error pending"]
    bench.field.show_quantity("expected_error")
    assert "pending" in titles(user)[0] and np.isnan(user.canvas.pictures[0].values).all()

    assert_same(finish(user, folds_gate), expected)
    assert f"{expected.quality.cv_error:.3f}" in user.verdict
    assert quality(user)["Cross-validated error"] == expected.quality.cv_error
    assert (
        user.table.model().index(0, FAILURE).data() == f"{expected.quality.failure_errors[0]:.3f}"
    )
    assert titles(user) == [""] and np.isfinite(user.canvas.pictures[0].values).all()


def test_nothing_is_written_with_pending_values(user, folds_gate, tmp_path):
    before, commands = user.document.layout, user.window.commands
    design_until_the_folds(user, folds_gate)
    outputs = commands.export, commands.store, commands.replay, commands.check_folder
    assert not any(each.isEnabled() for each in (*outputs, user.bench.field.toolbar.export_fields))
    assert "pending" in user.step("Export").readiness.text()
    user.press("Ctrl+C", user.table)
    assert QGuiApplication.clipboard().text().splitlines()[1].split("\t")[4] == "pending"
    user.will_choose(tmp_path / "work.fewpoint")
    user.press("Ctrl+Shift+S")
    saved = read_project(tmp_path / "work.fewpoint")
    assert (saved.settings, saved.layout.quality) == (SETTINGS, before.quality)
    assert "not their layout" in user.status and not user.document.modified

    finish(user, folds_gate)
    assert user.document.modified and all(each.isEnabled() for each in outputs)


def test_after_cancel_it_goes_on_without_another_search(user, folds_gate, searches):
    design_until_the_folds(user, folds_gate, replace(SETTINGS, method=AUTO))
    sensors, go_on = user.drawn, user.bench.verdict.go_on
    assert not go_on.isVisible()
    user.press("Ctrl+.")
    user.wait()
    assert "not computed" in user.verdict and user.drawn == sensors
    assert quality(user)["Cross-validated error"] == "not computed"
    assert not user.bench.verdict.export.isEnabled()
    user.click(go_on)
    assert "pending" in user.verdict and not user.status
    finish(user, folds_gate)
    assert user.designed == sensors and searches == [40, 20, 20] and not go_on.isVisible()


def test_a_failure_in_the_folds_is_named_and_leaves_the_sensors(user, monkeypatch):
    def unplugged(*_, **__):
        raise DataError("The drive is gone.")

    with monkeypatch.context() as patch:
        patch.setattr(Study, "design", unplugged)
        user.document.edit("Start", SETTINGS)
        assert "The drive is gone." in user.answer()
        user.wait()
    assert "not computed" in user.verdict and "drive is gone" in user.bench.verdict.detail.text()
    assert len(user.drawn) == 5 and user.document.stale
    user.click(user.bench.verdict.go_on)
    user.wait()
    assert user.document.layout.quality.folds == 2


def test_undo_returns_to_the_finished_layout(user, folds_gate):
    sensors, verdict = user.drawn, user.verdict
    design_until_the_folds(user, folds_gate)
    user.press("Ctrl+Z")
    assert (user.designed, user.drawn, user.verdict) == (sensors, sensors, verdict)


def test_other_settings_drop_the_first_layout(user, folds_gate):
    design_until_the_folds(user, folds_gate)
    user.document.edit("Modes", replace(SETTINGS, modes=3))
    assert user.canvas.marks.stale and "pending" not in user.verdict
    assert finish(user, folds_gate).mode_count == 3


def test_a_time_typed_during_the_folds_keeps_it(user, folds_gate, searches):
    design_until_the_folds(user, folds_gate, replace(SETTINGS, method=AUTO))
    user.document.edit("Rig", replace(user.document.settings, rig=Rig(frame_rate=500.0)))
    assert "pending" in user.verdict
    assert finish(user, folds_gate).rig.frame_rate == 500 and searches == [40, 20, 20]


def test_a_sensor_pinned_during_the_folds_does_not_change_the_error(user, folds_gate, searches):
    settings = replace(SETTINGS, method=AUTO)
    design_until_the_folds(user, folds_gate, settings)
    sensors = user.drawn
    user.session.editor.pin([1], True)
    layout = finish(user, folds_gate)
    assert user.designed == sensors and searches == [40, 20, 20]
    assert (
        layout.quality.cv_error == Study(user.document.snapshots).design(settings).quality.cv_error
    )


def test_without_folds_nothing_is_pending(user, folds_gate):
    design_until_the_folds(user, folds_gate, replace(SETTINGS, folds=0))
    assert "pending" not in user.verdict
    finish(user, folds_gate)
    assert "own training snapshots" in user.verdict


def test_a_sensor_is_replaced_before_any_fold_runs(user, folds_gate):
    x, y = sensor = user.drawn[3]
    zone = (x - 1, y - 1), (x + 1, y - 1), (x + 1, y + 1), (x - 1, y + 1)
    design_until_the_folds(user, folds_gate, Settings(zones=Zones(forbidden=(zone,))))
    sensors = user.drawn
    assert sensor not in sensors and "Sensor 4 moved" in user.bench.verdict.detail.text()
    finish(user, folds_gate)
    assert user.designed == sensors and "Sensor 4 moved" in user.bench.verdict.detail.text()


def test_the_status_bar_gives_the_time_left(user, folds_gate, monkeypatch):
    monkeypatch.setattr(status_bar, "TimeLeft", partial(TimeLeft, count().__next__))
    design_until_the_folds(user, folds_gate)
    for second in range(11):
        user.session.jobs.progressed.emit(Step("Cross-validating", second, 40))
    assert user.window.status.stage.text().endswith("validating (about 30 s left in this stage)")
