"""NumPy, MATLAB, HDF5 and netCDF files from no program in particular."""

import io
import zipfile
from itertools import permutations

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file, savemat

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import (
    BAD,
    COUNT,
    FIELD,
    NX,
    NY,
    X,
    Y,
    assert_is_field,
    cells,
    each_matlab_version,
    expected,
)
from tests.messages import refused

U, V = FIELD[..., 0], FIELD[..., 1]
XS, YS = np.meshgrid(X, Y)


def save_hdf5(path, variables, **storage):
    with h5py.File(path, "w") as file:
        for name, array in variables.items():
            file.create_dataset(name, data=array, **storage)
    return path


@pytest.mark.parametrize("dtype", ["<f4", ">f8"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    ("array", "components"), [(U, 1), (FIELD, 3), (np.moveaxis(FIELD[..., :2], 3, 1), 2)]
)
def test_npy_has_snapshots_first(tmp_path, dtype, order, array, components):
    np.save(tmp_path / "a.npy", np.array(array, dtype, order=order))
    snapshots = load([tmp_path / "a.npy"])
    assert_is_field(snapshots, components=components, gaps=False, placed=False)
    assert snapshots.values.dtype == np.dtype(dtype[1:])


def test_a_points_x_is_its_column_number(tmp_path):
    np.save(tmp_path / "a.npy", np.arange(12).reshape(3, 4))
    snapshots = load([tmp_path / "a.npy"])
    assert snapshots.plane.points.tolist() == [[0, 0], [1, 0], [2, 0], [3, 0]]
    assert snapshots.frame(1)[:, 0].tolist() == [4, 5, 6, 7]


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz_with_a_list_of_points(tmp_path, save):
    points = np.column_stack([XS.ravel(), YS.ravel()])
    save(tmp_path / "a.npz", points=points[::-1], velocity=expected()[:, ::-1], note="synthetic")
    assert_is_field(load([tmp_path / "a.npz"]))


@pytest.mark.parametrize("name", ["T", "z", "snapshots", "frames"])
def test_a_field_may_be_named_like_an_axis(tmp_path, name):
    np.savez(tmp_path / "a.npz", x=X, y=Y, **{name: U})
    assert_is_field(load([tmp_path / "a.npz"]), components=1, gaps=False)


def test_pickles_are_never_opened(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"u": 1}], dtype=object))
    with pytest.raises(FileError, match="holds objects"):
        load([tmp_path / "a.npy"])


@pytest.mark.parametrize("axes", list(permutations(range(3))))
@pytest.mark.parametrize("matrices", [False, True])
@each_matlab_version
def test_coordinates_reveal_any_order_of_axes(tmp_path, save_matlab, axes, matrices):
    x, y = (XS, YS[::-1]) if matrices else (X, Y[::-1])
    u, v = (component[:, ::-1].transpose(axes) for component in (U, V))
    save_matlab(
        tmp_path / "a.mat", {"x": x, "y": y, "u": u, "v": v, "uf": u - 1, "vf": v - 1, "Re": 5}
    )
    assert_is_field(load([tmp_path / "a.mat"]), gaps=False)


def test_without_coordinates_the_axes_are_asked_for(tmp_path):
    path = save_hdf5(tmp_path / "a.h5", {"u": U.transpose(1, 2, 0), "v": V.transpose(1, 2, 0)})
    with refused(AmbiguousImport, match=r"--axes y,x,t .*5 rows of y by 7 columns of x by 6 snap"):
        load([path])
    assert_is_field(load([path], ImportOptions(axes=("y", "x", "t"))), gaps=False, placed=False)


def test_a_square_grid_is_read_with_a_warning(tmp_path):
    path = save_hdf5(tmp_path / "a.h5", {"x": X[:NY], "y": Y, "p": U[..., :NY]})
    snapshots = load([path])
    assert np.array_equal(snapshots.values[..., 0], U[..., :NY].reshape(COUNT, -1))
    assert snapshots.source.warnings[0].code == "assumed-axes"


@each_matlab_version
def test_a_matrix_of_points_by_snapshots_can_be_given_its_grid(tmp_path, save_matlab):
    save_matlab(tmp_path / "a.mat", {"X": U.T.reshape(-1, COUNT), "Y": np.arange(COUNT)})
    options = ImportOptions(axes=("p", "t"), grid=(NX, NY), fastest="y")
    assert_is_field(load([tmp_path / "a.mat"], options), components=1, gaps=False, placed=False)


def test_which_variable_is_asked(tmp_path):
    path = save_hdf5(tmp_path / "a.h5", {"x": X, "y": Y, "run/heat": U, "run/pressure": V})
    with refused(AmbiguousImport, match="--variables run/heat"):
        load([path])
    assert_is_field(load([path], ImportOptions(variables=("heat", "pressure"))), gaps=False)
    with pytest.raises(FileError, match=r"no variable 'cold'.*run/heat \(6 x 5 x 7\)"):
        load([path], ImportOptions(variables=("cold",)))


@pytest.mark.parametrize("form", ["frame{}/{}", "t={}.5/{}", "{1}/{0}", "{1}_{0}"])
def test_an_array_for_each_snapshot(tmp_path, form):
    arrays = {form.format(5 * k, n): a for k in range(COUNT) for n, a in (("u", U[k]), ("v", V[k]))}
    assert_is_field(
        load([save_hdf5(tmp_path / "a.h5", arrays | {"grid/x": XS, "grid/y": YS})]), gaps=False
    )


