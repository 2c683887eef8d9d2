"""Campaigns larger than memory, and how cost grows with size. Needs 9 GB of temporary disk."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np

from benchmarks.inputs import SyntheticField, scratch
from benchmarks.speed.processes import time_and_peak
from benchmarks.timing import Row
from engine.base.parallel import slices

_STREAMED, _IN_MEMORY = "1.9GB", "20GB"


@dataclass(frozen=True)
class _Run:
    seconds: float
    peak: int | None
    sensors: list[tuple[float, float]]

    def row(self, work: str) -> Row:
        return Row(work, self.seconds, peak=self.peak)

    def beside(self, no_folds: "_Run", limit: float | None = None) -> Row:
        row = self.row("The same with 5 folds")
        return replace(row, peer=no_folds.seconds, peer_name="no folds", limit=limit)


def measure(data: Path | None) -> Iterator[Row]:
    path, size = _campaign(1000, 100_000), "1000 x 100,000 vectors (0.8 GB)"
    few_snapshots, in_memory = _design(path, "1GB", 0), _design(path, _IN_MEMORY, 0)
    if few_snapshots.sensors != in_memory.sensors:
        raise AssertionError("Streaming chose other sensors than the in-memory route.")
    yield in_memory.row(f"{size}, in memory")
    yield few_snapshots.row(f"{size}, streamed to the same sensors")
    yield _design(path, "1GB", 5).beside(few_snapshots)

    no_folds = _design(path := _campaign(6000, 20_000), "1GB", 0)
    yield no_folds.row("6,000 x 20,000 vectors (1 GB), streamed")
    yield _design(path, "1GB", 5).beside(no_folds, limit=1.8)

    few_points = _design(_campaign(10_000, 10_000), "1GB", 0)
    yield few_points.row("10,000 x 10,000 vectors (0.8 GB), streamed")
    no_folds = _design(path := _campaign(10_000, 100_000), _STREAMED, 0)
    whole = no_folds.row("10,000 x 100,000 vectors (8 GB), streamed")
    for tenth, name in ((few_snapshots, "snapshots"), (few_points, "points")):
        yield replace(whole, peer=tenth.seconds, peer_name=f"a tenth of the {name}", limit=12)
    yield _design(path, _STREAMED, 5).beside(no_folds)
    path.unlink()


def _campaign(snapshots: int, points: int) -> Path:
    """A synthetic float32 HDF5 file of u and v, as a user's own script might write it."""
    path, shape = scratch() / "campaign.h5", (points // 500, 500)
    field = SyntheticField(2 * points, np.float32)
    with h5py.File(path, "w") as file:
        file["y"], file["x"] = (np.arange(length, dtype=float) for length in shape)
        for name in "uv":
            file.create_dataset(name, (snapshots, *shape), np.float32)
        for rows in slices(snapshots, 200):
            values = field.draw(rows.stop - rows.start).reshape(-1, 2, *shape)
            file["u"][rows], file["v"][rows] = values[:, 0], values[:, 1]
    return path


def _design(path: Path, memory: str, folds: int) -> _Run:
    output = scratch() / "layout.json"
    options = ("--sensors", "20", "--folds", str(folds), "--memory", memory)
    seconds, peak = time_and_peak("design", path, *options, "-o", output)
    sensors = json.loads(output.read_text(encoding="utf-8"))["sensors"]
    return _Run(seconds, peak, [(sensor["x"], sensor["y"]) for sensor in sensors])
