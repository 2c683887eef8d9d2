"""The recording's rate and the rig's are two values, in every command and call."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fewpoint
from engine.data.rig import Rig
from engine.data.source import Source
from io_formats.writers import write_fields
from tests.engine.flows import waves
from tests.fewpoint.cli.running import run_command

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")
DESIGN = ("--sensors", 3, "--estimator", "history", "--folds", 0, "--predict", "loads.csv")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """A recording at 1000 Hz, with and without that in its file, and a table at 8000 Hz."""
    monkeypatch.chdir(tmp_path)
    flow = replace(waves(120), source=Source(names=("run",)))
    write_fields(flow, ["bare.h5"])
    write_fields(replace(flow, rig=Rig(frame_rate=1000.0)), ["stated.h5"])
    write_fields(replace(flow, values=waves(120, noise=0.02).values), ["other.h5"])
    times = np.arange(4000) / 8000
    lift = np.interp(times, np.arange(120) / 1000, flow.values[:, 50, 0])
    np.savetxt("loads.csv", np.c_[times, lift], delimiter=",", header="time [s],lift", comments="")


def timing(path):
    """The rate that the estimator needs, the step, the rig's rate, and whether the lift fits."""
    layout = json.loads(Path(path).read_bytes())
    estimation, fits = layout["estimation"], layout["quality"]["training_error"] < 0.01
    return estimation["frame_rate"], estimation["frame_step"], layout["rig"]["frame_rate"], fits


@pytest.mark.parametrize(
    ("data", "flags", "wanted"),
    [
        ("stated.h5", "", (1000, 1, 1000, True)),
        ("stated.h5", "--frame-rate 3000", (1000, 3, 3000, True)),
        ("bare.h5", "--frame-rate 1000", (1000, 1, 1000, True)),
        ("bare.h5", "--recording-rate 1000", (1000, 1, None, True)),
        ("bare.h5", "--recording-rate 1000 --frame-rate 3000", (1000, 3, 3000, True)),
        ("stated.h5", "--recording-rate 500", (500, 2, 1000, False)),
    ],
)
def test_a_design(capsys, data, flags, wanted):
    outcome = run_command(capsys, "design", data, *DESIGN, *flags.split(), "-o", "a.json")
    assert timing("a.json") == wanted
    assert ("The files state 1000 Hz" in outcome.err) == (wanted[0] == 500)


@pytest.mark.parametrize("released", [False, True])
def test_a_new_rig_retimes_neither_a_check_nor_a_refit(capsys, released):
    run_command(capsys, "design", "bare.h5", *DESIGN, "--frame-rate", 1000, "-o", "a.json")
    run_command(capsys, "export", "a.json", "--frame-rate", 3000, "-o", "fast.json")
    if released:
        document = json.loads(Path("fast.json").read_bytes())
        del document["settings"]["recording_rate"]
        Path("fast.json").write_text(json.dumps(document))
    check = run_command(capsys, "check", "fast.json", "bare.h5", "--predict=loads.csv", "--json")
    layout, data = fewpoint.read_layout("fast.json"), fewpoint.load("bare.h5")
    assert check.json["error"] == fewpoint.check(layout, data, predict="loads.csv").error < 0.01
    for name in ("bare.h5", "stated.h5", "other.h5"):
        layout.refit(fewpoint.load(name), 4, predict="loads.csv").save("refit.json")
        assert timing("refit.json") == (1000, 3, 3000, True), name


def test_a_refit_with_a_frame_rate_retimes_only_other_data():
    data, keywords = fewpoint.load("bare.h5"), {"predict": "loads.csv", "folds": 0}
    layout = fewpoint.design(data, 3, estimator="history", frame_rate=1000, **keywords)
    layout.refit(data, frame_rate=2000, **keywords).save("same.json")
    layout.refit(fewpoint.load("other.h5"), frame_rate=2000, **keywords).save("other.json")
    assert timing("same.json") == (1000, 2, 2000, True)
    assert timing("other.json") == (2000, 1, 2000, False)


def test_a_check_takes_a_recording_rate(capsys):
    run_command(capsys, "design", "stated.h5", *DESIGN, "-o", "a.json")
    check = ("check", "a.json", "stated.h5", "--predict", "loads.csv", "--json")
    assert run_command(capsys, *check, "--frame-rate", 3000).json["error"] < 0.01
    retimed = run_command(capsys, *check, "--recording-rate", 500).json
    assert retimed["error"] > 0.5 and "this data is at 500 Hz" in " ".join(retimed["warnings"])
