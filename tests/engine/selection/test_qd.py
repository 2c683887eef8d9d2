from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import FewpointError, select_sensors
from engine.base.progress import Cancelled

SEEDS = st.integers(0, 2**32 - 1)
GREEDY = st.sampled_from(["qd", "dg"])


def exact_determinant(rows):
    """det(C Cᵀ) or det(Cᵀ C) in rational arithmetic, which no scaling can upset."""
    tall = rows if len(rows) > rows.shape[1] else rows.T
    tall = np.array([[Fraction(value) for value in row] for row in tall.tolist()])
    product, determinant = tall.T @ tall, Fraction(1)
    for k in range(len(product)):
        if product[k, k] == 0:
            return Fraction(0)
        determinant *= product[k, k]
        product[k + 1 :] -= np.outer(product[k + 1 :, k] / product[k, k], product[k])
    return determinant


def assert_each_step_is_best(blocks, chosen):
    assert len(set(chosen)) == len(chosen)
    for step, point in enumerate(chosen):
        scores = {
            i: exact_determinant(np.concatenate(blocks[[*chosen[:step], i]]))
            for i in range(len(blocks))
            if i not in chosen[:step]
        }
        best = max(scores.values())
        assert scores[point] >= best * (1 - Fraction(1, 10**8))
        if best:
            assert not any(scores[i] == scores[point] for i in scores if i < point)


@pytest.mark.parametrize("method", ["qd", "dg"])
def test_selects_what_the_authors_program_selects(reference, method):
    for case in reference["modes"]:
        modes = np.random.RandomState(case["seed"]).standard_normal((case["n"], case["r"]))
        assert select_sensors(modes, case["p"], method).indices.tolist() == case["qd"]


@given(SEEDS, st.integers(1, 3), st.integers(1, 5), GREEDY)
def test_each_step_equals_a_brute_force_search(seed, components, modes, method):
    blocks = np.random.default_rng(seed).standard_normal((10, components, modes))
    assert_each_step_is_best(blocks, select_sensors(blocks, 7, method).indices.tolist())


@given(SEEDS, st.integers(1, 3), st.integers(2, 5), GREEDY)
def test_duplicate_points_tie_to_the_lowest_index(seed, components, modes, method):
    generator = np.random.default_rng(seed)
    distinct = generator.standard_normal((6, components, modes))
    blocks = distinct[generator.permutation(np.arange(11) % 6)]
    assert_each_step_is_best(blocks, select_sensors(blocks, 8, method).indices.tolist())


@given(SEEDS, st.integers(1, 3), st.integers(2, 5), st.sampled_from([3, 6, 9]), GREEDY)
def test_badly_scaled_modes(seed, components, modes, decades, method):
    generator = np.random.default_rng(seed)
    scales = generator.permutation(np.logspace(0, -decades, modes))
    blocks = generator.standard_normal((9, components, modes)) * scales
    assert_each_step_is_best(blocks, select_sensors(blocks, 7, method).indices.tolist())


@given(SEEDS, st.integers(1, 3), st.integers(2, 5))
def test_badly_scaled_points(seed, components, modes):
    generator = np.random.default_rng(seed)
    blocks = (
        generator.standard_normal((9, components, modes)) * np.logspace(0, -4, 9)[:, None, None]
    )
    assert_each_step_is_best(blocks, select_sensors(blocks, 6).indices.tolist())


@pytest.mark.parametrize("scale", [1e-200, 1e-28, 1e-8, 1e8, 1e28, 1e200])
@pytest.mark.parametrize("components", [1, 2, 3])
def test_the_overall_scale_changes_nothing(scale, components):
    blocks = np.random.default_rng(1).standard_normal((200, components, 7))
    expected = select_sensors(blocks, 12).indices.tolist()
    assert select_sensors(scale * blocks, 12).indices.tolist() == expected


