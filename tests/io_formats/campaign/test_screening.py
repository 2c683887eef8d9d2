"""Fill values become gaps, real values stay, and identical snapshots are named."""

import shutil
import warnings

import h5py
import numpy as np
import pytest

import fewpoint
from fewpoint.api.data import unwrap
from io_formats.campaign.loading import convert, load
from io_formats.common.import_options import ImportOptions

SHAPE = (60, 8, 11, 2)
KEEP = ImportOptions(keep_fill_values=True)


def noise(seed=0, shape=SHAPE):
    return np.random.default_rng(seed).standard_normal(shape)


def waves(seed=0, count=60):
    rng = np.random.default_rng(seed)
    t, y, x, k = np.indices((count, *SHAPE[1:]))
    parts = (np.sin(a * x + b * y - c * t + k) for a, b, c in rng.uniform(0.1, 0.8, (8, 3)))
    return sum(parts) + 5 * (k == 0) + 0.05 * rng.standard_normal(t.shape)


def data_of(values, **options):
    with warnings.catch_warnings(action="ignore", category=fewpoint.FewpointWarning):
        return fewpoint.from_arrays(u=values[..., 0], v=values[..., 1], **options)


def assert_gaps(snapshots, values, gaps):
    expected = np.where(gaps.any(axis=-1, keepdims=True), np.nan, values)
    np.testing.assert_array_equal(snapshots.values[:, :], expected.reshape(len(values), -1, 2))


PLACES = {
    "frame": np.s_[40],
    "body": np.s_[:, 2:5, 3:7],
    "one cell": np.s_[7, 3, 3, 1],
    "one component": np.s_[5:9, :, :, 0],
    "scattered": noise(1) > 2,
    "most": noise(1) > -1,
}


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("fill", [-999, 9999, -999.9, 1e20, 9.96921e36, -8888, 3.4e38])
@pytest.mark.parametrize("place", PLACES)
def test_fill_values_become_gaps_and_are_named(place, fill, dtype):
    values, gaps = waves().astype(dtype), np.zeros(SHAPE, bool)
    values[PLACES[place]], gaps[PLACES[place]] = fill, True
    snapshots = unwrap(data_of(values))[0]
    assert_gaps(snapshots, values, gaps)
    (warning,) = snapshots.source.warnings
    often = "once, in" if gaps.sum() == 1 else f"{gaps.sum():,} times, first in"
    assert f"{fill:.7g} occurs {often} snapshot {np.argwhere(gaps)[0, 0] + 1}." in warning
    assert_gaps(unwrap(data_of(values, keep_fill_values=True))[0], values, gaps & False)


@pytest.mark.parametrize("offset, size", [(0, 1500), (1e5, 40), (0, 150), (1e5, 1e-3)])
def test_a_frame_of_a_code_is_found_in_data_of_any_size(offset, size):
    values = offset + size * noise()
    values[12] = -999
    assert_gaps(unwrap(data_of(values))[0], values, values == -999)


def test_a_uniform_frame_is_a_gap_only_well_outside_the_range():
    values = noise()
    values[0], values[12] = 1, 20
    assert_gaps(unwrap(data_of(values))[0], values, values == 20)


def test_several_values_at_once_and_the_largest_floats():
    values = waves()
    values[3], values[4], values[:, 0, 0], values[9, 5, 5] = -8888, -7777, 1e20, (1e308, -1e308)
    values[20, 2, 2, 0], values[30, 6, 6, 1], values[31, 1, 9, 1] = 999, 431.7, -9999
    snapshots = unwrap(data_of(values))[0]
    assert_gaps(snapshots, values, np.abs(values) > 100)
    assert len(snapshots.source.warnings) == 6


