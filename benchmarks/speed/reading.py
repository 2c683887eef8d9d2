"""Opening the jet's text files, for the first time and again."""

import os
import shutil
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.inputs import scratch, unpacked
from benchmarks.timing import Row, best_time, peak_bytes
from io_formats.campaign.loading import load

_PEER = "a numpy.loadtxt loop"


def measure(data: Path | None) -> list[Row]:
    if data is None:
        return []
    folder = unpacked(data, "jet-piv")
    files = sorted(folder.iterdir())
    home = scratch() / "reading-home"

    def forget() -> None:
        shutil.rmtree(home, ignore_errors=True)

    def first_time() -> float:
        forget()
        return best_time(lambda: load([folder]), 1)

    peer = best_time(lambda: [np.loadtxt(path, skiprows=1) for path in files], 3)
    with mock.patch.dict(os.environ, FEWPOINT_HOME=str(home)):
        first = min(first_time() for _ in range(3))
        again = best_time(lambda: load([folder]))
        forget()
        peak = peak_bytes(lambda: load([folder]))
    return [
        Row(f"Opening the jet's {len(files)} text files", first, peer, _PEER, 2.5, peak),
        Row("Opening them again", again, peer, _PEER, 15),
    ]
