"""Reflections: they are noticed, and subtracting them gives the flow back."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from engine.base.errors import DataError
from engine.base.progress import silent
from engine.sppiv.background import learn_background
from engine.sppiv.replay import replay, replay_runs
from engine.sppiv.replay_options import ReplayOptions
from tests.particles import shifted_pair, with_reflections
from tests.resources.c_runtime.scenes import layout_with

SIZE, SUBTRACT = (150, 110), ReplayOptions(subtract_background=True)


def layout_for(lowest, highest):
    """For a flow to the right, with shifts in this range."""
    layout = layout_with(
        SIZE, (32, 32), [(20, 20), (70, 30), (40, 60)], [(lowest, highest), (0, 0)]
    )
    estimator = replace(
        layout.estimator,
        reading_mean=np.tile([(lowest + highest) / 2, 0], 3),
        reading_precision=np.diag(np.tile([(6 / (highest - lowest)) ** 2, 100], 3)),
    )
    return replace(layout, estimator=estimator)


def film(shift, count=12):
    return [shifted_pair(lambda *_: (shift, 0), SIZE, seed) for seed in range(count)]


def codes(result):
    return [each.code for each in result.warnings]


@pytest.mark.parametrize(
    ("lowest", "highest", "pass_the_tests"), [(3, 5, True), (-2, 9, True), (11, 13, False)]
)
def test_reflections_are_named_and_removed(lowest, highest, pass_the_tests):
    layout, shift = layout_for(lowest, highest), (lowest + highest) / 2
    pairs = with_reflections(film(shift), 2.5)
    spoiled = replay(layout, pairs)
    assert spoiled.failed.any() != pass_the_tests
    assert spoiled.warnings[0].remedy.changes == {"subtract_background": True}
    assert "unusual-shifts" not in codes(spoiled)
    assert all("sticks at zero" in window.remark for window in spoiled.windows)
    cleaned = replay(layout, pairs, SUBTRACT)
    np.testing.assert_allclose(cleaned.shifts - (shift, 0), 0, atol=0.1)
    assert not cleaned.failed.any() and not cleaned.warnings


def test_a_flow_that_stood_still_in_training_and_blank_images_are_no_reflection():
    assert not replay(layout_for(-1, 1), film(0.1)).warnings
    assert "static-background" not in codes(replay(layout_for(8, 9), np.zeros_like(film(0))))


def test_what_subtraction_cannot_remove_gets_other_advice():
    result = replay(layout_for(3, 5), film(0), SUBTRACT)
    assert codes(result)[0] == "zero-shifts" and result.warnings[0].remedy is None


def test_each_run_has_its_own_background():
    layout, pairs = layout_for(3, 5), film(4)
    pairs = pairs[:6] + with_reflections(pairs[6:])
    result, _ = replay_runs(layout, pairs, (range(6), range(6, 12)), SUBTRACT, silent)
    images = np.array(pairs[6:])
    wanted = replay(layout, images - images.min(axis=0)).shifts
    np.testing.assert_array_equal(result.shifts[6:], wanted)
    assert "few-pairs" in codes(result)


def test_one_pair_has_no_background():
    with pytest.raises(DataError, match="needs several pairs"):
        replay(layout_for(3, 5), film(4, 1), SUBTRACT)


def test_pairs_that_share_images_do_not_share_their_backgrounds_noise():
    images = np.random.default_rng(0).normal(100, 10, (31, 60, 60))
    first, second = learn_background(pairwise(images))
    assert abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) < 0.1 and first.mean() < 85
