"""The POD, the selectors and cross-validation, beside pysensors and bare numpy."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.inputs import SyntheticField, as_snapshots, unpacked
from benchmarks.timing import Row, best_times, peak_bytes
from engine import select_sensors
from engine.base.arrays import Floats, Indices
from engine.base.parallel import one_blas_thread
from engine.base.progress import silent
from engine.data.snapshots import Snapshots
from engine.data.subsets import SnapshotSubset
from engine.evaluation.model import choose_sensors, fit_model
from engine.pod.field_rule import FieldRule
from engine.pod.training import Training
from engine.selection.placement import Placement
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.campaign.loading import load

_PYSENSORS = "pysensors 0.4.3"


def measure(data: Path | None) -> Iterator[Row]:
    yield from _paper_size()
    yield from _many_snapshots(np.float32)
    yield from _many_snapshots(np.float64)
    yield from _selectors()
    yield _million_points()
    if data is not None:
        yield _cross_validation(load([unpacked(data, "jet-piv")]), "the jet")


def _training(snapshots: Snapshots) -> Training:
    return Training(SnapshotSubset.of(snapshots), FieldRule(snapshots.plane.points), silent)


@one_blas_thread()
def _layout(snapshots: Snapshots) -> Indices:
    """Mean, modes, sensors and estimator: the work of the peer's `fit`, and no scoring."""
    training, hyperparameters = _training(snapshots), Hyperparameters()
    sensors = choose_sensors(
        training, hyperparameters, Placement(training.reliable), 20, silent
    ).indices
    return fit_model(training, hyperparameters, sensors, silent).sensors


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
    layout, work = partial(_layout, snapshots), "Snapshots to layout, 520 x 44,219, float64"
    ours, peer, rated = best_times(
        layout, partial(_pysensors, matrix), lambda: Study(snapshots).design(Settings(folds=0))
    )
    yield Row(work, ours, peer, _PYSENSORS, target=5, peak=peak_bytes(layout))
    yield Row("The same with errors, error map and certificate", rated, peer, _PYSENSORS)
    ours, svd = best_times(
        layout, lambda: np.linalg.svd(matrix - matrix.mean(axis=0), full_matrices=False), repeats=2
    )
    yield Row(work, ours, svd, "numpy's thin SVD", target=20)
    yield _cross_validation(snapshots, "520 x 44,219")


def _many_snapshots(dtype: type[np.floating[Any]]) -> Iterator[Row]:
    matrix = SyntheticField(32_768, dtype).draw(2000)
    layout = partial(_layout, _checked_layout(matrix))
    ours, peer = best_times(layout, partial(_pysensors, matrix), repeats=4)
    work = f"Snapshots to layout, 2000 x 32,768, {dtype.__name__}"
    yield Row(work, ours, peer, _PYSENSORS, target=2, peak=peak_bytes(layout))


@one_blas_thread()
def _pod(snapshots: Snapshots) -> None:
    _training(snapshots).pod(10, silent)


def _cross_validation(snapshots: Snapshots, name: str) -> Row:
    """What five folds add to the time of the curves."""
    validated, plain, pod = best_times(
        lambda: Study(snapshots).compare(Settings(), ["qd"]),
        lambda: Study(snapshots).compare(Settings(folds=0), ["qd"]),
        partial(_pod, snapshots),
    )
    work = f"5-fold cross-validation over p = 1 to 20, {name}"
    return Row(work, validated - plain, pod, "one POD", limit=3)


def _selectors() -> Iterator[Row]:
    import pysensors

    modes, pairs = map(np.random.default_rng(0).standard_normal, [(44_219, 10), (44_219, 2, 10)])
    scalar, peer, vector, convex = best_times(
        partial(select_sensors, modes, 20),
        lambda: pysensors.optimizers.QR().fit(modes),
        partial(select_sensors, pairs, 20),
        partial(select_sensors, modes, 20, "convex"),
        repeats=30,
    )
    size = "n = 44,219, r = 10, p = 20"
    yield Row(f"select_sensors, {size}", scalar, peer, "pysensors' QR, 10 sensors", target=2)
    yield Row("The same with 2 components", vector, scalar, "scalar sensors", limit=4)
    yield Row("The same by the convex relaxation", convex, scalar, "qd", limit=25)


def _million_points() -> Row:
    modes = np.random.default_rng(0).standard_normal((50, 1_000_000)).T
    select, vector = partial(select_sensors, modes, 100), np.ones(50)
    ours, bare = best_times(select, lambda: [(modes @ vector)[0] for _ in range(100)], repeats=3)
    work = "select_sensors, n = 1,000,000, r = 50, p = 100"
    return Row(work, ours, bare, "100 matrix-vector products", peak=peak_bytes(select), limit=1.5)
