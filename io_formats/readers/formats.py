"""Every format that can be opened. The readers, the file dialogs and the help follow this table."""

from collections.abc import Callable
from dataclasses import dataclass

from io_formats.readers.arrays import hdf5, mat5, netcdf3, numpy_files
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.text.decoding import first_lines
from io_formats.readers.text.table import Conventions, Table
from io_formats.readers.vendors import (
    dantec,
    davis_text,
    jpiv,
    lvpyio_fallback,
    openpiv,
    pivlab_text,
    pivview,
    solvers,
    tsi,
    vc7,
    vtk_planes,
)
from io_formats.readers.vendors.arrays import (
    fluidimage,
    pivlab,
    pivlab_script,
    pivmat,
    prana,
    uvmat,
)
from io_formats.readers.vtk.files import is_vtk

SIGNATURE_BYTES = 2056


@dataclass(frozen=True)
class Format:
    title: str
    endings: tuple[str, ...]
    """The usual extensions. Files are recognised by their content."""
    text: Callable[[Table], Conventions | None] | None = None
    """How a vendor's tables are read. It returns None for a table of another vendor."""
    arrays: Callable[[ReadContext, Container], Recording | None] | None = None
    """Reads a vendor's named arrays. It returns None for those of another vendor."""
    recognise: Callable[[bytes], bool] | None = None
    """Tells a binary format by its first `SIGNATURE_BYTES`. It needs `read` or `open`."""
    read: Callable[[ReadContext], Recording] | None = None
    open: Callable[[ReadContext], Container] | None = None
    """Lists named arrays, which then serve as data, signals, coordinates and the preview."""
    preview: Callable[[ReadContext], str] = lambda _: ""
    """What the import dialog shows of a file that `read` reads."""


# The first that knows a file reads it, so a vendor with a clear header comes before one without.
FORMATS = (
    Format(
        "Dantec DynamicStudio",
        (".csv", ".txt", ".dat", ".mat"),
        text=dantec.conventions,
        arrays=dantec.read_container,
    ),
    Format(
        "PIVlab",
        (".txt", ".mat", ".dat", ".vtk"),
        text=pivlab_text.conventions,
        arrays=pivlab.read_container,
    ),
    Format("PIVlab workspace", (".mat",), arrays=pivlab_script.read_container),
    Format("PIVview", (".nc", ".dat"), text=pivview.conventions, arrays=pivview.read_container),
    Format("TSI Insight", (".vec", ".v3d"), text=tsi.conventions),
    Format(
        "LaVision DaVis",
        (".vc7", ".set", ".txt", ".dat"),
        text=davis_text.conventions,
        recognise=vc7.is_davis,
        read=lvpyio_fallback.read_file,
    ),
    Format(
        "OpenPIV",
        (".txt", ".vec", ".npz"),
        text=openpiv.conventions,
        arrays=openpiv.read_container,
    ),
    Format("JPIV", (".jvc",), text=jpiv.conventions),
    Format("PRANA", (".mat",), arrays=prana.read_container),
    Format("PIVMat", (".mat",), arrays=pivmat.read_container),
    Format("UVMAT", (".nc",), arrays=uvmat.read_container),
    Format("FluidImage", (".h5",), arrays=fluidimage.read_container),
    Format("Tecplot ASCII", (".dat", ".tec", ".plt")),
    Format(
        "VTK",
        (".vtk", ".vti", ".vtr", ".vts", ".vtu", ".vtp", ".pvd", ".pvtu", ".vtm"),
        recognise=is_vtk,
        read=vtk_planes.read,
        preview=first_lines,
    ),
    Format("OpenFOAM", (".raw", ".vtk", ".vtp")),
    Format("CFD-Post, STAR-CCM+ and COMSOL", (".csv", ".txt"), text=solvers.conventions),
    Format("Text table", (".csv", ".tsv", ".txt", ".dat")),
    Format("MATLAB", (".mat",), recognise=mat5.is_mat5, open=mat5.open_mat5),
    Format("HDF5", (".h5", ".hdf5"), recognise=hdf5.is_hdf5, open=hdf5.open_hdf5),
    Format("netCDF", (".nc", ".nc4", ".cdf"), recognise=netcdf3.is_cdf, open=netcdf3.open_netcdf3),
    Format("NumPy", (".npy",), recognise=numpy_files.is_npy, open=numpy_files.open_npy),
    Format("NumPy archive", (".npz",), recognise=numpy_files.is_npz, open=numpy_files.open_npz),
)


def binary_format(head: bytes) -> Format | None:
    """The format that recognises a file with these first bytes."""
    head = head[:SIGNATURE_BYTES]
    return next((kind for kind in FORMATS if kind.recognise and kind.recognise(head)), None)
