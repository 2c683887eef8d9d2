import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.documents.layout_file import (
    LAYOUT_ENDINGS,
    layout_from_document,
    layout_to_document,
    read_layout,
)
from io_formats.writers import write_layout
from resources.example import synthetic_wake
from tests.conftest import ROOT
from tests.made_layouts import made_layout

study = cache(lambda: Study(synthetic_wake()))


def without_the_key(layout):
    document = layout_to_document(layout)
    del document["hyperparameters"]
    return layout_from_document(document, "a.json").hyperparameters


@pytest.mark.parametrize("ending", LAYOUT_ENDINGS)
def test_every_tuned_value_survives_a_round_trip(tmp_path, ending):
    # More modes and lags than the estimator has, as when the data support fewer.
    tuned = Hyperparameters(
        "regression", "history", 5, 0.25, 7, (0, 1, 4, 9), True, True, (0, 2), True
    )
    write_layout(made_layout(hyperparameters=tuned, noise_variance=0.25), [tmp_path / f"a{ending}"])
    assert read_layout(tmp_path / f"a{ending}").hyperparameters == tuned


def test_a_saved_recommendation_is_repeated_without_a_search(tmp_path):
    layout = study().design(Settings(sensors=3, method="auto", snapshots=(0, 80, 1), folds=0))
    write_layout(layout, [tmp_path / "a.h5"])
    settings = read_layout(tmp_path / "a.h5").tuned_settings
    again = study().design(settings)
    assert settings.method != "auto"
    assert again.sensors.tolist() == layout.sensors.tolist()
    np.testing.assert_allclose(again.estimator.gains, layout.estimator.gains, rtol=1e-6)


def test_a_released_file_takes_its_tuned_values_from_its_settings():
    path = ROOT / "tests/io_formats/fixtures/synthetic_layout_v1.json"
    document = json.loads(path.read_bytes())
    assert "hyperparameters" not in document
    tuned = read_layout(path).hyperparameters
    for name in ("method", "estimator", "modes"):
        assert getattr(tuned, name) == document[name]
    assert tuned.noise_variance == document["settings"]["noise_variance"]


@pytest.mark.parametrize(("stated", "shrinks"), [(None, True), (0.5, False)])
def test_a_file_without_the_key_keeps_the_noise_variance_as_it_was_stated(stated, shrinks):
    settings = Settings(sensors=4, modes=3, estimator="history", noise_variance=stated, seed=6)
    assert without_the_key(made_layout(settings=settings, noise_variance=0.5)) == Hyperparameters(
        "qd",
        "history",
        3,
        stated,
        6,
        (0, 1, 2, 4, 8),
        fading=shrinks,
        localised=shrinks,
        gate=False,
    )


def test_a_recommendation_without_the_key_takes_its_lags_and_noise_from_the_estimator():
    layout = made_layout(settings=Settings(sensors=4, method="auto"), noise_variance=0.25)
    layout = replace(layout, hyperparameters=replace(layout.hyperparameters, method="regression"))
    assert without_the_key(layout) == Hyperparameters(
        "regression", "history", 3, 0.25, 0, (0, 1, 4), True, True, (0, 1, 2, 4), True, gate=False
    )


def test_a_recommendation_without_the_key_keeps_a_noise_variance_that_only_its_method_used():
    layout = made_layout(lags=(0,), settings=Settings(sensors=4, method="auto", noise_variance=2))
    layout = replace(
        layout,
        hyperparameters=Hyperparameters("bdg", "ls", 3),
        estimator=replace(layout.estimator, name="ls"),
    )
    assert without_the_key(layout) == Hyperparameters("bdg", "ls", 3, noise_variance=2)