def test_a_scalar_keeps_its_value_beside_a_gap_in_another():
    pressure, u = 1e5 + noise()[..., 0], noise()[..., 1]
    pressure[2, 0, 0] = -999
    with pytest.warns(fewpoint.FewpointWarning, match="-999"):
        snapshots = unwrap(fewpoint.from_arrays(u=u, p=pressure))[0]
    assert np.argwhere(np.isnan(snapshots.values)).tolist() == [[2, 0, 1]]


def scaled(values, place, factor, offset=0):
    values[place] = factor * values[place] + offset
    return values


REAL = {
    "bursts": lambda n: scaled(n, np.s_[::13], 300),
    "one small burst": lambda n: scaled(n, np.s_[20:22, 3:5, 4:7], 5, 200),
    "one active point": lambda n: scaled(1e-4 * n, np.s_[:, 3, 4], 1e4, 10),
    "active region": lambda n: scaled(1e-6 * n, np.s_[:, 2:4, 4:8], 1e6),
    "active among zeros": lambda n: scaled(n, np.s_[:, 1:], 0),
    "body of zeros": lambda n: scaled(100 + 0.01 * n, np.s_[:, 2:4, 4:8], 0),
    "Cauchy": lambda n: n / np.roll(n, 1, axis=0),
    "log-normal": lambda n: np.exp(2.5 * n),
    "through 999": lambda n: np.round(999 + 20 * n),
    "mostly 999": lambda n: np.round(999 + 0.6 * n),
    "in steps of 9": lambda n: 9 * np.round(111 + 5 * n),
    "near 1e5": lambda n: np.round(1e5 + 30 * n, 1),
    "near 1e20": lambda n: 1e20 * (1 + 0.1 * n),
    "on or off": lambda n: 1.0 * (n > 1),
    "weak v": lambda n: scaled(n * [1, 1e-4], np.s_[5, 5, 5, 1], 0, 0.5),
}


@pytest.mark.parametrize("kind", REAL)
def test_real_values_stay(kind):
    for seed in range(5):
        values = REAL[kind](noise(seed))
        assert_gaps(unwrap(data_of(values))[0], values, np.zeros(SHAPE, bool))


def test_a_far_snapshot_that_stays_is_named():
    (warning,) = data_of(scaled(waves(), 17, 1000)).warnings
    assert "snapshot 18 " in warning and "kept" in warning


def test_disk_and_converted_data_get_the_same_gaps(tmp_path):
    values = waves()
    values[40], values[-1, -1, -1, -1] = -999, 1e20
    np.save(raw := tmp_path / "a.npy", values)
    convert([raw], tmp_path / "kept.h5", KEEP)
    convert([raw], tmp_path / "clean.h5")
    for name in ("a.npy", "kept.h5", "clean.h5"):
        for memory in (None, 1000):
            snapshots = load([tmp_path / name], memory=memory)
            assert_gaps(snapshots, values, np.abs(values) > 100)
            assert len(snapshots.source.warnings) == 2
    assert_gaps(load([tmp_path / "kept.h5"], KEEP), values, np.zeros(SHAPE, bool))
    with h5py.File(tmp_path / "clean.h5") as file:
        assert np.isnan(file["values"][40]).all()


def write_series(folder, values, digits="%.17g"):
    folder.mkdir()
    y, x = np.indices(SHAPE[1:3]).reshape(2, -1)
    for k, frame in enumerate(values):
        rows = np.c_[x, y, frame.reshape(-1, 2)]
        np.savetxt(folder / f"f{k:02}.txt", rows, digits, header="x y u v", comments="")
    return folder


def test_a_series_names_the_file_of_a_fill_value(tmp_path):
    values = waves(count=9)
    values[4:, 2, 2] = 1e20
    (warning,) = load([write_series(tmp_path / "run", values)]).source.warnings
    assert "1e+20 occurs 10 times, first in snapshot 5 of run (f04.txt)" in warning


