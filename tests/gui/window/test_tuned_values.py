"""What happens to the tuned values of a recommendation when the design is edited."""

from dataclasses import replace

import numpy as np
import pytest

from engine import recommend
from engine.data.rig import Rig
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings, Zones
from gui.model.look_ahead import nests
from gui.panels.results.sensor_rows import PIN
from tests.gui.window.synthetic import write_run

# No value is a default, so a value that is lost changes the estimator.
FOUND = Hyperparameters("regression", "history", 6, 0.003, 0, (0, 1, 3), True, True, (0, 1), True)


@pytest.fixture
def searches(monkeypatch):
    """The settings of every search. Each finds `FOUND` at once."""
    searched = []

    def search(training, placement, settings, progress):
        searched.append(settings)
        return FOUND

    monkeypatch.setattr(recommend, "recommend", search)
    return searched


def recommend_sensors(user, count):
    user.document.edit("Start", Settings(sensors=count, folds=0))
    user.press("Ctrl+R")
    user.wait()
    return user.document.layout


@pytest.fixture
def recommended(user, searches):
    layout = recommend_sensors(user, 4)
    assert layout.hyperparameters == FOUND and len(searches) == 1
    searches.clear()
    return layout


def visible_rows(form):
    names = ("lags", "fading", "localised", "selection_lags", "exchange")
    return {name for name in names if form.controls[name].isVisible()}


def test_pinning_a_sensor_of_a_real_recommendation_leaves_its_estimator(
    newcomer, tmp_path, monkeypatch
):
    user = newcomer
    user.open(write_run(tmp_path / "long", snapshots=150, columns=8, rows=6))
    before = recommend_sensors(user, 2)
    amplitudes, sensors = user.designer.estimate.amplitudes, user.designed
    assert before.settings.method == AUTO and len(before.estimator.lags) > 1
    searched = []
    monkeypatch.setattr(recommend, "recommend", lambda *arguments: searched.append(arguments))
    user.click_cell(user.table, 0, PIN)
    user.wait()
    after = user.document.layout
    assert not searched and after.settings.pins == (sensors[0],) and user.designed == sensors
    assert tuple(after.estimator.lags) == tuple(before.estimator.lags)
    assert after.noise_variance == before.noise_variance is not None
    np.testing.assert_allclose(user.designer.estimate.amplitudes, amplitudes, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(
    "change",
    [
        {"sensors": 6},
        {"rig": Rig((400, 280), (-5.0, 23.0), (0.1, -0.1), (16, 16))},
        {"zones": Zones(forbidden=(((0, 0), (9, 0), (9, 9)),))},
        {"min_spacing": 5.0},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_new_count_rig_or_constraint_is_refitted_without_a_search(
    user, recommended, searches, change
):
    user.document.edit("Change", replace(user.document.settings, **change))
    user.wait()
    assert not user.document.stale and not searches
    assert user.document.layout.hyperparameters == FOUND
    assert "recommended tuned values" in user.bench.verdict.detail.text()
    user.press("Ctrl+Z")
    assert user.document.layout is recommended and not user.document.stale
    assert "recommended tuned values" not in user.bench.verdict.detail.text()


@pytest.mark.parametrize("way", ["Recommend", "the method auto", "snapshots", "another run"])
def test_recommend_and_other_data_search_again(user, recommended, searches, way, tmp_path):
    user.type(user.bench.steps.sensors.count, 5)
    user.wait()
    if way == "Recommend":
        user.press("Ctrl+R")
    elif way == "the method auto":
        user.pick(user.bench.steps.sensors.method, AUTO)
    elif way == "snapshots":
        user.type(user.step("Data").last, 30)
    else:
        user.will_choose(write_run(tmp_path / "faster", seed=3, snapshots=12))
        user.menu("Data", "Add a run from a folder")
    user.wait()
    (searched,) = searches
    assert searched == Settings(5, method=AUTO, folds=0, snapshots=searched.snapshots)
    assert user.bench.steps.sensors.method.currentText().startswith(AUTO)


def test_values_that_the_user_has_changed_stay_when_the_data_changes(user, recommended, searches):
    user.type(user.bench.steps.sensors.count, 5)
    user.type(user.step("Sensors", "Tuned values").tuned_values.controls["lags"], "0, 2")
    user.type(user.step("Data").last, 30)
    user.wait()
    assert not searches and user.document.layout.hyperparameters == replace(FOUND, lags=(0, 2))


def test_the_fewest_sensors_are_found_with_the_recommended_values(
    user, recommended, searches, monkeypatch
):
    monkeypatch.setattr("gui.model.analyses._MAX_SENSORS_TRIED", 4)
    target = round(recommended.curve.training_error[1] * 1.5, 4)
    user.type(user.step("Sensors", "Reach").target, target)
    user.wait()
    layout = user.document.layout
    assert not searches and len(layout.sensors) < 4 and layout.quality.error <= target


def test_values_are_shown_where_they_apply_and_cleared_where_they_do_not(user, recommended):
    user.click(user.bench.steps.automatic)
    step = user.step("Sensors", "Tuned values")
    form = step.tuned_values
    assert (form.controls["lags"].text(), form.controls["lags"].placeholderText()) == (
        "",
        "recommended",
    )
    user.type(step.count, 5)
    assert (form.controls["lags"].text(), form.controls["selection_lags"].text()) == (
        "0,1,3",
        "0,1",
    )
    assert len(visible_rows(form)) == 5 and step.tuned_values_section.button.text().endswith("•")

    user.pick(step.estimator, "Ridge")
    assert visible_rows(form) == {"selection_lags", "exchange"}
    user.pick(step.method, "bdg")
    assert visible_rows(form) == set()
    assert user.document.settings == Settings(5, 6, "bdg", "ridge", folds=0, noise_variance=0.003)


def test_the_method_auto_leaves_the_lags_that_the_user_entered(user):
    user.click(user.bench.steps.automatic)
    step = user.step("Sensors", "Tuned values")
    user.pick(step.estimator, "Regression with history")
    user.type(step.tuned_values.controls["lags"], "0,2")
    user.pick(step.method, AUTO)
    assert user.document.settings.lags == (0, 2) and len(visible_rows(step.tuned_values)) == 5
    user.pick(step.estimator, "Least squares")
    assert user.document.settings.lags is None and visible_rows(step.tuned_values) == set()


def test_an_opened_value_that_has_no_effect_is_still_shown(user):
    layout = user.document.layout
    user.document.restore("Open", replace(layout, settings=Settings(lags=(0, 5))))
    assert visible_rows(user.step("Sensors", "Tuned values").tuned_values) == {"lags"}


@pytest.mark.parametrize("text", ["1, 2", "0, 2, 1", "0, -1", "0.5", "many", "0, 99999"])
def test_bad_lags_are_refused(user, text):
    user.click(user.bench.steps.automatic)
    step = user.step("Sensors", "Tuned values")
    user.pick(step.estimator, "Regression with history")
    user.type(step.tuned_values.controls["lags"], text)
    assert user.document.settings.lags is None and step.tuned_values.controls["lags"].text() == ""


def test_regression_does_not_nest_with_selection_lags():
    assert nests(Settings(method="regression"))
    assert not nests(Settings(method="regression", selection_lags=(0,)))
