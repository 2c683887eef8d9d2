"""Stated times order the snapshots, give the frame rate and show dropped frames."""

import h5py
import numpy as np
import pytest

from engine.data.subsets import SnapshotSubset
from io_formats.campaign import cache
from io_formats.campaign.loading import convert, load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.readers.core.timing import Times, timeline

Y, X = np.indices((3, 4)).reshape(2, -1)
VALUES = np.random.default_rng(0).standard_normal((20, 12, 2)).round(6)
KEPT = np.delete(np.arange(20), [5, 11, 12])


def rows(frame, time=None):
    start = "" if time is None else f"{time},"
    return "".join(
        f"{start}{x},{y},{u},{v}\n" for x, y, (u, v) in zip(X, Y, VALUES[frame], strict=True)
    )


def zone(frame):
    return f"ZONE I=4, J=3, F=POINT\nSTRANDID=1, SOLUTIONTIME={frame / 500:.4E}\n{rows(frame)}"


def table(folder, frames):
    text = "".join(rows(k, 2 * k) for k in frames)
    (folder / "a.csv").write_text(f"time [ms],x,y,u,v\n{text}")


def tables(folder, frames, time="time [ms]"):
    for number, k in enumerate(frames):
        (folder / f"a{number}.csv").write_text(f"{time},x,y,u,v\n{rows(k, 2 * k)}")


def zones(folder, frames):
    (folder / "a.dat").write_text("VARIABLES=x,y,u,v\n" + "".join(map(zone, frames)))


def tecplot_files(folder, frames):
    for number, k in enumerate(frames):
        (folder / f"a{number}.dat").write_text(f"VARIABLES=x,y,u,v\n{zone(k)}")


def arrays(folder, frames, name="a.h5"):
    with h5py.File(folder / name, "w") as file:
        file["x"], file["y"], file["time"] = np.arange(4), np.arange(3), 2000 * frames
        file["time"].attrs["units"] = "microseconds since 2020-01-01"
        file["u"], file["v"] = np.moveaxis(VALUES[frames], -1, 0).reshape(2, *frames.shape, 3, 4)


def array_files(folder, frames):
    for number, k in enumerate(frames):
        arrays(folder, k, f"a{number}.h5")


@pytest.mark.parametrize("memory", [None, 100])
@pytest.mark.parametrize("frames", [KEPT, np.random.default_rng(0).permutation(KEPT)])
@pytest.mark.parametrize("write", [table, tables, zones, tecplot_files, arrays, array_files])
def test_times_give_the_order_the_rate_and_the_dropped_frames(tmp_path, write, frames, memory):
    write(tmp_path, frames)
    snapshots = load([tmp_path], memory=memory)
    np.testing.assert_array_equal(snapshots.values[:, :], VALUES[KEPT])
    assert (snapshots.rig.frame_rate, snapshots.run_lengths) == (500, (17,))
    assert SnapshotSubset.of(snapshots).run_lengths == (5, 5, 7)
    assert (
        "3 dropped frames, first after snapshot 5 (time 0.008 s)" in snapshots.source.warnings[-1]
    )


def test_breaks_survive_converting_the_cache_and_a_range(tmp_path):
    (folder := tmp_path / "run").mkdir()
    tables(folder, KEPT)
    convert([folder, folder], tmp_path / "both.h5")
    both = load([tmp_path / "both.h5"])
    assert (both.run_lengths, both.breaks) == ((17, 17), (5, 10, 22, 27))
    assert SnapshotSubset.of(both, selection=(3, 24, None)).run_lengths == (2, 5, 7, 5, 2)
    assert SnapshotSubset.of(both, selection=(0, 17, 2)).run_lengths == (3, 2, 4)
    cache.keep("key", both, lambda: None)
    assert cache.fetch("key", lambda: None).breaks == both.breaks


def test_missing_and_skipped_files_break_a_series_without_times(tmp_path):
    for k in KEPT:
        (tmp_path / f"a{k}.csv").write_text(f"x,y,u,v\n{rows(k)}" if k != 16 else "")
    assert load([tmp_path], ImportOptions(skip_bad=True)).breaks == (5, 10, 13)


@pytest.mark.parametrize("name", ["T", "T [K]"])
def test_a_temperature_orders_nothing(tmp_path, name):
    tables(tmp_path, KEPT[::-1], name)
    np.testing.assert_array_equal(load([tmp_path]).values, VALUES[KEPT[::-1]])


