"""Files that VTK itself writes, in every form."""

import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import BAD, EDGES, FIELD, NX, NY, X, Y, assert_is_field
from tests.io_formats.text_families import TIMES, vectors

core = pytest.importorskip("vtkmodules.vtkCommonCore")
model = pytest.importorskip("vtkmodules.vtkCommonDataModel")
filters = pytest.importorskip("vtkmodules.vtkFiltersCore")
geometry = pytest.importorskip("vtkmodules.vtkFiltersGeometry")
legacy = pytest.importorskip("vtkmodules.vtkIOLegacy")
xml = pytest.importorskip("vtkmodules.vtkIOXML")
support = pytest.importorskip("vtkmodules.util.numpy_support")

KINDS = ("vti", "vtr", "vts", "vtu", "vtp")
XML_FORMS = {
    "text": ("SetDataModeToAscii",),
    "base64": ("SetDataModeToBinary", "SetCompressorTypeToNone"),
    "base64 zlib": ("SetDataModeToBinary", "SetHeaderTypeToUInt64"),
    "appended": ("SetCompressorTypeToNone", "SetHeaderTypeToUInt64"),
    "appended zlib": (),
    "raw": ("EncodeAppendedDataOff", "SetCompressorTypeToNone", "SetByteOrderToBigEndian"),
    "raw lzma": ("EncodeAppendedDataOff", "SetCompressorTypeToLZMA"),
    "raw lz4": ("EncodeAppendedDataOff", "SetCompressorTypeToLZ4"),
}
LEGACY_FORMS = {
    "4.2 text": (42, 1),
    "4.2 binary": (42, 2),
    "5.1 text": (51, 1),
    "5.1 binary": (51, 2),
}


def array(name, values):
    result = support.numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    result.SetName(name)
    return result


def filtered(step, dataset):
    step.SetInputData(dataset)
    step.Update()
    return step.GetOutput()


def mesh(kind, axes):
    """An evenly spaced grid as a data set of a kind."""
    sizes = [len(axis) for axis in axes]
    if kind == "vti":
        result = model.vtkImageData()
        result.SetExtent([end for size in sizes for end in (2, size + 1)])
        steps = [axis[1] - axis[0] if len(axis) > 1 else 1 for axis in axes]
        result.SetOrigin([axis[0] - 2 * step for axis, step in zip(axes, steps, strict=True)])
        result.SetSpacing(steps)
        return result
    if kind == "vtr":
        result = model.vtkRectilinearGrid()
        result.SetDimensions(sizes)
        for letter, axis in zip("XYZ", axes, strict=True):
            getattr(result, f"Set{letter}Coordinates")(array(letter, np.array(axis, float)))
        return result
    result, points = model.vtkStructuredGrid(), core.vtkPoints()
    points.SetData(array("Points", [(x, y, z) for z in axes[2] for y in axes[1] for x in axes[0]]))
    result.SetDimensions(sizes)
    result.SetPoints(points)
    if kind == "vts":
        return result
    step = filters.vtkAppendFilter() if kind == "vtu" else geometry.vtkGeometryFilter()
    return filtered(step, result)


def plane(kind, on_cells=False, index=0, z=(0.5,)):
    """A snapshot among other arrays of all sorts."""
    dataset = mesh(kind, (*(EDGES if on_cells else (X, Y)), z))
    data = dataset.GetCellData() if on_cells else dataset.GetPointData()
    if on_cells:
        dataset.GetPointData().AddArray(array("height", np.ones(dataset.GetNumberOfPoints())))
    data.SetScalars(array("static pressure", FIELD[index, ..., 2].ravel().astype("f4")))
    data.SetNormals(array("Normals", np.tile([0.0, 0, 1], (NX * NY, 1))))
    data.AddArray(array("2nd moment", np.ones((NX * NY, 6))))
    data.AddArray(array("U", vectors(index)))
    data.AddArray(array("vorticity", np.ones((NX * NY, 3))))
    data.AddArray(array("vtkValidPointMask", (~BAD).ravel().astype("u1")))
    data.GetArray("U").SetComponentName(0, "along")
    data.GetArray("U").GetRange(-1)
    (case := core.vtkStringArray()).SetName("CasePath")
    case.InsertNextValue("wake 2 " * 12)
    dataset.GetFieldData().AddArray(case)
    dataset.GetFieldData().AddArray(array("TimeValue", [TIMES[index]]))
    return dataset


def save(dataset, path, form="appended zlib"):
    if form in LEGACY_FORMS:
        writer = legacy.vtkDataSetWriter()
        writer.SetFileVersion(LEGACY_FORMS[form][0])
        writer.SetFileType(LEGACY_FORMS[form][1])
    else:
        writer = getattr(xml, f"vtkXML{dataset.GetClassName()[3:]}Writer")()
        writer.SetBlockSize(256)
        for setting in XML_FORMS[form]:
            getattr(writer, setting)()
    writer.SetInputData(dataset)
    writer.SetFileName(str(path))
    assert writer.Write()
    return path


