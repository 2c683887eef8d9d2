"""The files that hold named arrays: how each is opened, and the programs that write them."""

from collections.abc import Callable

from io_formats.common.file_kinds import HDF5_SIGNATURE
from io_formats.readers.arrays import hdf5, mat5, netcdf3, numpy_files
from io_formats.readers.arrays.stacks import stack_recording
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.vendors import dantec, pivview
from io_formats.readers.vendors.arrays import (
    fluidimage,
    openpiv,
    pivlab,
    pivlab_script,
    pivmat,
    prana,
    uvmat,
)

HEAD_BYTES = 2056
"""How many of its first bytes tell whether a file holds named arrays."""
CONTAINERS: dict[bytes, Callable[[ReadContext], Container]] = {
    b"\x93NUMPY": numpy_files.open_npy,
    b"PK\x03\x04": numpy_files.open_npz,
    HDF5_SIGNATURE: hdf5.open_hdf5,
    b"MATLAB 7.3": hdf5.open_hdf5,
    b"MATLAB 5.0": mat5.open_mat5,
    **dict.fromkeys((b"CDF\x01", b"CDF\x02", b"CDF\x05"), netcdf3.open_netcdf3),
}
# Each is tried in turn, and returns None for a file from another vendor.
CONTAINER_VENDORS: tuple[Callable[[ReadContext, Container], Recording | None], ...] = (
    pivlab.read_container,
    pivview.read_container,
    dantec.read_container,
    pivlab_script.read_container,
    prana.read_container,
    pivmat.read_container,
    uvmat.read_container,
    fluidimage.read_container,
    openpiv.read_container,
)


def container_opener(head: bytes) -> Callable[[ReadContext], Container] | None:
    """The function that opens a file with these first bytes, if it holds named arrays."""
    for signature, opener in CONTAINERS.items():
        if head.startswith(signature):
            return opener
    # HDF5 may start after a user block, and other programs vary the text of MATLAB's header.
    if any(head.startswith(HDF5_SIGNATURE, offset) for offset in (512, 1024, 2048)):
        return hdf5.open_hdf5
    return mat5.open_mat5 if head[124:128] in (b"\0\x01IM", b"\x01\0MI") else None


def read_container(context: ReadContext, container: Container) -> Recording:
    """Read the arrays by the conventions of the program that wrote them, or else by their names."""
    for read in CONTAINER_VENDORS:
        if (recording := read(context, container)) is not None:
            return recording
    return stack_recording(context, container)
