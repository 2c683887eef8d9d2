"""Features in combination. Most faults lie where two of them meet.

Each case is designed from files. Its reported error, `check`, Python, the exported arrays and the
compiled header must then agree, its files must open the same, and no input may change.
A new feature adds a line to `FEATURES`, and its files or flags to `Job`.
"""

import json
import random
import re
import subprocess
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from pathlib import Path

import h5py
import numpy as np
import pytest

import fewpoint
from tests.engine.estimation.test_gate import manuals_rules
from tests.engine.flows import waves, with_gaps
from tests.fewpoint.cli.running import run_command
from tests.io_formats.common.disk import contents
from tests.io_formats.writers.test_outside_readers import assert_close, from_hdf5
from tests.resources.c_runtime.building import compile_c

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

FEATURES = {
    "target": ["own", "signals", "signals with gaps", "faster table", "field"],
    "design": ["ls", "ridge", "kalman", "history", "auto"],
    "gaps": [False, True],
    "runs": [1, 2, 3],  # the third is excluded
    "fold_by": ["time", "run", "sweep"],
    "grid": ["uniform", "graded", "weighted"],
    "latency": [0, 2],
    "commands": [False, True],
    "gate": [None, True, False],
    "constraint": [None, "min_spacing", "pin", "forbid", "readout_rows"],
    "rig": [False, True],
    "refit": [None, "same", "fewer"],
    "new_rig": [False, True],
}
RATE, LENGTH, NX, NY, SENSORS = 1000, 90, 9, 6, 4
GRADED = np.array([1, 1.25, 1.5, 2, 3, 5])
CONSTRAINTS = {
    "readout_rows": 80,
    "min_spacing": 2.5,
    "pin": (3, 2),
    "forbid": [(3, -1), (9, -1), (9, 2), (3, 2)],
}
RIG = {"image_size": (240, 180), "origin": (-2, 7), "scale": (0.05, -0.05), "window": (16, 16)}
PROGRAM = """
    #include <stdio.h>
    #include "layout.h"
    int main(void)
    {
        static fewpoint_state state;
        double y[FEWPOINT_READINGS + 2]; /* and then the commands that are decided from them */
        FILE *file = fopen("readings.raw", "rb");
        for (int k = 0; fread(y, sizeof y, 1, file); ++k) {
            if (k % LENGTH == 0) fewpoint_reset(&state);
            const double *a = fewpoint_update(&state, y, NULL);
    #ifdef FEWPOINT_COMMANDS
            fewpoint_set_commands(&state, y + FEWPOINT_READINGS);
    #endif
            for (int i = 0; i < FEWPOINT_MODES; ++i) printf("%.17g ", a[i]);
    #ifdef FEWPOINT_SIGNALS
            printf("%.17g ", fewpoint_signal(a, FEWPOINT_SIGNAL_DRAG));
    #endif
            printf("%d\\n", state.usable);
        }
        return fclose(file);
    }
"""


def pairs_in(case):
    return set(combinations(case.items(), 2))


def is_possible(case):
    if case.get("fold_by") == "run" and case.get("runs") == 1:
        return False
    uses_time = case.get("latency") or case.get("design") in ("kalman", "history")
    if case.get("fold_by") == "sweep" and (uses_time or case.get("commands")):
        return False
    if case.get("constraint") == "readout_rows" and case.get("rig") is False:
        return False
    if case.get("commands") and case.get("design") in ("ls", "ridge"):
        return False
    return case.get("target", "own") == "own" or case.get("design") not in ("ls", "kalman")


def draw_cases():
    """Seeded random cases, until every two values of any two features have met."""
    generator, cases = random.Random(0), []
    unmet = {
        pair
        for first, second in combinations(FEATURES, 2)
        for pair in product(*([(name, v) for v in FEATURES[name]] for name in (first, second)))
        if is_possible(dict(pair))
    }
    while unmet:
        drawn = ({k: generator.choice(v) for k, v in FEATURES.items()} for _ in range(40))
        cases.append(max(filter(is_possible, drawn), key=lambda case: len(pairs_in(case) & unmet)))
        unmet -= pairs_in(cases[-1])
    return cases


