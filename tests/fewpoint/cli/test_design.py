import json
import shlex
from dataclasses import fields, replace
from types import SimpleNamespace

import numpy as np
import pytest

from engine.data.rig import Rig
from engine.settings.settings import Settings, Zones
from io_formats.common.import_options import NO_OPTIONS
from io_formats.documents import command_line
from io_formats.documents.layout_file import read_layout
from io_formats.documents.project import Project, write_project
from io_formats.documents.side_files import read_cost_map
from tests.engine.flows import brute_force, decaying, least_squares_errors, svd_modes, waves
from tests.fewpoint.cli.running import designed, places, run_command

VALUES = decaying(40, 48, 1)
TRIANGLE = ((-1.5, -1.0), (3.0, -1.0), (-1e-3, 2.5))


@pytest.fixture
def data(tmp_path):
    np.save(tmp_path / "run.npy", VALUES.reshape(40, 6, 8))
    return tmp_path / "run.npy"


def test_design_writes_the_layout_and_says_how_good_it_is(capsys, data, tmp_path):
    outputs = tmp_path / "a.json", tmp_path / "a.csv"
    outcome = run_command(
        capsys, "design", data, "--sensors", 12, "-o", outputs[0], "-o", outputs[1]
    )
    expected = brute_force(svd_modes(VALUES, 10)[2][:, None], 12)
    layout = json.loads(outputs[0].read_text(encoding="utf-8"))
    assert outcome.status == 0 and places(layout) == [[i % 8, i // 8] for i in expected]
    assert f"{least_squares_errors(VALUES, VALUES, 10, 12).mean():.3f}" in outcome.out
    assert "of the largest for 12 sensors" in outcome.out
    assert len(outputs[1].read_text(encoding="utf-8").splitlines()) == 13


def test_a_target_error_takes_the_fewest_sensors_that_reach_it(capsys, data, tmp_path):
    layout = designed(capsys, tmp_path, data, "--modes", 4, "--target-error", 0.5)
    fewer = designed(capsys, tmp_path, data, "--modes", 4, "--sensors", len(layout["sensors"]) - 1)
    assert layout["quality"]["cv_error"] <= 0.5 < fewer["quality"]["cv_error"]


def test_zones_and_rig_files_are_obeyed(capsys, data, tmp_path):
    zones, rig = tmp_path / "zones.json", tmp_path / "rig.json"
    zones.write_text('{"forbidden": [[[-1, -1], [3.2, -1], [3.2, 9], [-1, 9]]]}')
    rig.write_text('{"image_size": [90, 70], "origin": [-1, 6], "scale": [0.1, -0.1]}')
    options = "--zones", zones, "--rig", rig, "--window", 8, 12, "--pin", 6, 1
    layout = designed(capsys, tmp_path, data, "--sensors", 9, *options)
    assert min(x for x, _ in places(layout)) == 4
    assert layout["sensors"][0]["window"] == {"left": 66, "top": 44, "width": 8, "height": 12}


def test_the_copied_command_repeats_every_setting(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command_line, "sys", SimpleNamespace(platform="linux"))
    flow = waves(60, 24, 20).values.reshape(60, 20, 24, 2)
    np.savez("my run's.npz", u=flow[..., 0], v=flow[..., 1])
    runs = ["slow.npz", "fast.npz", "my run's.npz"]
    for name, speed in zip(runs, (0.8, 1.2), strict=False):
        np.savez(name, u=speed * flow[..., 0], v=speed * flow[..., 1])
    (tmp_path / "cost.csv").write_text("x,y,cost\n0,0,1\n20,20,0\n")
    around = ((-5.0, -5.0), (60.0, -5.0), (-5.0, 60.0))
    settings = Settings(
        sensors=5,
        modes=3,
        method="bdg",
        estimator="kalman",
        components=("v",),
        snapshots=(-170, None, 2),
        recording_rate=250.0,
        folds=2,
        noise_variance=1e-5,
        seed=3,
        lags=(0, 3),
        fading=True,
        localised=False,
        selection_lags=(0,),
        exchange=False,
        latency=1,
        gate=False,
        field_share=0.6,
        sensor_share=0.7,
        remove_outliers=True,
        zones=Zones((TRIANGLE,), (around,), (around,)),
        min_spacing=1.5,
        no_overlap=True,
        pins=((10.0, 10.0),),
        kept=((15.0, 4.0),),
        cost=read_cost_map("cost.csv"),
        cost_weight=0.25,
        rig=Rig((260, 220), (-1.0, 21.0), (0.1, -0.1), (16, 12), 1e-4, 500.0),
        fold_by="run",
        weights="area",
        exclude_runs=(2,),
        run_names=('slow, "wet"', "", "-1"),
        conditions=(-2.5, None, 4.0),
        condition_name="Yaw, in [deg]",
        run_rates=(None, 300.0),
        readout_rows=200,
        readout_bands=2,
        readout_step=(4, 2),
    )
    at_default = [f.name for f in fields(Settings) if getattr(settings, f.name) == f.default]
    assert not at_default
    units = replace(NO_OPTIONS, position_unit="mm", value_unit="m/s")
    program, *words = shlex.split(command_line.design_command(runs, units, settings))
    outcome = run_command(capsys, *words)
    assert program == "fewpoint" and outcome.status == 0, outcome.err
    assert read_layout(tmp_path / "layout.json").settings == settings


@pytest.mark.parametrize("more", [[], ["--estimator", "history", "--min-spacing", 2, "--folds", 2]])
def test_the_flags_printed_after_a_search_repeat_the_layout(capsys, tmp_path, more):
    flow = waves(80, 12, 8).values.reshape(80, 8, 12, 2)
    np.savez(tmp_path / "run.npz", u=flow[..., 0], v=flow[..., 1])
    command = "design", tmp_path / "run.npz", "--folds", 0, *more
    search = run_command(
        capsys, *command, "--sensors", 3, "--method", "auto", "-o", tmp_path / "a.h5"
    )
    flags = shlex.split(search.out.splitlines()[-1])
    repeat = run_command(capsys, *command, *flags, "-o", tmp_path / "b.h5")
    assert repeat.status == 0 and "auto" not in flags and "no search" not in repeat.out
    first, second = (read_layout(tmp_path / name) for name in ("a.h5", "b.h5"))
    assert second.settings == first.tuned_settings
    assert second.sensors.tolist() == first.sensors.tolist()
    np.testing.assert_array_equal(second.estimator.gains, first.estimator.gains)


def test_the_command_is_quoted_for_windows(monkeypatch):
    monkeypatch.setattr(command_line, "sys", SimpleNamespace(platform="win32"))
    settings = Settings(components=("u", "v"))
    assert command_line.design_command(["D:\\run 1\\", "D:\\b"], NO_OPTIONS, settings) == (
        'fewpoint design "D:\\run 1\\\\" D:\\b --sensors 20 --components "u,v" -o layout.json'
    )


def test_a_project_gives_the_data_and_the_settings_that_flags_do_not(capsys, data, tmp_path):
    path, settings = tmp_path / "work.fewpoint", Settings(sensors=4, modes=3, min_spacing=2)
    write_project(Project(inputs=(str(data),), settings=settings, checksum="sha256:0"), path)
    direct = designed(capsys, tmp_path, data, "--sensors", 4, "--modes", 5, "--min-spacing", 2)
    assert designed(capsys, tmp_path, path, "--modes", 5) == direct
    assert "has changed since the project" in run_command(capsys, "design", path).err


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (VALUES[:1], [], "run.npy: There is only one snapshot"),
        (np.ones((20, 48)), [], "run.npy: The snapshots are constant"),
        (decaying(40, 48, 1, rank=3), [], "run.npy: 10 modes were asked for, but the data's rank"),
        (VALUES, ["--sensors", 49], "run.npy: 49 sensors were asked for, but only 48 fit"),
        (VALUES, ["--sensors", "many"], "invalid int value"),
        (VALUES, ["--sensors", 0], "must be 1 or more"),
        (VALUES, ["--snapshots", "5"], "not a slice"),
        (VALUES, ["--forbid", "1,2,3"], "x,y pairs"),
        (VALUES, ["--lags", "0,a"], "not a list of whole numbers"),
        (VALUES, ["--lags", "1,2"], "must start at 0"),
        (VALUES, ["--method", "best"], "invalid choice"),
        (VALUES, ["--zones", "absent.json"], "absent.json"),
        (VALUES, ["-o", "absent/b.json"], "folder does not exist"),
        (VALUES, ["-o", "b.docx"], "b.docx"),
        (VALUES, ["-o", "b.mask.png"], "the rig's image size"),
    ],
)
def test_a_fault_is_one_message_and_nothing_is_written(
    capsys, tmp_path, monkeypatch, values, options, cause
):
    monkeypatch.chdir(tmp_path)
    np.save("run.npy", values.reshape(len(values), -1))
    (tmp_path / "a.json").write_text("earlier")
    outcome = run_command(capsys, "design", "run.npy", "--sensors", 5, "-o", "a.json", *options)
    faults = [line for line in outcome.err.splitlines() if "warning:" not in line]
    assert (outcome.status, outcome.out, len(faults)) == (2, "", 1) and cause in faults[0]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "run.npy"]
    assert (tmp_path / "a.json").read_text() == "earlier"


def test_an_input_is_never_written_over(capsys, data, tmp_path):
    converted = tmp_path / "run.h5"
    assert run_command(capsys, "convert", data, "-o", converted).status == 0
    before = converted.read_bytes()
    (folder := tmp_path / "folder").mkdir()
    (folder / "link.h5").hardlink_to(converted)
    for name in (converted, tmp_path / "*.h5", folder):
        outcome = run_command(capsys, "design", name, "--sensors", 5, "-o", converted)
        assert outcome.status == 2 and "is one of the inputs" in outcome.err
    assert converted.read_bytes() == before


def test_the_rigs_rate_is_not_silently_taken_for_the_recordings(capsys, tmp_path):
    np.save(tmp_path / "run.npy", waves(60, 6, 5).values[..., 0])
    design = "design", tmp_path / "run.npy", "--sensors", 3, "--frame-rate", 10_000
    timed = *design, "--estimator", "history"
    assert "recorded at the rig's 10000 Hz" in run_command(capsys, *timed).err
    stated = run_command(capsys, *timed, "--recording-rate", 2000)
    assert "one of the rig's frames in 5" in stated.out
    assert "recorded at" not in stated.err + run_command(capsys, *design).err
