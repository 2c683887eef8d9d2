import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from engine.base.progress import Cancelled
from engine.design import case
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, with_gaps
from tests.made_layouts import assert_same

DATA = snapshots_of(with_gaps(decaying(60, 50), 0.03), 10)
SETTINGS = Settings(sensors=4, modes=3, folds=2)


@pytest.fixture
def planned(monkeypatch):
    """The training snapshots of each choice of hyperparameters, which for `auto` is a search."""
    trainings, choose = [], case.choose_hyperparameters

    def noted(training, *rest):
        trainings.append((len(training), weakref.ref(training)))
        return choose(training, *rest)

    monkeypatch.setattr(case, "choose_hyperparameters", noted)
    return trainings


@pytest.mark.parametrize("method", ["qd", "auto"])
def test_the_first_layout_has_the_final_sensors_and_changes_nothing(method):
    settings, study = replace(SETTINGS, method=method), Study(DATA)
    first, alone = study.first_layout(settings), Study(DATA).design(settings, curve=True)
    assert_same(study.design(settings, curve=True), alone)
    assert first.sensors.tolist() == alone.sensors.tolist()
    assert_same(first.estimator, alone.estimator)
    assert first.quality.training_error == alone.quality.training_error


def test_it_gives_no_training_value_in_place_of_a_cross_validated_one():
    noise = snapshots_of(np.random.default_rng(0).normal(size=(200, 100, 2)), 10)
    study, settings = Study(noise), Settings(sensors=1, modes=2, folds=2)
    first = study.first_layout(settings)
    assert (first.quality.cv_error, first.quality.failure_errors, first.curve) == (None, (), None)
    assert np.isnan(first.expected_error).all()
    judgement, *others = study.design(settings).warnings
    assert "than the mean field" in judgement and first.warnings == tuple(others)


def test_the_design_goes_on_from_it_even_after_a_cancel(planned):
    def cancel_in_the_folds(step):
        if step.stage == "Cross-validating":
            raise Cancelled

    study = Study(DATA)
    study.first_layout(SETTINGS, cancel_in_the_folds)
    with pytest.raises(Cancelled):
        study.design(SETTINGS, cancel_in_the_folds)
    study.design(SETTINGS)
    assert [snapshots for snapshots, _ in planned] == [60]


def test_it_does_not_keep_earlier_training_snapshots_in_memory(planned):
    study = Study(DATA)
    study.first_layout(SETTINGS)
    study.survey(replace(SETTINGS, snapshots=(0, 40, 1)))
    gc.collect()
    assert planned[0][1]() is None
