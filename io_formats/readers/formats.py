"""The formats that can be opened, for file dialogs, help and the manual."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    title: str
    endings: tuple[str, ...]
    """The usual extensions. Files are recognised by their content."""


FORMATS = (
    Format("LaVision DaVis", (".vc7", ".set", ".txt", ".dat")),
    Format("TSI Insight", (".vec", ".v3d")),
    Format("Dantec DynamicStudio", (".csv", ".txt", ".dat", ".mat")),
    Format("PIVlab", (".txt", ".mat", ".dat", ".vtk")),
    Format("OpenPIV", (".txt", ".vec", ".npz")),
    Format("PIVview", (".nc", ".dat")),
    Format("JPIV", (".jvc",)),
    Format("PRANA", (".mat",)),
    Format("PIVMat", (".mat",)),
    Format("UVMAT", (".nc",)),
    Format("FluidImage", (".h5",)),
    Format("Tecplot ASCII", (".dat", ".tec", ".plt")),
    Format("VTK", (".vtk", ".vti", ".vtr", ".vts", ".vtu", ".vtp", ".pvd", ".pvtu", ".vtm")),
    Format("OpenFOAM", (".raw", ".vtk", ".vtp")),
    Format("CFD-Post, STAR-CCM+ and COMSOL", (".csv", ".txt")),
    Format("Text table", (".csv", ".tsv", ".txt", ".dat")),
    Format("MATLAB", (".mat",)),
    Format("HDF5", (".h5", ".hdf5")),
    Format("netCDF", (".nc", ".nc4", ".cdf")),
    Format("NumPy", (".npy", ".npz")),
)
