from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.base.errors import SettingsError
from engine.selection import METHODS
from engine.selection.costs import PlacedCosts
from engine.settings.settings import CostMap, Settings
from engine.study import Study
from tests.engine.flows import brute_force, svd_modes, waves

FLOW = waves(snapshots=40, nx=8, ny=6, components=1)
PLANE, POINTS = FLOW.plane, FLOW.plane.points
PRICES = np.arange(48.0)


def cost_map(positions, prices=PRICES, **details):
    samples = np.column_stack([positions, prices]).tolist()
    return CostMap(tuple(map(tuple, samples)), "maps/glare.csv", **details)


@pytest.mark.parametrize("method", [*(k for k in METHODS if METHODS[k].takes_cost), "auto"])
@settings(max_examples=4)
@given(st.integers(0, 10_000), st.sampled_from([300, 1e6, 1e20, 1e300]))
def test_large_costs_keep_their_order(method, seed, scale):
    ranks = np.random.default_rng(seed).permutation(48)
    wanted = Settings(6, 4, method, folds=0, cost=cost_map(POINTS, scale * (ranks - 9)))
    assert sorted(ranks[Study(FLOW).design(wanted).sensors]) == list(range(6))


@pytest.mark.parametrize(("price", "weight"), [(1000, 1), (1e30, 1), (1e300, 1e300)])
def test_points_of_one_huge_cost_are_ranked_by_their_gain(price, weight):
    prices = np.where(POINTS[:, 0] < 5, price, 2 * price)
    prices[3] = 0
    wanted = Settings(7, 4, folds=0, cost=cost_map(POINTS, prices), cost_weight=weight)
    blocks = svd_modes(FLOW.values, 4)[2].reshape(-1, 1, 4)
    expected = brute_force(blocks, 7, [3], POINTS[:, 0] < 5)
    assert Study(FLOW).design(wanted).sensors.tolist() == expected


def test_a_map_in_another_unit_is_converted():
    placed = PlacedCosts(cost_map(POINTS / 1000, unit="m"), PLANE)
    assert placed.weighted(2).tolist() == (2 * PRICES).tolist() and not list(placed.warnings())


@pytest.mark.parametrize(("order", "along"), [(1, "x"), (-1, "y")])
def test_a_matrix_starts_at_the_lowest_x_and_y(order, along):
    cells = POINTS[:, ::order]
    listed = np.lexsort(cells.T)
    plane = replace(PLANE.from_axes(2 * PLANE.grid.x + 10, PLANE.grid.y - 3), unit="mm")
    placed = PlacedCosts(cost_map(cells[listed], PRICES[listed], on_grid=True), plane)
    assert placed.weighted(1).tolist() == PRICES.tolist()
    (warning,) = placed.warnings()
    assert f"placed at (10, -3), with its rows along {along}" in warning


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        (cost_map(POINTS, unit="px"), "in px, which cannot be converted to the data's mm"),
        (cost_map(POINTS[:40], PRICES[:40], on_grid=True), "5 rows and 8 columns.*8 x 6 grid"),
    ],
)
def test_a_map_that_cannot_be_placed_is_refused(cost, cause):
    with pytest.raises(SettingsError, match=rf"glare\.csv .*{cause}"):
        Study(FLOW).design(Settings(4, 3, cost=cost))


@pytest.mark.parametrize("positions", [POINTS / 1000, POINTS * 10, POINTS + 3, POINTS * (1, -1)])
def test_a_map_of_another_extent_is_pointed_out(positions):
    warnings = Study(FLOW).design(Settings(4, 3, folds=0, cost=cost_map(positions))).warnings
    assert any("glare.csv covers" in text and "(0, 0) to (7, 5)" in text for text in warnings)


@pytest.mark.parametrize("positions", [[(3, 3)], [(1, 0), (6, 0)], POINTS[::3] + 0.5])
def test_a_coarse_map_is_not(positions):
    assert not list(PlacedCosts(cost_map(positions, PRICES[: len(positions)]), PLANE).warnings())


def test_a_unit_that_the_data_lacks_is_pointed_out():
    (warning,) = PlacedCosts(cost_map(POINTS, unit="m"), replace(PLANE, unit=None)).warnings()
    assert "in m, and the data in no stated unit" in warning
