"""One command for all the speed benchmarks. It prints a Markdown table of ratios."""

import argparse
import os
import platform
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from benchmarks.speed import correlation, design, engine_speed, processes, reading, scale, window
from benchmarks.timing import Row
from engine.base.memory import format_size

SUITES: dict[str, Callable[[Path | None], Iterable[Row]]] = {
    "design": design.measure,
    "engine": engine_speed.measure,
    "reading": reading.measure,
    "start": processes.measure,
    "window": window.measure,
    "correlation": correlation.measure,
    "scale": scale.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)} (default: all)")
    parser.add_argument(
        "--data", type=Path, help="a folder with the jet, as jet-piv or its archive"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite {', '.join(unknown)}")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, numpy {np.__version__}\n"
    )
    print("| Work | Time | Against | Ratio | Target | Peak memory |\n|---|---|---|---|---|---|")
    for name in arguments.suites or SUITES:
        for row in SUITES[name](arguments.data):
            print(f"| {' | '.join(_cells(row))} |", flush=True)


def _cells(row: Row) -> list[str]:
    ratio = target = against = ""
    met = True
    if row.peer is not None:
        against = f"{row.peer_name}, {_duration(row.peer)}"
        if row.limit is None and row.ours < row.peer:
            ratio = f"{row.peer / row.ours:.3g} times faster"
        else:
            ratio = f"{row.ours / row.peer:.2g} times as long"
        if row.target is not None:
            target, met = f"{row.target:g}", row.peer / row.ours >= row.target
        elif row.limit is not None:
            target, met = f"at most {row.limit:g}", row.ours / row.peer <= row.limit
    elif row.limit is not None:
        target, met = f"at most {_duration(row.limit)}", row.ours <= row.limit
    peak = "" if row.peak is None else format_size(row.peak)
    return [
        row.work,
        _duration(row.ours),
        against,
        ratio,
        target + ("" if met else ", missed"),
        peak,
    ]


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


if __name__ == "__main__":
    main()
