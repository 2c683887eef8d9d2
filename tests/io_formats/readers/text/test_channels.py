"""Pressure taps and probes: one coordinate, or a log with a column for each channel."""

import numpy as np
import pytest

from io_formats.campaign.loading import convert, load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from tests.io_formats.readers.files import load_file, load_series, warnings_of, write
from tests.io_formats.readers.synthetic import COUNT, FIELD, NX, NY, assert_is_field, text
from tests.io_formats.text_families import POINTS, TAPS, TIMES, tap_log, tap_positions
from tests.messages import refused

VALUES = FIELD[:, 0, :4, 0]
CHORD = (0.02, 0.1, 0.35, 0.9)
NAMES = ("P1", "P2", "P3", "P4")


def log(header, *extra, delimiter=","):
    rows = [(time, *values, *extra) for time, values in zip(TIMES, VALUES, strict=True)]
    return text(header.replace(",", delimiter).split("\n"), rows, delimiter)


LOG = log("t [s],P1,P2,P3,P4")


def assert_is_taps(snapshots, x=CHORD, channels=NAMES):
    np.testing.assert_array_equal(snapshots.plane.points, [(place, 0) for place in x])
    np.testing.assert_array_equal(snapshots.values[:, :][..., 0], VALUES)
    assert snapshots.plane.channels == channels


@pytest.mark.parametrize("name", ["x/c", "s [mm]", "y", "Theta (deg)"])
def test_one_coordinate(tmp_path, name):
    tables = [text([f"{name},Cp"], list(zip(CHORD, row, strict=True))[::-1], ",") for row in VALUES]
    assert_is_taps(load_series(tmp_path, tables), channels=())


def test_one_coordinate_with_names_and_times(tmp_path):
    names = ("nose 1", "Düse", "=1+1", "tail, upper")
    rows = [
        (time, f'"{name}"', x, value)
        for time, values in zip(TIMES, VALUES, strict=True)
        for name, x, value in zip(names, CHORD, values, strict=True)
    ]
    table = text(["time,tap,x,p"], rows, ",").encode("cp1252")
    assert_is_taps(load_file(tmp_path, table), channels=names)


@pytest.mark.parametrize("header", ["x/c,Cp", "tap,x/c,Cp", "tap,s,Cp\n,mm,-"])
@pytest.mark.parametrize("delimiter", [",", "\t"])
@pytest.mark.parametrize("gap", ["nan", ""])
def test_a_first_tap_with_no_value_is_not_a_title(tmp_path, header, delimiter, gap):
    rows = [(f"tap {k}", k / 10, -k if k > 1 else gap)["tap" not in header :] for k in range(1, 7)]
    snapshots = load_file(tmp_path, text([header.replace(",", delimiter)], rows, delimiter))
    np.testing.assert_array_equal(snapshots.values.ravel(), [np.nan, -2, -3, -4, -5, -6])


def test_a_channel_that_starts_with_a_damaged_cell_is_not_dropped(tmp_path):
    with pytest.raises(FileError, match="line 2: 'OVER'"):
        load_file(tmp_path, LOG.replace(f"{VALUES[0, 2]:g}", "OVER"))


def test_a_row_for_each_tap_and_a_column_for_each_time(tmp_path):
    rows = [(name, x, *values) for name, x, values in zip(NAMES, CHORD, VALUES.T, strict=True)]
    assert_is_taps(load_file(tmp_path, text([], [("tap", "x/c", *TIMES), *rows], ",")))


def test_named_taps_on_a_body_are_not_a_volume(tmp_path):
    corners = [(x, y, z) for x in (0, 9) for y in (0, 1) for z in (0, 5)]
    rows = [(f"T{k}", *corner, k) for k, corner in enumerate(corners)]
    snapshots = load_file(tmp_path, text(["tap,x,y,z,Cp"], rows, ","))
    assert [f"T{value:g}" for value in snapshots.values.ravel()] == list(snapshots.plane.channels)
    assert len(snapshots.plane) == 8 and "Their x and z" in warnings_of(snapshots)


