"""Tables that are wide, a matrix or L-shaped, and those that only look like a field."""

import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from tests.io_formats.readers.files import load_file, load_series, warnings_of, write
from tests.io_formats.readers.synthetic import BAD, COUNT, FIELD, assert_is_field, nodes, text
from tests.io_formats.text_families import POINTS, TIMES, davis_scalar
from tests.messages import refused

FLAT = FIELD.reshape(COUNT, -1, 3)
RANDOM = np.random.default_rng(5).normal(size=(3, 30, 16)).round(3)


def wide(columns):
    return text([",".join(["x", "y", *columns])], np.column_stack([POINTS, *columns.values()]), ",")


@pytest.mark.parametrize(
    ("name", "rate"),
    [("{c}{k}", None), ("{c}_{k:03} [m s^-1]", None), ("V{a} (t={t} s)", 20), ("{c}_t{t}s", 20)],
)
def test_columns_for_each_snapshot_are_ordered_by_their_numbers(tmp_path, name, rate):
    columns = {
        name.format(c="uv"[axis], a="xy"[axis], k=k + 8, t=TIMES[k]): FLAT[k, :, axis]
        for k in (2, 3, 4, 5, 0, 1)
        for axis in (0, 1)
    }
    snapshots = load_file(tmp_path, wide(columns))
    assert_is_field(snapshots, gaps=False)
    assert (snapshots.components, snapshots.rig.frame_rate) == (("u", "v"), rate)


def test_numbered_flags_are_for_their_own_snapshot(tmp_path):
    columns = {f"p{k}": FLAT[k, :, 0] for k in range(3)}
    columns |= {f"valid{k}": np.arange(len(POINTS)) != k for k in range(3)}
    gaps = np.isnan(load_file(tmp_path, wide(columns)).values[..., 0])
    assert np.argwhere(gaps).tolist() == [[0, 0], [1, 1], [2, 2]]


def test_numbered_columns_that_are_not_snapshots(tmp_path):
    for names in (("u1", "u2", "u3"), ("Ub_0", "Ub_1", "Ub_2")):
        three = dict(zip(names, FLAT[0].T, strict=True))
        assert_is_field(load_file(tmp_path, wide(three)), 1, components=3, gaps=False)
    peaks = {"u": FLAT[0, :, 0], "v": FLAT[0, :, 1]} | {f"peak{k}": FLAT[k, :, 2] for k in range(4)}
    assert_is_field(load_file(tmp_path, wide(peaks)), 1, gaps=False)
    uneven = {f"{c}{k}": FLAT[k, :, 0] for k in range(5) for c in "uv" if (c, k) != ("v", 4)}
    with pytest.raises(AmbiguousImport):
        load_file(tmp_path, wide(uneven))


@pytest.mark.parametrize("shape", [(4, 16), (30, 16), (5, 7), (30, 6)])
def test_a_matrix_for_each_component_and_snapshot(tmp_path, shape):
    u = RANDOM[:, : shape[0], : shape[1]]
    write(tmp_path, {f"v_{k + 1}.txt": text([], -one, ",") for k, one in enumerate(u)})
    snapshots = load_series(tmp_path, [text([], one, ",") for one in u], "u_{}.txt")
    assert (snapshots.plane.grid.shape, snapshots.components) == (shape, ("u", "v"))
    np.testing.assert_array_equal(snapshots.values, np.stack([u, -u], axis=-1).reshape(3, -1, 2))


def test_a_matrix_whose_edges_are_masked(tmp_path):
    matrices = RANDOM[:, :6, :7].copy()
    matrices[:, :, :2], matrices[:, 0] = 0, np.nan
    snapshots = load_series(tmp_path, [text([], one, " ") for one in matrices])
    np.testing.assert_array_equal(snapshots.values, matrices.reshape(3, -1, 1))


def test_a_row_of_column_numbers_is_not_taken_for_values(tmp_path):
    with pytest.raises(FileError, match="first row may be times, positions or values"):
        load_series(tmp_path, [text([], [range(16), *one], ",") for one in RANDOM])


