"""Whole `design` commands on the jet: what gaps and `auto` cost beside the default design."""

import os
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.inputs import scratch, unpacked
from benchmarks.speed.processes import time_and_peak
from benchmarks.timing import Row
from io_formats.campaign.loading import load

_GAP_FRACTION = 0.03
_REPEATS = 3
_DEFAULT = "The default design, 20 sensors and 5 folds"
# For each row: whether the data has gaps, the method, and the limit in default designs.
_WORK = {
    _DEFAULT: (False, "qd", None),
    "The same with 3 % gaps": (True, "qd", 2),
    "auto": (False, "auto", 5),
    "auto with 3 % gaps": (True, "auto", 10),
}


def measure(data: Path | None) -> Iterator[Row]:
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
