"""Files, folders and wildcards to `Snapshots`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from natsort import natsorted

from engine.plane import Plane
from engine.progress import Progress, Step, silent
from engine.snapshots import Snapshots, Source
from io_formats.errors import FileError
from io_formats.import_options import NO_OPTIONS, ImportOptions

EXAMPLE = "example"


def load(
    inputs: Sequence[str | Path],
    options: ImportOptions = NO_OPTIONS,
    progress: Progress = silent,
    memory: int | None = None,
) -> Snapshots:
    """Read a folder of x, y, u, v columns, a .npy file or the example."""
    if [str(item) for item in inputs] == [EXAMPLE]:
        from resources.example import synthetic_wake

        return synthetic_wake()
    path = Path(inputs[0])
    try:
        return _read_folder(path, progress) if path.is_dir() else _read_array(path)
    except (OSError, ValueError, IndexError) as error:
        raise FileError(path, f"cannot be read: {error}") from error


def _read_array(path: Path) -> Snapshots:
    array = np.load(path)
    ny, nx = (1, *array.shape[1:])[-2:] if array.ndim < 4 else array.shape[1:3]
    values = array.reshape(len(array), ny * nx, -1)
    plane = Plane.from_axes(np.arange(nx, dtype=float), np.arange(ny, dtype=float))
    names = ("value",) if values.shape[2] == 1 else ("u", "v", "w")[: values.shape[2]]
    return Snapshots(values, plane, names, source=Source("NumPy", (path.name,)))


def _read_folder(folder: Path, progress: Progress) -> Snapshots:
    files = natsorted(folder.iterdir())
    first = np.loadtxt(files[0], skiprows=1)
    order = np.lexsort((first[:, 0], first[:, 1]))
    values = np.empty((len(files), len(first), 2))
    for index, file in enumerate(files):
        progress(Step("Reading", index, len(files)))
        values[index] = np.loadtxt(file, skiprows=1, usecols=(2, 3))[order]
    plane = Plane.from_axes(np.unique(first[:, 0]), np.unique(first[:, 1]), "mm")
    return Snapshots(values, plane, ("u", "v"), "m/s", source=Source("Text table", (folder.name,)))
