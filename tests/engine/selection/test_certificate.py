from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import select_sensors
from engine.evaluation.quality import certificate, verdict
from engine.selection.certificate import (
    efficiency,
    log_det,
    upper_bound,
)
from tests.engine.flows import plain_log_det

SEEDS = st.integers(0, 10_000)
EPSILONS = st.sampled_from([1e-3, 0.1, 1.0, 10.0])


def objective(blocks, points, epsilon):
    """f(S) = log det(I + Cᵀ C / ε) of Saito et al."""
    rows = blocks[list(points)].reshape(-1, blocks.shape[2])
    return np.log1p(np.linalg.svd(rows, compute_uv=False) ** 2 / epsilon).sum()


@pytest.mark.parametrize("rows", [1, 3, 4, 9])
def test_log_det_is_of_the_smaller_product(rows):
    matrix = np.random.default_rng(rows).standard_normal((rows, 4))
    assert log_det(matrix) == pytest.approx(plain_log_det(matrix))


def test_repeated_rows_have_no_determinant():
    assert log_det(np.array([[0.3, 0.7, 0.1], [0.3, 0.7, 0.1]])) == -np.inf


@given(SEEDS, st.integers(1, 3), st.integers(1, 4), st.integers(4, 6))
def test_exhaustive_search_never_beats_the_bound(seed, components, modes, count):
    blocks = np.random.default_rng(seed).standard_normal((10, components, modes))
    best = max(
        plain_log_det(np.concatenate(blocks[list(points)]))
        for points in combinations(range(10), count)
    )
    bound = upper_bound(blocks, np.ones(10, bool), np.arange(count))
    assert best - 1e-9 <= bound <= best + 0.35 * modes


def test_the_bound_is_of_the_allowed_points_alone():
    blocks = np.random.default_rng(0).standard_normal((30, 1, 3))
    blocks[20:] *= 100
    allowed, chosen = np.arange(30) < 20, select_sensors(blocks[:20], 6).indices
    assert efficiency(blocks, allowed, chosen) > 0.9
    assert efficiency(blocks, np.ones(30, bool), chosen) < 0.01


def test_a_known_optimum_has_efficiency_one_and_too_few_readings_have_none():
    blocks = np.concatenate([np.eye(4), 0.5 * np.eye(4)])[:, None]
    allowed = np.ones(8, bool)
    assert efficiency(blocks, allowed, np.arange(4)) == pytest.approx(1)
    assert efficiency(blocks, allowed, np.arange(4, 8)) == pytest.approx(0.25, rel=1e-3)
    assert efficiency(blocks, allowed, np.arange(3)) is None
    assert efficiency(blocks, allowed, np.array([0, 1, 4, 5])) == 0


def test_very_many_sensors_are_still_certified():
    blocks = np.random.default_rng(1).standard_normal((3000, 1, 4))
    assert 0.99 < efficiency(blocks, np.ones(3000, bool), select_sensors(blocks, 700).indices) <= 1


@given(SEEDS, st.integers(1, 3), EPSILONS)
def test_the_regularised_objective_is_monotone_and_submodular(seed, components, epsilon):
    blocks = np.random.default_rng(seed).standard_normal((8, components, 4))
    rows = np.concatenate(blocks[:3])
    defined = np.linalg.slogdet(rows.T @ rows + epsilon * np.eye(4))[1] - 4 * np.log(epsilon)
    assert objective(blocks, range(3), epsilon) == pytest.approx(defined)
    gains = [
        objective(blocks, [*range(size), 7], epsilon) - objective(blocks, range(size), epsilon)
        for size in range(8)
    ]
    assert min(gains) >= 0 and np.diff(gains).max() <= 1e-9


@given(SEEDS, st.integers(1, 4), EPSILONS)
def test_greedy_choice_meets_the_submodular_lower_bound(seed, count, epsilon):
    blocks = np.random.default_rng(seed).standard_normal((9, 1, 3))
    best = max(objective(blocks, points, epsilon) for points in combinations(range(9), count))
    chosen = []
    for _ in range(count):
        rest = set(range(9)) - set(chosen)
        chosen.append(max(rest, key=lambda point: objective(blocks, [*chosen, point], epsilon)))
    bound = (1 - (1 - 1 / count) ** count) * best
    assert (1 - 1 / np.e) * best <= bound <= objective(blocks, chosen, epsilon) + 1e-9


def test_the_words_never_flatter_a_layout():
    assert (
        certificate(0.98, 20)
        == "Per mode, the determinant is within 2 % of the largest for 20 sensors."
    )
    assert "within 3 %" in certificate(0.9797, 20)
    assert verdict(1.63).startswith("No better than the mean field")
    assert verdict(0.95).startswith("Little can be estimated: only 5 %")
    assert "own training snapshots" in verdict(0.3, cross_validated=False)
