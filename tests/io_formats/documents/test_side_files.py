import numpy as np
import pytest

from engine.data.rig import Rig
from engine.settings.settings import CostMap, Settings, Zones
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.documents.settings_json import settings_from_document, settings_to_document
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
def test_a_written_rig_is_read_back(tmp_path, rig):
    write_rig(rig, tmp_path / "rig.json")
    assert read_rig(tmp_path / "rig.json") == rig


def test_written_zones_are_read_back(tmp_path):
    zones = Zones(forbidden=(TRIANGLE, TRIANGLE[::-1]), interest=(TRIANGLE,))
    write_zones(zones, tmp_path / "zones.json")
    assert read_zones(tmp_path / "zones.json") == zones


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_rig_in_any_encoding(tmp_path, encoding):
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
        (read_cost_map, "", "no rows"),
        (read_cost_map, "1,2,3\n1,2\n", "line 2"),
        (read_cost_map, "1,2,3\n1,2,nan\n", "line 2"),
        (read_cost_map, "x,y,cost\nn/a,2,3\n1,2,3\n", "line 2"),
        (read_cost_map, "1,2,3\n\n1,2,high\n", "line 3"),
        (read_cost_map, "1,5 2 3\n1,5 200,5\n", "line 2"),
        (read_cost_map, "1,234;2.345;1\n", "either could be the decimal mark"),
        (read_cost_map, "[[1, 2]]", "list of 3"),
        (read_cost_map, "[[1, 2, 3, 4], [1, 2]]", "same length"),
        (read_cost_map, "x,y,cost\n0,0,1\n#N/A,#N/A,#N/A\n", "line 3: '#N/A' is not"),
        (read_cost_map, "x;y;cost;by\n0;0;1;A\n\n1;0;#DIV/0!;B\n", "line 4: '#DIV/0!' is not"),
        (read_cost_map, "x,y,cost,by\n0,0,1,A\n1,0,,B\n", "line 3: a cell is empty"),
        (read_cost_map, "1,#REF!,1,1\n1,1,1,1\n1,1,1,1\n", "line 1: '#REF!' is not"),
        (read_cost_map, "(1),(2),(3),1\n1,1,1,1\n1,1,1,1\n", "line 1"),
        (read_cost_map, "x,y,cost\n1,2\n1,2,3\n2,2,3\n", "line 2"),
        (read_cost_map, "x,y,glare,dust\n0,0,1,2\n", "which column is the cost.*'glare', 'dust'"),
        (read_cost_map, "x [m],y [mm],cost\n0,0,1\n", "different units"),
    ],
    ids=lambda value: str(getattr(value, "__name__", value))[:30],
)
def test_errors_name_their_cause(tmp_path, read, text, cause):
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
        "y [mm],x [mm],cost\n2,1.5,0.25\n4,-3,1\n",
        "# y x cost\n2 1.5 0.25\n4 -3 1\n",
        "# Cost map, x, y\n1.5 2 0.25\n-3 4 1\n",
        "# x and y\n1.5 2 0.25\n# y x cost\n-3 4 1\n",
        ";cost;x_1;y_1;\r;0,25;1,5;2;\r;1;−3;4;\r",
        "1,5, 2, 0.25\n-3;4;1\n\x1a",
        "1,5 2 ,25\n-3 4 1\n",
        "1.5 ,2 ,0.25\n-3 ,4 ,1\n",
        "id,cost,note,y,x,snr\n1,0.25,glare,2,1.5,7\n2,1,,4,-3,#N/A\n",
        "x,y,cost,note\n1.5,2,0.25\n-3,4,1,glare\n",
        "note,y,x,cost\n,2,1.5,0.25\n,4,-3,1\n",
        ",x,y,z,price\n0,1.5,2,9,0.25\n1,-3,4,9,1\n",
        "2024 survey\nx;y;cost;by\n1,5;2;0,25;A\n-3;4;1;B\nTotal;;1,25;\n",
        "2024 survey\nx,y,cost\n1.5,2,0.25\nx,y,cost\n-3,4,1\nEnd of the table\n",
        "1,500e0\t2\t0.250\n-3\t４\t1\n",
    ],
)
def test_cost_maps_in_many_forms(tmp_path, text):
    assert read_cost_map(saved(tmp_path, text)).samples == ((1.5, 2, 0.25), (-3, 4, 1))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "utf-32-le", "utf-32-be", "cp932"]
)
def test_a_cost_table_in_any_encoding(tmp_path, encoding):
    text = "y,x,費用\r\n2,1.5,0.25\r\n4,-3,1\r\n"
    assert read_cost_map(saved(tmp_path, text, encoding)).samples == ((1.5, 2, 0.25), (-3, 4, 1))


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [
        ("1,234", "0.5", 1234),
        ("1,234", "0,5", 1.234),
        ("1.234,5", "0,5", 1234.5),
        ("1D2", "1", 100),
        ("1\xa0250,5", "0,5", 1250.5),
        (",5", "1", 0.5),
    ],
)
def test_a_number_means_the_same_in_a_cost_table_as_in_data(tmp_path, cell, other, value):
    path = saved(tmp_path, f"x;y;cost\n0;0;{cell}\n1;0;{other}\n0;1;1\n1;1;1\n")
    assert read_cost_map(path).samples[0][2] == load([path]).frame(0)[0, 0] == value


@pytest.mark.parametrize(
    "header", ["x [m],y [m],cost", "X (m),Y (m),cost [EUR]", "x,y,cost\nm,m,-", "# x_m y_m cost"]
)
def test_the_unit_of_a_cost_table_is_kept(tmp_path, header):
    assert read_cost_map(saved(tmp_path, f"{header}\n0,0,1\n1,0,2\n")).unit == "m"


def test_unnamed_columns_are_x_and_y_if_they_list_a_grid(tmp_path):
    cost = read_cost_map(saved(tmp_path, "0 0 5 1\n2 0 5 2\n0 3 5 3\n2 3 5 4\n"))
    assert cost.samples == ((0, 0, 1), (2, 0, 2), (0, 3, 3), (2, 3, 4)) and not cost.on_grid


@pytest.mark.parametrize("form", ["text", "json", "npy"])
def test_a_bare_matrix_of_costs(tmp_path, form):
    matrix = [[0.5, 1, 2, 3], [4, 5, 6, 7]]
    np.save(path := tmp_path / "cost.npy", matrix)
    if form != "npy":
        path = saved(tmp_path, str(matrix) if form == "json" else "0,5;1;2;3\n4;5;6;7\n")
    cost = read_cost_map(path)
    assert cost.on_grid and len(cost.samples) == 8
    assert all(matrix[int(row)][int(column)] == value for column, row, value in cost.samples)


def test_settings_keep_a_cost_map_and_open_without_its_newer_keys():
    settings = Settings(cost=CostMap(((0, 0, 1), (1, 0, 2)), "cost.csv", "m", on_grid=True))
    assert settings_from_document(settings_to_document(settings, None)) == (settings, None)
    released = {"cost": {"samples": [[0, 0, 1]], "path": "cost.csv"}}
    assert settings_from_document(released)[0].cost == CostMap(
        ((0, 0, 1),), "cost.csv", None, False
    )


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(FileError, match="does not exist"):
        read_zones(tmp_path / "none.json")
    with pytest.raises(FileError, match="is a folder"):
        read_zones(tmp_path)
