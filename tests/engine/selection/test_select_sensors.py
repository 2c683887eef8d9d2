import tracemalloc

import numpy as np
import pytest

from engine import FewpointError, select_sensors
from engine.selection import METHODS

MODES = np.random.default_rng(0).standard_normal((40, 4))
HIDDEN = np.arange(40) % 3 == 0


def masked(modes, fill):
    """One masked value is enough to hide a point."""
    mask = np.zeros(modes.shape, dtype=bool)
    mask.reshape(len(modes), -1)[HIDDEN, -1] = True
    return np.ma.array(np.where(mask, fill, modes), mask=mask)


@pytest.mark.parametrize("method", [name for name, m in METHODS.items() if not m.needs_snapshots])
def test_masked_points_are_never_sensors_and_their_values_play_no_part(method):
    first, *others = (
        select_sensors(masked(MODES, fill), 7, method).indices for fill in (1e20, np.nan, 0)
    )
    assert not HIDDEN[first].any()
    assert all(other.tolist() == first.tolist() for other in others)


@pytest.mark.parametrize("shape", [(40, 4), (40, 2, 2)])
def test_a_mask_acts_like_removing_the_points(shape):
    modes = masked(MODES.reshape(shape), 1e20)
    expected = np.flatnonzero(~HIDDEN)[select_sensors(modes.data[~HIDDEN], 7).indices]
    assert select_sensors(modes, 7).indices.tolist() == expected.tolist()
    assert modes.data.max() == 1e20


def test_a_seed_of_none_is_a_new_one_each_time():
    first, second = (select_sensors(MODES, 20, "random", seed=None).indices for _ in range(2))
    assert first.tolist() != second.tolist()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"modes": [[1, 2], [3]]}, "equal length"),
        ({"modes": None}, "not None"),
        ({"modes": "modes.npy"}, "real numbers"),
        ({"modes": [[1, None], [2, 3]]}, "real numbers"),
        ({"modes": {"u": MODES}}, "real numbers"),
        ({"modes": []}, "shape"),
        ({"modes": np.ma.masked_all((5, 2))}, "every point"),
        ({"modes": masked(MODES, 0), "count": 27}, "unmasked points"),
        ({"count": None}, "whole number"),
        ({"count": 10**30}, "only 40"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"seed": "a"}, "seed"),
        ({"method": ["qd"]}, "a name such as"),
        ({"method": None}, "a name such as"),
        ({"method": "bdg"}, "needs the snapshots"),
        ({"progress": True}, "function"),
    ],
)
def test_bad_input_raises_our_own_error(changes, cause):
    with pytest.raises(FewpointError, match=cause):
        select_sensors(**{"modes": MODES, "count": 3, "method": "random"} | changes)


@pytest.mark.parametrize("order", ["C", "F"])
def test_the_modes_are_not_copied(order):
    modes = np.asarray(np.random.default_rng(0).standard_normal((100_000, 50)), order=order)
    tracemalloc.start()
    select_sensors(modes, 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < modes.nbytes / 2
