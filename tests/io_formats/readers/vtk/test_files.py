"""Collections of VTK files, PIVlab's export, and files that must be refused."""

import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from tests.io_formats.readers.files import load_file, load_series, write
from tests.io_formats.readers.synthetic import BAD, COUNT, assert_is_field, text
from tests.io_formats.text_families import TIMES, collection, legacy_vtk, xml_vtk


@pytest.mark.parametrize("writer", [legacy_vtk, xml_vtk])
def test_a_series(tmp_path, writer):
    assert_is_field(load_series(tmp_path, map(writer, range(COUNT)), "a_{}.vtk"), gaps=False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_xml_that_an_editor_has_saved(tmp_path, encoding):
    content = xml_vtk().replace("\n", "\r\n").encode(encoding)
    assert_is_field(load_file(tmp_path, content), 1, gaps=False)


@pytest.mark.parametrize("unit", ["m/s", "m/frame", "px/frame"])
def test_the_title_of_pivlab_gives_the_units(tmp_path, unit):
    snapshots = load_file(tmp_path, legacy_vtk(title=f"VTK from PIVlab [{unit}]"))
    assert_is_field(snapshots, 1, gaps=False)
    assert (snapshots.plane.unit, snapshots.unit) == (unit.partition("/")[0], unit)
    assert snapshots.plane.y_down


def test_a_collection_gives_the_order_and_the_frame_rate(tmp_path):
    (tmp_path / "run").mkdir()
    write(tmp_path, {f"run/{9 - k}.vti": xml_vtk(k) for k in range(COUNT)})
    listed = [(TIMES[k], f"run\\{9 - k}.vti") for k in (3, 0, 1, 2, 5, 4)]
    snapshots = load_file(tmp_path, collection(listed), "run.pvd")
    assert_is_field(snapshots, gaps=False)
    assert snapshots.rig.frame_rate == 20
    assert_is_field(load([tmp_path]), gaps=False)


def test_a_vtk_file_can_be_a_mask(tmp_path):
    head = "# vtk DataFile Version 2.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 7 5 1\n"
    head += "ORIGIN -3 10 0\nSPACING 1.5 1.25 1\nPOINT_DATA 35\nSCALARS fluid int"
    write(tmp_path, {"mask.vtk": text([head, "LOOKUP_TABLE default"], ~BAD, " ")})
    assert_is_field(load_file(tmp_path, xml_vtk(), mask=str(tmp_path / "mask.vtk")), 1)


BLOCKS = (
    '<VTKFile type="vtkMultiBlockDataSet"><vtkMultiBlockDataSet><DataSet file="b.vtm"/>'
    "</vtkMultiBlockDataSet></VTKFile>"
)


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("run.pvd", "type 'Collection', which is not read here"),
        ("b.vtm", "in a loop"),
        ("gone.vti", "lists 'gone.vti', which is not a file"),
        (".", "is not a file"),
        ("moved.vti", "time step 2 on other points"),
        ("renamed.vti", "renamed.vti, whose arrays are not those of the first"),
    ],
)
def test_a_collection_that_lists_the_wrong_files(tmp_path, second, cause):
    moved, renamed = xml_vtk().replace("-3.0", "7"), xml_vtk().replace('"U"', '"B"')
    write(
        tmp_path, {"a.vti": xml_vtk(), "b.vtm": BLOCKS, "moved.vti": moved, "renamed.vti": renamed}
    )
    with pytest.raises(FileError, match=cause):
        load_file(tmp_path, collection([(0, "a.vti"), (1, second)]), "run.pvd")


def test_an_absolute_name_is_looked_for_beside_the_collection(tmp_path):
    write(tmp_path, {"a.vti": xml_vtk()})
    snapshots = load_file(tmp_path, collection([(0, "D:\\old\\a.vti")]), "run.pvd")
    assert_is_field(snapshots, 1, gaps=False)


ENTITIES = '<!DOCTYPE VTKFile [<!ENTITY a "1 1"><!ENTITY b "&a;&a;&a;">]><VTKFile'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xml_vtk().replace("<VTKFile", ENTITIES), "entities are not expanded"),
        (xml_vtk(claimed=4 * 10**9), "past the limit"),
        (xml_vtk(claimed=24), "does not unpack to its stated size"),
        (xml_vtk(compressor="LZMA", claimed=24), "does not unpack to its stated size"),
        (xml_vtk().replace("ZLib", "Other"), "compressed by vtkOtherDataCompressor"),
        (xml_vtk().replace("0 6 0 4", "0 99999 0 99999"), "10,000,000,000 points"),
        (xml_vtk().replace("0 6 0 4", "0 3999 0 3999"), "claims"),
        (xml_vtk().replace("0 6 0 4", "0 6 0 5"), "105 values for 'U'"),
        (xml_vtk().replace("0 4 0 0", "0 4 0 8"), "volume"),
        (xml_vtk()[:-40], "truncated"),
        (legacy_vtk()[:-5], "truncated"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_errors_name_their_cause(tmp_path, content, cause):
    with pytest.raises(FileError, match=cause):
        load_file(tmp_path, content)
