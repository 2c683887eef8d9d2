from itertools import product

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

from engine import FewpointError, select_sensors
from engine.base.progress import silent
from engine.selection import METHODS, objection
from engine.selection.relaxation import relax
from tests.engine.flows import plain_log_det

FROM_MODES = [name for name, method in METHODS.items() if not method.needs_snapshots]


def reference_modes(case):
    return np.random.RandomState(case["seed"]).standard_normal((case["n"], case["r"]))


def test_gappy_e_selects_what_the_authors_program_selects(reference):
    for case in reference["modes"]:
        chosen = select_sensors(reference_modes(case), case["p"], "gappy-e").indices
        assert chosen.tolist() == case["gappy-e"]


def test_convex_reaches_the_authors_determinant(reference):
    for case in reference["modes"]:
        modes = reference_modes(case)
        chosen = select_sensors(modes, case["p"], "convex").indices
        assert plain_log_det(modes[chosen]) >= case["convex_log_det"] - 0.1


def test_gappy_e_follows_its_formula():
    modes = np.random.default_rng(0).standard_normal((80, 4))
    chosen = select_sensors(modes, 10, "gappy-e").indices
    for step in range(4, 10):
        values, vectors = np.linalg.eigh(modes[chosen[:step]].T @ modes[chosen[:step]])
        gap = values[1] - values[0]
        total = gap + np.square(modes).sum(axis=1)
        scores = total - np.sqrt(total**2 - 4 * gap * np.square(modes @ vectors[:, 0]))
        scores[chosen[:step]] = -np.inf
        assert chosen[step] == scores.argmax()


@pytest.mark.parametrize("components", [1, 2])
def test_the_relaxation_agrees_with_a_general_solver(components):
    blocks = np.random.default_rng(1).standard_normal((70, components, 3))
    each = np.einsum("nsa,nsb->nab", blocks, blocks)

    def objective(weights):
        information = np.tensordot(weights, each, 1)
        slope = np.einsum("nab,ab->n", each, np.linalg.inv(information))
        return -np.linalg.slogdet(information)[1], -slope

    expected = scipy.optimize.minimize(
        objective,
        np.full(70, 5 / 70),
        jac=True,
        bounds=[(0, 1)] * 70,
        constraints=scipy.optimize.LinearConstraint(np.ones(70), 5, 5),
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 500},
    )
    found = relax(blocks, np.ones(70, bool), 5, np.arange(5), np.empty((0, 3)), silent)
    assert found.log_det == pytest.approx(-expected.fun, abs=2e-4)
    assert found.weights == pytest.approx(expected.x, abs=0.02)


def test_qr_pivots_as_lapack_does_while_the_rank_lasts():
    modes = np.random.default_rng(2).standard_normal((300, 6))
    of_modes = scipy.linalg.qr(modes.T, pivoting=True)[2]
    of_product = scipy.linalg.qr(modes @ modes.T, pivoting=True)[2]
    assert select_sensors(modes, 6, "qr").indices.tolist() == of_modes[:6].tolist()
    assert select_sensors(modes, 9, "qr").indices[:6].tolist() == of_product[:6].tolist()


def test_qr_refuses_a_large_oversampling_but_not_the_plain_case():
    modes = np.random.default_rng(3).standard_normal((44_219, 3))
    assert len(select_sensors(modes, 3, "qr").indices) == 3
    with pytest.raises(FewpointError, match="limited to 10,000 candidate points"):
        select_sensors(modes, 4, "qr")


def test_the_determinant_of_qd_is_several_times_that_of_qr():
    determinants = {"qd": [], "qr": []}
    for seed, method in product(range(16), determinants):
        modes = np.random.default_rng(seed).standard_normal((2000, 10))
        rows = modes[select_sensors(modes, 20, method).indices]
        determinants[method].append(np.exp(plain_log_det(rows)))
    assert np.mean(determinants["qd"]) >= 4 * np.mean(determinants["qr"])


@given(st.integers(0, 1000), st.integers(1, 3), st.integers(1, 7))
def test_no_single_exchange_improves_qd_swap(seed, components, count):
    blocks = np.random.default_rng(seed).standard_normal((20, components, 5))
    chosen = select_sensors(blocks, count, "qd-swap").indices.tolist()
    value = plain_log_det(np.concatenate(blocks[chosen]))
    greedy = plain_log_det(np.concatenate(blocks[select_sensors(blocks, count).indices]))
    assert value >= greedy - 1e-9
    for slot, point in product(range(count), set(range(20)) - set(chosen)):
        exchanged = [*chosen[:slot], point, *chosen[slot + 1 :]]
        assert plain_log_det(np.concatenate(blocks[exchanged])) <= value + 1e-6


@pytest.mark.parametrize(("components", "greedy"), [(1, 5), (2, 3), (3, 2)])
def test_gappy_r_is_qd_until_every_mode_is_measured_and_then_seeded(components, greedy):
    blocks = np.random.default_rng(4).standard_normal((400, components, 5))
    first, again, other = (
        select_sensors(blocks, 9, "gappy-r", seed=seed).indices.tolist() for seed in (1, 1, 2)
    )
    assert first == again
    assert first[:greedy] == other[:greedy] == select_sensors(blocks, greedy).indices.tolist()
    assert first[greedy] != other[greedy]


def test_random_draws_every_point_equally_often():
    modes = np.arange(1.0, 11.0)[:, None]
    draws = [select_sensors(modes, 3, "random", seed=seed).indices for seed in range(600)]
    assert np.bincount(np.concatenate(draws)) == pytest.approx(180, abs=45)


@given(
    st.integers(0, 1000),
    st.sampled_from(FROM_MODES),
    st.integers(1, 3),
    st.integers(1, 6),
    st.integers(1, 14),
    st.sampled_from(["plain", "duplicates", "dead points", "dead mode", "few points"]),
)
def test_every_method_copes_with_degenerate_modes(seed, method, components, modes, count, kind):
    components = 1 if objection(method, components, False) else components
    blocks = np.random.default_rng(seed).standard_normal((14, components, modes))
    if kind == "duplicates":
        blocks = blocks[np.arange(14) % 3]
    elif kind == "dead points":
        blocks[2:] = 0
    elif kind == "dead mode":
        blocks[:, :, 1:2] = 0
    elif kind == "few points":
        blocks, count = blocks[:2], min(count, 2)
    chosen = select_sensors(blocks, count, method).indices
    assert len(set(chosen.tolist())) == count
