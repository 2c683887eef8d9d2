"""Whole commands, timed and weighed as a user would run them."""

import os
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.timing import Row, best_time

FEWPOINT = (sys.executable, str(Path(__file__).resolve().parent.parent / "main.py"))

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
    done = subprocess.run([*weigh, *FEWPOINT, *arguments], capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr)
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, unit * int(done.stdout) if weigh else None


def measure(data: Path | None) -> list[Row]:
    def timed(*command: str) -> float:
        return best_time(lambda: subprocess.run(command, check=True, capture_output=True), 10)

    bare, peer = timed(sys.executable, "-c", "import numpy"), "Python importing numpy"
    return [
        Row(f"fewpoint {' '.join(words)}", timed(*FEWPOINT, *words), bare, peer, limit=3)
        for words in (["--help"], ["design", "--help"])
    ]
