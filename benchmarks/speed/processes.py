"""Whole commands, timed and weighed as a user would run them."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from benchmarks.timing import Row, best_times

FEWPOINT = (sys.executable, str(Path(__file__).resolve().parents[2] / "main.py"))

# A child's peak starts from its parent's size, so it is started from a small go-between.
_WEIGH = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def time_and_peak(*arguments: str | Path) -> tuple[float, int | None]:
    """Seconds and peak resident bytes of a `fewpoint` command. Windows reports no peak."""
    weigh = () if os.name == "nt" else (sys.executable, "-c", _WEIGH)
    start = time.perf_counter()
    command = [*weigh, *FEWPOINT, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=_as_installed())
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr)
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, unit * int(done.stdout) if weigh else None


def run_as_installed(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True, env=_as_installed())


def _as_installed() -> dict[str, str]:
    """An installed program has its bytecode, as numpy has."""
    return {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}


def measure(data: Path | None) -> list[Row]:
    ours, bare = best_times(
        partial(run_as_installed, *FEWPOINT, "--help"),
        partial(run_as_installed, sys.executable, "-c", "import numpy"),
        repeats=10,
    )
    return [Row("fewpoint --help", ours, bare, "Python importing numpy", limit=3)]
