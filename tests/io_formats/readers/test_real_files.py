"""Real vendor files, against the values that their manifest records."""

import json
import tarfile

import numpy as np
import pytest
from scipy.io import loadmat, netcdf_file

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions

# The manifest gives the PIVlab session in pixels; these are the session's own factors.
FACTORS = {"pivlab-session-mat73": (0.00012312741827329133, 0.014775881228044081)}


def test_every_sample_matches_the_manifest(shared, subtests):
    samples = shared / "data" / "samples"
    for entry in json.loads((samples / "manifest.json").read_text(encoding="utf-8")):
        with subtests.test(entry["folder"]):
            if (entry["nz"] or 1) > 1:
                with pytest.raises(FileError, match="only planes are supported"):
                    load([samples / entry["folder"]])
            else:
                check(load([samples / entry["folder"]]), entry)


def check(snapshots, entry):
    plane, first = snapshots.plane, snapshots.frame(0)
    length, speed = FACTORS.get(entry["folder"], (1, 1))
    assert len(plane) == entry["n_points"]
    assert (plane.grid.shape if plane.grid else (None, None)) == (entry["ny"], entry["nx"])
    assert np.isnan(first).any(axis=1).sum() == entry["n_invalid_first_file"]
    for probe in entry["probes"]:
        position = (probe["x"] * length, probe["y"] * length)
        index = plane.nearest(position)
        assert plane.points[index] == pytest.approx(position, rel=1e-6, abs=1e-6 * length)
        assert first[index] == pytest.approx(
            [probe[n] * speed for n in snapshots.components], rel=1e-5
        )


def test_the_jet_equals_numpys_own_parsing(jet_folder):
    snapshots = load([jet_folder])
    assert snapshots.values.shape == (1000, 6840, 2)
    for index in range(0, 1000, 37):
        table = np.loadtxt(jet_folder / f"Res{index + 1:05}.dat", skiprows=1)
        table = table[np.lexsort((table[:, 0], table[:, 1]))]
        assert np.array_equal(np.hstack([snapshots.plane.points, snapshots.frame(index)]), table)


def test_sea_temperature_has_its_land_as_gaps(shared):
    snapshots = load([shared / "data" / "fields" / "ostia_monthly.nc"])
    assert (len(snapshots), snapshots.plane.grid.shape, snapshots.unit) == (54, (18, 432), "K")
    assert np.isfinite(snapshots.frame(0)).sum() == 5721


def test_surface_pressure_with_its_grid(shared):
    path = shared / "data" / "fields" / "PSP.mat"
    snapshots = load([path], ImportOptions(axes=("p", "t"), grid=(154, 32), fastest="y"))
    assert np.array_equal(
        snapshots.frame(7).reshape(32, 154), loadmat(path)["X"][:, 7].reshape(32, 154, order="F")
    )


def test_a_series_like_noaas_with_the_real_mask(shared, tmp_path):
    mask = shared / "data" / "fields" / "lsmask.nc"
    with netcdf_file(mask, mmap=False) as real, netcdf_file(tmp_path / "sst.nc", "w") as file:
        sea = real.variables["mask"][0] == 1
        file.createDimension("time", None)
        for name in ("lat", "lon"):
            file.createDimension(name, real.dimensions[name])
            file.createVariable(name, "f4", (name,))[:] = real.variables[name][:]
        sst = file.createVariable("sst", "i2", ("time", "lat", "lon"))
        sst[:], sst.scale_factor = np.random.default_rng(0).integers(0, 3000, (3, 180, 360)), 0.01
    measured = np.isfinite(load([tmp_path / "sst.nc"], ImportOptions(mask=str(mask))).frame(2))
    assert measured.sum() == 44219
    assert np.array_equal(measured.reshape(180, 360), sea[::-1])


def test_openfoam_planes_whose_cells_state_too_large_a_size(shared, tmp_path):
    with tarfile.open(shared / "data" / "body-surface.tar.xz") as archive:
        planes = [each for each in archive if "plane-vtp" in each.name]
        archive.extractall(tmp_path, planes, filter="data")
    snapshots = load([tmp_path / "body-surface" / "plane-vtp"])
    assert np.isfinite(snapshots.frame(0)).any() and snapshots.plane.sizes.sum() > 0
