import numpy as np
import pytest

from engine.base.progress import silent
from engine.data.subsets import SnapshotSubset
from engine.pod import scoring
from engine.pod.basis import Basis
from engine.pod.scoring import Scorer
from tests.engine.flows import decaying, snapshots_of, with_gaps

ESTIMATED = np.arange(90) % 7 > 0


def scorer_and_truth(gaps):
    values = decaying(30, 90, 2)
    values[5:, 40:] = with_gaps(values[5:, 40:], gaps)
    modes = np.zeros((90, 2, 6))
    drawn = np.random.default_rng(0).standard_normal((2 * ESTIMATED.sum(), 6))
    modes[ESTIMATED] = np.linalg.qr(drawn)[0].reshape(-1, 2, 6)
    basis = Basis(np.full((90, 2), 0.5), modes, ESTIMATED)
    scorer = Scorer(SnapshotSubset.of(snapshots_of(values)), basis, silent)
    return scorer, (values - 0.5)[:, ESTIMATED].reshape(30, -1), modes[ESTIMATED].reshape(-1, 6)


@pytest.fixture(params=[2**20, 700], autouse=True)
def batches(request, monkeypatch):
    monkeypatch.setattr(scoring, "_VALUES_A_PRODUCT", request.param)


# These take all three routes: whole fields, rows of the modes, and their products.
@pytest.mark.parametrize("shape", [(30, 6), (2, 30, 4), (40, 30, 3)])
@pytest.mark.parametrize("gaps", [0.002, 0.4])
def test_only_measured_values_are_scored(shape, gaps, monkeypatch):
    monkeypatch.setattr(scoring, "_COST_OF_PICKING", 10)
    scorer, truth, modes = scorer_and_truth(gaps)
    amplitudes = np.random.default_rng(1).standard_normal(shape)
    amplitudes[..., 9, :] = np.nan
    misses = truth - amplitudes @ modes[:, : shape[-1]].T
    expected = np.nansum(misses**2, axis=-1) / np.nansum(truth**2, axis=-1)
    expected[..., 9] = np.nan
    assert np.isnan(truth).any()
    np.testing.assert_allclose(scorer.errors(amplitudes).by_snapshot, expected, rtol=1e-10)
    np.testing.assert_allclose(
        scorer.errors(amplitudes, rough=True).by_snapshot, expected, rtol=2e-7
    )


def test_rough_errors_hold_beyond_the_range_of_float32():
    scorer = scorer_and_truth(0.4)[0]
    amplitudes = 1e60 * np.random.default_rng(1).standard_normal((30, 6))
    rough, exact = (scorer.errors(amplitudes, rough=each).by_snapshot for each in (True, False))
    np.testing.assert_allclose(rough, exact, rtol=1e-6)


def test_the_projection_error_with_gaps_is_that_of_least_squares():
    scorer, truth, modes = scorer_and_truth(0.3)
    for snapshot, found in zip(truth, scorer.projection_errors(4).T, strict=True):
        seen = np.isfinite(snapshot)
        misses = [np.linalg.lstsq(modes[seen, :k], snapshot[seen])[1][0] for k in range(1, 5)]
        assert found == pytest.approx(np.array(misses) / np.square(snapshot[seen]).sum())