@dataclass
class Job:
    """A case's input files, what they hold, and its options."""

    runs: list[str]
    sensed: np.ndarray  # (m, points, 2)
    truth: np.ndarray | None  # (m, points, s). None if only the program knows it
    options: dict
    target: dict  # the options that name other files
    commands: np.ndarray  # (runs, LENGTH, 2)

    @classmethod
    def write(cls, case):
        Path("in").mkdir()
        clean = waves(LENGTH * case["runs"], NX, NY, noise=0.05).values
        clean[LENGTH:] = 1.1 * clean[LENGTH:] + 0.2
        commands = np.random.default_rng(0).normal([2, -9], [1, 30], (case["runs"], LENGTH, 2))
        if case["commands"]:
            effects = np.random.default_rng(1).normal(0, [[0.1], [0.003]], (2, clean[0].size))
            clean[1:] += (commands.reshape(-1, 2)[:-1] @ effects).reshape(clean[1:].shape)
        sensed = with_gaps(clean, 0.04 * case["gaps"])
        runs = write_runs("run", sensed, "uv", rows_of(case))
        truth, target = sensed, {}
        if case["target"] == "field":
            truth = with_gaps(np.tanh(clean[:, ::-1, :1]), 0.04 * case["gaps"], seed=1)
            target = {"predict": write_runs("other", truth, "p", rows_of(case))}
        elif case["target"] != "own":
            truth = np.stack([clean[:, 7, 0] + 9, 1e3 * (clean[:, 30, 1] - clean[:, 44, 0])], 1)
            if case["target"] == "signals with gaps":
                truth[10:50, 0] = truth[::7, 1] = np.nan
            speed = 5 if case["target"] == "faster table" else 1
            target = {"predict": write_tables(truth, speed)}
            truth = truth[:, :, None] if speed == 1 else None
        if case["commands"]:
            target["commands"] = write_tables(commands.reshape(-1, 2), 1, "jet [V],flap")
        options = {"method": "auto"} if case["design"] == "auto" else {"estimator": case["design"]}
        options |= {"modes": 5, "folds": 3, "latency": case["latency"], "frame_rate": RATE}
        options |= {"fold_by": case["fold_by"]} | (
            {"exclude_runs": [3]} if case["runs"] > 2 else {}
        )
        options |= {"weights": "area"} if case["grid"] == "weighted" else {}
        options |= {} if case["gate"] is None else {"gate": case["gate"]}
        options |= RIG | {"pulse_separation": 1e-4} if case["rig"] else {}
        options |= {name: CONSTRAINTS[name] for name in CONSTRAINTS if name == case["constraint"]}
        return cls(runs, sensed, truth, options, target, commands)


def rows_of(case):
    return np.arange(float(NY)) if case["grid"] == "uniform" else GRADED