def test_a_time_is_preferred_to_a_counter_beside_it(tmp_path):
    text = "".join(rows(k, f"{number},{k / 4}") for number, k in enumerate(KEPT))
    (tmp_path / "a.csv").write_text(f"frame,t [s],x,y,u,v\n{text}")
    snapshots = load([tmp_path])
    assert (snapshots.rig.frame_rate, snapshots.breaks) == (4, (5, 10))


@pytest.mark.parametrize("row", [0, 100, 239])
def test_a_blank_time_makes_no_snapshot(tmp_path, row):
    table(tmp_path, range(20))
    lines = (tmp_path / "a.csv").read_text().split("\n")
    lines[row + 1] = lines[row + 1].lstrip("0123456789")
    (tmp_path / "a.csv").write_text("\n".join(lines))
    snapshots, expected = load([tmp_path]), VALUES.copy()
    expected[divmod(row, 12)] = np.nan
    np.testing.assert_array_equal(snapshots.values, expected)
    assert f"no time in 1 of its rows, first in row {row + 1} " in snapshots.source.warnings[0]


def test_a_table_that_repeats_a_time_is_refused(tmp_path):
    table(tmp_path, [0, 1, 2, 2, 3])
    with pytest.raises(FileError, match=r"the time 0\.004 s is repeated"):
        load([tmp_path])


COUNT = np.arange(300.0)
MONTHS = np.arange("2019-01", "2023-01", dtype="datetime64[M]")


@pytest.mark.parametrize(
    "times, rate",
    [
        (1.7e9 + COUNT / 1000, 1000),
        ((COUNT + np.random.default_rng(0).uniform(-0.25, 0.25, 300)) / 1000, 1000),
        ((COUNT + 0.6 * (COUNT == 9)) / 1000, 1000),
        *((np.round(COUNT / rate, 3), rate) for rate in (15, 300, 400, 450, 600, 750)),
    ],
)
def test_jitter_and_rounding_are_no_dropped_frames(times, rate):
    found = timeline(Times(times, 1.0), "a")
    assert (found.breaks, found.warnings) == ((), ())
    assert found.frame_rate == pytest.approx(rate, rel=2e-3)


@pytest.mark.parametrize(
    "times",
    [
        MONTHS.astype("datetime64[D]").astype(float),
        np.array([float(str(month).replace("-", "")) for month in MONTHS]),
        np.array([float(str(month).replace("-", "") + "15") for month in MONTHS]),
    ],
)
def test_calendar_months_are_even_until_one_is_missing(times):
    assert timeline(Times(times), "a").warnings == ()
    assert timeline(Times(np.delete(times, 30)), "a").breaks == (30,)


@pytest.mark.parametrize("seed", range(20))
def test_every_dropped_frame_is_found_among_jitter(seed):
    rng = np.random.default_rng(seed)
    kept = np.sort(rng.choice(300, rng.integers(170, 298), replace=False))
    times = (kept + rng.uniform(-0.1, 0.1, len(kept)) * (seed % 2)) / 1000
    found = timeline(Times(times, 1.0), "a")
    assert found.breaks == tuple(np.flatnonzero(np.diff(kept) > 1) + 1)
    assert found.frame_rate == pytest.approx(1000, rel=1e-3)


@pytest.mark.parametrize(
    "times, words, breaks",
    [
        ([0, 1, 2, 2, 3], "snapshots 3 and 4 are both at 2 s", ()),
        ([0, 1, 2, 0, 1, 2], "snapshots 1 and 4 are both at 0 s", (3,)),
        ([*range(9), *np.arange(9) + 0.3], "start again at snapshot 10", (9,)),
        ([0, 1, np.nan, 3], "first for snapshot 3", ()),
        ([0, 1, 1.1, 2.5, 2.7, 3.4, 3.5, 3.64], "not evenly spaced", (1, 3, 4, 5)),
    ],
)
def test_times_that_cannot_be_trusted_keep_the_order_and_say_why(times, words, breaks):
    found = timeline(Times(np.array(times, float), 1.0), "a")
    assert (found.order, found.frame_rate, found.breaks) == (None, None, breaks)
    assert words in found.warnings[0]


def test_a_constant_time_and_a_counter_give_no_rate():
    assert timeline(Times(np.zeros(5), 1.0), "a") is None
    assert timeline(Times(COUNT, 1.0, may_be_counter=True), "a").frame_rate is None
