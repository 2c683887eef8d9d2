import numpy as np
import pytest

from engine.base import parallel
from engine.base.errors import DataError, SettingsError
from engine.base.progress import Cancelled, silent
from engine.data.folds import contiguous_folds
from engine.data.subsets import SnapshotSubset
from engine.pod import decomposer, eigen, gap_filling, pod
from engine.pod.field_rule import FieldRule
from engine.pod.training import Training
from tests.engine.flows import OnDisk, decaying, largest_angle, snapshots_of, svd_modes, with_gaps


def training_on(values, memory=None, folds=0, **rule):
    snapshots = snapshots_of(values)
    subset = SnapshotSubset.of(snapshots, memory=memory)
    return Training(
        subset,
        FieldRule(snapshots.plane.points, **rule),
        silent,
        contiguous_folds(len(subset), folds),
    )


def assert_is_the_svd(found, values, tolerance):
    mean, singular_values, modes = svd_modes(values, found.count)
    flat = found.modes.reshape(-1, found.count)
    assert found.singular_values == pytest.approx(singular_values, rel=tolerance)
    assert np.abs(flat.T @ modes) == pytest.approx(np.eye(found.count), abs=10 * tolerance)
    projected = (values.reshape(len(values), -1) - mean) @ flat
    assert found.amplitudes == pytest.approx(projected, abs=10 * tolerance * singular_values[0])


@pytest.fixture(params=[1, 3])
def workers(request, monkeypatch):
    monkeypatch.setattr(parallel, "worker_count", lambda: request.param)


@pytest.fixture
def iterative(monkeypatch):
    """The route of data that is too large for a Gram matrix."""
    monkeypatch.setattr(decomposer, "_SMALL_GRAM", 0)
    monkeypatch.setattr(decomposer, "_LARGEST_GRAM", 0)


@pytest.mark.parametrize("shape", [(30, 200, 1), (400, 3000, 2), (500, 20, 3), (41, 20, 2)])
def test_agrees_with_the_svd(shape, workers):
    values = decaying(*shape)
    values.flags.writeable = False
    assert_is_the_svd(training_on(values).pod(6, silent), values, 1e-9)


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-7), (np.float32, 1e-7)])
def test_streamed_iteration_agrees_with_the_svd_in_small_reads(dtype, tolerance, iterative):
    values = decaying(300, 4000, 2).astype(dtype)
    on_disk = OnDisk(values)
    found = training_on(on_disk, memory=15 * 10**6).pod(6, silent)
    assert found.converged and on_disk.largest_read < values.nbytes / 6
    assert_is_the_svd(found, values, tolerance)


def test_a_flat_spectrum_falls_back_on_the_gram_matrix(monkeypatch):
    monkeypatch.setattr(decomposer, "_SMALL_GRAM", 0)
    monkeypatch.setattr(decomposer, "_GRAM_SIZE_PER_MODE", 0)
    values = np.random.default_rng(0).standard_normal((300, 900, 1))
    assert_is_the_svd(training_on(values).pod(4, silent), values, 1e-9)


def test_iteration_restarts_and_owns_up_when_it_has_not_converged():
    values = np.linspace(1, 0.5, 2000)

    def times(vectors, _):
        return values[:, None] * vectors

    assert not eigen.iterate(times, 2000, 3, 1e-8, 0, max_passes=5).converged
    found = eigen.iterate(times, 2000, 3, 1e-8, 0, max_passes=400)
    assert found.converged and found.values == pytest.approx(values[:3], rel=1e-10)


def test_a_large_mean_costs_float32_no_accuracy():
    values = (decaying(80, 500, 1) + 1e4).astype(np.float32)
    assert_is_the_svd(training_on(values).pod(6, silent), values, 1e-9)


def test_weak_modes_of_float32_data_are_found_in_float64():
    generator = np.random.default_rng(1)
    amplitudes = generator.standard_normal((80, 5)) * np.logspace(0, -4, 5)
    values = (amplitudes @ generator.standard_normal((5, 600)))[..., None].astype(np.float32)
    found = training_on(values).pod(5, silent)
    assert found.count == 5
    assert_is_the_svd(found, values, 1e-6)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("offset", [0, 300])
