"""The error from images is that of the fields which the rig's loop estimates."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.base.errors import DataError
from engine.design.checking import check_images, check_layout
from engine.settings.settings import Settings
from engine.study import Study
from tests.filmed_flow import PAIRS, camera, film, vectors

DATA = replace(vectors(), rig=camera())


@cache
def design(latency=0):
    settings = Settings(sensors=8, modes=8, folds=0, estimator="history", latency=latency)
    return Study(DATA).design(replace(settings, noise_variance=0.01))


@pytest.mark.parametrize("latency", [0, 2])
def test_each_estimate_is_scored_against_the_snapshot_that_it_is_of(latency):
    layout, selection = design(latency), (2, PAIRS, None)
    result = check_images(layout, DATA, film(camera()), selection=selection)
    truth = DATA.values[2 + latency : PAIRS]
    fields = np.array([layout.field(row) for row in result.replay.amplitudes[: len(truth)]])
    wrong, whole = (np.square(truth - each).sum(axis=(1, 2)) for each in (fields, layout.mean))
    assert result.from_images.error == pytest.approx(np.mean(wrong / whole))
    assert result.from_vectors.error == check_layout(layout, DATA, selection).error
    assert 0 < abs(result.from_images.error - result.from_vectors.error) < 0.1
    assert not any("pair k" in warning for warning in result.from_images.warnings)
    assert any("training error" in warning for warning in result.from_images.warnings)


def test_the_loop_starts_again_at_a_seam():
    layout, lengths = design(), (5, PAIRS - 5)
    data = replace(DATA, run_lengths=(5, len(DATA) - 5))
    replay = check_images(layout, data, film(camera())).replay
    np.testing.assert_allclose(
        replay.amplitudes, layout.estimator.amplitudes(replay.readings, lengths), atol=1e-9
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (slice(None), "first 12 of the 60"),
        (slice(1, None), "neighbouring"),
        (slice(None, None, -1), "pair k"),
    ],
)
def test_missing_and_misplaced_pairs_get_a_warning(rows, words):
    warnings = check_images(design(), DATA, film(camera())[rows]).from_images.warnings
    assert any(words in warning for warning in warnings)


def test_counts_that_do_not_fit_are_refused():
    with pytest.raises(DataError, match="72 image pairs, but only 60 snapshots"):
        check_images(design(), DATA, 6 * film(camera()))
    with pytest.raises(DataError, match="None of the selected snapshots has images"):
        check_images(design(), DATA, film(camera()), selection=(-10, None, None))
