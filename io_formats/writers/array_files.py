"""Arrays as HDF5, MATLAB and NumPy files."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.errors import DataError
from engine.layout import Layout
from io_formats.common.json_text import format_json
from io_formats.documents import layout_parts

_MAT_TITLE_LENGTH = 116
_MAT_VARIABLE_LIMIT = 2**31


def write_layout_hdf5(layout: Layout, path: Path) -> None:
    attributes = {"format": layout_parts.FORMAT, "version": layout_parts.version_of(layout)}
    write_hdf5(layout_parts.arrays(layout), _description(layout), attributes, path)


def write_layout_matlab(layout: Layout, path: Path) -> None:
    write_matlab(layout_parts.arrays(layout), _description(layout), layout_parts.FORMAT, path)


def write_hdf5(
    arrays: Mapping[str, NDArray[Any]],
    description: bytes,
    attributes: Mapping[str, Any],
    path: Path,
) -> None:
    # Built in memory: the HDF5 library does not recover from a full disk.
    content = io.BytesIO()
    with _new_hdf5(content) as file:
        file.attrs.update(
            {
                key: np.bytes_(item) if isinstance(item, str) else item
                for key, item in attributes.items()
            }
        )
        for name, array in {**arrays, layout_parts.DESCRIPTION: np.array([description])}.items():
            file.create_dataset(name, data=array, fletcher32=True, track_times=False)
    path.write_bytes(content.getbuffer())


def _new_hdf5(content: io.BytesIO) -> Any:
    """An `h5py.File` that HDF5 1.8 can read, and whose bytes do not depend on the time."""
    from h5py import File, h5f, h5fd, h5p

    # Older versions of h5py have no keyword that leaves the time out.
    creation, access = h5p.create(h5p.FILE_CREATE), h5p.create(h5p.FILE_ACCESS)
    creation.set_obj_track_times(False)
    access.set_libver_bounds(h5f.LIBVER_V18, h5f.LIBVER_V18)
    access.set_fileobj_driver(h5fd.fileobj_driver, content)
    return File(h5f.create(repr(content).encode(), h5f.ACC_TRUNC, fcpl=creation, fapl=access))


def write_matlab(
    arrays: Mapping[str, NDArray[Any]], description: bytes, format_name: str, path: Path
) -> None:
    from scipy.io import savemat

    # MATLAB rounds after dividing integers, so that `lags / 2000` would be 0.
    arrays = {name: array.astype(np.float64, copy=False) for name, array in arrays.items()}
    for name, array in arrays.items():
        if array.nbytes >= _MAT_VARIABLE_LIMIT:
            raise DataError(f"A MATLAB file cannot hold '{name}', which is over 2 GB. Use .h5.")
    variables = {**arrays, layout_parts.DESCRIPTION: description.decode("ascii")}
    with path.open("wb") as file:
        # Compression adds a checksum, and columns suit MATLAB's `gains * (y - reading_mean)`.
        savemat(file, variables, do_compression=True, oned_as="column")
        # The default title holds the date, which would make each export different.
        file.seek(0)
        file.write(layout_parts.mat_title(format_name).ljust(_MAT_TITLE_LENGTH))


def write_npy(array: NDArray[Any], path: Path) -> None:
    # Built in memory: NumPy does not notice when a full disk refuses its last block.
    content = io.BytesIO()
    np.save(content, array)
    path.write_bytes(content.getbuffer())


def _description(layout: Layout) -> bytes:
    return format_json(layout_parts.describe(layout))