@pytest.mark.parametrize("shape", [(60, 200), (300, 15)])
def test_round_off_is_never_a_mode(dtype, offset, shape):
    values = (decaying(*shape, 2, rank=4) + offset).astype(dtype)
    assert training_on(values).pod(10, silent).count == 4


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize("shape", [(37, 50), (1000, 5)])
def test_constant_data_is_refused(dtype, gaps, shape):
    field = np.random.default_rng(2).standard_normal((1, shape[1], 2)).astype(dtype)
    with pytest.raises(DataError, match="constant"):
        training_on(with_gaps(field.repeat(shape[0], axis=0), gaps)).pod(2, silent)


def test_one_snapshot_is_refused():
    with pytest.raises(DataError, match="only one snapshot"):
        training_on(decaying(1)).pod(1, silent)


def test_a_job_past_the_budget_is_refused_with_its_size():
    with pytest.raises(SettingsError, match=r"needs about \d+ MB.*budget is 2 MB"):
        training_on(OnDisk(decaying(100, 4000)), memory=2 * 10**6).pod(50, silent)


@pytest.mark.parametrize("shape", [(40, 100), (300, 30)])
def test_a_region_of_interest_is_decomposed_alone_and_explains_the_rest(shape):
    values = decaying(*shape, 2)
    interest = np.arange(shape[1]) % 3 == 0
    found = training_on(values, interest=interest).pod(5, silent)
    inside = pod.Pod(found.singular_values, found.amplitudes, found.modes[interest])
    assert_is_the_svd(inside, values[:, interest], 1e-9)
    rest = (values - values.mean(axis=0))[:, ~interest].reshape(len(values), -1)
    expected = np.linalg.lstsq(found.amplitudes, rest)[0].T
    assert found.modes[~interest].reshape(-1, 5) == pytest.approx(expected, abs=1e-9)


def test_folds_take_their_modes_from_the_one_gram_matrix(monkeypatch):
    values = decaying(53, 150)
    training = training_on(values, folds=4)
    training.pod(5, silent)
    monkeypatch.delattr(decomposer.Fluctuations, "gram")
    folds = training.folds(silent)
    for fold, rows in zip(folds, np.array_split(np.arange(53), 4), strict=True):
        assert fold.held_out.rows.tolist() == rows.tolist()
        assert_is_the_svd(fold.training.pod(5, silent), np.delete(values, rows, axis=0), 1e-9)


def without_fold(values, folds, index):
    return np.delete(values, np.array_split(np.arange(len(values)), folds)[index], axis=0)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("folds", [5, 13])
def test_streamed_folds_share_their_passes_and_agree_with_the_svd(dtype, folds, iterative):
    values = (decaying(203, 2000, 2) + 3).astype(dtype)
    on_disk = OnDisk(values)
    training_on(on_disk, memory=60 * 10**6).pod(6, silent)
    without_folds, on_disk.bytes_read = on_disk.bytes_read, 0
    training = training_on(on_disk, memory=60 * 10**6, folds=folds)
    assert_is_the_svd(training.pod(6, silent), values, 1e-7)
    pods = [fold.training.pod(6, silent) for fold in training.folds(silent)]
    # Five folds share the whole data's passes. Thirteen need two more sets of passes.
    assert on_disk.bytes_read < (1.3 if folds == 5 else 1 + 2 * 1.3) * without_folds
    for index, found in enumerate(pods):
        assert_is_the_svd(found, without_fold(values, folds, index), 1e-7)


def test_streamed_folds_of_few_snapshots_are_read_twice_in_all():
    on_disk = OnDisk(values := decaying(200, 900, 2))
    training = training_on(on_disk, folds=5)
    training.pod(6, silent)
    on_disk.bytes_read = 0
    for index, fold in enumerate(training.folds(silent)):
        assert_is_the_svd(fold.training.pod(6, silent), without_fold(values, 5, index), 1e-9)
    assert on_disk.bytes_read < 2.2 * values.nbytes


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("size", [3, 1e3, 1e15])
def test_shared_passes_take_nothing_from_the_held_out_snapshots(dtype, size, iterative):
    values = decaying(120, 500, 2).astype(dtype)
    values[40:80] = size * (1 + np.random.default_rng(0).standard_normal((40, 500, 2)))
    fold = training_on(OnDisk(values), folds=3).folds(silent)[1]
    assert_is_the_svd(fold.training.pod(5, silent), without_fold(values, 3, 1), 1e-7)


