"""Faster tables at the snapshots' times. The signal is linear in time, so its values are known."""

import warnings
from dataclasses import replace

import h5py
import numpy as np
import pytest

import fewpoint
from engine.data.rig import Rig
from engine.settings.runs import timed
from engine.settings.settings import Settings
from io_formats.campaign.loading import convert, load
from io_formats.campaign.targets.loading import field_from, load_target
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.errors import FileError
from tests.engine.flows import waves
from tests.messages import refused

EVEN = np.arange(40) / 100
FAST = np.arange(-50, 3000) / 1030


def lift(times):
    return 3 + 7 * times


def run_file(path, times, stated=True):
    with h5py.File(path, "w") as file:
        file["u"] = np.random.default_rng(list(path.name.encode())).random((len(times), 4, 5))
        file["x"], file["y"] = np.arange(5.0), np.arange(4.0)
        if stated:
            file.create_dataset("time", data=times).attrs["units"] = "s"
    return path


def table(path, times, values=None):
    rows = np.column_stack([1000 * times, lift(times) if values is None else values])
    np.savetxt(path, rows, delimiter=",", header="time [ms],lift [N]", comments="")
    return str(path)


def aligned(snapshots, *tables, rate=None, **named):
    signals = load_target(
        TargetInput(tables, **named), snapshots.at_rates([rate] * len(snapshots.rates))
    )
    return signals.values[:, 0], " ".join(signals.source.warnings)


def test_stated_times_with_dropped_frames_also_after_converting(tmp_path):
    times = 1.5 + np.delete(EVEN, [10, 11, 30])
    run, loads = run_file(tmp_path / "run.h5", times), table(tmp_path / "loads.csv", FAST)
    convert([run], tmp_path / "converted.h5")
    for path in (run, tmp_path / "converted.h5"):
        values, said = aligned(load([path]), loads)
        np.testing.assert_allclose(values, lift(times))
        assert "3,050 rows of loads.csv (1030 Hz) were interpolated" in said
    every_frame = table(tmp_path / "frames.csv", 1.5 + EVEN)
    np.testing.assert_allclose(aligned(load([run]), every_frame)[0], lift(times))


def test_files_missing_from_a_numbered_series(tmp_path):
    frames, folder = np.delete(np.arange(12), [4, 5]), tmp_path / "run"
    folder.mkdir()
    y, x = np.divmod(np.arange(12), 4)
    for frame in frames:
        rows = np.column_stack([x, y, np.random.default_rng(frame).random((12, 2))])
        np.savetxt(folder / f"B{frame + 1:04}.txt", rows, header="x y u v")
    values, _ = aligned(load([folder]), table(tmp_path / "loads.csv", FAST), rate=100)
    np.testing.assert_allclose(values, lift(frames / 100))


def test_a_frame_rate_alone_needs_a_start(tmp_path):
    snapshots = load([run_file(tmp_path / "run.h5", EVEN, stated=False)])
    loads = table(tmp_path / "loads.csv", FAST)
    with refused(FileError, match=r"3,050 rows.* 40 snapshots.*--recording-rate"):
        aligned(snapshots, loads)
    values, said = aligned(snapshots, loads, rate=100)
    np.testing.assert_allclose(values, lift(EVEN))
    assert "start time is assumed" in said
    np.testing.assert_allclose(aligned(snapshots, loads, start=2, rate=100)[0], lift(EVEN + 2))
    late = table(tmp_path / "late.csv", FAST + 60)
    np.testing.assert_allclose(aligned(snapshots, late, rate=100)[0], lift(EVEN + FAST[0] + 60))


def test_several_runs(tmp_path):
    first = run_file(tmp_path / "a.h5", EVEN)
    again = load([first, run_file(tmp_path / "b.h5", EVEN[:30])])
    expected = np.concatenate([lift(EVEN), -lift(EVEN[:30])])
    one, other = table(tmp_path / "a.csv", FAST), table(tmp_path / "b.csv", FAST, -lift(FAST))
    np.testing.assert_allclose(aligned(again, one, other)[0], expected)
    both = table(tmp_path / "ab.csv", np.tile(FAST, 2), np.concatenate([lift(FAST), -lift(FAST)]))
    np.testing.assert_allclose(aligned(again, both)[0], expected)
    with pytest.raises(FileError, match="one table for each run"):
        aligned(again, one)
    later = load([first, run_file(tmp_path / "c.h5", EVEN + 2)])
    np.testing.assert_allclose(aligned(later, one)[0], lift(np.concatenate([EVEN, EVEN + 2])))


def test_each_run_keeps_its_own_rate_also_after_converting(tmp_path):
    runs = [run_file(tmp_path / "a.h5", EVEN), run_file(tmp_path / "b.h5", EVEN / 2)]
    convert(runs, tmp_path / "both.h5")
    for snapshots in (load(runs), load([tmp_path / "both.h5"])):
        assert snapshots.rates == pytest.approx((100, 200)) and snapshots.rig.frame_rate is None
        settings = Settings(run_rates=(None, 50), rig=Rig(frame_rate=1e4))
        loads = TargetInput((table(tmp_path / "loads.csv", FAST),) * 2, low_pass=False)
        values = load_target(loads, timed(snapshots, settings)).values[:, 0]
        np.testing.assert_allclose(values, lift(np.concatenate([EVEN, 2 * EVEN])))


def test_a_start_is_that_of_the_first_snapshot_whatever_its_stated_time(tmp_path):
    snapshots = load([run_file(tmp_path / "run.h5", 700 + EVEN)])
    values, _ = aligned(snapshots, table(tmp_path / "loads.csv", FAST), start=1.25)
    np.testing.assert_allclose(values, lift(1.25 + EVEN))


