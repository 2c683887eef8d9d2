"""Components, coordinates and times that lie in separate files."""

import numpy as np
import pytest
from scipy.io import savemat

import fewpoint
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.common.overwriting import FOUND, require_not_opened
from tests.io_formats.readers.synthetic import (
    BAD,
    COUNT,
    FIELD,
    NX,
    NY,
    X,
    Y,
    assert_is_field,
    expected,
    write_series,
)
from tests.io_formats.readers.vendors.array_programs import XX, YY, U, V

SAVE = {
    ".npy": np.save,
    ".npz": lambda path, arrays: np.savez(path, **arrays),
    ".mat": lambda path, array: savemat(path, {"A": array}),
    ".txt": np.savetxt,
}


def write(folder, files):
    for name, content in files.items():
        (path := folder / name).parent.mkdir(exist_ok=True)
        SAVE[path.suffix](path, content)
    return folder


def each_snapshot(form, **components):
    return {
        form.format(name=name, count=index + 1, time=0.05 * (index + 1)): values[index]
        for name, values in components.items()
        for index in range(COUNT)
    }


@pytest.mark.parametrize(
    "side",
    [
        {"x.npy": X, "y.npy": Y},
        {"X_grid.npy": XX, "Y_grid.npy": YY},
        {"x.txt": X, "y.txt": Y},
        {"x.mat": XX, "y.mat": YY},
        {"grid.npz": {"x": X, "y": Y}},
        {"mesh.npy": np.stack([XX, YY])},
    ],
)
@pytest.mark.parametrize("name", [".", "*", "[uv].npy"])
def test_coordinates_beside_the_values_are_used(tmp_path, side, name):
    write(tmp_path, {"u.npy": U, "v.npy": V, **side})
    snapshots = load([tmp_path / name])
    assert_is_field(snapshots, gaps=False)
    for used in ("u.npy", "v.npy", *side):
        with pytest.raises(FileError, match="one of the inputs"):
            require_not_opened(tmp_path / used, [FOUND])
    (warning,) = snapshots.source.warnings
    assert all(name in warning for name in side)


def test_side_files_reveal_the_axes_and_the_times_and_count_in_the_checksum(tmp_path):
    u, v = (np.moveaxis(one[::-1], 0, -1) for one in (U, V))
    times = np.arange(COUNT)[::-1] * 4.0
    files = {"jet_u.npy": u, "jet_v.npy": v, "jet_x.npy": X, "jet_y.npy": Y, "time_ms.npy": times}
    snapshots = load([write(tmp_path, files)])
    assert_is_field(snapshots, gaps=False)
    assert snapshots.rig.frame_rate == 250
    moved = load([write(tmp_path, {"jet_x.npy": X + 1})])
    assert moved.source.checksum != snapshots.source.checksum


def test_coordinates_that_do_not_fit_are_named(tmp_path):
    snapshots = load([write(tmp_path, {"u.npy": U, "x.npy": X[:3], "y.npy": Y})])
    np.testing.assert_array_equal(snapshots.plane.grid.x, range(NX))
    assert "Skipped x.npy, y.npy" in snapshots.source.warnings[0]


def test_matrices_named_x_and_y_are_snapshots_if_nothing_else_is(tmp_path):
    flat = U.reshape(COUNT, -1)
    assert load([write(tmp_path, {"X.npy": flat, "Y.npy": flat + 1})]).run_lengths == (COUNT, COUNT)


@pytest.mark.parametrize("name", [".", "*", "*/u?.npy"])
def test_coordinates_beside_time_folders_are_not_snapshots(tmp_path, name):
    files = each_snapshot("{time:g}/{name}.npy", uX=U, uY=V)
    snapshots = load([write(tmp_path, files | {"pointsY.npy": XX, "pointsZ.npy": YY}) / name])
    assert_is_field(snapshots, gaps=False)
    assert snapshots.run_lengths == (COUNT,)


@pytest.mark.parametrize(
    "form",
    [
        "{name}_{count:04}.npy",
        "{name}{count}.npy",
        "B{count}_{name}.npy",
        "{name}_{count}.mat",
        "{name}_{count:04}.txt",
    ],
)
def test_a_file_for_each_snapshot_and_component(tmp_path, form):
    snapshots = load([write(tmp_path, each_snapshot(form, u=U, v=V, p=U + 9))])
    assert_is_field(snapshots, gaps=False, placed=False)
    assert (snapshots.components, snapshots.run_lengths) == (("u", "v"), (COUNT,))


def test_coordinates_for_each_snapshot_and_times_for_the_series(tmp_path):
    files = each_snapshot("{name}_{count}.npy", u=U, v=V, x=[XX] * COUNT, y=[YY] * COUNT)
    snapshots = load([write(tmp_path, files | {"t_s.npy": np.arange(COUNT) / 50})])
    assert_is_field(snapshots, gaps=False)
    assert snapshots.rig.frame_rate == 50


