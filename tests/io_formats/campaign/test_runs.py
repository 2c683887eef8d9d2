"""Several runs, components in separate files, and masks."""

import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import (
    BAD,
    COUNT,
    FIELD,
    X,
    Y,
    assert_is_field,
    each_matlab_version,
    expected,
    nodes,
    text,
    write_series,
)
from tests.messages import refused

U, V = FIELD[..., 0], FIELD[..., 1]


def test_folders_are_runs_in_the_order_given(tmp_path):
    snapshots = load(
        [write_series(tmp_path / "b", "davis8", 2), write_series(tmp_path / "a", "tsi")]
    )
    assert (snapshots.run_lengths, snapshots.source.names) == ((2, COUNT), ("b", "a"))
    np.testing.assert_array_equal(snapshots.values, np.concatenate([expected(2), expected()]))


def test_stacked_files_are_runs(tmp_path):
    np.save(tmp_path / "run10.npy", FIELD[4:])
    np.save(tmp_path / "run9.npy", FIELD[:4])
    snapshots = load([tmp_path])
    assert_is_field(snapshots, components=3, gaps=False, placed=False)
    assert snapshots.run_lengths == (4, 2)
    assert load([tmp_path / "run10.npy", tmp_path / "run9.npy"]).run_lengths == (2, 4)


@pytest.mark.parametrize("content", [b"", b"\x93NUMPY\x01", bytes(range(200))])
def test_a_damaged_run_is_not_taken_for_another_kind_of_file(tmp_path, content):
    np.save(tmp_path / "good.npy", FIELD)
    (tmp_path / "poor.npy").write_bytes(content)
    with pytest.raises(FileError, match=r"poor\.npy"):
        load([tmp_path])
    assert len(load([tmp_path], ImportOptions(skip_bad=True))) == COUNT


@pytest.mark.parametrize(
    ("kind", "cause"), [("pivlab", "positions in m,"), ("tsi-stereo", "holds u, v, w")]
)
def test_runs_that_differ_are_not_mixed(tmp_path, kind, cause):
    with pytest.raises(FileError, match=cause):
        load([write_series(tmp_path / "a", "tsi"), write_series(tmp_path / "b", kind)])


def test_a_run_without_units_is_reported(tmp_path):
    snapshots = load([write_series(tmp_path / "a", "openpiv"), write_series(tmp_path / "b", "tsi")])
    assert snapshots.unit == "m/s"
    assert "a does not state its units" in snapshots.source.warnings[0]


def test_a_rig_on_which_runs_disagree_is_not_set(tmp_path):
    snapshots = load([write_series(tmp_path / "a", "dantec"), write_series(tmp_path / "b", "tsi")])
    assert (snapshots.rig.pulse_separation, snapshots.rig.scale) == (None, (0.1, -0.1))


def test_the_checksum_depends_only_on_the_content(tmp_path):
    first, second = write_series(tmp_path / "a"), write_series(tmp_path / "b")
    assert load([first]).source.checksum == load([second]).source.checksum
    path = second / "B00004.txt"
    path.write_bytes(path.read_bytes().replace(b"nan", b"1.5", 1))
    assert load([first]).source.checksum != load([second]).source.checksum


@each_matlab_version
def test_the_published_airfoil_folder_opens_without_flags(tmp_path, save_matlab):
    for name, component in (("u", U), ("v", V)):
        stack = np.where(BAD, np.nan, component).transpose(1, 2, 0)
        save_matlab(tmp_path / f"{name}field_allt.mat", {f"{name}field_allt": stack})
        save_matlab(tmp_path / f"{name}field_ave.mat", {f"{name}field_ave": stack.mean(axis=2)})
    save_matlab(tmp_path / "k0.mat", {"k0": np.flatnonzero(BAD)})
    save_matlab(tmp_path / "NUM_t.mat", {"NUM_t": COUNT})
    for inputs in ([tmp_path], [tmp_path / "vfield_allt.mat", tmp_path / "ufield_allt.mat"]):
        snapshots = load(inputs)
        assert_is_field(snapshots, placed=False)
        assert (snapshots.components, snapshots.run_lengths) == (("u", "v"), (COUNT,))


