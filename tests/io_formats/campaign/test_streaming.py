"""Data larger than the memory budget is read from disk, with the same values as in memory."""

import threading
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from benchmarks.timing import peak_bytes
from engine.base.progress import Cancelled
from io_formats.campaign.loading import convert, load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import save_mat73, write_series


def field(count=23, ny=60, nx=90):
    values = np.random.default_rng(0).standard_normal((count, ny, nx, 2), dtype=np.float32)
    values[3, 5, 7, 0] = np.inf
    return values


def named(values, axes=(0, 1, 2)):
    _, ny, nx, _ = values.shape
    components = {n: values[:, ::-1, :, k].transpose(axes) for k, n in enumerate("uv")}
    return {"x": np.arange(nx), "y": np.arange(ny)[::-1], **components}


def save_hdf5(path, variables, **storage):
    with h5py.File(path, "w") as file:
        for name, array in variables.items():
            file.create_dataset(name, data=array, **storage)


def save_npy(path, values):
    with path.open("wb") as file:
        np.save(file, values)


def save_converted(path, values):
    save_npy(path.with_suffix(".npy"), values)
    convert([path.with_suffix(".npy")], path)


WRITERS = {
    "npy": save_npy,
    "npy, time fastest": lambda path, values: save_npy(path, np.asfortranarray(values)),
    "converted": save_converted,
    "hdf5": lambda path, values: save_hdf5(path, named(values)),
    "hdf5, time last": lambda path, values: save_hdf5(path, named(values, (1, 2, 0))),
    "hdf5, compressed": lambda path, values: save_hdf5(path, named(values), compression="lzf"),
    "mat": lambda path, values: savemat(path, named(values, (1, 2, 0)), appendmat=False),
    "mat 7.3": lambda path, values: save_mat73(path, named(values, (2, 1, 0))),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_any_block_equals_the_arrays(tmp_path, kind):
    values = field()
    WRITERS[kind](path := tmp_path / "data.h5", values)
    save_npy(tmp_path / "keep.npy", keep := np.arange(60 * 90).reshape(60, 90) % 11 > 0)
    values[3, 5, 7] = values[
        :, ~(keep if kind.startswith(("npy", "converted")) else keep[::-1])
    ] = np.nan
    truth = np.concatenate([values, values]).reshape(46, -1, 2)
    options = ImportOptions(mask=str(tmp_path / "keep.npy"))
    streamed = load([path, path], options, memory=1000)
    assert not isinstance(streamed.values, np.ndarray)
    assert streamed.source == load([path, path], options).source
    keys = [
        np.s_[:, :],
        np.s_[3:4, :],
        np.s_[20:30, 100:2300],
        np.s_[:, 5399:],
        np.s_[40:99, 7:8],
        np.s_[5:5, :],
    ]
    with ThreadPoolExecutor(3) as pool:
        for key, block in zip(keys, pool.map(streamed.values.__getitem__, keys), strict=True):
            np.testing.assert_array_equal(block, truth[key], strict=True)


def test_a_series_spills_to_a_file_outside_its_folder(tmp_path):
    before = set(write_series(tmp_path).iterdir())
    streamed = load([tmp_path], memory=100)
    assert not isinstance(streamed.values, np.ndarray)
    np.testing.assert_array_equal(streamed.values[1:5, 3:20], load([tmp_path]).values[1:5, 3:20])
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("kind", ["npy", "hdf5, time last", "mat"])
def test_there_is_never_a_second_copy(tmp_path, kind):
    values = field(120, 180, 250)
    WRITERS[kind](path := tmp_path / "data.h5", values)
    assert peak_bytes(lambda: load([path])) < 1.3 * values.nbytes
    assert peak_bytes(lambda: load([path], memory=10**7)) < 0.3 * values.nbytes
    assert peak_bytes(lambda: convert([path], tmp_path / "out.h5")) < 0.3 * values.nbytes


def test_a_file_that_changes_while_it_streams_is_named(tmp_path):
    save_npy(tmp_path / "data.npy", field())
    streamed = load([tmp_path / "data.npy"], memory=1000)
    save_npy(tmp_path / "data.npy", field(5))
    with pytest.raises(FileError, match="has changed since it was opened"):
        streamed.frame(0)


def test_cancelling_leaves_no_thread(tmp_path):
    def cancel(step):
        if step.done >= 2:
            raise Cancelled

    threads = threading.active_count()
    with pytest.raises(Cancelled):
        load([write_series(tmp_path)], progress=cancel)
    assert threading.active_count() == threads
