import numpy as np
import pytest

from engine import select_sensors
from tests.engine.noise_aware import greedy

MERITS = {"a-greedy": lambda values: -np.sum(1 / values), "e-greedy": np.min}


@pytest.mark.parametrize("method", MERITS)
def test_the_authors_lists(reference, method):
    for case in reference["modes"]:
        modes = np.random.RandomState(case["seed"]).standard_normal((case["n"], case["r"]))
        assert select_sensors(modes, case["p"], method).indices.tolist() == case[method]


@pytest.mark.parametrize("method", MERITS)
@pytest.mark.parametrize(("components", "rank"), [(1, 1), (1, 6), (2, 7), (3, 7), (3, 2)])
def test_it_equals_a_search_over_all_points(method, components, rank):
    modes = np.random.default_rng(rank).standard_normal((400, components, rank))
    modes *= np.linspace(1, 0.2, rank)

    def merit(points):
        rows = modes[points].reshape(-1, rank)
        return MERITS[method](
            np.linalg.eigvalsh(rows @ rows.T if len(rows) <= rank else rows.T @ rows)
        )

    assert select_sensors(modes, 9, method).indices.tolist() == greedy(merit, 400, 9)
