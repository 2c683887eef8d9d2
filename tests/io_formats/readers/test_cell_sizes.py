"""The areas that the cells of VTK and Tecplot files give to points."""

import os

import numpy as np
import pytest

from io_formats.campaign import cache
from io_formats.campaign.copying import Copier
from io_formats.campaign.loading import convert, load
from io_formats.common.import_options import ImportOptions
from io_formats.readers.text.fields import snapshots
from tests.io_formats.readers.files import load_file, load_series, write

RADII, ANGLES = np.array([1, 1.2, 1.7, 3]), np.linspace(0.1, 1.6, 6)
SECTOR = np.array([(r * np.cos(a), r * np.sin(a), 0) for r in RADII for a in ANGLES])
QUADS = np.array([np.array([0, 1, 7, 6]) + 6 * j + i for j in range(3) for i in range(5)])
AREAS = np.repeat(np.diff(RADII**2) * np.sin(0.3) / 2, 5)
SHARES = np.array([AREAS[(node == QUADS).any(axis=1)].sum() / 4 for node in range(24)])
TILTED = SECTOR @ np.array([[0.8, 0, 0.6], [0, 1, 0], [-0.6, 0, 0.8]])
LAYER = np.r_[SECTOR, SECTOR + np.array([0, 0, 0.7])]
BRICKS = np.c_[QUADS, QUADS + 24]


def text(values):
    return "\n".join(" ".join(map(str, np.ravel(row))) for row in values) + "\n"


def legacy(nodes, values, cells=(), kind=None, sizes=None):
    """The tests store each point's true area as its value, so the two must come back equal."""
    head = "# vtk DataFile Version 3.0\nmesh\nASCII\nDATASET "
    points = f"POINTS {len(nodes)} double\n{text(nodes)}"
    listed = f"{len(cells)} {np.size(cells) + len(cells)}\n" + text([len(c), *c] for c in cells)
    if sizes:
        mesh = f"STRUCTURED_GRID\nDIMENSIONS {sizes}\n{points}"
    elif isinstance(kind, str):
        mesh = f"POLYDATA\n{points}{kind} {listed}"
    else:
        types = f"CELL_TYPES {len(cells)}\n{text([kind] * len(cells))}"
        mesh = f"UNSTRUCTURED_GRID\n{points}CELLS {listed}{types}"
    place = "POINT" if len(values) == len(nodes) else "CELL"
    return f"{head}{mesh}{place}_DATA {len(values)}\nSCALARS p double\n{text(values)}"


def xml(pieces):
    def array(name, values, more=""):
        return f'<DataArray type="Float64" Name="{name}" {more}>{text(values)}</DataArray>'

    body = "".join(
        f"<Piece><Points>{array('x', nodes)}</Points><Cells>{array('connectivity', cells)}"
        f"{array('offsets', 4 * np.arange(1, len(cells) + 1))}{array('types', [9] * len(cells))}"
        f"</Cells><PointData>{array('p', values)}</PointData>"
        f"<CellData>{array('vtkGhostType', ghosts)}</CellData></Piece>"
        for nodes, values, cells, ghosts in pieces
    )
    return f'<VTKFile type="UnstructuredGrid"><UnstructuredGrid>{body}</UnstructuredGrid></VTKFile>'


def tecplot(nodes, values, cells=None, sizes="I=6, J=4"):
    if cells is not None:
        sizes = f"N={len(nodes)}, E={len(cells)}, ZONETYPE=FEQUADRILATERAL"
    place = "" if len(values) == len(nodes) else ", VARLOCATION=([4]=CELLCENTERED)"
    head = f'VARIABLES = "x", "y", "z", "p"\nZONE {sizes}, DATAPACKING=BLOCK{place}\n'
    return head + text([*nodes.T, values]) + ("" if cells is None else text(cells + 1))


def assert_weighed(data):
    np.testing.assert_allclose(data.plane.weights, data.frame(0)[:, 0], rtol=1e-6)


@pytest.mark.parametrize("nodes", [SECTOR, TILTED, SECTOR[:, [0, 2, 1]]])
@pytest.mark.parametrize("values", [AREAS, SHARES])
def test_cells_and_nodes_of_a_plane_at_any_angle(tmp_path, nodes, values):
    for content in (
        legacy(nodes, values, sizes="6 4 1"),
        legacy(nodes, values, QUADS, 9),
        legacy(nodes, values, QUADS[:, [0, 1, 3, 2]], 8),
        legacy(nodes, values, QUADS, "POLYGONS"),
        tecplot(nodes, values),
        tecplot(nodes, values, QUADS),
    ):
        assert_weighed(load_file(tmp_path, content, "mesh.dat"))


@pytest.mark.parametrize("axes", [[0, 1, 2], [2, 0, 1]])
def test_a_layer_of_solid_cells(tmp_path, axes):
    nodes = LAYER[:, axes]
    assert_weighed(load_file(tmp_path, legacy(nodes, AREAS, BRICKS, 12), "a.vtk"))
    assert_weighed(load_file(tmp_path, legacy(nodes, AREAS, sizes="6 4 2"), "b.vtk"))


def test_strips(tmp_path):
    content = legacy(SECTOR, AREAS, QUADS[:, [0, 1, 3, 2]], "TRIANGLE_STRIPS")
    assert_weighed(load_file(tmp_path, content, "a.vtk"))