def test_the_two_sides_of_a_wing_stay_apart(tmp_path):
    rows = [(x, side * 10 + x) for side in (1, 2) for x in CHORD]
    snapshots = load_file(tmp_path, text(["x/c,Cp"], rows, ","))
    np.testing.assert_allclose(snapshots.values.ravel(), [row[1] for row in rows])
    assert len(np.unique(snapshots.plane.points, axis=0)) == 8
    assert "same position" in warnings_of(snapshots)


def test_a_second_coordinate_of_unknown_name_is_asked_about(tmp_path):
    with refused(AmbiguousImport, match="--coordinates x,eta"):
        load_file(tmp_path, text(["x,eta,p"], [(*point, 1) for point in POINTS], ","))


def test_two_unnamed_columns_need_names_or_a_flag(tmp_path):
    table = text([], zip(CHORD, VALUES[0], strict=True), " ")
    with pytest.raises(FileError, match="add a row of names"):
        load_file(tmp_path, table)
    assert len(load_file(tmp_path, table, coordinates=("1", "1")).plane) == 4


def test_an_unnamed_line_of_vectors(tmp_path):
    table = text([], np.column_stack([CHORD, VALUES[:3].T]), " ")
    snapshots = load_file(tmp_path, table, coordinates=("1", "1"))
    np.testing.assert_array_equal(snapshots.values[0], VALUES[:3].T)


@pytest.mark.parametrize(
    ("content", "unit", "rate"),
    [
        (log("Time (s),P1 (Pa),P2 (Pa),P3 (Pa),P4 (Pa)", delimiter=" "), "Pa", 20),
        (log("Scanner 2\nTime,P1,P2,P3,P4\ns,Pa,Pa,Pa,Pa", delimiter="\t"), "Pa", 20),
        (
            log("Elapsed Time [ms],P1 [Pa],P2 [Pa],P3 [Pa],P4 [Pa],Pref [Pa],Air [K]", 3, 290),
            "Pa",
            20000,
        ),
        (log("t,P1,P2,P3,P4,x", 7), None, None),
        (text(["P1;P2;P3;P4"], VALUES, ";").replace(".", ","), None, None),
        (
            text(["Time,P1,P2,P3,P4"], [(f"12:00:0{k}", *r) for k, r in enumerate(VALUES)], ","),
            None,
            None,
        ),
    ],
    ids=range(6),
)
def test_a_log_with_no_positions(tmp_path, content, unit, rate):
    snapshots = load_file(tmp_path, content)
    assert_is_taps(snapshots, x=(1, 2, 3, 4))
    assert (snapshots.unit, snapshots.rig.frame_rate) == (unit, rate)
    assert "no positions" in warnings_of(snapshots)


@pytest.mark.parametrize("names", [("nose", "top", "flap", "tail"), ("101", "102", "103", "104")])
def test_channels_of_any_name(tmp_path, names):
    assert_is_taps(load_file(tmp_path, log(",".join(["time", *names]))), (1, 2, 3, 4), names)


def test_channels_with_letters_are_not_one_velocity(tmp_path):
    header = ",".join(["t", *(f"tap {letter}" for letter in "abcdeuvw")])
    assert len(load_file(tmp_path, log(header, 1, 2, 3, 4)).plane) == 8
    with pytest.raises(AmbiguousImport):
        load_file(tmp_path, log("t,u,v,w,p"))


def test_channels_of_several_kinds_are_asked_about(tmp_path):
    content = log("t,P1,P2,P3,P4,T1,T2,T3", 290, 291, 292)
    with refused(AmbiguousImport, match="--variables P"):
        load_file(tmp_path, content)
    for asked in ("P", "p*"):
        assert_is_taps(load_file(tmp_path, content, variables=(asked,)), x=(1, 2, 3, 4))
    with pytest.raises(FileError, match="one wildcard"):
        load_file(tmp_path, content, variables=("Q*",))


def test_probes_with_two_components(tmp_path):
    header = ",".join(["t", *(f"{name}{k + 1}" for k in range(NX * NY) for name in "uv")])
    write(tmp_path, {"probes.csv": tap_positions().replace("P", "")})
    rows = np.column_stack([TIMES, FIELD[..., :2].reshape(COUNT, -1)])
    assert_is_field(load_file(tmp_path, text([header], rows, ",")), gaps=False)