def test_the_axes_of_a_single_matrix_are_not_guessed(tmp_path):
    matrix = text([], RANDOM[0], " ")
    with refused(AmbiguousImport, match="--axes t,p"):
        load_file(tmp_path, matrix)
    np.testing.assert_array_equal(
        load_file(tmp_path, matrix, axes=("t", "p")).values[..., 0], RANDOM[0]
    )
    with pytest.raises(FileError, match="first column may be times"):
        load_file(tmp_path, text([], np.column_stack([np.arange(30), RANDOM[0]]), " "))


def test_a_scalar_field_of_davis_is_a_matrix(tmp_path):
    snapshots = load_series(tmp_path, map(davis_scalar, range(COUNT)))
    assert_is_field(snapshots, components=1, gaps=False)
    assert (snapshots.components, snapshots.plane.unit, snapshots.unit) == (
        ("vorticity",),
        "mm",
        "1/s",
    )
    with pytest.raises(FileError, match="truncated"):
        load_file(tmp_path, davis_scalar().rsplit("\n", 2)[0])


@pytest.mark.parametrize("width", [3, 4])
def test_values_without_positions(tmp_path, width):
    tables = [text([], one[:, :width], " ") for one in RANDOM]
    with pytest.raises(FileError, match="first two were taken as x and y, but these differ"):
        load_series(tmp_path, tables)
    assert "Check that they are positions" in warnings_of(load([tmp_path / "B1.txt"]))


def short(index, missing):
    return text(["x,y,u,v"], [row[:4] for row in nodes(index)][: -missing or None], ",")


@pytest.mark.parametrize("count", [2, COUNT])
def test_an_l_shaped_plane_is_whole_if_all_its_files_agree(tmp_path, count):
    snapshots = load_series(tmp_path, [short(index, 2) for index in range(count)])
    expected = FLAT[:count, :, :2].copy()
    expected[:, -2:] = np.nan
    np.testing.assert_array_equal(snapshots.values, expected)


@pytest.mark.parametrize("cut", [(0,), (4,), (1, 2), (0, 5)])
def test_short_files_among_whole_ones_are_truncated(tmp_path, cut):
    with pytest.raises(FileError, match=f"B{cut[0] + 1}.txt: is truncated"):
        load_series(tmp_path, [short(index, 2 * (index in cut)) for index in range(COUNT)])


def test_a_stated_size_shows_that_an_l_shaped_plane_is_whole(tmp_path):
    content = short(0, 2).replace("x,y,u,v", "VARIABLES=x,y,u,v\nZONE I=33")
    assert np.isnan(load_file(tmp_path, content).values).sum() == 4


@pytest.mark.parametrize(
    ("names", "marks"),
    [
        ("isValid,outlier", ((1, 0), (0, 0), (1, 1))),
        ("Valid Flag,mask", ((1, 0), (0, 0), (1, 1))),
        ("flags,Eval", ((0, 0), (1, 0), (0, -1))),
    ],
)
def test_every_validity_column_applies(tmp_path, names, marks):
    kinds = (BAD * (1 + (np.arange(BAD.shape[1]) > 3))).ravel()
    rows = [(*row[:4], *marks[kind]) for row, kind in zip(nodes(0), kinds, strict=True)]
    assert_is_field(load_file(tmp_path, text([f"x,y,u,v,{names}"], rows, ",")), 1)


def test_a_validity_column_in_unknown_words_is_named(tmp_path):
    rows = [(*row[:4], "gut") for row in nodes(0)]
    assert "'status'" in warnings_of(load_file(tmp_path, text(["x,y,u,v,status"], rows, ",")))
    rows[1:] = [(*row[:4], 1) for row in rows[1:]]
    with pytest.raises(FileError, match="line 2: 'gut'"):
        load_file(tmp_path, text(["x,y,u,v,valid"], rows, ","))


@pytest.mark.parametrize(
    "cells", ["{},{},{} m/s,{} m/s", "{}mm;{}mm;{}m/s;{}m/s", "{} mm,{} mm,{},{}"]
)
def test_units_typed_in_the_cells_are_named(tmp_path, cells):
    header = "x;y;u;v" if ";" in cells else "x,y,u,v"
    content = "\n".join([header, *(cells.format(*row) for row in nodes(0))])
    with pytest.raises(FileError, match=r"units typed in its cells.* at line 2"):
        load_file(tmp_path, content)
