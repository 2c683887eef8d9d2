import h5py
import numpy as np
import pytest

from engine.base.progress import Cancelled
from io_formats.campaign.loading import convert, load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import COUNT, write_series


def assert_same(copy, original):
    np.testing.assert_array_equal(copy.values, original.values, strict=True)
    assert np.array_equal(copy.plane.points, original.plane.points)
    assert copy.plane.describe() == original.plane.describe()
    for name in ("components", "unit", "run_lengths", "rig"):
        assert getattr(copy, name) == getattr(original, name)
    assert (copy.plane.unit, copy.plane.y_down) == (original.plane.unit, original.plane.y_down)
    assert copy.source.synthetic == original.source.synthetic


def test_runs_units_and_rig_survive(tmp_path):
    inputs = [write_series(tmp_path / "a", "pivlab"), write_series(tmp_path / "b", "pivlab", 3)]
    convert(inputs, tmp_path / "data.h5")
    assert_same(copy := load([tmp_path / "data.h5"]), load(inputs))
    assert copy.source.names == ("data.h5: a", "data.h5: b")


def test_the_example_stays_synthetic(tmp_path):
    convert(["example"], tmp_path / "data.h5")
    assert_same(copy := load([tmp_path / "data.h5"]), load(["example"]))
    assert copy.source.synthetic


@pytest.mark.parametrize("shape", [(4, 9), (1, 9), (1, 3, 5), (4, 1, 5)])
def test_scattered_points_and_single_snapshots(tmp_path, shape):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).random(shape, dtype=np.float32))
    convert([tmp_path / "a.npy"], tmp_path / "data.h5")
    assert_same(load([tmp_path / "data.h5"]), original := load([tmp_path / "a.npy"]))
    assert len(original) == shape[0]


def test_skipped_files_leave_no_empty_snapshots(tmp_path):
    (write_series(tmp_path / "run") / "B00002.txt").write_bytes(b"")
    convert([tmp_path / "run"], tmp_path / "data.h5", ImportOptions(skip_bad=True))
    with h5py.File(tmp_path / "data.h5") as file:
        assert len(file["values"]) == COUNT - 1


def test_an_input_is_never_overwritten(tmp_path):
    convert([write_series(tmp_path / "run")], path := tmp_path / "data.h5")
    with pytest.raises(FileError, match="is one of the inputs"):
        convert([tmp_path / "run" / ".." / "data.h5"], path)


@pytest.mark.parametrize("error", [Cancelled, FileError])
def test_a_failure_leaves_the_earlier_file(tmp_path, error):
    def progress(step):
        if error is Cancelled and step.done == 2:
            raise Cancelled

    (write_series(tmp_path / "run") / "B00005.txt").write_bytes(b"")
    (tmp_path / "data.h5").write_bytes(b"earlier")
    with pytest.raises(error):
        convert([tmp_path / "run"], tmp_path / "data.h5", progress=progress)
    assert (tmp_path / "data.h5").read_bytes() == b"earlier"
    assert {path.name for path in tmp_path.iterdir()} == {"run", "data.h5"}


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("version", 2, "newer version"),
        ("description", "{}", "corrupt"),
        ("description", "[", "corrupt"),
    ],
)
def test_a_newer_or_damaged_file_is_explained(tmp_path, name, value, cause):
    convert([write_series(tmp_path / "run")], tmp_path / "data.h5")
    with h5py.File(tmp_path / "data.h5", "r+") as file:
        file.attrs[name] = value
    with pytest.raises(FileError, match=cause):
        load([tmp_path / "data.h5"])
