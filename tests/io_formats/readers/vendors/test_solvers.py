"""The tables and probes of flow solvers."""

import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import ImportOptions
from tests.io_formats import text_families as synthetic
from tests.io_formats.readers.files import load_file, load_series, warnings_of
from tests.io_formats.readers.synthetic import COUNT, FIELD, NX, NY, assert_is_field, nodes, text
from tests.messages import refused

SCALAR = FIELD[..., 0].reshape(COUNT, -1, 1)


@pytest.mark.parametrize(
    ("writer", "title", "units"),
    [
        (synthetic.openfoam_surface, "OpenFOAM surface", (None, None)),
        (lambda k: synthetic.openfoam_surface(k, "Ub"), "OpenFOAM surface", (None, None)),
        (lambda k: synthetic.openfoam_surface(k, "tau"), "OpenFOAM surface", (None, None)),
        (synthetic.cfd_post, "CFD-Post", ("m", "m s^-1")),
        (synthetic.star_ccm, "STAR-CCM+", ("m", "m/s")),
        (lambda k: synthetic.star_ccm(k).replace(" (m/s)", ""), "STAR-CCM+", ("m", None)),
    ],
)
def test_a_series(tmp_path, writer, title, units):
    snapshots = load_series(tmp_path, map(writer, range(COUNT)))
    assert_is_field(snapshots, gaps=False)
    assert (snapshots.source.format, snapshots.components) == (title, ("u", "v"))
    assert (snapshots.plane.unit, snapshots.unit) == units


def test_the_file_of_each_family_is_on_the_grid(tmp_path):
    for path, *flags in synthetic.write_every_text_family(tmp_path).values():
        options = ImportOptions(axes=("y", "x") if flags else ())
        assert load([path], options).plane.grid.shape == (NY, NX)


@pytest.mark.parametrize("normal", [0, 1])
def test_a_plane_of_constant_x_or_y_keeps_the_names_of_its_components(tmp_path, normal):
    rows = [(*np.insert(r[:2], normal, 3), *np.insert(r[2:4], normal, 0)) for r in nodes(0)]
    for header in (["# x y z U_x U_y U_z"], ["# U FACE_DATA 35"], []):
        snapshots = load_file(tmp_path, text(header, rows, " "))
        assert_is_field(snapshots, 1, gaps=False)
        assert snapshots.components == (("v", "w"), ("u", "w"))[normal]


def test_the_areas_of_faces_are_not_the_field(tmp_path):
    header = ["# p  FACE_DATA 35", "# x y z  p  area_x area_y area_z"]
    rows = [(*row[:2], 0, row[2], 0.1, 0.2, 0.3) for row in nodes(0)]
    np.testing.assert_allclose(load_file(tmp_path, text(header, rows, " ")).values, SCALAR[:1])


def test_a_vector_that_is_no_velocity_is_not_preferred_to_a_scalar(tmp_path):
    table = text(["x,y,shear_x,shear_y,p"], [row[:5] for row in nodes(0)], ",")
    with refused(AmbiguousImport, match="--variables shear_x,shear_y"):
        load_file(tmp_path, table)
    assert_is_field(load_file(tmp_path, table, variables=("shear",)), 1, gaps=False)


@pytest.mark.parametrize("delimiter", [" ", " " * 9, ","])
@pytest.mark.parametrize("more", ["", ", Re=100", " s, U0=2 m/s"])
def test_comsol_has_columns_for_each_time(tmp_path, delimiter, more):
    table = synthetic.comsol(delimiter, more)
    snapshots = load_file(tmp_path, table)
    assert_is_field(snapshots, gaps=False)
    assert (snapshots.plane.unit, snapshots.unit) == ("mm", "m/s")
    assert snapshots.rig.frame_rate == (20 if more.startswith(" s") else None)
    pressure = load_file(tmp_path, table, variables=("p",))
    np.testing.assert_allclose(pressure.values, FIELD[..., 2].reshape(COUNT, -1, 1))
    assert (pressure.components, pressure.unit) == (("p",), "Pa")


def test_other_names_of_the_coordinates(tmp_path):
    cut_plane = synthetic.comsol().replace("% x y", "% cpl1x cpl1y")
    assert_is_field(load_file(tmp_path, cut_plane), gaps=False)
    faces = synthetic.openfoam_surface().replace("x  y  z", "face_x face_y face_z")
    assert_is_field(load_file(tmp_path, faces), 1, gaps=False)


def test_probes_keep_their_numbers_and_times(tmp_path):
    snapshots = load_file(tmp_path, synthetic.openfoam_probes(), "U")
    assert_is_field(snapshots, gaps=False)
    assert (snapshots.plane.channels[8], snapshots.rig.frame_rate) == ("Probe 8", 20)
    only_v = load_file(tmp_path, synthetic.openfoam_probes(), "U", variables=("v",))
    np.testing.assert_allclose(only_v.values[..., 0], FIELD[..., 1].reshape(COUNT, -1))


@pytest.mark.parametrize(
    "header",
    [
        [
            "# Probe 0 (3 0 1)",
            "# Probe 1 (1 0 4)  # Not Found",
            "# Probe 2 (2 0 1)",
            "# Time 0 1 2",
        ],
        ["#   x   3   1   2", "#   y   0   0   0", "#   z   1   4   1", "#   Time"],
    ],
)
def test_scalar_probes_with_one_outside_the_mesh(tmp_path, header):
    rows = [(0.1, 5, -1e300, 6), (0.2, 7, -1e300, 9)]
    snapshots = load_file(tmp_path, text(header, rows, "\t "), "p_rgh")
    assert snapshots.components == ("p_rgh",)
    assert snapshots.plane.channels == ("Probe 2", "Probe 0", "Probe 1")
    np.testing.assert_array_equal(snapshots.plane.points, [(2, 1), (3, 1), (1, 4)])
    np.testing.assert_array_equal(snapshots.values[..., 0], [(6, 5, np.nan), (9, 7, np.nan)])


def test_probes_in_space_are_all_kept(tmp_path):
    corners = [(x, y, z) for x in (0, 9) for y in (0, 1) for z in (0, 5)]
    header = [f"# Probe {k} ({x} {y} {z})" for k, (x, y, z) in enumerate(corners)]
    snapshots = load_file(tmp_path, text(header, [range(9), range(1, 10)], " "), "p")
    assert len(np.unique(snapshots.plane.points, axis=0)) == 8
    assert [f"Probe {value - 1:g}" for value in snapshots.values[0, :, 0]] == list(
        snapshots.plane.channels
    )
    assert "Their x and z" in warnings_of(snapshots)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (synthetic.cfd_post() + synthetic.cfd_post().replace("e 1", "e 2"), "Plane 1, Plane 2"),
        (synthetic.openfoam_surface().rsplit("\n", NX + 1)[0], "truncated: it has 28 rows"),
        (synthetic.comsol().rsplit("\n", NX + 1)[0], "truncated: it has 28 rows"),
        (synthetic.openfoam_probes()[:-40], "truncated at line 43"),
        ("# Probe 0 (0 0 0)\n1 (1 2 3 4 5 6)\n2 (1 2 3 4 5 6)\n", "no tensor"),
        ("% Version: COMSOL 6.2\n% Grid\n0 1 2\n0 1\n% Data\n1 2 3\n4 5 6\n", "Spreadsheet"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_errors_name_their_cause(tmp_path, content, cause):
    with pytest.raises(FileError, match=cause):
        load_file(tmp_path, content)
