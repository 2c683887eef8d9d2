import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import select_sensors
from engine.base.errors import SettingsError
from engine.base.progress import silent
from engine.estimation.lags import fading
from engine.evaluation.model import choose_sensors
from engine.selection.methods import shortlist
from engine.selection.placement import Placement
from engine.selection.separation import Separation
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings, Zones
from engine.study import Study
from tests.engine.flows import OnDisk, decaying, snapshots_of, svd_modes
from tests.engine.noise_aware import (
    centred,
    convected,
    greedy,
    ridge_objective,
    training_of,
    with_history,
)

METHODS = ["bdg", "regression"]


def select(snapshots, hyperparameters, count, placement=None):
    placement = placement or Placement.anywhere(len(snapshots.plane))
    return choose_sensors(
        training_of(snapshots), hyperparameters, placement, count, silent
    ).indices.tolist()


def amplitudes_of(values, modes):
    return centred(values).reshape(len(values), -1) @ svd_modes(values, modes)[2]


def regression_merit(values, amplitudes, noise, lags=(0,), runs=None):
    def merit(points):
        readings = centred(values)[:, points].reshape(len(values), -1)
        inputs = with_history(readings, lags, runs) * fading(len(lags)).repeat(readings.shape[1])
        return -ridge_objective(inputs, amplitudes, noise)

    return merit


def bayesian_merit(values, modes):
    _, sizes, basis = svd_modes(values, len(values) - 1)
    blocks = basis.reshape(*values.shape[1:], -1)

    def merit(points):
        rows = np.concatenate(blocks[points])
        kept, dropped = rows[:, :modes], rows[:, modes:] * sizes[modes:]
        information = kept.T @ np.linalg.solve(dropped @ dropped.T, kept)
        return np.linalg.slogdet(information + np.diag(sizes[:modes] ** -2.0))[1]

    return merit


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("method", METHODS)
def test_the_authors_lists(reference, method, dtype):
    for case in reference["snapshots"]:
        generator, m = np.random.RandomState(case["seed"]), case["m"]
        values = generator.standard_normal((m, m)) / np.arange(1, m + 1)
        values = values @ generator.standard_normal((m, case["n"]))
        wanted = Settings(case["p"], case["r"], method, noise_variance=case["noise_variance"])
        layout = Study(snapshots_of(values[:, :, None].astype(dtype))).design(wanted)
        assert layout.sensors.tolist() == case[method]
        assert layout.estimator.name == "ridge"


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(1, 3), st.integers(1, 7), st.booleans())
def test_each_step_is_the_best_by_brute_force(method, seed, components, modes, pin):
    values, pinned = decaying(40, 45, components, seed=seed), (seed % 45,) * pin
    merit = bayesian_merit(values, modes)
    if method == "regression":
        merit = regression_merit(values, amplitudes_of(values, modes), 0.03)
    placement = Placement(np.ones(45, dtype=bool), pinned)
    chosen = select(
        snapshots_of(values), Hyperparameters(method, "ridge", modes, 0.03), 6, placement
    )
    assert chosen == greedy(merit, 45, 6, pinned)


def test_regression_serves_the_region_of_interest_from_anywhere():
    values = decaying(40, 30, 2)
    region = Zones(interest=(((-1, -1), (9.5, -1), (9.5, 1), (-1, 1)),))
    wanted = Settings(5, 4, "regression", noise_variance=0.1, zones=region, folds=0)
    merit = regression_merit(values, amplitudes_of(values[:, :10], 4), 0.1)
    assert Study(snapshots_of(values)).design(wanted).sensors.tolist() == greedy(merit, 30, 5)


@pytest.mark.parametrize("method", METHODS)
def test_by_default_the_first_sensors_are_the_answer_for_fewer(method):
    flow, hyperparameters = snapshots_of(decaying()), Hyperparameters(method, "ridge", 5)
    assert select(flow, hyperparameters, 12)[:4] == select(flow, hyperparameters, 4)


@pytest.mark.parametrize("lags", [(), (0, 1)])
@pytest.mark.parametrize("scale", [1e-15, 1e12])
def test_the_units_do_not_matter(scale, lags):
    values = decaying().astype(np.float32)
    hyperparameters = Hyperparameters(
        "regression" if lags else "bdg", "ridge", 5, selection_lags=lags
    )
    assert select(snapshots_of(values * np.float32(scale)), hyperparameters, 8) == select(
        snapshots_of(values), hyperparameters, 8
    )


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("noise", [None, 0.0])
@pytest.mark.parametrize("method", METHODS)
def test_more_readings_than_the_data_has_directions(method, noise, dtype):
    values = decaying(12, 40, 2, rank=4).astype(dtype)
    values[:, 20:25], values[:, 25:30] = values[:, :5], 1.0
    wanted = Settings(40, 4, method, noise_variance=noise, folds=3)
    layout = Study(snapshots_of(values)).design(wanted)
    assert sorted(layout.sensors) == list(range(40))
    assert layout.quality.cv_error < 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_streamed_data_gives_the_same_sensors_without_a_matrix_of_all_pairs(method):
    values = decaying(30, 20_000, 1)
    flow, wanted = snapshots_of(values), Settings(6, 4, method, folds=0)
    expected = Study(flow).design(wanted).sensors.tolist()
    tracemalloc.start()
    streamed = Study(replace(flow, values=OnDisk(values)), 40 * 2**20).design(wanted)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert streamed.sensors.tolist() == expected
    assert peak < 40 * 2**20


@pytest.mark.parametrize("method", METHODS)
def test_the_modes_alone_are_not_enough(method):
    with pytest.raises(SettingsError, match="needs the snapshots"):
        select_sensors(np.eye(4), 2, method)


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.integers(1, 3))
def test_choosing_with_lags_and_exchanging_agree_with_brute_force(seed, components):
    values, runs, lags = decaying(50, 14, components, seed=seed), (20, 30), (0, 1, 3)
    flow = snapshots_of(values, run_lengths=runs)
    merit = regression_merit(values, amplitudes_of(values, 5), 0.2, lags, runs)
    hyperparameters = Hyperparameters("regression", "history", 5, 0.2, selection_lags=lags)
    placement = Placement(np.ones(14, dtype=bool), (3,))
    expected = greedy(merit, 14, 5, [3])
    assert select(flow, hyperparameters, 5, placement) == expected

    for point in expected[1:]:
        expected = greedy(merit, 14, 5, [other for other in expected if other != point])
    ranked = greedy(lambda some: merit(some) if some[-1] in expected else -np.inf, 14, 5, [3])
    assert select(flow, replace(hyperparameters, exchange=True), 5, placement) == ranked


def test_with_lags_a_sensor_goes_upstream():
    hyperparameters = Hyperparameters(
        "regression", "history", 12, selection_lags=(0, 1, 2, 3, 4, 5, 6)
    )
    (point,) = select(convected(length=16, rows=1), hyperparameters, 1)
    assert point < 4


def test_points_off_the_shortlist_serve_when_spacing_rules_out_the_rest(monkeypatch):
    monkeypatch.setattr(shortlist, "draw", lambda pod, placement, length: np.arange(4))
    spacing = Separation("spacing", np.arange(96.0)[:, None] * (1, 0), 9.5)
    placement = Placement(np.ones(96, dtype=bool), separations=(spacing,))
    hyperparameters = Hyperparameters(
        "regression", "ridge", 5, selection_lags=(0, 1), exchange=True
    )
    chosen = select(snapshots_of(decaying()), hyperparameters, 4, placement)
    assert len(chosen) == 4 and np.diff(sorted(chosen)).min() >= 10