@pytest.mark.parametrize("method", ["qd", "dg"])
def test_a_component_that_never_varies_leaves_the_choice_to_the_others(method):
    scalar = np.random.default_rng(2).standard_normal((150, 1, 6))
    vector = np.concatenate([scalar, np.zeros_like(scalar)], axis=1)
    expected = select_sensors(scalar, 10).indices.tolist()
    assert select_sensors(vector, 10, method).indices.tolist() == expected


def test_dependent_modes_give_the_layout_of_the_independent_ones():
    generator = np.random.default_rng(3)
    independent = generator.standard_normal((120, 4))
    turned = independent @ np.linalg.qr(generator.standard_normal((7, 4)))[0].T
    expected = select_sensors(independent, 9).indices.tolist()
    assert select_sensors(turned, 9).indices.tolist() == expected


def test_layouts_nest_and_the_input_is_left_alone_in_any_storage():
    modes = np.random.default_rng(4).standard_normal((500, 8)).astype(np.float32).astype(float)
    modes.flags.writeable = False
    longest = select_sensors(modes, 25).indices.tolist()
    for stored in (modes, np.asfortranarray(modes), modes.astype(np.float32), modes.tolist()):
        for count in (1, 7, 8, 9, 24):
            assert select_sensors(stored, count).indices.tolist() == longest[:count]


def test_every_point_can_be_taken():
    modes = np.random.default_rng(5).standard_normal((12, 3))
    modes[4] = 0
    chosen = select_sensors(modes, 12).indices.tolist()
    assert sorted(chosen) == list(range(12)) and chosen[-1] == 4


@pytest.mark.parametrize(
    ("modes", "count", "method", "cause"),
    [
        (np.ones((5, 2)), 6, "qd", "only 5 fit"),
        (np.ones((5, 2)), 0, "qd", "from 1 up"),
        (np.ones((5, 2)), 2.5, "qd", "whole number"),
        (np.ones(5), 1, "qd", "shape"),
        (np.ones((5, 0)), 1, "qd", "shape"),
        (np.ones((5, 2)) * 1j, 1, "qd", "real"),
        (np.zeros((5, 2)), 1, "qd", "zero everywhere"),
        (np.array([[1, np.nan], [1, 2]]), 1, "qd", "NaN"),
        (np.ones((5, 2)), 1, "best", "no method 'best'"),
        (np.ones((5, 2, 2)), 1, "qr", "scalar sensors only"),
    ],
)
def test_bad_requests_say_why(modes, count, method, cause):
    with pytest.raises(FewpointError, match=cause):
        select_sensors(modes, count, method)


def test_progress_shows_the_sensors_as_they_are_chosen_and_can_cancel():
    modes = np.random.default_rng(6).standard_normal((50, 4))
    seen = []

    def stop_at_three(step):
        seen.append(step.sensors)
        if step.done == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        select_sensors(modes, 10, progress=stop_at_three)
    first = tuple(select_sensors(modes, 3).indices)
    assert seen == [(), first[:1], first[:2], first]


@pytest.mark.parametrize("components", [1, 2, 3])
@pytest.mark.parametrize("smooth", [False, True])
def test_correcting_only_the_leaders_changes_no_choice_among_many_points(components, smooth):
    blocks = np.random.default_rng(components).standard_normal((2200, components, 7))
    blocks = np.cumsum(blocks, axis=0) if smooth else blocks
    blocks = np.concatenate([blocks, blocks[::7]])
    chosen = select_sensors(blocks, 16).indices
    for step, point in enumerate(chosen):
        before = blocks[chosen[:step]].reshape(-1, 7)
        rows = np.concatenate([np.broadcast_to(before, (len(blocks), *before.shape)), blocks], 1)
        scores = np.log(np.linalg.svd(rows, compute_uv=False) + 1e-300).sum(axis=1)
        scores[chosen[:step]] = -np.inf
        assert point == np.argmax(scores > scores.max() - 1e-10)