@pytest.mark.parametrize("axis", [1, 3])
def test_a_file_for_each_snapshot_with_both_components(tmp_path, axis):
    write(tmp_path, each_snapshot("{name}{count}.npy", frame=np.stack([U, V], axis)))
    assert_is_field(load([tmp_path]), gaps=False, placed=False)


def test_files_named_as_runs_stay_runs(tmp_path):
    files = {f"run{count}.npy": FIELD[count].reshape(NY, -1) for count in range(3)}
    assert load([write(tmp_path, files)]).run_lengths == (NY,) * 3


def test_a_zero_vector_is_judged_on_both_files(tmp_path):
    u, v = np.where(BAD, 0, U), np.where(BAD, 0, V)
    wanted = expected()
    v[:, 0, 0] = wanted[:, 0, 1] = 0
    snapshots = load([write(tmp_path, {"u.npy": u, "v.npy": v})], ImportOptions(zeros="invalid"))
    np.testing.assert_array_equal(snapshots.values, wanted)


def test_a_skipped_file_of_a_loaded_folder_is_protected(tmp_path):
    mean = write_series(tmp_path) / "mean.txt"
    mean.write_bytes((tmp_path / "B00001.txt").read_bytes())
    with pytest.warns(fewpoint.FewpointWarning, match="mean.txt"):
        fewpoint.load(tmp_path)
    with pytest.raises(FileError):
        require_not_opened(mean)


def test_a_bare_matrix_beside_time_folders_is_skipped_but_a_stack_is_read(tmp_path):
    write(tmp_path, each_snapshot("{time:g}/{name}.npy", p=U) | {"weights.npy": XX})
    snapshots = load([tmp_path])
    assert len(snapshots) == COUNT and "Skipped weights.npy" in " ".join(snapshots.source.warnings)
    snapshots = load([write(tmp_path, {"weights.npy": U[:2]})])
    assert len(snapshots) == 2 and "Skipped the folders 0.05, 0.1" in snapshots.source.warnings[0]


def test_scattered_points_may_be_listed_in_any_order(tmp_path):
    random = np.random.default_rng(1)
    x, y, p = random.random(20), random.random(20), random.random((3, 20))
    for index in range(3):
        order = random.permutation(20) if index else np.arange(20)
        write(tmp_path, {f"{index}.npz": {"x": x[order], "y": y[order], "p": p[index, order]}})
    snapshots = load([tmp_path])
    nodes = [snapshots.plane.nearest(point) for point in zip(x, y, strict=True)]
    np.testing.assert_array_equal(snapshots.values[:, nodes, 0], p)


def test_a_smaller_array_is_not_called_truncated(tmp_path):
    write(tmp_path, {"a.npy": U, "b.npy": U[:, 1:]})
    with pytest.raises(FileError, match="7 x 4 grid") as raised:
        load([tmp_path])
    assert "truncated" not in raised.value.cause


def test_text_matrices_with_their_coordinates(tmp_path):
    files = each_snapshot("{name}{count}.txt", u=U, v=V) | {"x.txt": XX, "y.txt": YY}
    assert_is_field(load([write(tmp_path, files)]), gaps=False)


def test_a_folder_for_each_component(tmp_path):
    write(tmp_path, each_snapshot("{name}/t{time:g}.npy", u=U, v=V))
    assert_is_field(load([tmp_path / "*"]), gaps=False, placed=False)


def test_components_among_other_words_of_the_names(tmp_path):
    snapshots = load([write(tmp_path, each_snapshot("{name}_t{time:g}s.txt", Vx=U, Vy=V))])
    assert_is_field(snapshots, gaps=False, placed=False)
    assert snapshots.rig.frame_rate == 20


def test_a_file_of_flags_is_named_and_is_not_a_run(tmp_path):
    snapshots = load([write(tmp_path, {"p.npy": U, "valid.npy": np.broadcast_to(~BAD, U.shape)})])
    assert snapshots.run_lengths == (COUNT,)
    assert "Skipped valid.npy (validity flags" in snapshots.source.warnings[0]


def test_long_matrices_are_runs_whatever_their_names(tmp_path):
    files = {f"u_{count}.npy": FIELD[count].reshape(3, -1) for count in range(3)}
    assert load([write(tmp_path, files)]).run_lengths == (3, 3, 3)


def test_a_short_axis_in_each_file_of_a_series_is_reported(tmp_path):
    files = {f"frame{k}.npz": {"x": X, "y": Y, "p": U[2 * k :][:2]} for k in range(3)}
    assert "correlation peaks" in load([write(tmp_path, files)]).source.warnings[0]