def test_components_under_other_names_are_paired_by_the_flag(tmp_path):
    np.savez(tmp_path / "a.npz", x=X, y=Y, across=V)
    np.savez(tmp_path / "b.npz", x=X, y=Y, along=U)
    assert_is_field(load([tmp_path], ImportOptions(variables=("along", "across"))), gaps=False)


def test_a_series_for_each_component(tmp_path):
    for index in range(COUNT):
        for column, name in ((2, "u"), (3, "v")):
            rows = [(*row[:2], row[column]) for row in nodes(index)]
            (tmp_path / f"{name}_{index}.csv").write_text(
                text([f"x,y,{name}"], rows, ","), encoding="utf-8"
            )
    assert_is_field(load([tmp_path]), gaps=False)


def test_components_of_different_lengths_are_refused(tmp_path):
    np.save(tmp_path / "u.npy", U)
    np.save(tmp_path / "v.npy", V[1:])
    with pytest.raises(FileError, match="5 snapshots of v, but there are 6 of u"):
        load([tmp_path])


@pytest.mark.parametrize("coordinates", [False, True])
def test_a_mask_follows_the_data_when_y_descends(tmp_path, coordinates):
    np.savez(tmp_path / "data.npz", x=X, y=Y[::-1], u=U[:, ::-1], v=V[:, ::-1])
    mask = {"x": X, "y": Y, "body": BAD} if coordinates else {"body": BAD[::-1]}
    np.savez(tmp_path / "body.npz", **mask)
    assert_is_field(
        load([tmp_path], ImportOptions(mask=str(tmp_path / "body.npz"), invert_mask=True))
    )


def test_mask_errors(tmp_path):
    np.save(tmp_path / "data.npy", U)
    np.save(tmp_path / "small.npy", BAD[1:])
    np.savez(tmp_path / "two.npz", inside=BAD, outside=~BAD)
    with pytest.raises(FileError, match=r"small\.npy: is on another grid"):
        load([tmp_path / "data.npy"], ImportOptions(mask=str(tmp_path / "small.npy")))
    with refused(AmbiguousImport, match="--mask-variable outside"):
        load([tmp_path / "data.npy"], ImportOptions(mask=str(tmp_path / "two.npz")))
    options = ImportOptions(mask=str(tmp_path / "two.npz"), mask_variable="outside")
    assert_is_field(load([tmp_path / "data.npy"], options), components=1, placed=False)


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, -1)])
def test_a_mask_without_coordinates_starts_where_a_table_does(tmp_path, rows):
    x, y = np.meshgrid(X, Y[rows])
    table = np.column_stack([part.ravel() for part in (x, y, U[0, rows], V[0, rows])])
    np.savetxt(tmp_path / "data.csv", table, delimiter=",", header="x,y,u,v", comments="")
    np.save(tmp_path / "body.npy", ~BAD[rows])
    snapshots = load([tmp_path / "data.csv"], ImportOptions(mask=str(tmp_path / "body.npy")))
    np.testing.assert_array_equal(np.isnan(snapshots.frame(0)[:, 0]), BAD.ravel())
    assert f"placed at ({X[0]:g}, {Y[rows][0]:g})" in " ".join(snapshots.source.warnings)


def test_a_mask_without_coordinates_follows_the_rows_of_scattered_points(tmp_path):
    table = np.random.default_rng(0).random((30, 3))
    np.savetxt(tmp_path / "taps.csv", table, delimiter=",", header="x,y,p", comments="")
    np.save(tmp_path / "left.npy", table[:, 0] < 0.5)
    snapshots = load([tmp_path / "taps.csv"], ImportOptions(mask=str(tmp_path / "left.npy")))
    kept = ~np.isnan(snapshots.frame(0)[:, 0])
    np.testing.assert_array_equal(kept, snapshots.plane.points[:, 0] < 0.5)


def test_components_of_different_snapshots_are_not_paired(tmp_path):
    for name, values, absent in (("u", U, 2), ("v", V, 4)):
        for index in set(range(len(values))) - {absent}:
            np.save(tmp_path / f"{name}_{index}.npy", values[index : index + 1])
    with pytest.raises(FileError, match=r"u_3\.npy: would be paired with v_2\.npy"):
        load([tmp_path])