@each_matlab_version
def test_a_cell_for_each_snapshot(tmp_path, save_matlab):
    variables = {"x": [XS] * COUNT, "y": [YS] * COUNT, "u": U, "v": V}
    save_matlab(tmp_path / "a.mat", {"piv": {n: cells([list(a)]) for n, a in variables.items()}})
    assert_is_field(load([tmp_path / "a.mat"]), gaps=False)


def test_coordinates_repeated_for_each_snapshot(tmp_path):
    x, y = (np.broadcast_to(matrix, U.shape) for matrix in (XS, YS))
    path = save_hdf5(tmp_path / "a.h5", {"x": x, "y": y, "u": U, "v": V, "mask": BAD})
    assert_is_field(load([path]))


def test_an_appended_mean_is_left_out(tmp_path):
    u, v = (np.concatenate([a, a.mean(axis=0, keepdims=True)]) for a in (U, V))
    snapshots = load(
        [save_hdf5(tmp_path / "a.h5", {"x": XS, "y": YS, "u": u, "v": v})],
        ImportOptions(axes=("t", "y", "x")),
    )
    assert_is_field(snapshots, gaps=False)
    assert "mean of the others" in snapshots.source.warnings[0]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("records", [None, COUNT])
def test_netcdf3_is_unpacked_by_the_cf_conventions(tmp_path, version, records):
    packed = np.where(BAD, 32767, np.round((U - 2) * 1000))[:, ::-1].astype("i2")
    with netcdf_file(tmp_path / "a.nc", "w", version=version) as file:
        for name, size, axis in (
            ("time", records, np.arange(COUNT) / 8),
            ("lat", NY, Y[::-1]),
            ("lon", NX, X),
        ):
            file.createDimension(name, size)
            file.createVariable(name, "f8", (name,))[:] = axis
        file.variables["time"].units = "seconds since 2020-01-01"
        sst = file.createVariable("sst", "i2", ("time", "lat", "lon"))
        sst[:] = packed
        sst.scale_factor, sst.add_offset, sst.missing_value = (
            np.float32(1e-3),
            np.float32(2),
            np.int16(32767),
        )
        sst.valid_range, sst.units = np.array([-5, 40], "f4"), "degC"
    snapshots = load([tmp_path / "a.nc"])
    np.testing.assert_allclose(snapshots.values, expected(components=1), atol=6e-4)
    assert (snapshots.components, snapshots.unit, snapshots.rig.frame_rate) == (("sst",), "degC", 8)


def test_dimension_scales_name_the_axes(tmp_path):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        field = file.create_dataset(
            "t2m", data=np.where(BAD, 1e20, U).T.astype("f4"), compression=4
        )
        field.attrs["_FillValue"] = 1e20
        for axis, (name, values) in enumerate(
            (("east", X), ("north", Y), ("time", np.arange(COUNT)))
        ):
            file[name] = values
            file[name].make_scale(name)
            file[name].attrs["axis"] = "XYT"[axis]
            field.dims[axis].attach_scale(file[name])
    assert_is_field(load([tmp_path / "a.nc"]), components=1)


@pytest.mark.parametrize(
    "variables",
    [
        {"u": np.ones((6, 5, 4, 7)), "v": np.ones((6, 5, 4, 7))},
        {"x": X, "y": Y, "z": np.arange(COUNT), "u": U, "v": V},
        dict(zip("zyxp", [*np.meshgrid(np.arange(COUNT), Y, X, indexing="ij"), U], strict=True)),
    ],
)
def test_a_volume_is_refused(tmp_path, variables):
    with pytest.raises(FileError, match="only planes are supported"):
        load([save_hdf5(tmp_path / "a.h5", variables)])


def test_absurd_sizes_are_refused_before_memory_is_taken(tmp_path):
    with h5py.File(tmp_path / "unwritten.h5", "w") as file:
        file.create_dataset("u", (10**6, 1000, 1000), "f4", chunks=(1, 100, 100))
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    (tmp_path / "header_only.npy").write_bytes(header.getvalue())
    with zipfile.ZipFile(tmp_path / "bomb.npz", "w") as archive:
        archive.writestr("u.npy", header.getvalue())
        archive.infolist()[0].file_size = 10**9
    for name, cause in (
        ("unwritten.h5", "past the limit"),
        ("header_only.npy", "truncated"),
        ("bomb.npz", "past the limit"),
    ):
        with pytest.raises(FileError, match=cause):
            load([tmp_path / name])


def test_pivmat_structures_are_indexed_x_first(tmp_path):
    form = [(name, object) for name in ("x", "y", "vx", "vy", "unitvx", "unitvy", "ysign")]
    frames = [
        (X[:NY], Y, u.T, v.T, "m/s", "m/s", "up")
        for u, v in zip(U[..., :NY], V[..., :NY], strict=True)
    ]
    savemat(tmp_path / "a.mat", {"v": np.array(frames, dtype=form)})
    snapshots = load([tmp_path / "a.mat"])
    assert np.array_equal(snapshots.values, FIELD[:, :, :NY, :2].reshape(COUNT, -1, 2))
    assert snapshots.unit == "m/s"


def test_packed_coordinates_are_unpacked(tmp_path):
    with h5py.File(tmp_path / "data.h5", "w") as file:
        file["u"], file["v"] = U, V
        for name, axis in (("x", X), ("y", Y)):
            file[name] = np.arange(len(axis), dtype=np.int16)
            file[name].attrs.update(scale_factor=axis[1] - axis[0], add_offset=axis[0])
    assert_is_field(load([tmp_path / "data.h5"]), gaps=False)
