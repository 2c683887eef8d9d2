"""A rig fails safely, and comes back soon, with every estimator and with or without a gate."""

from dataclasses import replace

import numpy as np
import pytest

import fewpoint
from engine.design.checking import check_layout
from engine.estimation import ESTIMATORS
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.estimation.test_gate import FLOW, TRAINING, layout_of, monitored, run, unseen


@pytest.fixture(params=[(name, gate) for name in ESTIMATORS for gate in (True, False)], ids=str)
def layout(request):
    return layout_of(request.param[0], gate=request.param[1])


def test_clean_frames_are_usable_and_so_are_those_with_half_of_their_windows(layout):
    readings = unseen(layout)
    assert monitored(layout, readings).usable.all()
    readings[100:200, :4] = np.nan
    assert fewpoint.Layout(layout).usable(readings).all()


@pytest.mark.parametrize("lost", [5, 8])
def test_a_blind_rig_stops_at_once_and_comes_back(layout, lost):
    readings = unseen(layout)
    readings[100:200, :lost, 0] = np.nan
    usable = fewpoint.Layout(layout).usable(readings)
    assert usable[:100].all() and not usable[100:208].any() and usable[235:].all()


def test_a_dropped_frame_costs_only_itself(layout):
    readings, dropped = unseen(layout), np.arange(400) % 7 >= 5
    readings[dropped] = np.nan
    np.testing.assert_array_equal(monitored(layout, readings).usable, ~dropped)


def test_a_rig_that_sees_one_frame_in_three_is_blind(layout):
    readings = unseen(layout)
    readings[np.arange(400) % 3 > 0] = np.nan
    assert not monitored(layout, readings).usable[12:].any()


@pytest.mark.parametrize("wild", [300, 9.99e9, -1e150])
def test_no_usable_frame_is_spoiled_by_a_wild_one(layout, wild):
    readings = unseen(layout)
    clean = run(layout, readings).amplitudes
    readings[50] = wild
    usable, got = monitored(layout, readings).usable, run(layout, readings).amplitudes
    misses = np.linalg.norm((got - clean)[usable], axis=1)
    assert not usable[50] and misses.max() < np.linalg.norm(clean, axis=1).mean()
    remembers_it = layout.estimator.feedback.any() and not layout.estimator.gate
    assert remembers_it or usable[100:].all()


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_after_any_unusual_flow_the_novelty_is_normal_within_fifty_frames(estimator):
    layout = layout_of(estimator, gate=True)
    readings = unseen(layout)
    readings[50:200] *= 9
    novelty = monitored(layout, readings).novelty
    assert novelty[55:200].min() > 3 and novelty[150:200].mean() > 40 and novelty[250:].max() < 3


def test_each_run_starts_afresh():
    layout = layout_of("history")
    readings = unseen(layout).reshape(400, -1)
    readings[150:200] = np.nan
    assert layout.monitor(readings, layout.estimator.run(readings, (200, 200))).usable[200:].all()


def test_a_check_says_how_much_is_usable_and_does_not_blame_the_flow_for_lost_windows():
    layout, values = layout_of("history"), FLOW.values.copy()
    values[TRAINING + 100 :, layout.sensors[:6]] = np.nan
    check = check_layout(layout, replace(FLOW, values=values), (TRAINING, None, None))
    said = " ".join(check.warnings)
    assert check.usable_frames == 0.25 and "75 % have lost most" in said and "unlike" not in said


@pytest.mark.parametrize("gate", [True, False])
def test_readings_of_zero_are_blind_unless_the_flow_itself_comes_to_rest(gate):
    def usable(flow):
        layout = Study(flow).design(Settings(8, modes=4, folds=0, gate=gate))
        readings = flow.values[:200, layout.sensors].astype(float)
        readings[100:150] = np.random.default_rng(0).normal(0, 0.01, readings[100:150].shape)
        readings[100:150, 0] = np.nan
        return fewpoint.Layout(layout).usable(readings)

    about_zero = FLOW.values - FLOW.values.mean(axis=0)
    moving = usable(replace(FLOW, values=about_zero + 4 * about_zero.std()))
    assert moving[:100].all() and not moving[100:150].any() and moving[180:].all()
    assert usable(replace(FLOW, values=about_zero)).all()


def test_the_few_vectors_of_a_blind_frame_do_not_stop_the_next_frames():
    layout = layout_of("ridge", gate=True)
    readings = unseen(layout)
    readings[50, :6], readings[50, 6:] = np.nan, 20 * readings[50, 6:]
    assert np.flatnonzero(~monitored(layout, readings).usable).tolist() == [50]
