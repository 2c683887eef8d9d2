"""The reported error through edits by hand. Fixing sensors must not lower it."""

from dataclasses import replace

import pytest

from engine import recommend
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings
from engine.study import Study
from gui.panels.results.sensor_rows import PIN

START = Settings(5, 4, "regression", folds=3)


def design(user, settings):
    user.document.edit("Start", settings)
    return error(user)


def error(user):
    user.wait()
    assert not user.document.stale
    return user.document.layout.quality.cv_error


def pin(user, row):
    user.click_cell(user.table, row, PIN)


def free_place(user):
    return next((x, 8.0) for x in (2.0, 12.0, 22.0, 26.0, 30.0, 6.0) if (x, 8.0) not in user.drawn)


def plain_error(user, settings):
    """The error if the folds are not told where the sensors came from."""
    return Study(user.document.snapshots).design(settings).quality.cv_error


@pytest.fixture
def searches(monkeypatch):
    """The settings of every search. A fold finds fewer modes than all 40 snapshots do."""
    searched = []

    def search(training, placement, settings, progress):
        searched.append(settings)
        modes = 6 if len(training) == 40 else 3
        return Hyperparameters(
            "regression", "ridge", modes, 0.003, latency=settings.latency, gate=settings.gate
        )

    monkeypatch.setattr(recommend, "recommend", search)
    return searched


@pytest.mark.parametrize("method", ["qd", "regression", AUTO])
def test_edits_that_move_nothing_change_nothing(user, searches, method):
    before = design(user, replace(START, method=method))
    editor, home = user.session.editor, user.drawn[4]
    pin(user, 2)
    assert error(user) == before
    assert plain_error(user, user.document.settings) != pytest.approx(before)
    editor.move(4, free_place(user))
    editor.add(home)
    editor.remove([4])
    pin(user, 0)
    assert error(user) == before
    for _ in range(4):
        user.press("Ctrl+Z")
    assert error(user) == before and not user.designer.warnings


def test_a_copied_command_says_that_the_error_of_an_edit_will_differ(user):
    user.menu("Edit", "Copy command")
    assert user.status.startswith("Copied") and "differ" not in user.status
    pin(user, 0)
    user.wait()
    user.menu("Edit", "Copy command")
    assert "error will differ" in user.status


def test_a_move_adds_its_own_change(user):
    before = design(user, START)
    unmoved = plain_error(user, replace(START, kept=tuple(user.designed)))
    user.session.editor.move(0, free_place(user))
    assert error(user) == pytest.approx(
        before + plain_error(user, user.document.settings) - unmoved
    )


def test_an_edit_before_the_design_is_ready_still_starts_from_its_error(user):
    design(user, START)
    user.type(user.bench.steps.sensors.count, 7)
    assert user.document.stale
    pin(user, 3)
    pin(user, 5)
    assert error(user) == plain_error(user, replace(START, sensors=7))
    user.press("Ctrl+Z")
    assert error(user) == plain_error(user, replace(START, sensors=7))
    assert len(user.document.settings.pins) == 1


def test_an_edit_of_a_stale_layout_starts_from_that_layout(user):
    before = design(user, START)
    user.click(user.bench.steps.automatic)
    modes = user.step("Modes").modes
    user.type(modes, 6)
    pin(user, 1)
    user.type(modes, 4)
    user.press("F5")
    assert error(user) == before


def test_sensors_that_the_method_added_to_an_edit_can_be_pinned_with_no_change(user):
    design(user, START)
    user.session.editor.move(0, free_place(user))
    user.type(user.bench.steps.sensors.count, 8)
    before = error(user)
    pin(user, 7)
    assert error(user) == before and not user.designer.warnings


def test_a_stored_layout_is_edited_from_its_own_error(user):
    before = design(user, START)
    user.press("Ctrl+K")
    design(user, replace(START, method="qd"))
    pin(user, 0)
    user.wait()
    user.document.restore("Show", user.document.stored[0].layout)
    pin(user, 1)
    assert error(user) == before


def test_a_reopened_project_remembers_its_recommendation(user, searches, start, tmp_path):
    before = design(user, Settings(5, method=AUTO, folds=3))
    pin(user, 1)
    user.wait()
    user.save_as(tmp_path / "work.fewpoint")
    searches.clear()
    later = start()
    later.open(tmp_path / "work.fewpoint")
    pin(later, 3)
    assert error(later) == before and not searches
    assert "recommended tuned values" in later.bench.verdict.detail.text()
    later.type(later.step("Data").last, 30)
    later.wait()
    assert searches and later.document.settings.method == AUTO


@pytest.mark.parametrize("way", ["complete", "method", "recommend"])
def test_a_fresh_design_forgets_the_edit(user, searches, way):
    design(user, START)
    pin(user, 1)
    user.wait()
    step = user.bench.steps.sensors
    if way == "method":
        user.pick(step.method, "bdg")
    else:
        user.click(getattr(step, way))
    assert error(user) == plain_error(user, user.document.settings)
    assert user.document.plan.predecessor is None


def test_a_refit_keeps_the_error_of_the_search_until_another_method_is_chosen(user, searches):
    before = design(user, Settings(5, method=AUTO, folds=3))
    step = user.bench.steps.sensors
    user.type(step.count, 6)
    user.wait()
    user.type(step.count, 5)
    assert error(user) == before != plain_error(user, user.document.settings)
    user.pick(step.method, "qd")
    assert user.document.plan.predecessor is None


def test_the_gate_refits_a_recommendation_and_the_latency_searches_again(user, searches):
    design(user, Settings(5, method=AUTO, folds=0))
    searches.clear()
    step = user.step("Sensors", "Latency")
    user.pick(step.gate, "No")
    user.wait()
    assert not searches and user.document.layout.estimator.gate is None
    user.type(step.latency, 1)
    user.wait()
    assert searches == [Settings(5, method=AUTO, folds=0, latency=1, gate=False)]


def test_new_folds_repeat_the_search_of_a_refitted_layout(user, searches):
    design(user, Settings(5, method=AUTO, folds=0))
    user.type(user.bench.steps.sensors.count, 6)
    user.type(user.step("Modes", "Advanced").folds, 3)
    assert error(user) == plain_error(user, Settings(6, method=AUTO, folds=3))
