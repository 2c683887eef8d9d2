"""What is said of a run stays with that run, from the files to a check or a refit."""

import json
from pathlib import Path

import numpy as np
import pytest

import fewpoint
from tests.engine.flows import waves
from tests.fewpoint.cli.running import run_command
from tests.io_formats.writers.pdf_text import pdf_text

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

RUNS, RATES = ["a.npz", "b.npz", "c.npz"], [1000, 2000, 500]


@pytest.fixture(autouse=True)
def campaign(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flows = waves(240, 8, 6).values.reshape(3, 80, 6, 8, 2)
    for name, rate, speed, flow in zip(RUNS, RATES, (7, 8.5, 12), flows, strict=True):
        np.savez(name, x=np.arange(8.0), y=np.arange(6.0), u=flow[..., 0] + speed, v=flow[..., 1])
        seconds = np.arange(2000) / 10_000
        lift = np.interp(seconds, np.arange(80) / rate, flow[:, 2, 3, 1])
        table = np.column_stack([seconds, lift])
        np.savetxt(f"lift_{name[0]}.csv", table, delimiter=",", header="time [s],lift", comments="")
        Path(f"speed_{name[0]}.csv").write_text("speed\n" + f"{speed}\n" * 80, encoding="ascii")


def tables(kind):
    return [f"{kind}_{name[0]}.csv" for name in RUNS]


def codes(path):
    return [notice["code"] for notice in json.loads(Path(path).read_bytes())["notices"]]


def test_a_check_takes_each_runs_rate_from_the_layout_or_the_user(capsys):
    data, target = fewpoint.load(RUNS), {"predict": tables("lift")}
    layout = fewpoint.design(data, 3, run_rates=RATES, frame_rate=2000, **target)
    assert fewpoint.check(layout, data, **target).error == pytest.approx(layout.training_error)
    assert fewpoint.check(layout, data, run_rates=[2000] * 3, **target).error > 0.5
    layout.save("layout.json")
    Path("c.npz").rename("d.npz")
    check = "check", "layout.json", "d.npz", "a.npz", "--json"
    flags = "--predict=lift_c.csv", "--predict=lift_a.csv"
    assert run_command(capsys, *check, *flags).json["error"] > 0.3
    assert run_command(capsys, *check, *flags, "--run-rates=500").json["error"] < 0.1


def test_a_refit_moves_labels_and_exclusions_with_their_runs():
    given = {"run_names": ["A", "B", "C"], "conditions": [7, 8.5, 12], "exclude_runs": [2]}
    layout = fewpoint.design(fewpoint.load(RUNS), 3, **given)
    runs = layout.refit(fewpoint.load(["b.npz", "c.npz", "a.npz"])).run_errors
    wanted = [("B", 8.5, False), ("C", 12, True), ("A", 7, True)]
    assert [(run.name, run.condition, run.included) for run in runs] == wanted
    with pytest.warns(fewpoint.FewpointWarning, match="excluded a run that this data does not"):
        runs = layout.refit(fewpoint.load(["c.npz", "a.npz"])).run_errors
    assert [(run.name, run.included) for run in runs] == [("C", True), ("A", True)]


def test_a_skipped_run_shifts_no_entries_unnoticed(capsys):
    np.savez("odd.npz", x=np.arange(5.0), y=np.arange(4.0), u=np.ones((9, 4, 5)))
    design = "design", "a.npz", "odd.npz", "b.npz", "c.npz", "--skip-bad", "--sensors", 3
    refused = run_command(capsys, *design, "--conditions", "7,99,8.5,12")
    assert refused.status == 2 and "There are 4 conditions" in refused.err
    assert "2 is b.npz, 3 is c.npz" in run_command(capsys, *design, "--exclude-runs", 3).err
    assert "counted" not in run_command(capsys, *design).err


def test_a_target_may_be_constant_within_each_run():
    layout = fewpoint.design(fewpoint.load(RUNS), 3, predict=tables("speed"))
    assert layout.estimated == ("speed",) and layout.signal_errors["speed"].rms < 0.5


@pytest.mark.parametrize(
    "options, code, count",
    [
        ({"run_rates": [1000] * 3}, "mixed-rates", 0),
        ({"run_rates": [1000]}, "mixed-rates", 1),
        ({"run_rates": [1000, 1000, 2000], "exclude_runs": [3]}, "mixed-rates", 1),
        ({"snapshots": slice(163)}, "short-run", 1),
        ({"snapshots": slice(200)}, "short-run", 0),
    ],
)
def test_doubtful_runs_get_a_warning(options, code, count):
    fewpoint.design(fewpoint.load(RUNS), 3, estimator="history", **options).save("a.json")
    assert codes("a.json").count(code) == count


def test_a_released_layout_of_several_runs_says_that_it_lacks_the_error_within_them():
    fewpoint.design(fewpoint.load(RUNS), 3).save("new.json")
    old = json.loads(Path("new.json").read_bytes())
    del old["quality"]["training_error_within_runs"]
    Path("old.json").write_text(json.dumps(old), encoding="utf-8")
    assert "error within a run" in " ".join(fewpoint.read_layout("old.json").warnings)


def test_the_report_lists_the_runs_and_which_was_left_out():
    given = {"conditions": [7, 8.5, 12], "condition_name": "U", "exclude_runs": [2]}
    fewpoint.design(fewpoint.load(RUNS), 3, **given).save("report.pdf")
    text = pdf_text("report.pdf")
    assert "without b.npz" in text and "b.npz (U 8.5): excluded" in text