def test_pieces_share_nodes_and_repeat_cells(tmp_path):
    first = SECTOR[:18], SHARES[:18], QUADS[:10], [0] * 5 + [1] * 5
    second = SECTOR[6:], SHARES[6:], QUADS[5:] - 6, [0] * 10
    assert_weighed(load_file(tmp_path, xml([first, second]), "a.vtu"))


def test_numbered_variables(tmp_path):
    head = 'VARIABLES = "p1", "p2", "p3", "x", "y"\nZONE I=6, J=4, DATAPACKING=BLOCK\n'
    content = head + text([SHARES, SHARES**2, -SHARES, *SECTOR.T[:2]])
    assert_weighed(load_file(tmp_path, content, "a.dat"))


@pytest.mark.parametrize("count", [13, 24])
@pytest.mark.parametrize("turn", [0, 0.5])
def test_a_uniform_mesh_weighs_equally(tmp_path, count, turn):
    places = (np.arange(6) + 1j * np.arange(4)[:, None]).ravel() * np.exp(1j * turn)
    nodes = np.c_[places.real, places.imag, np.zeros(24)]
    content = legacy(nodes, np.arange(count), np.delete(QUADS, [6, 8], axis=0), 9)
    assert load_file(tmp_path, content, "a.vtk").plane.weights is None


def test_cells_with_no_area(tmp_path):
    content = legacy(SECTOR, SHARES, QUADS[:, [0, 1, 1, 0]], 9)
    assert not load_file(tmp_path, content, "a.vtk").plane.weights.any()


def test_unusable_cells_leave_the_points_to_speak(tmp_path):
    for content in (
        legacy(SECTOR, SHARES, QUADS + 20, 9),
        legacy(SECTOR, SHARES, QUADS, "LINES"),
        tecplot(SECTOR, SHARES, QUADS + 20),
        tecplot(SECTOR, SHARES, sizes="I=4, J=6"),
    ):
        plane = load_file(tmp_path, content, "mesh.dat").plane
        assert plane.sizes is None
        assert plane.weights.sum() == pytest.approx(AREAS.sum(), rel=0.2)


def test_a_series_is_measured_once(tmp_path, monkeypatch):
    calls, measure = [], snapshots.point_sizes
    monkeypatch.setattr(snapshots, "point_sizes", lambda *a: calls.append(a) or measure(*a))
    contents = [legacy(SECTOR, SHARES * k**2, QUADS, 9) for k in range(1, 9)]
    assert_weighed(load_series(tmp_path, contents, "p{}.vtk", position_unit="mm"))
    assert len(calls) == 1


def test_sizes_survive_the_cache_a_conversion_and_a_run_without_cells(tmp_path, monkeypatch):
    monkeypatch.setenv("FEWPOINT_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(cache, "MIN_INPUT_BYTES", 0)
    runs = [tmp_path / "a", tmp_path / "b"]
    for run, kind in zip(runs, ("LINES", "POLYGONS"), strict=True):
        run.mkdir()
        write(run, {f"p{k}.vtk": legacy(SECTOR, SHARES * k, QUADS, kind) for k in (1, 2)})
        for path in run.iterdir():
            os.utime(path, (1e9, 1e9))
    options = ImportOptions(position_unit="m")
    assert_weighed(load(runs, options))
    convert(runs, tmp_path / "data.h5")
    assert_weighed(load([tmp_path / "data.h5"]))
    monkeypatch.delattr(Copier, "copy")
    assert_weighed(load(runs, options))


@pytest.mark.parametrize("steps", [(2, 2), (4, 4), (3, 1)])
@pytest.mark.parametrize("kind", ["npz", "csv"])
def test_the_nodes_of_a_locally_refined_grid_have_areas_with_no_cells(tmp_path, kind, steps):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(61.0), np.arange(41.0)))
    listed = ((x % steps[0] == 0) & (y % steps[1] == 0)) | ((x >= 12) & (x <= 36) & (y <= 24))
    weights = listed_plane(tmp_path, kind, x[listed], y[listed]).weights.reshape(41, 61)
    assert (weights[12, 24], weights[32, 48]) == pytest.approx((1, np.prod(steps)), rel=0.01)
    assert weights.sum() == pytest.approx(60 * 40, rel=0.02)


@pytest.mark.parametrize("fraction", [0.05, 0.3, 0.55])
def test_absent_vectors_are_no_coarse_mesh(tmp_path, fraction):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(61.0), np.arange(41.0)))
    listed = (np.random.default_rng(0).random(len(x)) > fraction) & (np.hypot(x - 30, y - 20) > 8)
    plane = listed_plane(tmp_path, "npz", x[listed], y[listed])
    assert plane.grid and plane.weights is None


def listed_plane(folder, kind, x, y):
    u = np.random.default_rng(0).normal(size=(3, len(x)))
    if kind == "npz":
        np.savez(folder / "nodes.npz", x=x, y=y, u=u)
    for k, row in enumerate(u if kind == "csv" else ()):
        np.savetxt(folder / f"f{k}.csv", np.c_[x, y, row], "%g", ",", header="x,y,u", comments="")
    return load([folder]).plane
