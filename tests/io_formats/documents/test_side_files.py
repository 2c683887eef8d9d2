import pytest

from engine.data.rig import Rig
from engine.settings.settings import Zones
from io_formats.common.errors import FileError
from io_formats.documents.side_files import (
    read_cost_map,
    read_rig,
    read_zones,
    write_rig,
    write_zones,
)
from tests.made_layouts import RIG

TRIANGLE = ((0.0, 0.0), (4.0, 0.5), (2.0, 3.0))


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "file").write_bytes(text.encode(encoding))
    return tmp_path / "file"


@pytest.mark.parametrize("rig", [RIG, Rig(window=(16, 16)), Rig()])
def test_a_rig_comes_back(tmp_path, rig):
    write_rig(rig, tmp_path / "rig.json")
    assert read_rig(tmp_path / "rig.json") == rig


def test_zones_come_back(tmp_path):
    zones = Zones(forbidden=(TRIANGLE, TRIANGLE[::-1]), interest=(TRIANGLE,))
    write_zones(zones, tmp_path / "zones.json")
    assert read_zones(tmp_path / "zones.json") == zones


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_rig_as_people_save_it(tmp_path, encoding):
    text = '{"comment": "5 µs",\r\n "window": [32.0, 16], "scale": [1, -1], "origin": null}'
    assert read_rig(saved(tmp_path, text, encoding)) == Rig(window=(32, 16), scale=(1.0, -1.0))


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_rig, "", "is empty"),
        (read_rig, '{"window": [32, 32],}', "line 1, column 21"),
        (read_rig, "[1]", "must be an object"),
        (read_rig, '{"pulse_seperation": 1}', "Did you mean 'pulse_separation'"),
        (read_rig, '{"scale": 0.1}', "'scale' must be a list of 2"),
        (read_rig, '{"scale": [0.1, 0]}', "must not be zero"),
        (read_rig, '{"window": [32.5, 32]}', r"'window\[0\]' must be a whole number"),
        (read_rig, '{"window": [1e30, 32]}', "must be a whole number"),
        (read_rig, '{"frame_rate": NaN}', "finite"),
        (read_rig, '{"frame_rate": true}', "finite number, not true"),
        (read_rig, '{"frame_rate": 1, "frame_rate": 2}', "twice"),
        (read_zones, '{"forbiden": []}', "Did you mean 'forbidden'"),
        (read_zones, '{"allowed": [[0, 0], [1, 0], [1, 1]]}', r"allowed\[0\]\[0\]"),
        (read_zones, '{"allowed": [[[0, 0], [1, 0]]]}', "3 corners"),
        (read_zones, "[" * 100_000, "nested too deeply"),
        (read_cost_map, "x,y,cost\n", "no rows"),
        (read_cost_map, "1,2,3\n1,2\n", "line 2"),
        (read_cost_map, "1,2,3\n1,2,nan\n", "line 2"),
        (read_cost_map, "x,y,cost\nn/a,2,3\n1,2,3\n", "line 2"),
        (read_cost_map, "[[1, 2]]", "list of 3"),
    ],
    ids=lambda value: str(getattr(value, "__name__", value))[:30],
)
def test_faults_are_named(tmp_path, read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(saved(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2,0.25\n-3,4,1\n",
        "x, y, cost\r\n1.5, 2, 0.25\r\n\r\n-3, 4, 1",
        "Cost map\nx;y;cost\n1,5;2;0,25\n;;\n-3;4;1\n",
        "# survey\n1,5 2  0,25\n-3 4 1\n",
        '"1,5","2","0,25"\n"-3","4","1"\n',
        "Cost\tY [mm]\tX [mm]\n0.25\t2\t1.5\n1\t4\t-3\n",
        "[[1.5, 2, 0.25], [-3, 4, 1]]",
    ],
)
def test_cost_maps(tmp_path, text):
    assert read_cost_map(saved(tmp_path, text)).samples == ((1.5, 2, 0.25), (-3, 4, 1))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(FileError, match="does not exist"):
        read_zones(tmp_path / "none.json")
    with pytest.raises(FileError, match="is a folder"):
        read_zones(tmp_path)