@pytest.mark.parametrize("digits", ["%.17g", "%.6f", "%.4g", "%.2f"])
def test_an_overlap_is_named_in_any_format(tmp_path, digits):
    values = waves()
    np.save(tmp_path / "a.npy", values[:40].astype("f4"))
    folder = write_series(tmp_path / "b", values[30:], digits)
    (warning,) = load([tmp_path / "a.npy", folder]).source.warnings
    assert "1 to 10 of b (f00.txt to f09.txt) repeat snapshots 31 to 40 of a.npy" in warning
    assert "cross-validated error is too low" in warning


def test_a_copied_run_is_named_once_after_converting(tmp_path):
    np.save(first := tmp_path / "a.npy", waves())
    written = convert([first, shutil.copy(first, tmp_path / "b.npy")], tmp_path / "both.h5")
    assert "1 to 60 of b.npy repeat" in written["source"]["warnings"][0]
    (warning,) = load([tmp_path / "both.h5"], memory=1000).source.warnings
    assert "b.npy repeat snapshots 1 to 60" in warning


def test_a_frozen_camera_is_named_but_blank_frames_are_not():
    values = waves()
    values[11:20], values[30:33], values[40:43], values[50:53] = values[10], 0, np.nan, 1
    (warning,) = data_of(values).warnings
    assert "9 identical copies: snapshots 12 to 20 repeat snapshot 11." in warning


def test_a_half_precision_copy_is_named():
    values = waves()
    (warning,) = data_of(np.concatenate([values, values.astype("f2")])).warnings
    assert "snapshots 61 to 120 repeat snapshots 1 to 60" in warning


@pytest.mark.parametrize("period, copies", [(20, 40), (20.01, 0), (1e5, 0), (7 * np.pi, 0)])
def test_a_periodic_signal_repeats_only_if_it_truly_does(period, copies):
    t, y, x, k = np.indices(SHAPE)
    found = data_of(np.sin(0.5 * x + 0.2 * y + k - 2 * np.pi * t / period)).warnings
    assert [int(warning.split()[3]) for warning in found] == [copies] * bool(copies)


def error_of(data):
    return fewpoint.design(data, sensors=5, modes=5).cv_error


@pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")
@pytest.mark.parametrize("seed", range(8))
def test_a_few_absurd_values_score_as_gaps_do(seed):
    rng, values = np.random.default_rng(seed), waves(seed)
    count = rng.integers(1, 20)
    cells, blanked = rng.choice(values.size, count, replace=False), values.copy()
    values.flat[cells] = rng.choice([-1, 1], count) * 10 ** rng.uniform(3, 30, count)
    blanked.flat[cells] = np.nan
    assert data_of(values).warnings
    assert error_of(data_of(values)) == error_of(data_of(blanked))


@pytest.mark.parametrize("seed", range(12))
def test_copied_snapshots_are_always_counted(seed):
    rng, values = np.random.default_rng(seed), waves(seed)
    copies = values[rng.choice(60, rng.integers(1, 61), replace=False)].round(rng.integers(2, 17))
    (warning,) = data_of(rng.permutation(np.concatenate([values, copies]))).warnings
    assert f"holds {len(copies)} identical" in warning


@pytest.mark.parametrize(
    "option",
    [
        {"invert_mask": True},
        {"mask_variable": "land"},
        {"fastest": "y"},
        {"grid": (11, 8)},
        {"flag_rule": "zero-valid"},
        {"stage": "original"},
    ],
)
def test_an_option_without_effect_says_so(tmp_path, option):
    np.save(tmp_path / "a.npy", waves())
    options = ImportOptions(**option)
    (warning,) = load([tmp_path / "a.npy"], options).source.warnings
    assert (warning.code, warning.remedy.changes.keys()) == ("unused-option", option.keys())


def test_options_with_an_effect_give_no_warning(tmp_path):
    np.save(tmp_path / "a.npy", noise(shape=(9, 12)))
    options = ImportOptions(axes=("t", "p"), grid=(4, 3), fastest="y")
    assert load([tmp_path / "a.npy"], options).source.warnings == ()
