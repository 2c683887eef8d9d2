"""Python gives what the commands give."""

import json
from itertools import permutations

import h5py
import numpy as np
import pytest
import xarray
from PIL import Image

import fewpoint
from tests.fewpoint.cli.running import run_command
from tests.filmed_flow import PLANE, camera, film, vectors

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

INPUT = ("vectors.npz", "--position-unit", "mm", "--value-unit", "m/s")


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    u, v = np.moveaxis(vectors().values.reshape(-1, *PLANE.grid.shape, 2), -1, 0)
    np.savez("vectors.npz", x=PLANE.grid.x, y=PLANE.grid.y, u=u, v=v)
    return fewpoint.load("vectors.npz", position_unit="mm", value_unit="m/s")


def test_compare(capsys, data):
    found = fewpoint.compare(data, 4, methods=["qd", "random"], modes=3)
    flags = "--sensors", 4, "--methods", "qd,random", "--modes", 3, "--json"
    wanted = run_command(capsys, "compare", *INPUT, *flags).json["methods"]
    assert {name: each.cv_error.tolist() for name, each in found.items()} == {
        name: each["cv_error"] for name, each in wanted.items()
    }
    assert np.isnan(fewpoint.compare(data, 2, "qd", modes=3, folds=0)["qd"].cv_error).all()
    with pytest.raises(fewpoint.FewpointError, match="'method' is not a keyword of compare"):
        fewpoint.compare(data, 4, method="qd")


def test_calibrate_with_rig_arrays_and_replay(capsys, data, tmp_path):
    (tmp_path / "images").mkdir()
    for index, frame in enumerate(np.concatenate(film(camera()))):
        Image.fromarray(frame).save(f"images/frame{index}.tif")
    rig = fewpoint.calibrate(data, "images", rig={"window": (24, 24)})
    run_command(
        capsys, "calibrate", *INPUT, "--images", "images", "--window", 24, 24, "-o", "r.json"
    )
    assert rig == json.loads((tmp_path / "r.json").read_bytes())

    bare = fewpoint.design(data, 4, modes=3, allow=[(13, -2), (25, -2), (25, 3), (13, 3)])
    with pytest.raises(fewpoint.FewpointError, match=r"needs the rig's .*\(rig=\.\.\.\)"):
        fewpoint.replay(bare, "images")
    with pytest.raises(fewpoint.FewpointError, match="leaves the rig's image"):
        bare.with_rig(rig | {"origin": (500, 500)})
    bare.save("bare.h5")
    run_command(capsys, "export", "bare.h5", "--rig", "r.json", "-o", "ready.h5")
    ready = bare.with_rig(rig)
    ready.arrays["gains"][:] = 0
    with h5py.File("ready.h5") as file:
        np.testing.assert_equal(ready.arrays, {k: file[k][()] for k in file if k != "description"})

    run = fewpoint.replay(ready, "images", pairing="pairs")
    run_command(capsys, "replay", "ready.h5", "images", "--pairing", "pairs", "-o", "a.npy")
    np.testing.assert_array_equal(run.amplitudes, np.load("a.npy"))
    np.testing.assert_allclose(run.readings, ready.readings(data)[: len(run.usable)], atol=0.2)
    np.testing.assert_array_equal(run.usable, ready.usable(run.readings))


def test_none_in_a_refit_restores_a_default_that_the_program_chooses(data):
    layout = fewpoint.design(data, 4, modes=3, gate=True, seed=2, folds=0)
    assert layout.refit(data).gated and not layout.refit(data, gate=None).gated
    with pytest.warns(fewpoint.FewpointWarning, match="seed=None keeps"):
        assert layout.refit(data, seed=None).hyperparameters["seed"] == 2


@pytest.mark.parametrize("names", [("time", "y", "x"), ("k", "lat", "lon"), ("t", "row", "col")])
@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_the_axes_of_a_labelled_array_go_by_their_names(names, order):
    values, x, y = np.random.default_rng(0).random((4, 4, 4)), np.arange(4.0), -np.arange(4.0)
    p = xarray.DataArray(values, {names[1]: y, names[2]: x}, names)
    labelled = fewpoint.from_arrays(
        x=p[names[2]], y=p[names[1]], p=p.transpose(*(names[axis] for axis in order))
    )
    plain = fewpoint.from_arrays(x=x, y=y, p=values)
    np.testing.assert_array_equal(labelled._snapshots.values, plain._snapshots.values)


@pytest.mark.parametrize("dims", [("y_mm", "x_mm"), ("row", "col"), ("Y [mm]", "X [mm]")])
def test_labelled_snapshots_follow_plain_coordinates_in_any_order(dims):
    u, v = np.random.default_rng(0).random((2, 3, 4, 4))
    x, y = np.arange(4.0), np.array([5.0, 2, 3, 9])
    a, b = (xarray.DataArray(c, {dims[0]: y, dims[1]: x}, ("time", *dims)) for c in (u, v))
    turned = a.sortby(dims[0]).transpose("time", *dims[::-1])
    listed = [each.T for each in b.sortby(dims[1], ascending=False)]
    labelled = fewpoint.from_arrays(x=x, y=y, u=turned, v=listed)
    plain = fewpoint.from_arrays(x=x, y=y, u=u, v=v)
    np.testing.assert_array_equal(labelled._snapshots.values, plain._snapshots.values)
    unplaced = fewpoint.from_arrays(u=a, v=listed)._snapshots.values
    np.testing.assert_array_equal(unplaced[..., 1], v.reshape(3, -1))


@pytest.mark.parametrize("dims", [("a", "b", "c"), ("dim_0", "z", "x"), ("time", "y", "z")])
def test_axes_that_name_no_other_order_keep_theirs(dims):
    values = np.random.default_rng(0).random((3, 4, 5))
    labelled = fewpoint.from_arrays(p=xarray.DataArray(values, dims=dims))
    np.testing.assert_array_equal(labelled._snapshots.values[..., 0], values.reshape(3, -1))


def test_masks_in_nested_lists_are_gaps():
    values = np.ma.masked_greater(np.random.default_rng(0).random((3, 4, 5)), 0.8)
    for nested in ([list(frame) for frame in values], [[list(r) for r in f] for f in values]):
        found = fewpoint.from_arrays(p=nested)._snapshots.values[..., 0]
        np.testing.assert_array_equal(found, values.filled(np.nan).reshape(3, -1))


def test_a_replay_takes_the_units_that_its_error_asks_for(data, tmp_path):
    for index, frame in enumerate(np.concatenate(film(camera()))[:4]):
        Image.fromarray(frame).save(f"frame{index}.tif")
    rig = {name: value for name, value in vars(camera()).items() if value} | {"window": (24, 24)}
    layouts = (fewpoint.design(d, 3, modes=3, rig=rig) for d in (data, fewpoint.load(INPUT[0])))
    stated, bare = layouts
    with pytest.raises(fewpoint.FewpointError, match=r"\(\w+_unit=\.\.\.\)"):
        fewpoint.replay(bare, "frame*.tif")
    found = fewpoint.replay(bare, "frame*.tif", position_unit="mm", value_unit="m/s")
    np.testing.assert_array_equal(found.readings, fewpoint.replay(stated, "frame*.tif").readings)