def test_a_recording_rate_overrides_the_stated_times(tmp_path):
    snapshots = load([run_file(tmp_path / "run.h5", EVEN)])
    values, _ = aligned(snapshots, table(tmp_path / "loads.csv", FAST), rate=50)
    np.testing.assert_allclose(values, lift(2 * EVEN))


@pytest.mark.parametrize("jitter", [0, 0.3])
def test_a_vibration_is_filtered_out_with_no_delay_and_no_loss(tmp_path, jitter):
    snapshots, instants = waves(200).at_rates([1000]), np.arange(200) / 1000
    times = (np.arange(-300, 4300) + jitter * np.random.default_rng(0).uniform(-1, 1, 4600)) / 2e4

    def slow(t):
        return lift(t) + np.sin(2 * np.pi * 37 * t) + np.sin(2 * np.pi * 380 * t)

    loads = table(tmp_path / "loads.csv", times, slow(times) + np.sin(2 * np.pi * 1033 * times))
    values, said = aligned(snapshots, loads)
    np.testing.assert_allclose(values, slow(instants), atol=0.01)
    assert "low-pass filtered at 500 Hz, which removed up to 30 %" in said
    raw, said = aligned(snapshots, loads, low_pass=False)
    assert np.abs(raw - slow(instants)).max() > 0.9 and "not low-pass filtered" in said


def test_a_check_and_a_refit_filter_as_the_design_did(tmp_path):
    data, times = fewpoint.Data(waves(200).at_rates([1000]), None), np.arange(4000) / 2e4
    seen = np.interp(times, np.arange(200) / 1000, data._snapshots.values[:, 7, 0])
    loads = table(
        tmp_path / "loads.csv", times, seen + seen.std() * np.sin(2 * np.pi * 1270 * times)
    )
    with pytest.warns(fewpoint.FewpointWarning):
        fewpoint.design(data, 4, predict=loads, predict_filter=False).save(tmp_path / "raw.json")
        raw = fewpoint.read_layout(tmp_path / "raw.json")
        assert raw.refit(data, predict=loads).cv_error == raw.cv_error
        assert fewpoint.check(raw, data, predict=loads).error == pytest.approx(raw.training_error)
        filtered = fewpoint.check(raw, data, predict=loads, predict_filter=True)
    assert filtered.error < raw.training_error / 2


def test_the_filter_keeps_a_slope_up_to_the_ends_of_the_table(tmp_path):
    loads = table(tmp_path / "loads.csv", np.arange(391) / 1000)
    values, _ = aligned(load([run_file(tmp_path / "run.h5", EVEN)]), loads, low_pass=True)
    np.testing.assert_allclose(values, lift(EVEN))


def test_snapshots_that_are_far_apart_get_the_values_of_their_instants(tmp_path):
    times, noise = np.arange(400) / 1000, np.random.default_rng(0).standard_normal(400)
    snapshots = load([run_file(tmp_path / "run.h5", EVEN)])
    values, _ = aligned(snapshots, table(tmp_path / "loads.csv", times, noise))
    np.testing.assert_allclose(values, noise[::10])


@pytest.mark.parametrize(
    ("times", "said"),
    [(EVEN + 0.004, ""), (EVEN + 0.03, "clocks differ by 0.03 s"), (EVEN * 1.1, "at 90.9091 Hz")],
)
def test_a_field_on_another_clock_is_noticed_from_files_and_from_python(tmp_path, times, said):
    run, other = run_file(tmp_path / "run.h5", EVEN), run_file(tmp_path / "other.h5", times)
    found = " ".join(load_target(TargetInput((str(other),)), load([run])).source.warnings)
    assert said in found and bool(said) == bool(found)
    with warnings.catch_warnings(action="ignore"):
        layout = fewpoint.design(fewpoint.load(run), 2, predict=fewpoint.load(other), folds=0)
    assert found in " ".join(layout.warnings)


def test_a_field_of_other_runs_is_noticed():
    first, second = (replace(waves(), run_lengths=each) for each in ((30, 50), (50, 30)))
    assert "runs differ" in field_from(first, second).source.warnings[0]


@pytest.mark.parametrize("low_pass", [False, True])
def test_nothing_is_invented_in_a_hole(tmp_path, low_pass):
    times = FAST[(FAST < 0.105) | (FAST > 0.135)]
    values = np.where(np.abs(times - 0.3) < 0.002, np.nan, lift(times))
    snapshots = load([run_file(tmp_path / "run.h5", EVEN)])
    found, _ = aligned(snapshots, table(tmp_path / "loads.csv", times, values), low_pass=low_pass)
    np.testing.assert_allclose(found[~np.isnan(found)], lift(EVEN)[~np.isnan(found)])
    assert np.flatnonzero(np.isnan(found)).tolist() == [11, 12, 13, 30]


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (FAST[:300], "covers"),
        (FAST + 1, "--predict-start"),
        (EVEN[:-1], "no faster"),
        (np.arange(41) / 100, "no faster"),
        (EVEN[::2], "no faster"),
        (FAST[::-1], "do not rise"),
    ],
)
def test_other_lengths_are_refused_with_both_counts(tmp_path, times, cause):
    snapshots = load([run_file(tmp_path / "run.h5", EVEN)])
    with refused(FileError, match=f"loads.csv: has {len(times):,} rows.* 40 snap.*{cause}"):
        aligned(snapshots, table(tmp_path / "loads.csv", times))


def test_as_many_rows_at_other_times_are_doubted(tmp_path):
    snapshots = load([run_file(tmp_path / "run.h5", EVEN)])
    assert aligned(snapshots, table(tmp_path / "same.csv", EVEN))[1] == ""
    assert "drift apart" in aligned(snapshots, table(tmp_path / "fast.csv", EVEN / 2))[1]
