"""Finding the snapshots among a folder's files."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from io_formats.campaign.loading import convert, load
from io_formats.campaign.names.order import natural_order
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, BadSnapshot
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import (
    COUNT,
    TEXT_FORMATS,
    assert_is_field,
    expected,
    nodes,
    text,
    write_series,
)
from tests.messages import refused


@pytest.mark.parametrize(
    "names",
    [
        ["f2.txt", "F9.txt", "f10.txt"],
        ["t0.2.csv", "t0.25.csv", "t0.3.csv", "t1.csv"],
        ["t0.csv", "t0.5.csv", "t1.csv"],
        ["run1.2.csv", "run1.9.csv", "run1.10.csv", "run2.1.csv"],
        ["aoa_-10.dat", "aoa_-5.dat", "aoa_0.dat", "aoa_5.dat"],
        ["frame-2.dat", "frame-10.dat"],
        ["a.999", "a.1000"],
    ],
)
def test_natural_order(names):
    assert [path.name for path in natural_order(map(Path, names[::-1]))] == names


def test_other_files_are_skipped_and_reported(tmp_path):
    folder = write_series(tmp_path / "run")
    convert([folder], folder / "data.h5")
    shutil.copy(folder / "B00001.txt", folder / "B00001_avg.txt")
    for index in range(2 * COUNT):
        (folder / f"raw{index}.tif").write_bytes(b"II*\0" + bytes(100))
    (folder / "notes.log").write_text("Laser at 80 %\nSeeding good\n", encoding="utf-8")
    (folder / "tunnel.csv").write_text("t,speed,heat\n0,9.5,20\n1,9.6,21\n", encoding="utf-8")
    (folder / "layout.csv").write_text("rank,x,y,index\n1,0.5,2,7\n2,1.5,3,9\n", encoding="utf-8")
    (folder / "layout.json").write_text('{"format": "fewpoint-layout"}', encoding="utf-8")
    with h5py.File(folder / "layout.h5", "w") as file:
        file.update(feedback=np.eye(3), gains=np.ones((1, 3, 4)), lags=[0])
    snapshots = load([folder])
    assert_is_field(snapshots)
    report = " ".join(snapshots.source.warnings)
    for name in (
        "data.h5",
        "B00001_avg",
        "raw0.tif",
        "notes.log",
        "tunnel.csv",
        "layout.csv",
        "layout.h5",
    ):
        assert name in report
    assert str(tmp_path) not in report


def test_two_series_are_asked_about(tmp_path):
    write_series(tmp_path, name="left{}.txt")
    write_series(tmp_path, count=3, name="left{}_raw.txt")
    with refused(AmbiguousImport, match=r'--files "left\*_raw.txt"') as asked:
        load([tmp_path])
    answers = [ImportOptions(**choice.changes) for choice in asked.value.questions[0].choices]
    assert sorted(len(load([tmp_path], options)) for options in answers) == [3, COUNT]


def test_wildcards_and_lists_of_files(tmp_path):
    folder = write_series(tmp_path / "run [a]", name="f{}.txt")
    assert_is_field(load([folder / "f*.txt"]))
    assert_is_field(load(sorted(folder.iterdir(), reverse=True)))
    assert load([tmp_path / "run*" / "f?.txt"]).run_lengths == (COUNT,)


def test_names_with_no_pattern_are_one_series(tmp_path):
    for index, name in enumerate("abc"):
        (tmp_path / f"{name}.txt").write_text(
            text(*TEXT_FORMATS["plain"][0](index)), encoding="utf-8"
        )
    assert_is_field(load([tmp_path]), 3)


def test_a_single_subfolder_is_entered_and_several_are_named(tmp_path):
    (tmp_path / "images").mkdir()
    write_series(tmp_path / "vectors")
    assert_is_field(load([tmp_path]))
    write_series(tmp_path / "again")
    with pytest.raises(FileError, match="again and vectors"):
        load([tmp_path])


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "is empty"), ("none", "does not exist"), ("*.dat", "matches no")]
)
def test_nothing_to_read(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause):
        load([tmp_path / name])


DAMAGE = {
    "empty": b"",
    "corrupt": bytes(range(256)),
    "another grid": text(["x,y,u,v"], [(r[0] + 0.7, *r[1:4]) for r in nodes(0)], ",").encode(),
    "in m,": text(["x [m],y [m],u,v"], [row[:4] for row in nodes(0)], ",").encode(),
}


@pytest.mark.parametrize("cause", DAMAGE)
@pytest.mark.parametrize("index", [0, 3, COUNT - 1])
def test_a_bad_file_is_named_and_may_be_skipped(tmp_path, cause, index):
    path = write_series(tmp_path) / f"B{index + 1:05}.txt"
    path.write_bytes(DAMAGE[cause])
    with pytest.raises(BadSnapshot, match=cause) as raised:
        load([tmp_path])
    assert raised.value.path == path
    snapshots = load([tmp_path], ImportOptions(skip_bad=True))
    np.testing.assert_array_equal(snapshots.values, np.delete(expected(), index, axis=0))
    assert path.name in snapshots.source.warnings[0]


def test_a_gap_in_the_numbering_is_reported(tmp_path):
    (write_series(tmp_path) / "B00003.txt").unlink()
    assert "gaps (1 in all)" in load([tmp_path]).source.warnings[0]


def test_files_that_each_leave_out_other_rows_share_one_grid(tmp_path):
    values = expected()
    for index in range(COUNT):
        rows = [row for row in nodes(index) if not row[5] and (index == 2 or row[0] > -3)]
        (tmp_path / f"{index}.csv").write_text(
            text(["x,y,u,v"], [r[:4] for r in rows], ","), encoding="utf-8"
        )
        if index != 2:
            values[index, ::7] = np.nan
    np.testing.assert_array_equal(load([tmp_path]).values, values)


def test_a_guess_about_a_flag_holds_for_the_whole_series(tmp_path):
    for index in range(3):
        rows = [(*row[:4], row[5] or index == 2) for row in nodes(index)]
        (tmp_path / f"{index}.txt").write_text(text([], rows, " "), encoding="utf-8")
    assert np.isnan(load([tmp_path]).frame(2)).all()


@pytest.mark.parametrize(
    ("pattern", "warned"),
    [
        ("run{slow}_{fast}.txt", True),
        ("B{slow}_camera{fast}.txt", True),
        ("2024_aoa5_{k}.txt", False),
        ("{k}_{next}.txt", False),
        ("t{slow}.{fast}5.txt", False),
    ],
)
def test_a_numbering_that_starts_again_is_reported(tmp_path, pattern, warned):
    write_series(tmp_path)
    for k, path in enumerate(sorted(tmp_path.glob("*.txt"))):
        path.rename(tmp_path / pattern.format(k=k, next=k + 1, slow=k // 2, fast=k % 2))
    assert any("starts again" in text for text in load([tmp_path]).source.warnings) == warned


def test_the_windows_recycle_bin_is_not_a_run(tmp_path):
    write_series(tmp_path / "$RECYCLE.BIN", count=3)
    write_series(tmp_path / "vectors")
    assert_is_field(load([tmp_path]))
