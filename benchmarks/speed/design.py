"""Whole `design` commands: one beside pysensors, and what further options cost."""

import os
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.inputs import JET_CAMERA, SyntheticField, scratch, unpacked
from benchmarks.speed.processes import FEWPOINT, run_as_installed, time_and_peak
from benchmarks.timing import Row, best_times
from io_formats.campaign.loading import load
from io_formats.documents.side_files import write_rig

_GAP_FRACTION = 0.03
_REPEATS = 3
_DEFAULT = "The default design, 20 sensors and 5 folds"
# For each row: whether the data has gaps, the method, and the limit in default designs.
_WORK = {
    _DEFAULT: (False, "qd", None),
    "The same with 3 % gaps": (True, "qd", 3),
    "auto": (False, "auto", 6),
    "auto with 3 % gaps": (True, "auto", 12),
}
_WITH_COMMANDS = "--estimator kalman", "--method regression --estimator history", "--method auto"
_WITHIN_ROWS = ("qd", 1), ("qd", 4), ("regression", 1), ("auto", 1), ("auto", 4)
_PYSENSORS_SCRIPT = """
import sys, numpy, pysensors
snapshots = numpy.load(sys.argv[1])
model = pysensors.SSPOR(pysensors.basis.SVD(n_basis_modes=10, random_state=0), n_sensors=20)
print(model.fit(snapshots - snapshots.mean(axis=0), quiet=True, seed=0).get_selected_sensors())
"""


def measure(data: Path | None) -> Iterator[Row]:
    yield _plain_design()
    if data is None:
        return
    files = _jet_files(data)
    # The rows take turns, so that a slow spell of the machine hits all alike.
    rounds = [
        {work: _design(files[gaps], method) for work, (gaps, method, _) in _WORK.items()}
        for _ in range(_REPEATS)
    ]
    best = {work: min(each[work] for each in rounds) for work in _WORK}
    for work, (seconds, peak) in best.items():
        peer = None if work == _DEFAULT else best[_DEFAULT][0]
        yield Row(work, seconds, peer, "the default design", peak=peak, limit=_WORK[work][2])
    for options in _WITH_COMMANDS:
        yield _with_more(
            files[False], options.split(), "commands", ["--commands", _commands()], 1.3
        )
    write_rig(JET_CAMERA, rig := scratch() / "rig.json")
    for method, bands in _WITHIN_ROWS:
        units = "--position-unit", "mm", "--value-unit", "m/s"
        free = ["--method", method, "--rig", str(rig), *units]
        limit = ["--readout-rows", "256", "--readout-bands", str(bands)]
        yield _with_more(files[False], free, f"a quarter of the rows, in {bands}", limit, 2)


def _commands() -> str:
    """The jet had no actuator, so these two commands are random."""
    commands = np.random.default_rng(0).normal(size=(1000, 2))
    np.savetxt(table := scratch() / "c.csv", commands, delimiter=",", header="a,b", comments="")
    return str(table)


def _with_more(jet: Path, options: list[str], what: str, more: list[str], limit: float) -> Row:
    design = ["design", str(jet), "--sensors", "20", *options, "-o", str(scratch() / "layout.json")]
    without = partial(run_as_installed, *FEWPOINT, *design)
    ours, peer = best_times(partial(without, *more), without)
    return Row(f"{options[1]} with {what}", ours, peer, "the same without", limit=limit)


def _plain_design() -> Row:
    np.save(path := scratch() / "plain.npy", SyntheticField(44_219, np.float64).draw(520))
    design = "design", path, "--sensors", "20", "--folds", "0", "-o", scratch() / "layout.json"
    ours, peer = best_times(
        partial(run_as_installed, *FEWPOINT, *design),
        partial(run_as_installed, sys.executable, "-c", _PYSENSORS_SCRIPT, path),
    )
    return Row("A .npy of 520 x 44,219, no folds", ours, peer, "a pysensors script", target=3)


def _jet_files(data: Path) -> dict[bool, Path]:
    """The jet as one `.npz`, without gaps and with vectors missing at random."""
    jet = load([unpacked(data, "jet-piv")])
    grid = jet.plane.grid
    assert grid is not None
    u, v = (jet.values[:, :][:, :, k].reshape(-1, *grid.shape).copy() for k in range(2))
    files = {False: scratch() / "jet.npz", True: scratch() / "jet-with-gaps.npz"}
    np.savez(files[False], x=grid.x, y=grid.y, u=u, v=v)
    gaps = np.random.default_rng(0).random(u.shape) < _GAP_FRACTION
    u[gaps] = v[gaps] = np.nan
    np.savez(files[True], x=grid.x, y=grid.y, u=u, v=v)
    return files


def _design(path: Path, method: str) -> tuple[float, int | None]:
    options = "--sensors", "20", "--method", method
    with mock.patch.dict(os.environ, FEWPOINT_HOME=str(scratch() / "design-home")):
        return time_and_peak("design", path, *options, "-o", scratch() / "layout.json")
