"""What choosing windows for a target gains, on two load-like signals of the jet.

The signals are the means of u and of v over the middle third of the plane in x and in y, which are
proportional to the momentum in that control volume. Every design is scored on held-out blocks.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.inputs import unpacked
from engine.base.arrays import Floats
from engine.data.signals import Signals
from engine.data.snapshots import Snapshots
from engine.data.source import Signal
from engine.design.checking import check_layout
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.campaign.loading import load

_COUNTS, _FOLDS = (1, 3, 10), 5
_SIGNALS = (Signal("u momentum"), Signal("v momentum"))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.loads", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with the jet, as jet-piv or its archive")
    jet = load([unpacked(parser.parse_args().data, "jet-piv")])
    print("| Windows | `qd` | `regression` for the field | `regression` for the signals |")
    print("|---|---|---|---|")
    for count in _COUNTS:
        missed, whole = np.sum(list(_fold_sums(jet, count)), axis=0).T
        errors = (missed / whole).mean(axis=0)
        print(f"| {count} | {' | '.join(f'{error:.2f}' for error in errors)} |", flush=True)


def momentum(jet: Snapshots) -> Floats:
    """The two signals, (snapshots, 2)."""
    points = jet.plane.points
    place = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    inside = (np.abs(place - 0.5) < 1 / 6).all(axis=1)
    return np.asarray(np.nanmean(jet.values[:, :][:, inside], axis=1, dtype=np.float64))


def _fold_sums(jet: Snapshots, count: int) -> Iterator[Floats]:
    """For each fold, (choices of windows, signals, 2): the squared errors and fluctuations."""
    values, loads = np.asarray(jet.values[:, :]), momentum(jet)
    settings = Settings(count, method="regression", estimator="ridge", folds=0)
    for held in np.array_split(np.arange(len(jet)), _FOLDS):
        training = Snapshots(np.delete(values, held, axis=0), jet.plane, jet.components)
        study = Study(training, target=Signals(np.delete(loads, held, axis=0), _SIGNALS))
        for_field = Study(training).design(settings).sensor_points
        designs = (
            replace(settings, method="qd"),
            replace(settings, pins=tuple((x, y) for x, y in for_field.tolist())),
            settings,
        )
        unseen = Snapshots(values[held], jet.plane, jet.components)
        truth = Signals(loads[held], _SIGNALS)
        checks = [check_layout(study.design(each), unseen, target=truth) for each in designs]
        scores = [[(s.rms, s.error) for s in check.signal_errors] for check in checks]
        rms, error = np.moveaxis(np.array(scores, float), -1, 0)
        yield len(held) * np.stack([rms**2, rms**2 / error], axis=-1)


if __name__ == "__main__":
    main()