def write_runs(name, values, components, y):
    paths = [f"in/{name}{k}.h5" for k in range(len(values) // LENGTH)]
    for path, run in zip(paths, values.reshape(len(paths), LENGTH, NY, NX, -1), strict=True):
        with h5py.File(path, "w") as file:
            for axis, positions in (("x", np.arange(float(NX))), ("y", y)):
                file.create_dataset(axis, data=positions).attrs["units"] = "mm"
            for index, component in enumerate(components):
                file.create_dataset(component, data=run[..., index]).attrs["units"] = "m/s"
    return paths


def write_tables(signals, speed, names="lift [N],drag [N]"):
    paths = [f"in/{names[:3]}{k}.csv" for k in range(len(signals) // LENGTH)]
    frames = np.arange(speed * (LENGTH - 1) + 1) / speed
    for path, run in zip(paths, signals.reshape(len(paths), LENGTH, 2), strict=True):
        columns = run.T if speed == 1 else [np.interp(frames, range(LENGTH), c) for c in run.T]
        rows = np.column_stack([frames / RATE, *columns])
        np.savetxt(path, rows, delimiter=",", header=f"time [s],{names}", comments="")
    return paths


def flags(options):
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            yield f"--{flag}" if value else f"--no-{flag}"
        elif name in ("predict", "commands"):
            yield from (f"--{name}={path}" for path in value)
        elif name == "forbid":
            yield from ("--forbid", ",".join(map(str, np.ravel(value))))
        else:
            yield from (f"--{flag}", *np.atleast_1d(value))


def by_the_manual(c, readings, commands):
    """The amplitudes and `usable` of one run's readings (m, p, s), from the exported arrays."""
    gated, monitored = manuals_rules()
    y, missing = readings.reshape(len(readings), -1), np.isnan(readings).any(axis=2)
    distances = np.zeros(len(y))
    frames = y
    if "gate_limits" in c:
        y, missing, distances = map(np.array, zip(*gated(y, c, commands), strict=True))
    d, precision = y - c["reading_mean"], c["reading_precision"]
    a = np.zeros((len(y), len(c["feedback"])))
    for k, failed in enumerate(np.isnan(d)):
        rows = precision[failed]
        d[k, failed] = np.linalg.solve(rows[:, failed], -rows[:, ~failed] @ d[k, ~failed])
        terms = zip(c["gains"], c["lags"], strict=True)
        a[k] = c["feedback"] @ a[k - 1] + sum(g @ d[k - lag] for g, lag in terms if lag <= k)
        for g, lag in zip(c.get("command_gains", ()), c.get("command_lags", ()), strict=True):
            a[k] += g @ (commands[k - lag] - c["command_mean"]) if lag <= k else 0
    usable = [each for each, _ in monitored(zip(frames, a, missing, distances, strict=True), c)]
    return a, np.array(usable)


def plain_error(truth, estimates, mean, latency, of_signals, weights):
    """Both are (runs, m, n, s). The first snapshots of each run have no forecast."""
    truth = truth[:, latency:]
    misses, energies = (truth - estimates[:, : truth.shape[1]]) ** 2, (truth - mean) ** 2
    axes = (0, 1) if of_signals else (2, 3)
    weights = np.reshape(weights, (-1, 1))
    return (np.nansum(weights * misses, axes) / np.nansum(weights * energies, axes)).mean()


@pytest.mark.parametrize(
    "case", draw_cases(), ids=lambda case: "-".join(str(v).replace(" ", "_") for v in case.values())
)
def test_everything_agrees(case, capsys, tmp_path, monkeypatch):
    def command(*arguments):
        outcome = run_command(capsys, *arguments)
        assert outcome.status == 0, outcome.err
        return outcome

    monkeypatch.chdir(tmp_path)
    job = Job.write(case)
    inputs, data = contents(Path("in")), fewpoint.load(job.runs)
    command("design", *job.runs, "--sensors", SENSORS, *flags(job.options | job.target), "-oa.json")
    first = fewpoint.design(data, SENSORS, **job.options, **job.target)
    first.save("python.json")
    assert Path("python.json").read_bytes() == Path("a.json").read_bytes()

    if case["new_rig"]:
        faster = RIG | {"origin": (-2.1, 7.2), "pulse_separation": 8e-5, "frame_rate": 3 * RATE}
        command("export", "python.json", *flags(faster), "-oa.json")
    if case["refit"]:
        count = SENSORS - (case["refit"] == "fewer")
        fewpoint.read_layout("a.json").refit(data, count, **job.target).save("a.json")
    layout = fewpoint.read_layout("a.json")
    if case["refit"] != "fewer":
        assert layout.positions.tolist() == first.positions.tolist()
        assert layout.cv_error == pytest.approx(first.cv_error)
        for name, signal in first.signal_errors.items():
            assert layout.signal_errors[name].rms == pytest.approx(signal.rms)

    command("export", "a.json", "-olayout.h5", "-olayout.mat", "-olayout.h")
    for name in ("layout.h5", "layout.mat"):
        fewpoint.read_layout(name).save("again.json")
        assert Path("again.json").read_bytes() == Path("a.json").read_bytes(), name
    document, arrays = json.loads(Path("a.json").read_bytes()), from_hdf5("layout.h5")
    assert_timing_and_constraints(case, document, layout)
    if errors := [signal.error for signal in layout.signal_errors.values()]:
        assert layout.cv_error == pytest.approx(np.mean(errors))

    def check(start, stop):
        chosen = job.target | {"snapshots": f"{start * LENGTH}:{stop * LENGTH}"}
        found = command("check", "layout.mat", *job.runs, *flags(chosen), "--json").json
        assert found["error"] == pytest.approx(fewpoint.check(layout, data, **chosen).error)
        return found

    included, quality = min(case["runs"], 2), document["quality"]
    checked = check(0, included)
    assert checked["error"] == pytest.approx(layout.training_error)
    assert checked["error_by_area"] == pytest.approx(quality["training_error_by_area"])
    assert (layout.cv_error_by_area is None) == (case["grid"] == "uniform" or bool(errors))
    assert (layout.cv_error_within_runs is None) == (included == 1)
    if included > 1:
        assert checked["error_within_runs"] == pytest.approx(quality["training_error_within_runs"])
    if case["runs"] > included:
        assert check(2, 3)["error"] == pytest.approx(layout.run_errors[2].cv_error)
    assert checked["promised_error"] == layout.cv_error < 0.9

    at = [rows_of(case).tolist().index(y) * NX + round(x) for x, y in layout.positions]
    readings = job.sensed[:, at].reshape(case["runs"], LENGTH, len(at), 2)
    tables = job.commands if case["commands"] else [None] * case["runs"]
    if job.truth is not None:
        estimates = np.array(list(map(layout.estimate, readings, tables)))
        truth = job.truth.reshape(estimates.shape)[:included]
        mean = np.nanmean(truth, axis=(0, 1)) if errors else arrays["mean"]
        assert ("weights" in arrays) == (case["grid"] == "weighted" and not errors)
        for key, about in (("error", mean), ("error_within_runs", np.nanmean(truth, 1)[:, None])):
            how = case["latency"], bool(errors), arrays.get("weights", 1)
            error = plain_error(truth, estimates[:included], about, *how)
            assert error == pytest.approx(checked[key])

    readings[:, 20, 1], readings[:, 40:50] = 40, np.nan
    decided = np.roll(job.commands, -case["latency"], axis=1)
    decided[:, LENGTH - case["latency"] :] = arrays.get("command_mean", 0)
    amplitudes, usable = zip(*map(partial(by_the_manual, arrays), readings, decided), strict=True)
    amplitudes, usable = np.concatenate(amplitudes), np.concatenate(usable)
    fields = arrays["mean"] + np.einsum("nsr,mr->mns", arrays["modes"], amplitudes)
    assert_close(np.concatenate(list(map(layout.estimate, readings, tables))), fields, digits=7)
    assert np.concatenate(list(map(layout.usable, readings, tables))).tolist() == usable.tolist()
    assert usable.any() and not usable.all()
    wanted = np.column_stack([amplitudes, *([fields[:, 1, 0]] if errors else []), usable])
    np.testing.assert_allclose(compiled(readings, decided), wanted, rtol=1e-6, atol=1e-7)
    assert contents(Path("in")) == inputs


def assert_timing_and_constraints(case, document, layout):
    estimation, header = document["estimation"], Path("layout.h").read_text("ascii")
    timed = case["latency"] or document["estimator"] in ("history", "kalman")
    assert estimation["frame_rate"] == (RATE if timed else None)
    assert estimation["frame_step"] == (3 if timed and case["new_rig"] else 1)
    for macro, value in (("LATENCY", case["latency"]), ("FRAME_STEP", estimation["frame_step"])):
        assert re.search(rf"#define FEWPOINT_{macro} {value}\n", header)
    assert bool(document["obstacles"]) != (case["rig"] or case["new_rig"])
    x, y = layout.positions.T
    distances = np.hypot(x - x[:, None], y - y[:, None]) + 9 * np.eye(len(x))
    assert {
        None: True,
        "min_spacing": distances.min() >= 2.5,
        "readout_rows": np.ptp(y) * 20 + 16 <= 80,
        "pin": (x[0], y[0]) == (3, 2),
        "forbid": not ((x >= 3) & (y <= 2)).any(),
    }[case["constraint"]]


def compiled(readings, commands):
    np.dstack([readings.reshape(*commands.shape[:2], -1), commands]).tofile("readings.raw")
    Path("rig.c").write_text(PROGRAM, encoding="ascii")
    arguments = "-O0", f"-DLENGTH={LENGTH}", "-DFEWPOINT_USE_IMAGES=0", "rig.c", "-o", "rig.exe"
    compile_c("gcc", *arguments, folder=Path.cwd())
    return np.loadtxt(subprocess.check_output([Path("rig.exe").absolute()], text=True).splitlines())