@pytest.mark.parametrize("form", [*XML_FORMS, *LEGACY_FORMS])
@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_and_form_gives_the_field(tmp_path, kind, on_cells, form):
    path = save(plane(kind, on_cells), tmp_path / "plane", form)
    assert_is_field(load([path]), 1)
    pressure = load([path], ImportOptions(variables=("static pressure",)))
    expected = np.where(BAD, np.nan, FIELD[0, ..., 2]).ravel()
    np.testing.assert_allclose(pressure.values[0, :, 0], expected, atol=1e-5)


@pytest.mark.parametrize("form", ["raw", "4.2 binary", "5.1 text"])
def test_stored_times_order_a_series(tmp_path, form):
    for number, index in enumerate((2, 0, 1)):
        save(plane("vtp", index=index), tmp_path / f"slice_{number}.vtp", form)
    snapshots = load([tmp_path])
    assert_is_field(snapshots, 3)
    assert snapshots.rig.frame_rate == 20


@pytest.mark.parametrize("kind", KINDS[:4])
def test_one_layer_of_cells_is_a_plane_and_more_are_a_volume(tmp_path, kind):
    dataset = plane(kind, on_cells=True, z=(0, 1.5))
    dataset.GetPointData().AddArray(array("U", np.ones((dataset.GetNumberOfPoints(), 3))))
    assert_is_field(load([save(dataset, tmp_path / "layer")]), 1)
    volume = mesh(kind, (X, Y, (0, 1.5, 3)))
    volume.GetPointData().AddArray(array("p", np.arange(3.0 * NX * NY)))
    with pytest.raises(FileError, match=r"volume.*Export one plane"):
        load([save(volume, tmp_path / "volume")])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("normal", [0, 1])
def test_a_plane_of_constant_x_or_y(tmp_path, kind, normal):
    axes = [X, Y]
    axes.insert(normal, [4.0])
    dataset = mesh(kind, axes)
    dataset.GetPointData().SetVectors(array("Ub", np.insert(vectors(0)[:, :2], normal, 0, axis=1)))
    snapshots = load([save(dataset, tmp_path / "plane")])
    assert_is_field(snapshots, 1, gaps=False)
    assert snapshots.components == (("v", "w"), ("u", "w"))[normal]


def test_a_turned_image_has_the_points_that_vtk_gives_it(tmp_path):
    image = mesh("vti", (X, Y, [0]))
    image.SetSpacing(0.5, 2, 7)
    image.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    points = np.array([image.GetPoint(index) for index in range(NX * NY)])
    image.GetPointData().AddArray(array("p", points[:, 0] + 100 * points[:, 1]))
    snapshots = load([save(image, tmp_path / "turned.vti")])
    np.testing.assert_allclose(snapshots.values[0, :, 0], snapshots.plane.points @ (1, 100))


def test_blanked_points_are_gaps(tmp_path):
    grid = mesh("vts", (X, Y, [0]))
    grid.GetPointData().AddArray(array("U", vectors(0)))
    for index in np.flatnonzero(BAD):
        grid.BlankPoint(index)
    assert_is_field(load([save(grid, tmp_path / "blanked.vts")]), 1)


def test_blanked_cells_are_gaps_and_cells_with_other_marks_are_not(tmp_path):
    grid = mesh("vts", (*EDGES, [0]))
    grid.GetCellData().AddArray(array("U", vectors(0)))
    for index in np.flatnonzero(BAD):
        grid.BlankCell(index)
    marks = support.vtk_to_numpy(grid.GetCellGhostArray())
    marks[np.flatnonzero(~BAD)[:4]] = model.vtkDataSetAttributes.EXTERIORCELL
    assert_is_field(load([save(grid, tmp_path / "blanked.vts")]), 1)


def test_the_blocks_of_a_plane_are_joined(tmp_path):
    blocks = model.vtkMultiBlockDataSet()
    for number, rows in enumerate((slice(0, 3), slice(2, None))):
        blocks.SetBlock(number, part := mesh("vtu", (X, Y[rows], [0])))
        part.GetPointData().AddArray(array("U", FIELD[0, rows].reshape(-1, 3)))
    writer = xml.vtkXMLMultiBlockDataWriter()
    writer.SetInputData(blocks)
    writer.SetFileName(str(tmp_path / "plane.vtm"))
    assert writer.Write()
    assert_is_field(load([tmp_path / "plane.vtm"]), 1, components=3, gaps=False)


def test_long_runs_and_repeats_in_lz4(tmp_path):
    image = mesh("vti", (np.arange(300), np.arange(200), [0]))
    values = np.resize(np.r_[np.random.default_rng(0).random(500), np.ones(900)], 300 * 200)
    image.GetPointData().AddArray(array("p", values))
    writer = xml.vtkXMLImageDataWriter()
    writer.SetCompressorTypeToLZ4()
    writer.SetInputData(image)
    writer.SetFileName(str(tmp_path / "large.vti"))
    assert writer.Write()
    np.testing.assert_array_equal(load([tmp_path / "large.vti"]).values.ravel(), values)
