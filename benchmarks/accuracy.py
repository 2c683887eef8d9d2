"""The cross-validated error of each way to choose and estimate, beside pysensors at its best.

It prints the manual's tables of errors.
"""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks import imperfect_readings
from benchmarks.inputs import JET_CAMERA, unpacked
from engine.base.arrays import Floats
from engine.data.snapshots import Snapshots
from engine.settings.settings import AUTO, Settings
from engine.study import Study
from io_formats.campaign.loading import load
from resources.example import synthetic_wake

FOLDS = 5
DESIGNS = {
    "`qd`, `ls`, 10 modes (Saito et al.)": Settings(),
    "`qd`, `ridge`, 10 modes": Settings(estimator="ridge"),
    "`qd`, `kalman`, 10 modes": Settings(estimator="kalman"),
    "`bdg`, `ridge`, 10 modes": Settings(method="bdg"),
    "`regression`, `ridge`, 10 modes": Settings(method="regression"),
    "`regression`, `ridge`, 100 modes": Settings(method="regression", modes=100),
    "`regression`, `kalman`, 100 modes": Settings(
        method="regression", modes=100, estimator="kalman"
    ),
    "`regression`, `history`, 100 modes": Settings(
        method="regression", modes=100, estimator="history"
    ),
    "`auto` with `ridge`": Settings(method=AUTO, estimator="ridge"),
    "`auto`": Settings(method=AUTO),
}
JET_CASES = ((("u", "v"), 3), (("u", "v"), 5), (("u", "v"), 20), (("u",), 5), (("u",), 20))

PEER_MODES = (3, 5, 10, 20, 40, 100)
PEER_NOISES = (0.03, 0.1, 0.3, 1.0, 3.0)
"""Against the RMS of the fluctuations."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with the reference data")
    parser.add_argument("tables", nargs="*", help="any of jet, rows, flows and rig (default: all)")
    arguments = parser.parse_args()
    data, tables = arguments.data, arguments.tables or ("jet", "rows", "flows", "rig")
    if "jet" in tables:
        jet_table(load([unpacked(data, "jet-piv")]))
    if "rows" in tables:
        rows_table(load([unpacked(data, "jet-piv")]))
    if "flows" in tables:
        flows_table(
            {
                "Synthetic wake (the example)": synthetic_wake(),
                "Sea temperature": load([data / "fields" / "ostia_monthly.nc"]),
                "Stereo PIV of a vortex": load([unpacked(data, "vortex-stereo")]),
            }
        )
    if "rig" in tables:
        _heading("Held-out readings", "Without gate and latency", "With them")
        for title, *errors in imperfect_readings.rows(load([unpacked(data, "jet-piv")])):
            _row(title, *(f"{error:.3f}" for error in errors))


def jet_table(jet: Snapshots) -> None:
    _heading("Method, estimator, modes", *(f"{', '.join(c)}: {p}" for c, p in JET_CASES))
    studies = {components: Study(jet) for components, _ in JET_CASES}
    for name, settings in DESIGNS.items():
        errors = [
            _error(studies[components], replace(settings, components=components, sensors=count))
            for components, count in JET_CASES
        ]
        _row(name, *errors)
    u = jet.values[:, :][:, :, jet.components.index("u")].astype(np.float64)
    peer = {count: peer_errors(u, count) for c, count in JET_CASES if c == ("u",)}
    best = {count: min(errors, key=errors.__getitem__) for count, errors in peer.items()}
    cells = [f"{peer[count][best[count]]:.3f}" if c == ("u",) else "" for c, count in JET_CASES]
    _row("pysensors at its best", *cells)
    for count, setting in best.items():
        print(f"\npysensors, {count} sensors, best of {len(peer[count])} settings: {setting}")


def rows_table(jet: Snapshots) -> None:
    study, free = Study(jet), Settings(method=AUTO, rig=JET_CAMERA)
    print("| Rows | 1 band | 2 bands | 4 bands |\n|---|---|---|---|")
    print(f"| All 1024 | {study.design(free).quality.error:.3f} | | |")
    for rows in (512, 256):
        limited = (replace(free, readout_rows=rows, readout_bands=bands) for bands in (1, 2, 4))
        errors = " | ".join(f"{study.design(each).quality.error:.3f}" for each in limited)
        print(f"| {rows} | {errors} |", flush=True)


def flows_table(flows: dict[str, Snapshots]) -> None:
    _heading("Data", "Snapshots", "QD: 5", "`auto`: 5", "QD: 20", "`auto`: 20")
    for name, snapshots in flows.items():
        study = Study(snapshots)
        errors = [
            _error(study, Settings(count, method=method))
            for count, method in product((5, 20), ("qd", AUTO))
        ]
        _row(name, str(len(snapshots)), *errors)


def peer_errors(values: Floats, count: int) -> dict[str, float]:
    """The error of pysensors at each of its settings, on our folds of (snapshots, points)."""
    errors = defaultdict(list)
    for held in np.array_split(np.arange(len(values)), FOLDS):
        training = np.delete(values, held, axis=0)
        mean = training.mean(axis=0)
        truth = values[held] - mean
        for setting, estimate in _peer_estimates(training - mean, truth, count):
            misses = np.square(truth - estimate).sum(axis=1) / np.square(truth).sum(axis=1)
            errors[setting].append(misses.mean())
    return {setting: float(np.mean(by_fold)) for setting, by_fold in errors.items()}


def _peer_estimates(training: Floats, truth: Floats, count: int) -> Iterator[tuple[str, Floats]]:
    from pysensors import SSPOR
    from pysensors.basis import SVD
    from pysensors.optimizers import QR, TPGR

    basis = SVD(max(PEER_MODES), algorithm="arpack", random_state=0).fit(training)
    rms = float(training.std())
    for modes in PEER_MODES:
        optimisers = {"QR": QR()}
        optimisers |= {f"TPGR at noise {x:g}": TPGR(count, noise=x * rms) for x in PEER_NOISES}
        for name, optimiser in optimisers.items():
            model = SSPOR(basis, optimiser, n_sensors=count)
            model.n_basis_modes = modes
            with warnings.catch_warnings(action="ignore"):
                model.fit(training, prefit_basis=True, seed=0)
            readings, setting = truth[:, model.selected_sensors], f"{name}, {modes} modes"
            yield f"{setting}, least squares", model.predict(readings, method="unregularized")
            for fraction in PEER_NOISES:
                estimate = model.predict(readings, noise=fraction * rms)
                yield f"{setting}, regularised at noise {fraction:g}", estimate


def _error(study: Study, settings: Settings) -> str:
    return f"{study.design(replace(settings, folds=FOLDS)).quality.error:.3f}"


def _heading(*cells: str) -> None:
    _row(*cells)
    print("|" + "---|" * len(cells))


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
