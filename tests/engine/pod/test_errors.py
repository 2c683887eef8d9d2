"""Errors of signals and of folds, calculated by hand."""

import numpy as np
import pytest

from engine.data.subsets import SnapshotSubset
from engine.pod.errors import Errors, over_folds
from engine.pod.signal_training import SignalTraining
from tests.engine.flows import snapshots_of

NAN = np.nan


def test_the_snapshots_errors_of_each_estimate_average_to_its_pooled_error():
    squares = np.array(
        [
            [[1, 2], [3, NAN], [NAN, NAN], [2, 4]],
            [[1, NAN], [NAN, NAN], [NAN, NAN], [5, NAN]],
        ]
    )
    errors = Errors(squares, np.where(np.isnan(squares), NAN, [4, 10]))
    np.testing.assert_allclose(errors.mean, [(6 / 12 + 6 / 20) / 2, 6 / 8])
    wanted = [[0.275, 0.375, NAN, 0.55], [0.25, NAN, NAN, 1.25]]
    np.testing.assert_allclose(errors.by_snapshot, wanted)


@pytest.mark.parametrize("count", [2, 3])
def test_each_estimate_has_the_sample_deviation_of_its_own_folds(count):
    squares = np.random.default_rng(0).random((count, 4, 5, 1))
    mean, spread = over_folds([Errors(fold) for fold in squares])
    assert mean == pytest.approx(squares.mean(axis=(0, 2, 3)))
    assert spread == pytest.approx(squares.mean(axis=(2, 3)).std(axis=0, ddof=1))


def test_a_tiny_signal_varies_but_a_constant_one_does_not():
    tiny = 1e-9 * np.sin(np.arange(30))
    values = np.column_stack([tiny, np.zeros(30), np.full(30, 1e6 + 0.1)])
    training = SignalTraining(SnapshotSubset.of(snapshots_of(values[:, :, None])))
    assert training.varies.tolist() == [True, False, False]
