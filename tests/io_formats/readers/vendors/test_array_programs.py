"""PRANA, PIVMat, UVMAT, FluidImage, OpenPIV's NumPy files and PIVlab's workspace."""

import contextlib
import os

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import (
    BAD,
    COUNT,
    NY,
    assert_is_field,
    each_matlab_version,
    expected,
)
from tests.io_formats.readers.test_corruption import PATCHES
from tests.io_formats.readers.vendors import array_programs as write
from tests.io_formats.readers.vendors.array_programs import ARRAY_PROGRAMS, XX, YY, U, V
from tests.messages import refused


def series(folder, writer, name, **options):
    for index in range(COUNT):
        writer(folder / name.format(index + 1), index, **options)
    return folder


@pytest.mark.parametrize("peaks", [0, 1, 3])
def test_prana_masks_by_eval_and_takes_the_first_peak(tmp_path, peaks):
    snapshots = load([series(tmp_path, write.prana, "PIV_pass2_{:05}.mat", peaks=peaks)])
    assert_is_field(snapshots)
    assert (snapshots.source.format, snapshots.run_lengths) == ("PRANA", (COUNT,))
    assert ["peaks" in text for text in snapshots.source.warnings] == [True] * bool(peaks)


def test_pranas_passes_are_different_series(tmp_path):
    series(tmp_path, write.prana, "PIV_pass1_{:05}.mat")
    series(tmp_path, write.prana, "PIV_pass2_{:05}.mat")
    with refused(AmbiguousImport, match=r"PIV_pass2_\*\.mat"):
        load([tmp_path])
    assert_is_field(load([tmp_path], ImportOptions(files="PIV_pass2_*.mat")))


@pytest.mark.parametrize("peaks", [0, 1, 2])
def test_pranas_file_of_all_frames(tmp_path, peaks):
    def frames(values):
        stack = np.moveaxis(np.broadcast_to(values, U.shape), 0, -1)
        return np.stack([stack + 9 * k for k in range(peaks)], axis=2) if peaks else stack

    x, y = (np.dstack([one] * COUNT) for one in (XX, YY))
    savemat(
        tmp_path / "a.mat",
        {"X": x, "Y": y, "U": frames(U), "V": frames(V), "Eval": frames(-1.0 * BAD)},
    )
    assert_is_field(load([tmp_path]))


@pytest.mark.parametrize("way", ["upward", "downward"])
def test_pivmat_is_x_by_y_with_zeros_invalid(tmp_path, way):
    write.pivmat(tmp_path / "a.mat", f"Y axis {way}")
    snapshots = load([tmp_path])
    assert_is_field(snapshots)
    assert (snapshots.plane.y_down, snapshots.unit) == (way == "downward", "m/s")
    assert np.isfinite(load([tmp_path], ImportOptions(zeros="valid")).values).all()


def test_pivmat_on_a_square_grid(tmp_path):
    write.pivmat(tmp_path / "a.mat", size=NY)
    square = expected().reshape(COUNT, NY, -1, 2)[:, :, :NY]
    np.testing.assert_array_equal(load([tmp_path]).values, square.reshape(COUNT, -1, 2))


@each_matlab_version
def test_pivlabs_workspace_gives_its_filtered_vectors(tmp_path, save_matlab):
    write.pivlab_workspace(tmp_path / "a.mat", save_matlab)
    snapshots = load([tmp_path])
    assert_is_field(snapshots)
    assert ["filtered vectors were read" in text for text in snapshots.source.warnings] == [True]
    np.testing.assert_allclose(
        load([tmp_path], ImportOptions(stage="original")).values, expected() + 9
    )
    write.pivlab_workspace(tmp_path / "a.mat", save_matlab, y=2 * write.YY)
    assert load([tmp_path]).plane.y_down and not snapshots.plane.y_down  # only pixels say so


def test_openpivs_flags_and_mask_both_apply(tmp_path):
    snapshots = load([series(tmp_path, write.openpiv, "field_{:03}.npz")])
    assert_is_field(snapshots)
    assert snapshots.source.warnings == ()


