"""Delimited tables from no program in particular."""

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
    NX,
    assert_is_field,
    nodes,
    text,
    zeroed,
)
from tests.messages import refused


@pytest.fixture
def read(tmp_path):
    def write_and_load(header, rows, delimiter=",", **options):
        (tmp_path / "table.csv").write_text(text(header, rows, delimiter), encoding="utf-8")
        return load([tmp_path / "table.csv"], ImportOptions(**options))

    return write_and_load


PLAIN = [row[:4] for row in nodes(0)]


@pytest.mark.parametrize(
    ("header", "delimiter", "unit"),
    [
        (["x_mm,y_mm,u_m/s,v_m/s"], ",", "mm"),
        (["X (mm)|Y (mm)|Vx (m/s)|Vy (m/s)"], "|", "mm"),
        (["x;y;u;v", "[mm];[mm];[m/s];[m/s]"], ";", "mm"),
        (["% x [mm]   y [mm]   u [m/s]   v [m/s]", "-----"], "  ", "mm"),
        (["x-coordinate, y-coordinate, x-velocity, y-velocity"], ", ", None),
        (['"Points:0","Points:1","U:0","U:1"'], ",", None),
        (["x/D y/D U_x U_y"], " ", "D"),
        (['"X (m)","Y (m)","Velocity[i] (m/s)","Velocity[j] (m/s)"'], ",", "m"),
        (["x mm y mm u m/s v m/s"], " ", "mm"),
        (
            ['VARIABLES = "position", "position", "velocity", "velocity"', 'ZONE T="Frame 0"'],
            " ",
            None,
        ),
        (["posx,posy,u1,u2"], ",", None),
        (["Measured on 12 May", "7 5"], " ", None),
    ],
)
def test_the_usual_names_need_no_flags(read, header, delimiter, unit):
    snapshots = read(header, PLAIN, delimiter)
    assert_is_field(snapshots, 1, gaps=False)
    assert snapshots.plane.unit == unit


def test_columns_are_found_by_name_in_any_order(read):
    rows = [(n, v, 7.5, y, u, x) for n, (x, y, u, v) in enumerate(PLAIN)]
    assert_is_field(read([",v,p,y,u,x"], rows), 1, gaps=False)


def test_a_speed_is_not_taken_for_the_component_that_it_is_named_like(read):
    rows = [(*row[:2], 9, 9, *row[2:]) for row in PLAIN]
    assert_is_field(read(["x,y,|v|,V,u,v"], rows), 1, gaps=False)


def test_columns_with_different_decimal_marks(read):
    rows = [(f"{x:.3f}", y, f"{u}".replace(".", ","), v) for x, y, u, v in PLAIN]
    assert_is_field(read(["x;y;u;v"], rows, ";"), 1, gaps=False)


def test_empty_cells_are_gaps(read):
    rows = [(*row[:2], *(("", "") if row[5] else row[2:4])) for row in nodes(0)]
    assert_is_field(read(["x,y,u,v"], rows), 1)


def test_quoted_decimal_commas(read):
    assert_is_field(
        read(["x,y,u,v"], [[f'"{n:g}"'.replace(".", ",") for n in r] for r in PLAIN]), 1, gaps=False
    )


def test_a_grid_with_its_masked_rows_left_out_is_still_a_grid(read):
    assert_is_field(read(["x,y,u,v"], [row[:4] for row in nodes(0) if not row[5]]), 1)


def test_coordinates_that_jitter_are_still_a_grid(read):
    noise = np.random.default_rng(0).normal(0, 1e-4, (len(PLAIN), 2))
    rows = [(x + dx, y + dy, u, v) for (x, y, u, v), (dx, dy) in zip(PLAIN, noise, strict=True)]
    assert_is_field(read(["x,y,u,v"], rows), 1, gaps=False, placed=False)


def test_scattered_taps_do_not_depend_on_the_order_of_rows(read):
    places = np.round(np.random.default_rng(0).uniform(size=(30, 3)), 4)
    rows = [(f"tap {n}", *place) for n, place in enumerate(places)]
    first, second = (read(["name,x,y,Cp"], table) for table in (rows, rows[::-1]))
    assert (first.plane.grid, first.components) == (None, ("Cp",))
    assert np.array_equal(first.plane.points, second.plane.points)
    assert np.array_equal(first.values, second.values)
    assert first.frame(0)[first.plane.nearest(tuple(places[4, :2])), 0] == places[4, 2]


def test_a_row_of_totals_is_not_a_tap_and_a_damaged_first_row_is_not_a_title(read):
    rows = [(f"T{n}", n * n, 1 / (n + 1), 0.5) for n in range(9)]
    assert len(read(["tap,x,y,Cp"], [*rows, ("Total", 204, 2.8, 4.5)]).plane) == 9
    with pytest.raises(FileError, match="line 2"):
        read(["tap,x,y,Cp"], [("T", "about 3", 1, 0.5), *rows])


