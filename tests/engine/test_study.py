from dataclasses import replace

import numpy as np
import pytest

from engine.pod import decomposer
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, with_gaps
from tests.made_layouts import assert_same

VALUES = decaying(260, 150)
FLOWS = {
    "complete": VALUES,
    "gaps": with_gaps(VALUES[:80], 0.05),
    "float32": VALUES.astype(np.float32),
    "more snapshots than columns": VALUES[:, :40],
}


def ask_other_questions(study, settings):
    study.design(replace(settings, modes=40, folds=0))
    study.spectrum(settings)
    study.design(replace(settings, modes=50, sensors=9), curve=True)
    study.compare(replace(settings, modes=7), ["qd"])


@pytest.mark.parametrize("estimator", ["ls", "kalman", "history"])
@pytest.mark.parametrize("flow", FLOWS)
def test_a_layout_does_not_depend_on_earlier_questions(flow, estimator):
    data = snapshots_of(FLOWS[flow], 10)
    settings = Settings(sensors=4, modes=3, method="bdg", estimator=estimator, folds=2)
    study = Study(data)
    ask_other_questions(study, replace(settings, estimator="ridge"))
    study.design(replace(settings, modes=5))
    assert_same(study.design(settings), Study(data).design(settings))


def test_nor_does_it_where_the_route_depends_on_the_number_of_modes(monkeypatch):
    monkeypatch.setattr(decomposer, "_SMALL_GRAM", 0)
    monkeypatch.setattr(decomposer, "_GRAM_SIZE_PER_MODE", 5)
    data, settings = snapshots_of(decaying(260, 150, rank=60), 10), Settings(4, 3, folds=2)
    study = Study(data)
    ask_other_questions(study, settings)
    assert_same(study.design(settings), Study(data).design(settings))
