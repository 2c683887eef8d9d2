"""The whole job on real measurements."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.io import netcdf_file

from engine.settings.settings import Settings
from engine.study import Study
from io_formats.campaign.loading import load
from io_formats.documents.layout_file import read_layout
from tests.engine.flows import largest_angle, with_gaps
from tests.fewpoint.cli.running import designed, places, run_command


@pytest.fixture(scope="module")
def jet(jet_folder):
    return load([jet_folder])


@pytest.mark.parametrize("components", ["u,v", "u"])
def test_the_jet_gives_the_reference_layout(capsys, tmp_path, jet_folder, reference, components):
    options = [] if components == "u,v" else ["--components", components]
    layout = designed(capsys, tmp_path, jet_folder, "--sensors", 20, *options)
    expected = reference["jet"][components]
    assert places(layout) == expected["sensors_xy"]
    for name in ("log_det", "training_error", "projection_error", "cv_error"):
        assert layout["quality"][name] == pytest.approx(expected[name], abs=0.002)
    singular_values = read_layout(tmp_path / "layout.json").singular_values
    assert singular_values == pytest.approx(expected["singular_values"], abs=0.001)


def test_float32_gives_the_jets_sensors_too(jet, reference):
    layout = Study(replace(jet, values=jet.values.astype(np.float32))).design(Settings(folds=0))
    assert layout.sensor_points.tolist() == reference["jet"]["u,v"]["sensors_xy"]


def test_the_jets_layouts_are_certified_near_the_best(jet):
    study, settings = Study(jet), Settings(components=("u",), folds=0)
    assert study.design(settings).quality.efficiency >= 0.97
    assert study.design(replace(settings, method="qd-swap")).quality.efficiency >= 0.99


def test_five_sensors_on_the_jet_are_called_useless(capsys, jet_folder):
    outcome = run_command(capsys, "design", jet_folder, "--sensors", 5)
    assert "no better than the mean field (error 1.63)" in outcome.err


def test_the_jets_modes_survive_gaps(jet):
    complete, gappy = (
        Study(replace(jet, values=values)).design(Settings(folds=0)).modes.reshape(-1, 10)
        for values in (jet.values, with_gaps(jet.values, 0.08))
    )
    assert largest_angle(complete, gappy) < 2.5


def assert_on_valid_points(capsys, tmp_path, source):
    designed(capsys, tmp_path, source, "--sensors", 15)
    layout, share = read_layout(tmp_path / "layout.json"), np.isfinite(load([source]).values)
    assert share.all(axis=2).mean(axis=0)[layout.sensors].min() >= 0.8
    return layout


def test_the_stereo_vortex(capsys, tmp_path, vortex_folder):
    layout = assert_on_valid_points(capsys, tmp_path, vortex_folder)
    assert layout.components == ("u", "v", "w")
    assert "better than the mean field" in layout.warnings[0]


def test_sea_temperatures(capsys, tmp_path, shared):
    layout = assert_on_valid_points(capsys, tmp_path, shared / "data/fields/ostia_monthly.nc")
    assert len(layout.field_points) == 5721 and layout.quality.cv_error < 0.5


def test_surface_pressures(capsys, tmp_path, shared):
    options = "--variables", "X", "--axes", "p,t", "--grid", "154,32", "--fastest", "y"
    layout = designed(capsys, tmp_path, shared / "data/fields/PSP.mat", "--sensors", 15, *options)
    assert len(set(map(tuple, places(layout)))) == 15
    assert layout["quality"]["training_error"] < 0.5


def test_a_packed_series_like_noaas_with_its_mask(capsys, tmp_path, shared):
    mask = shared / "data/fields/lsmask.nc"
    with netcdf_file(mask, mmap=False) as file:
        axes = {name: file.variables[name].data for name in ("lat", "lon")}
        sea = file.variables["mask"].data[0] == 1
    with netcdf_file(tmp_path / "sst.nc", "w") as file:
        for name, axis in {"time": np.arange(24.0), **axes}.items():
            file.createDimension(name, len(axis))
            file.createVariable(name, "f", (name,))[:] = axis
        sst = file.createVariable("sst", "h", ("time", "lat", "lon"))
        # Land varies most, so that a selector which saw it would go there.
        sst[:] = np.random.default_rng(0).integers(0, 100, sst.shape) * np.where(sea, 1, 30)
        sst.scale_factor, sst.add_offset, sst.missing_value = 0.01, 0.0, np.int16(32767)
    layout = designed(capsys, tmp_path, tmp_path / "sst.nc", "--mask", mask, "--sensors", 15)
    assert len(read_layout(tmp_path / "layout.json").field_points) == 44_219
    assert all(sea[axes["lat"] == y, axes["lon"] == x].item() for x, y in places(layout))


def test_a_sweep_as_it_is_gives_the_yaw_to_two_degrees(capsys, tmp_path, shared):
    path = shared / "data/fields/PSP.mat"
    options = "--axes", "p,t", "--predict", path, "--predict-variables", "Y", "--fold-by", "sweep"
    layout = designed(capsys, tmp_path, path, "--sensors", 3, *options)
    assert layout["quality"]["signal_errors"][0]["rms"] == pytest.approx(1.9, abs=0.05)
