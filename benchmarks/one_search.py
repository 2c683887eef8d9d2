"""The error that `auto` reports after one search, beside that of a search without each fold."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.inputs import unpacked
from engine.data.plane import Plane
from engine.data.snapshots import Snapshots
from engine.design.case import Case
from engine.settings.settings import AUTO, Settings
from engine.study import Study
from io_formats.campaign.loading import load


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.one_search", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with the reference data")
    jet = load([unpacked(parser.parse_args().data, "jet-piv")])
    print("| Data | One search | Nested |\n|---|---|---|")
    for name, snapshots, target, settings in _cases(jet):
        once = Study(snapshots, target=target).design(settings).quality.error
        with mock.patch.object(Case, "searches_each_fold", property(_always)):
            nested = Study(snapshots, target=target).design(settings).quality.error
        print(f"| {name} | {once:.3f} | {nested:.3f} |", flush=True)


def _always(case: Case) -> bool:
    return case.settings.method == AUTO


def _cases(jet: Snapshots) -> Iterator[tuple[str, Snapshots, Snapshots | None, Settings]]:
    values, random, auto = jet.values[:, :], np.random.default_rng(0), Settings(method=AUTO)
    five = replace(auto, sensors=5)
    yield "The jet, 20 sensors", jet, None, auto
    yield "5 sensors", jet, None, five
    yield (
        "3 sensors of u, a frame ahead",
        jet,
        None,
        replace(auto, sensors=3, components=("u",), latency=1),
    )
    gaps = random.random(values.shape[:2])[:, :, None] < 0.03
    yield "3 % gaps", replace(jet, values=np.where(gaps, np.nan, values)), None, five
    noise = random.normal(0, values.std(axis=0).mean(), values.shape)
    yield "As much noise as flow", replace(jet, values=values + noise), None, five
    yield "Shuffled", replace(jet, values=random.permutation(values)), None, five
    speeds = np.repeat([0.7, 0.85, 1.0, 1.2], 250)[:, None, None]
    runs = replace(jet, values=speeds * values, run_lengths=(250,) * 4)
    yield "Four speeds", runs, None, five
    slow = np.repeat(values[:250], 4, axis=0)
    slow = (
        slow + np.roll(slow, 1, axis=0) + np.roll(slow, 2, axis=0) + np.roll(slow, 3, axis=0)
    ) / 4
    yield (
        "A quarter of it, sampled four times faster",
        replace(jet, values=slow + noise / 10),
        None,
        five,
    )
    chosen = random.choice(len(jet.plane), 24, replace=False)
    taps = Snapshots((values + noise / 2)[:, chosen, :1], Plane(jet.plane.points[chosen]), ("u",))
    yield "24 noisy points", taps, None, five
    yield "Those points as a target", jet, taps, five


if __name__ == "__main__":
    main()
