"""What the benchmarks run on: the reference archives, and synthetic fields of any size."""

import atexit
import functools
import shutil
import tarfile
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots

_STRUCTURES = 200
_NOISE = 0.1
JET_CAMERA = Rig((1888, 1024), (-1.7, 9.1), (0.0208, 0.0208), (32, 32), 2e-5, 2000)
"""Made up, because the jet has no images."""


@functools.cache
def scratch() -> Path:
    """A folder that lasts until the program ends."""
    folder = tempfile.mkdtemp(prefix="fewpoint-benchmark-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@functools.cache
def unpacked(data: Path, name: str) -> Path:
    """The folder `name` in the reference data, unpacked from its archive if need be."""
    if (data / name).is_dir():
        return data / name
    with tarfile.open(data / f"{name}.tar.xz") as archive:
        archive.extractall(scratch(), filter="data")
    return scratch() / name


class SyntheticField:
    """Random structures with turbulence's k^(-5/3) energies, a mean and white noise."""

    def __init__(self, columns: int, dtype: type[np.floating[Any]]) -> None:
        self._generator, self._dtype = np.random.default_rng(0), dtype
        self._structures = self._normal(_STRUCTURES, columns)
        self._structures *= np.arange(1, _STRUCTURES + 1)[:, None] ** (-5 / 6)
        self._mean = 2 * self._normal(columns)

    def draw(self, snapshots: int) -> Floats:
        """The next snapshots, (snapshots, columns)."""
        values = self._normal(snapshots, len(self._mean))
        values *= _NOISE
        values += self._mean
        values += self._normal(snapshots, _STRUCTURES) @ self._structures
        return values

    def _normal(self, *shape: int) -> Floats:
        return self._generator.standard_normal(shape, np.float32).astype(self._dtype, copy=False)


def as_snapshots(matrix: Floats) -> Snapshots:
    """A (snapshots, points) matrix of one scalar, not copied."""
    points = np.column_stack([np.arange(matrix.shape[1], dtype=float), np.zeros(matrix.shape[1])])
    return Snapshots(matrix[:, :, None], Plane(points), ("u",))