def test_uvmat_gives_its_last_pass_on_the_grid(tmp_path):
    snapshots = load([series(tmp_path, write.uvmat, "img_{}.nc")])
    assert_is_field(snapshots)
    assert (snapshots.rig.window, snapshots.plane.unit) == ((21, 25), "px")
    smoothed = load([tmp_path], ImportOptions(stage="smoothed"))
    np.testing.assert_allclose(smoothed.values, expected() + 9, atol=1e-5)


def test_uvmats_second_pass_moves_its_windows_and_leaves_some_out(tmp_path):
    """Positions by UVMAT's own steps, in the image, whose row 1 is at the top."""
    height, step = 100, 10
    column, row = np.meshgrid(4 + step * np.arange(7), 46 - step * np.arange(NY))
    for index in range(COUNT):
        u, v = U[index] * index, V[index] * index - 4
        x, y = (
            np.floor(node - np.round(shift) / 2 + 1) - 0.5 + shift / 2
            for node, shift in ((column, u), (row, -v))
        )
        kept = ~BAD | (index % 2 == 0)
        lists = {"X": x, "Y": height - y + 1, "U": u, "V": v, "FF": 1.0 * BAD}
        lists = {f"Civ2_{name}": values[kept] for name, values in lists.items()}
        write.save_netcdf(tmp_path / f"{index}.nc", lists, Civ2_Dx=step, Civ2_Dy=step)
    snapshots = load([tmp_path])
    np.testing.assert_array_equal(snapshots.plane.grid.x, column[0] + 0.5)
    np.testing.assert_array_equal(snapshots.plane.grid.y, height - row[:, 0] + 0.5)
    wanted = expected() * np.arange(COUNT)[:, None, None] - [0, 4]
    np.testing.assert_allclose(snapshots.values, wanted, atol=1e-5)


def test_fluidimage_gives_the_final_vectors_of_its_last_pass(tmp_path):
    snapshots = load([series(tmp_path, write.fluidimage, "piv_{:04}.h5")])
    assert_is_field(snapshots, gaps=False)
    assert snapshots.plane.y_down
    np.testing.assert_allclose(
        load([tmp_path], ImportOptions(stage="original")).values, expected() + 9
    )


@pytest.mark.parametrize(
    ("name", "lists", "shape", "reach"),
    [
        ("uvmat_1-2.nc", "Civ2_X Civ2_Y Civ2_U Civ2_V", (30, 40), 1.5),
        (
            "fluidimage_00001-00002.h5",
            "piv1/xs piv1/ys piv1/deltaxs_final piv1/deltays_final",
            (62, 62),
            0.5,
        ),
    ],
)
def test_each_vector_of_a_real_file_is_at_its_nearest_node(shared, name, lists, shape, reach):
    snapshots = load([path := shared / "data" / "more-samples" / name])
    with h5py.File(path) as file:
        table = np.column_stack([file[one][()] for one in lists.split()])
    nodes = [snapshots.plane.nearest(point) for point in table[:, :2]]
    assert snapshots.plane.grid.shape == shape
    assert sorted(nodes) == list(range(len(snapshots.plane)))
    assert np.abs(snapshots.plane.points[nodes] - table[:, :2]).max() <= reach
    np.testing.assert_array_equal(snapshots.frame(0)[nodes], table[:, 2:])


@pytest.fixture(scope="module", params=ARRAY_PROGRAMS)
def whole_file(request, tmp_path_factory):
    ARRAY_PROGRAMS[request.param](path := tmp_path_factory.mktemp("whole") / request.param)
    assert np.isfinite(load([path]).values).any()
    return path


@settings(max_examples=int(os.environ.get("FEWPOINT_FUZZ_EXAMPLES", "60")))
@given(
    st.lists(st.tuples(st.integers(0, 30_000), PATCHES), max_size=4),
    st.none() | st.integers(0, 9000),
)
def test_damage_raises_only_a_file_error(whole_file, patches, cut):
    data = bytearray(whole_file.read_bytes())
    for place, patch in patches:
        data[place % len(data) : place % len(data) + len(patch)] = patch
    (path := whole_file.with_name("damaged")).write_bytes(data[:cut])
    with contextlib.suppress(FileError):
        snapshots = load([path])
        assert not np.isinf(snapshots.values).any()
        assert np.isfinite(snapshots.plane.points).all()