def test_staggered_taps_are_not_a_grid_with_holes(read):
    rows = [(2 * i + j % 2, j, i + j) for i in range(8) for j in range(4)]
    assert len(read(["x,y,p"], rows).plane) == 32


@pytest.mark.parametrize("name", ["T", "z"])
def test_a_scalar_may_be_named_like_an_axis(read, name):
    assert_is_field(read([f"x,y,{name}"], [row[:3] for row in PLAIN]), 1, 1, gaps=False)


def test_a_time_column_makes_several_snapshots(read):
    rows = [(k * 2, *row[:4]) for k in range(COUNT) for row in nodes(k)]
    snapshots = read(["time [ms],x,y,u,v"], rows[::-1])
    assert_is_field(snapshots, gaps=False)
    assert snapshots.rig.frame_rate == 500


@pytest.mark.parametrize("name", ["p{}", "0.{}5"])
def test_a_column_for_each_snapshot(read, name):
    rows = [(*row[:2], *FIELD[:, n // NX, n % NX, 0]) for n, row in enumerate(PLAIN)]
    header = ",".join(["x", "y", *map(name.format, range(COUNT))])
    assert_is_field(read([header], rows), components=1, gaps=False)


def test_a_plane_of_constant_y_uses_x_and_z(read):
    snapshots = read(["x,y,z,u,w"], [(x, 4, z, u, w) for x, z, u, w in PLAIN])
    assert_is_field(snapshots, 1, gaps=False)
    assert snapshots.components == ("u", "w")


def test_a_volume_is_refused(read):
    with pytest.raises(FileError, match="only planes are supported"):
        read(["x,y,z,u,v"], [(x, y, z, u, v) for z in (0, 1) for x, y, u, v in PLAIN])


@pytest.mark.parametrize(
    "rows",
    [
        [(*row[:4], row[5]) for row in nodes(0)],
        [(*row[:4], not row[5]) for row in zeroed(0)],
        [(*row[:4], -1 if row[5] else 1) for row in nodes(0)],
    ],
)
def test_an_unnamed_flag_is_guessed_with_a_warning(read, rows):
    snapshots = read([], rows)
    assert_is_field(snapshots, 1)
    assert "column 5" in snapshots.source.warnings[0]


def test_flags_overrule_the_guess(read):
    rows = [(*row[:4], row[5]) for row in nodes(0)]
    assert_is_field(read([], rows, flag_rule="ignore"), 1, gaps=False)
    assert np.isnan(read([], rows, flag_rule="positive-valid").frame(0)[:, 0]).sum() == (~BAD).sum()
    assert_is_field(
        read([], [r[:5] for r in nodes(0)], variables=("3", "4", "5")), 1, 3, gaps=False
    )


def test_zeros_are_gaps_only_where_the_columns_are_unnamed(read):
    rows = [row[:4] for row in zeroed(0)]
    assert_is_field(read([], rows), 1)
    assert not np.isnan(read([], rows, zeros="valid").values).any()
    assert not np.isnan(read(["x,y,u,v"], rows).values).any()
    assert_is_field(read(["x,y,u,v"], rows, zeros="invalid"), 1)


def test_unknown_names_are_asked_about(read):
    with refused(AmbiguousImport, match="--coordinates a,b"):
        read(["a,b,c,d"], PLAIN)
    with refused(AmbiguousImport, match="--variables c,d"):
        read(["a,b,c,d"], PLAIN, coordinates=("a", "b"))
    assert_is_field(
        read(["a,b,c,d"], PLAIN, coordinates=("a", "b"), variables=("c", "d")), 1, gaps=False
    )


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        (["x,y,u,v"], [*PLAIN[:9], (0, 11.5, "1.2.3", 4), *PLAIN[10:]], "line 11: '1.2.3' is not"),
        (["x,y,u,v"], [(-3, 10, "x7", 4), *PLAIN[1:]], "line 2: 'x7' is not"),
        (["x,y,u,v"], [*PLAIN[:9], (0, 11.5, 4), *PLAIN[10:]], "line 11, which has 3 of"),
        (["x,y,u,v"], PLAIN + [row[:4] for row in nodes(1)], "same position"),
        (["x [mm],y [m],u,v"], PLAIN, "different units"),
        (["x,y,u,v"], [("nan", 1, 2, 3), *PLAIN], "no position"),
    ],
)
def test_errors_name_their_cause(read, header, rows, cause):
    with pytest.raises(FileError, match=cause):
        read(header, rows)
