"""The test for time resolution, which decides whether a fast signal is low-pass filtered."""

import numpy as np
import pytest

from engine.estimation.time_resolution import seems_time_resolved
from tests.engine.flows import snapshots_of, waves


@pytest.mark.parametrize("unit", [1e-4, 1e4])
@pytest.mark.parametrize(("lag", "wanted"), [(1, True), (2, False)])
def test_only_the_previous_snapshot_counts_in_any_unit(lag, wanted, unit):
    random = np.random.default_rng(0)
    amplitudes = random.normal(size=(300, 3))
    for k in range(lag, 300):
        amplitudes[k] -= 0.7 * amplitudes[k - lag]
    values = unit * amplitudes @ random.normal(size=(3, 12))
    assert seems_time_resolved(snapshots_of(values[:, :, None])) == wanted


def test_a_large_plane_is_judged_by_points_from_all_over_it():
    values = waves(40, 70, 65, components=1).values
    values[:, :70] = 0
    assert seems_time_resolved(snapshots_of(values, 70))
    assert not seems_time_resolved(snapshots_of(np.random.default_rng(0).permutation(values), 70))


def test_data_without_a_valid_vector_is_not_time_resolved():
    assert not seems_time_resolved(snapshots_of(np.full((30, 12, 2), np.nan)))
