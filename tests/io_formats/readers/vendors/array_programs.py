"""One snapshot, or all, of the synthetic field in the form of each program that writes arrays."""

import h5py
import numpy as np
from scipy.io import netcdf_file, savemat

from tests.io_formats.readers.synthetic import BAD, COUNT, FIELD, NX, NY, X, Y, cells

XX, YY = np.meshgrid(X, Y)
U, V = FIELD[..., 0], FIELD[..., 1]


def prana(path, index=0, peaks=0):
    u, v = (np.where(BAD, 0, one[index]) for one in (U, V))
    if peaks:
        u, v = (np.dstack([one, *[one + 9] * peaks]) for one in (u, v))
    replaced = 2.0 * (np.arange(NX) == 0)
    arrays = {"U": u, "V": v, "Eval": np.where(BAD, -1, replaced), "C": u + 1, "Di": v + 1}
    savemat(path, {"X": XX, "Y": YY, **arrays})


def pivmat(path, ysign="Y axis upward", size=NX):
    names = ("x", "y", "vx", "vy", "unitx", "unity", "unitvx", "unitvy", "ysign")
    fields = np.empty((1, COUNT), [(name, object) for name in names])
    for index in range(COUNT):
        vx, vy = (np.where(BAD, 0, one[index]).T[:size] for one in (U, V))
        fields[0, index] = (X[:size], Y, vx, vy, "mm", "mm", "m/s", "m/s", ysign)
    savemat(path, {"wake": fields})


def pivlab_workspace(path, save=savemat, y=YY):
    def each(frames):
        return cells([[frame] for frame in frames])

    rejected = np.where(np.arange(NX) == 1, 2.0, 1.0)
    arrays = {"x": [XX] * COUNT, "y": [y] * COUNT, "u": U + 9, "v": V + 9}
    arrays |= {"typevector": [1.0 * ~BAD] * COUNT, "typevector_filt": [rejected * ~BAD] * COUNT}
    arrays |= {"u_filt": U, "v_filt": V}
    save(path, {name: each(frames) for name, frames in arrays.items()})


def openpiv(path, index=0):
    flags = BAD & (np.arange(NY) == 1)[:, None]
    arrays = {"x": XX, "y": YY, "u": U[index], "v": V[index], "flags": flags, "mask": BAD ^ flags}
    with path.open("wb") as file:
        np.savez(file, **{name: array[::-1] for name, array in arrays.items()})


def save_netcdf(path, lists, **attributes):
    with netcdf_file(path, "w") as file:
        for name, value in attributes.items():
            setattr(file, name, value)
        for name, values in lists.items():
            file.createDimension(f"nb_{name}", values.size)
            file.createVariable(name, "f4", (f"nb_{name}",))[:] = values.T.ravel()


def uvmat(path, index=0):
    u, v = U[index], V[index]
    last = {"X": XX + u / 2, "Y": YY + v / 2, "U": u, "V": v, "FF": 1.0 * BAD, "F": 2.0 * (u > 2)}
    last |= {"U_smooth": u + 9, "V_smooth": v + 9}
    lists = {f"Civ1_{name}": values[::2, ::2] for name, values in last.items()}
    lists |= {f"Civ2_{name}": values for name, values in last.items()}
    save_netcdf(path, lists, Conventions="uvmat/civdata", Civ2_CorrBoxSize=[21.0, 25.0])


def fluidimage(path, index=0):
    u, v, x, y = (one.T.ravel() for one in (U[index], V[index], XX, YY))
    with h5py.File(path, "w") as file:
        file.attrs["class_name"] = "MultipassPIVResults"
        file.create_group("piv0").update(xs=x[::2], ys=y[::2], deltaxs=u[::2], deltays=v[::2])
        last = file.create_group("piv1")
        last.update(xs=x + 0.5 * (u > 2), ys=y, deltaxs=u + 9, deltays=v + 9)
        last.update(ixvecs_final=x, iyvecs_final=y, deltaxs_final=u, deltays_final=v)
        last["errors/keys"] = np.flatnonzero(BAD.T)


def soft_links(path):
    with h5py.File(path, "w") as file:
        file.create_group("raw").update(a=U, b=V)
        file.update(x=X, y=Y, u=h5py.SoftLink("/raw/a"), v=h5py.SoftLink("raw/b"))


ARRAY_PROGRAMS = {
    "prana.mat": lambda path: prana(path, peaks=3),
    "pivmat.mat": pivmat,
    "workspace.mat": pivlab_workspace,
    "openpiv.npz": openpiv,
    "uvmat.nc": uvmat,
    "fluidimage.h5": fluidimage,
    "links.h5": soft_links,
}
"""A file name and a writer for each."""