def test_the_statistics_of_a_fold_are_those_of_the_other_snapshots():
    values = with_gaps(decaying(23, 40, 2), 0.2)
    values[:6] *= 1e18
    for index, fold in enumerate(training_on(values, folds=4).folds(silent)):
        rest, found = without_fold(values, 4, index), fold.training.statistics
        assert found.valid_fraction == pytest.approx(np.isfinite(rest[..., 0]).mean(axis=0))
        assert found.mean == pytest.approx(np.nanmean(rest, axis=0), rel=1e-10)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_fill_does_not_depend_on_the_unit(scale):
    gappy = with_gaps(decaying(60, 200, 2, noise=0.2), 0.1)
    plain, scaled = (
        training_on(gappy * factor).data(silent).tile(slice(0, 200)) for factor in (1, scale)
    )
    assert scaled / scale == pytest.approx(plain, abs=1e-4)


def test_a_fill_in_float32_is_that_of_float64(monkeypatch):
    gappy = with_gaps(decaying(80, 300, 2, noise=0.2), 0.1)
    single = training_on(gappy).data(silent).tile(slice(0, 300))
    monkeypatch.setattr(gap_filling, "SINGLE", np.dtype(np.float64))
    double = training_on(gappy).data(silent).tile(slice(0, 300))
    assert 0 < np.abs(single - double).max() < 1e-4 * double.std()


def test_cancelling_stops_the_workers_and_spoils_nothing(workers):
    values = decaying(200, 9000, 1)
    training = training_on(values)

    def cancel(step):
        if step.fraction > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        training.pod(3, cancel)
    assert_is_the_svd(training.pod(3, silent), values, 1e-9)


def test_gaps_in_low_rank_data_are_filled_with_the_truth():
    values = decaying(120, 300, 2, rank=5)
    training = training_on(with_gaps(values, 0.15))
    mean, _, modes = svd_modes(values, 5)
    assert largest_angle(modes, training.pod(5, silent).modes.reshape(-1, 5)) < 0.5
    assert training.data(silent).mean.ravel() == pytest.approx(mean, abs=0.02)


@pytest.mark.parametrize("count", [3, 30])
def test_iteration_on_filled_data_agrees_with_the_svd(count, iterative):
    training = training_on(OnDisk(with_gaps(decaying(120, 300, 2, noise=0.02), 0.1)))
    filled = training.data(silent).tile(slice(0, 300)).reshape(120, 300, 2)
    assert_is_the_svd(training.pod(count, silent), filled, 1e-6)


def test_measured_values_are_never_altered_and_the_filled_data_is_centred():
    gappy = with_gaps(decaying(40, 100, noise=0.2), 0.2)
    data = training_on(gappy).data(silent)
    filled = data.tile(slice(0, 100)).reshape(gappy.shape)
    measured = np.isfinite(gappy)
    assert (filled + data.mean)[measured] == pytest.approx(gappy[measured])
    assert filled.mean(axis=0) == pytest.approx(0, abs=1e-10)
    assert data.readings(np.array([7, 3])) == pytest.approx(filled[:, [7, 3]].reshape(40, 4))


def test_noise_is_filled_with_little_more_than_its_mean():
    gappy = with_gaps(np.random.default_rng(3).standard_normal((50, 600, 2)), 0.3)
    filled = training_on(gappy).data(silent).tile(slice(0, 600)).reshape(gappy.shape)
    assert filled[np.isnan(gappy)].std() < 0.15


def test_the_thresholds_sort_points_into_dropped_estimated_and_reliable():
    values = decaying(10, 5, 2)
    for point, gaps in enumerate([0, 2, 3, 5, 6]):
        values[:gaps, point, point % 2] = np.nan
    training = training_on(values)
    assert training.in_field.tolist() == [True, True, True, True, False]
    assert training.reliable.tolist() == [True, True, False, False, False]
    assert not training.pod(2, silent).modes[4].any()
    assert training_on(values, field_fraction=0.3, sensor_fraction=0.4).reliable.all()
