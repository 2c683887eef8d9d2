import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from tests.io_formats.readers.synthetic import (
    COUNT,
    EDGES,
    NX,
    NY,
    assert_is_field,
    nodes,
    text,
)

HEADER = 'Title = "wake"\nVariables = x y\n  "u (m/s)"\n  "v (m/s)"\n'


@pytest.fixture
def read(tmp_path):
    def write_and_load(content):
        (tmp_path / "zones.dat").write_text(content, encoding="utf-8")
        return load([tmp_path / "zones.dat"])

    return write_and_load


def block(index, columns):
    numbers = [f"{row[column]:.6E}" for column in columns for row in nodes(index)]
    return "".join(" ".join(numbers[k : k + 6]) + "\n" for k in range(0, len(numbers), 6))


def test_a_zone_for_each_snapshot(read):
    zones = [
        text([f"  zone t='{k}' i={NX} j={NY}"], [r[:4] for r in nodes(k)], ",")
        for k in range(COUNT)
    ]
    assert_is_field(read(HEADER + "".join(zones) + 'TEXT X=1, Y=2, T="end"\n'), gaps=False)


@pytest.mark.parametrize("sharing", ["VARSHARELIST=([1-2]=1)", "VARSHARELIST = ([1,2])", "D=(1,2)"])
def test_blocks_that_share_their_coordinates(read, sharing):
    zone = f'ZONE T="t"\n I={NX}, J={NY}, K=1, ZONETYPE=Ordered\n'
    zone += " DATAPACKING=BLOCK\n DT=(SINGLE SINGLE)\n"
    later = [f"{zone} {sharing}\n# next\n{block(k, (2, 3))}" for k in range(1, COUNT)]
    assert_is_field(read(HEADER + zone + block(0, range(4)) + "".join(later)), gaps=False)


def test_cell_centred_values_lie_at_the_centres(read):
    xs, ys = np.meshgrid(*EDGES)
    zone = f"ZONE I={NX + 1} J={NY + 1} DATAPACKING=BLOCK VARLOCATION=([3,4]=CELLCENTERED)\n"
    corners = text([], [*xs, *ys], " ")
    assert_is_field(read(HEADER + zone + corners + block(0, (2, 3))), 1, gaps=False)


@pytest.mark.parametrize("sizes", [f"N={NX * NY}, E=2", f"I={NX * NY}, J=2"])
def test_a_list_of_elements_is_not_data(read, sizes):
    zone = f"ZONE {sizes}, F=FEPOINT, ET=TRIANGLE"
    rows = [row[:4] for row in nodes(0)] + [(1, 2, 8), (2, 9, 8)]
    assert_is_field(read(HEADER + text([zone], rows, " ")), 1, gaps=False)


def test_repeated_values_are_written_out(read):
    snapshots = read("VARIABLES=x,y,p\nZONE I=3,J=2,F=BLOCK\n0,1,2,0,1,2\n3*0,3*1\n4*2.5 7 8\n")
    assert snapshots.frame(0)[:, 0].tolist() == [2.5, 2.5, 2.5, 2.5, 7, 8]


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ("I=4, J=4, K=4", "only planes"),
        ("N=8, E=1, ZONETYPE=FEBRICK", "only planes"),
        ("I=900000, J=900000", "claims 810,000,000,000 points"),
        ("I=7, J=6", "truncated"),
        ("I=7, J=4", "corrupt"),
        ("I=7, J=5\n999999999999*1", "past the limit"),
    ],
)
def test_a_header_that_does_not_fit_is_refused(read, zone, cause):
    with pytest.raises(FileError, match=cause):
        read(HEADER + text([f"ZONE {zone}"], [row[:4] for row in nodes(0)], " "))


def test_zones_on_other_points_are_refused(read):
    zones = [
        text([f"ZONE I={NX} J={NY}"], [(r[0] + k, *r[1:4]) for r in nodes(0)], " ") for k in (0, 9)
    ]
    with pytest.raises(FileError, match="zone 2 on other points"):
        read(HEADER + "".join(zones))


@pytest.mark.parametrize(
    ("before", "inside", "after"),
    [
        ("", 'AUXDATA N="1200"\nAUXDATA SolutionTime = "9" AUXDATA F="BLOCK"', ""),
        ("", 'AUXDATA Note="a \\"b\\" I=3"', 'CUSTOMLABELS "a","b"\n'),
        ('CUSTOMLABELS "a",\n"1","2"\nVARAUXDATA 1 I="2"\n', "", 'TEXT X=1, Y=2, T="a"\n'),
        ("GEOMETRY X=0, Y=0, T=LINE\n1\n2\n0 0\n1 1\n", "", ""),
    ],
)
def test_other_records_are_not_zone_settings_or_values(read, before, inside, after):
    zones = [
        text(
            [f"ZONE I={NX}, J={NY}, SOLUTIONTIME={k / 100}", inside], [r[:4] for r in nodes(k)], " "
        )
        for k in (2, 0, 1)
    ]
    assert_is_field(read(HEADER + before + after.join(zones) + after), 3, gaps=False)
