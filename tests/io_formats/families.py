"""A small synthetic input for each family of readers, to try a packaged program on."""

import h5py
import numpy as np
from scipy.io import netcdf_file, savemat

from io_formats.campaign.loading import convert
from tests.io_formats.readers.synthetic import (
    FIELD,
    TEXT_FORMATS,
    X,
    Y,
    cells,
    save_mat73,
    text,
    vc7,
    write_series,
)
from tests.io_formats.readers.vendors.array_programs import ARRAY_PROGRAMS
from tests.io_formats.text_families import write_every_text_family


def write_every_family(folder):
    """Write the inputs, and return the arguments of `fewpoint info` for each. All are 7 x 5."""
    inputs = {kind: write_series(folder / kind, kind) for kind in TEXT_FORMATS}
    names = ("cp932.txt", "B1.vc7", "a.npy", "a.npz", "v5.mat", "v73.mat", "pivlab.mat", "a.h5")
    inputs |= {name: folder / name for name in (*names, "a.nc", "converted.h5")}
    arrays = {"x": X, "y": Y, "u": FIELD[..., 0], "v": FIELD[..., 1]}
    table = text(*TEXT_FORMATS["davis8"][0](0))
    inputs["cp932.txt"].write_bytes(f"# 風洞実験の速度場\n{table}".encode("cp932"))
    inputs["B1.vc7"].write_bytes(vc7(packing=2))
    np.save(inputs["a.npy"], FIELD)
    np.savez_compressed(inputs["a.npz"], **arrays)
    savemat(inputs["v5.mat"], arrays, do_compression=True)
    save_mat73(inputs["v73.mat"], arrays)
    frames = [[*np.meshgrid(X, Y), field[..., 0], field[..., 1]] for field in FIELD]
    savemat(inputs["pivlab.mat"], {"resultslist": cells(frames).T})
    with h5py.File(inputs["a.h5"], "w") as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array, compression="gzip")
    with netcdf_file(inputs["a.nc"], "w") as file:
        for name, size in zip("tyx", FIELD.shape, strict=False):
            file.createDimension(name, size)
        file.createVariable("heat", "f4", tuple("tyx"))[:] = arrays["u"]
    for name, write in ARRAY_PROGRAMS.items():
        write(inputs.setdefault(name, folder / name))
    inputs["times"] = folder / "times"
    for time, field in zip(("0.05", "0.1", "0.15"), FIELD, strict=False):
        (inputs["times"] / time).mkdir(parents=True)
        np.save(inputs["times"] / time / "p.npy", field[..., 0])
    np.savez(inputs["times"] / "grid.npz", x=X, y=Y)
    convert([inputs["tsi"]], inputs["converted.h5"])
    return {name: [str(path)] for name, path in inputs.items()} | write_every_text_family(folder)