def test_a_flag_is_for_its_own_channel_or_for_all(tmp_path):
    rows = [(TIMES[k], *VALUES[k], k != 1, k != 3) for k in range(COUNT)]
    snapshots = load_file(tmp_path, text(["t,P1,P2,P3,P4,valid,flag 2"], rows, ","))
    gaps = np.argwhere(np.isnan(snapshots.values[..., 0])).tolist()
    assert gaps == [[1, 0], [1, 1], [1, 2], [1, 3], [3, 1]]


@pytest.mark.parametrize(
    "table",
    [
        b"name,x/c\nP4,0.9\nP1,0.02\nP3,0.35\nP2,0.1\nP9,2\n",
        "Wing 3\n\nx [m];Tap;Remark\n0,02;p01;\n0,1;p02;new\n0,35;p03;\n0,9;p04;\n".encode(
            "utf-16"
        ),
        b"# port x y z\n1 0.02 0 4\n2 0.1 0 4\n3 0.35 0 4\n4 0.9 0 4\n",
        b"x\n0.02\n0.1\n0.35\n0.9\n",
    ],
    ids=range(4),
)
def test_positions_come_from_a_table_beside_the_log(tmp_path, table):
    write(tmp_path, {"taps.txt": table, "notes.txt": "x marks the nose\nP1 leaks\n"})
    snapshots = load_file(tmp_path, LOG)
    assert_is_taps(snapshots)
    assert "from taps.txt" in warnings_of(snapshots)
    assert_is_taps(load([tmp_path]))


def test_positions_that_are_missing_shifted_or_contradictory(tmp_path):
    write(tmp_path, {"taps.csv": "tap,x\n0,5\n1,6\n2,7\n3,8\n"})
    assert_is_taps(load_file(tmp_path, LOG), x=(1, 2, 3, 4))
    write(tmp_path, {"taps.csv": "tap,x\nP1,5\nP2,6\nP4,8\n"})
    snapshots = load_file(tmp_path, LOG)
    assert snapshots.plane.channels == ("P1", "P2", "P4")
    assert "no position for P3" in warnings_of(snapshots)
    write(tmp_path, {"old.csv": "tap,x\nP1,5\nP2,6\nP4,9\n"})
    with pytest.raises(FileError, match=r"old\.csv and taps\.csv give different positions"):
        load_file(tmp_path, LOG)


def test_runs_whose_channels_are_in_another_order_are_not_mixed_up(tmp_path):
    write(tmp_path, {"a.csv": LOG, "b.csv": log("t [s],P2,P1,P3,P4")})
    np.testing.assert_array_equal(load([tmp_path]).values[COUNT:, :, 0], VALUES[:, [1, 0, 2, 3]])
    write(tmp_path, {"a.csv": log("t,nose,top,flap,tail"), "b.csv": log("t,top,nose,flap,tail")})
    with pytest.raises(FileError, match=r"b\.csv: has the channel 'top' where"):
        load([tmp_path])
    write(tmp_path, {"taps.csv": "tap,x\nnose,1\ntop,2\nflap,3\ntail,4\n"})
    np.testing.assert_array_equal(load([tmp_path]).values[COUNT:, :, 0], VALUES[:, [1, 0, 2, 3]])


def test_names_outlast_the_cache_and_conversion(tmp_path):
    tables = [text(["tap,x,p"], zip(NAMES, CHORD, row, strict=True), ",") for row in VALUES]
    (folder := tmp_path / "run").mkdir()
    assert_is_taps(load_series(folder, tables))
    assert_is_taps(load([folder]))
    write(tmp_path, {"log.csv": tap_log(), "taps.csv": tap_positions()})
    convert([tmp_path / "log.csv"], tmp_path / "log.h5")
    plane = load([tmp_path / "log.h5"]).plane
    assert (plane.channels, plane.grid.shape, plane.unit) == (tuple(TAPS), (NY, NX), "mm")
