"""The POD, the selectors and cross-validation, beside pysensors and bare numpy."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.inputs import SyntheticField, as_snapshots, unpacked
from benchmarks.timing import Row, best_time, peak_bytes
from engine import select_sensors
from engine.arrays import Floats, Indices
from engine.model import choose_sensors, fit_model
from engine.observations import Observations
from engine.placement import Placement
from engine.progress import silent
from engine.recipe import Recipe
from engine.settings import Settings
from engine.snapshots import Snapshots
from engine.study import Study
from engine.training import FieldRule, Training
from io_formats.loading import load

_PYSENSORS = "pysensors 0.4.3"


def measure(data: Path | None) -> list[Row]:
    rows = [*_paper_size(), *_many_snapshots(np.float32), *_many_snapshots(np.float64)]
    rows += [*_selectors(), _million_points()]
    if data is not None:
        rows += _on_the_jet(load([unpacked(data, "jet-piv")]))
    return rows


def _training(snapshots: Snapshots) -> Training:
    return Training(Observations.of(snapshots), FieldRule(snapshots.plane.points), silent)


def _layout(snapshots: Snapshots) -> Indices:
    """Mean, modes, sensors and estimator: the work of the peer's `fit`, and no scoring."""
    training, recipe = _training(snapshots), Recipe()
    sensors = choose_sensors(training, recipe, Placement(training.reliable), 20, silent).indices
    return fit_model(training, recipe, sensors, silent).sensors


def _pysensors(matrix: Floats) -> None:
    import pysensors

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        basis = pysensors.basis.SVD(n_basis_modes=10, random_state=0)
        pysensors.SSPOR(basis=basis, n_sensors=20).fit(matrix - matrix.mean(axis=0), seed=0)


def _checked_layout(matrix: Floats) -> Snapshots:
    """The snapshots, once our sensors are seen to be those of a full float64 eigensolution."""
    centred = matrix - matrix.mean(axis=0, dtype=np.float64)
    values, vectors = np.linalg.eigh(centred @ centred.T)
    modes = centred.T @ (vectors[:, -10:] / np.sqrt(values[-10:]))
    snapshots = as_snapshots(matrix)
    if not np.array_equal(_layout(snapshots), select_sensors(modes, 20).indices):
        raise AssertionError("The fast route chose other sensors than the float64 reference.")
    return snapshots


def _paper_size() -> Iterator[Row]:
    matrix = SyntheticField(44_219, np.float64).draw(520)
    snapshots = _checked_layout(matrix)
    work = "Snapshots to layout, 520 x 44,219, float64"
    ours, peak = best_time(partial(_layout, snapshots), 9), peak_bytes(partial(_layout, snapshots))
    peer = best_time(partial(_pysensors, matrix))
    yield Row(work, ours, peer, _PYSENSORS, target=5, peak=peak)
    svd = best_time(lambda: np.linalg.svd(matrix - matrix.mean(axis=0), full_matrices=False), 2)
    yield Row(work, ours, svd, "numpy's thin SVD", target=20)
    rated = best_time(lambda: Study(snapshots).design(Settings(folds=0)))
    yield Row("The same with errors, error map and certificate", rated, peer, _PYSENSORS)
    yield _cross_validation(snapshots, "520 x 44,219")


def _many_snapshots(dtype: type[np.floating[Any]]) -> Iterator[Row]:
    matrix = SyntheticField(32_768, dtype).draw(2000)
    layout = partial(_layout, _checked_layout(matrix))
    work = f"Snapshots to layout, 2000 x 32,768, {dtype.__name__}"
    peer = best_time(partial(_pysensors, matrix), 3)
    yield Row(work, best_time(layout), peer, _PYSENSORS, target=2, peak=peak_bytes(layout))


def _cross_validation(snapshots: Snapshots, name: str) -> Row:
    """Everything after the first POD that the curves of 5 folds need, against that POD."""

    def validate() -> None:
        Study(snapshots).compare(Settings(), ["qd"])

    def without_folds() -> None:
        Study(snapshots).compare(Settings(folds=0), ["qd"])

    extra = best_time(validate, 7) - best_time(without_folds, 7)
    work = f"5-fold cross-validation over p = 1 to 20, {name}"
    return Row(work, extra, _pod_time(snapshots), "one POD", limit=3)


def _pod_time(snapshots: Snapshots) -> float:
    return best_time(lambda: _training(snapshots).pod(10, silent), 7)


def _selectors() -> Iterator[Row]:
    import pysensors

    generator = np.random.default_rng(0)
    modes, pairs = (
        generator.standard_normal((44_219, 10)),
        generator.standard_normal((44_219, 2, 10)),
    )
    scalar = best_time(partial(select_sensors, modes, 20), 40)
    peer = best_time(lambda: pysensors.optimizers.QR().fit(modes), 40)
    size = "n = 44,219, r = 10, p = 20"
    yield Row(f"select_sensors, {size}", scalar, peer, "pysensors' QR, 10 sensors", target=2)
    vector = best_time(partial(select_sensors, pairs, 20), 40)
    yield Row("The same with 2 components", vector, scalar, "scalar sensors", limit=4)
    convex = best_time(partial(select_sensors, modes, 20, "convex"), 10)
    yield Row("The same by the convex relaxation", convex, scalar, "qd", limit=25)


def _million_points() -> Row:
    modes = np.random.default_rng(0).standard_normal((50, 1_000_000)).T
    select, vector = partial(select_sensors, modes, 100), np.ones(50)
    products = best_time(lambda: [(modes @ vector)[0] for _ in range(100)], 3)
    work = "select_sensors, n = 1,000,000, r = 50, p = 100"
    peer = "100 matrix-vector products"
    return Row(work, best_time(select, 3), products, peer, peak=peak_bytes(select), limit=1.5)


def _on_the_jet(jet: Snapshots) -> list[Row]:
    auto = best_time(lambda: Study(jet).design(Settings(method="auto", folds=0)), 2)
    return [
        _cross_validation(jet, "the jet"),
        Row("auto with no folds, the jet", auto, _pod_time(jet), "one POD", limit=60),
    ]
