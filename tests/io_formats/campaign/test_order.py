"""The order and the times that the names of files and folders give."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import ImportOptions
from io_formats.common.numbered_names import order_of
from tests.io_formats.readers.synthetic import (
    COUNT,
    FIELD,
    TEXT_FORMATS,
    assert_is_field,
    expected,
    text,
    write_series,
)
from tests.messages import refused

TIMES = [0.05 * (index + 1) for index in range(COUNT)]


def write_named(folder, names):
    """Write snapshot k of the synthetic field under the k-th name, which may have folders."""
    for index, name in enumerate(names):
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text(*TEXT_FORMATS["plain"][0](index)), encoding="utf-8")
    return folder


@given(
    st.integers(-20, 2000),
    st.integers(1, 250),
    st.integers(-7, 0),
    st.sampled_from(["{:g}", "t={:g}", "plane_{:e}", "cam2_{:.8f}s", "a1.5_{:.4E}_b"]),
)
def test_evenly_spaced_times_order_by_value(start, step, power, form):
    names = [form.format(float(f"{start + k * step}e{power}")) for k in range(12)]
    assert order_of(names[::-1]) == list(range(12))[::-1]


@pytest.mark.parametrize(
    "names",
    [
        ["0", "0.05", "0.1", "0.12", "1", "10"],
        ["5e-05", "0.0001", "0.00025"],
        ["t0.25", "t0.50", "t0.75", "t1.0"],
        ["t0p05", "t0p1", "t0p15"],
        ["t0,05", "t0,1", "t0,15"],
        ["t-0.5", "t-0.25", "t0", "t0.25"],
        [f"run_1.{count}" for count in range(1, 13)],
        ["run_1.5", "run_1.10", "run_1.15", "run_1.20"],
        ["run_1.8", "run_1.9", "run_1.11", "run_1.12"],
        ["run_1.09", "run_1.10", "run_1.99", "run_1.100"],
        ["img_1-2", "img_9-10", "img_11-12"],
        ["case1e9", "case2e1"],
    ],
)
def test_decimals_and_counters_are_told_apart(names):
    assert [names[::-1][index] for index in order_of(names[::-1])] == names


def test_numbers_that_may_be_either_give_a_warning(tmp_path):
    snapshots = load([write_named(tmp_path, ["a1.25.csv", "a1.3.csv", "a1.7.csv"])])
    assert_is_field(snapshots, 3)
    assert "ordered as decimals" in snapshots.source.warnings[0]


@pytest.mark.parametrize(
    ("form", "rate"),
    [
        ("plane_table_{:e}.csv", None),
        ("t{:g}.csv", None),
        ("t{:g}s.csv", 20),
        ("t_{:g}_ms.csv", 20_000),
        ("{:g}/U.csv", None),
        ("t={:g}s/plane/U.csv", 20),
        ("{0:g}/U_{0:g}.csv", None),
    ],
)
def test_times_in_names_give_the_order_and_with_a_unit_the_frame_rate(tmp_path, form, rate):
    snapshots = load([write_named(tmp_path, map(form.format, TIMES))])
    assert_is_field(snapshots)
    assert (snapshots.run_lengths, snapshots.rig.frame_rate) == ((COUNT,), rate)
    assert snapshots.source.warnings == ()


@pytest.mark.parametrize("name", [".", "planes", "planes/*", "planes/*/U.csv", "planes/0.*/U*"])
def test_a_folder_for_each_time_is_one_run(tmp_path, name):
    write_named(tmp_path / "planes", (f"{time:g}/U.csv" for time in TIMES))
    snapshots = load([tmp_path / name])
    assert_is_field(snapshots)
    assert (snapshots.run_lengths, snapshots.source.names) == ((COUNT,), ("planes",))


def test_time_folders_in_the_order_of_a_shell(tmp_path):
    write_named(tmp_path, (f"{count}/U.csv" for count in range(8, 8 + COUNT)))
    assert_is_field(load(sorted(map(str, tmp_path.glob("*/U.csv")))))


def test_a_time_folder_with_a_bad_file_or_none_breaks_the_series(tmp_path):
    write_named(tmp_path, (f"{time:g}/U.csv" for time in TIMES))
    (tmp_path / "0.15" / "U.csv").write_bytes(b"")
    (tmp_path / "0").mkdir()
    snapshots = load([tmp_path], ImportOptions(skip_bad=True))
    np.testing.assert_array_equal(snapshots.values, np.delete(expected(), 2, axis=0))
    assert snapshots.breaks == (2,)
    report = " ".join(snapshots.source.warnings)
    assert "Skipped 0.15/U.csv" in report and "Skipped the folders 0 " in report


def test_two_planes_in_each_time_folder_are_asked_about(tmp_path):
    write_named(tmp_path, (f"{time:g}/plane1.csv" for time in TIMES))
    write_named(tmp_path, (f"{time:g}/plane2.csv" for time in TIMES[::-1]))
    with refused(AmbiguousImport, match=r"--files plane2\.csv"):
        load([tmp_path])
    assert_is_field(load([tmp_path], ImportOptions(files="plane1.csv")))


def test_numbered_folders_of_series_or_of_stacks_stay_runs(tmp_path):
    (tmp_path / "series").mkdir()
    for number in "123":
        write_series(tmp_path / "series" / number, count=2)
        (tmp_path / "stacks" / number).mkdir(parents=True)
        np.save(tmp_path / "stacks" / number / "u.npy", FIELD[:2, ..., 0] + int(number))
    for kind in ("series", "stacks"):
        assert load([tmp_path / kind / "*"]).run_lengths == (2, 2, 2)
        with pytest.raises(FileError, match="several folders"):
            load([tmp_path / kind])
