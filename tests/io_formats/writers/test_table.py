import csv
import errno
import json
import subprocess
import sys
from dataclasses import replace

import pytest

from engine.data.rig import Rig
from engine.evaluation.quality import Curve
from engine.settings.settings import CostMap, Settings
from io_formats.common.errors import FileError
from io_formats.writers import check_layout_paths, write_layout
from io_formats.writers.table import WRITERS
from io_formats.writers.writer import ending_of
from tests.conftest import ROOT
from tests.io_formats.common.disk import full_disk, needs_full_disk
from tests.made_layouts import RIG, made_layout


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("Layout.JSON", ".json"),
        ("a.hdf5", ".h5"),
        ("a.h", ".h"),
        ("a.png", ".png"),
        ("damask.png", ".png"),
        ("mask.png", ".mask.png"),
        ("run 2_Mask.PNG", ".mask.png"),
        ("a.tiff", ".mask.tif"),
        ("a.bmp", ".mask.bmp"),
        ("mask.pdf", ".pdf"),
        ("a-report.pdf", ".report.pdf"),
        *((f"a{ending}", ending) for ending in WRITERS),
    ],
)
def test_a_name_chooses_the_format(name, ending):
    assert ending_of(name, WRITERS) == ending


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.xlsx", "Use one of .json"),
        ("layout", "no ending"),
        ("absent/a.json", "folder does not exist"),
        ("mask.png", "needs the rig's origin, window"),
    ],
)
def test_errors_are_found_before_the_design(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause):
        check_layout_paths(
            [tmp_path / "good.json", tmp_path / name], replace(RIG, origin=None, window=None)
        )
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_every_earlier_file_whole(tmp_path, monkeypatch):
    def fill_the_disk(layout, path):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setitem(WRITERS, ".csv", replace(WRITERS[".csv"], write=fill_the_disk))
    paths = [tmp_path / "a.json", tmp_path / "a.csv"]
    for path in paths:
        path.write_bytes(b"earlier")
    with pytest.raises(FileError, match="No space"):
        write_layout(made_layout(), paths)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"] * 2


@pytest.mark.parametrize("ending", WRITERS)
def test_the_same_design_gives_the_same_bytes(tmp_path, ending):
    for run, folder in enumerate(("/one", "C:\\other")):
        layout = made_layout(
            settings=Settings(sensors=4, cost=CostMap(((0.0, 0.0, 1.0),), f"{folder}/cost.csv")),
            curve=Curve((1,), (1.0,), (0.5,), (0.6,), (0.1,), seconds=(0.1 + run,)),
        )
        write_layout(layout, [tmp_path / f"{run}{ending}"])
    assert (tmp_path / f"0{ending}").read_bytes() == (tmp_path / f"1{ending}").read_bytes()


def test_the_table_of_writers_loads_no_heavy_library():
    heavy = "{'scipy', 'h5py', 'matplotlib', 'PIL', 'tifffile'}"
    modules = "io_formats.writers, io_formats.images.image_pairs"
    code = f"import sys, {modules}; print({heavy} & {{*sys.modules}})"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"set()"


def test_positions_export_without_a_rig(tmp_path):
    write_layout(made_layout(rig=Rig()), [tmp_path / "a.json"])
    document = json.loads((tmp_path / "a.json").read_bytes())
    assert document["pixel_to_velocity"] is None
    assert [(s["x"], s["window"]) for s in document["sensors"][:2]] == [(6, None), (24, None)]


@pytest.mark.parametrize("unit", ["=1+1", " @SUM(A1)", "\t+µ", '-a,"b"\r\n=2', "=a;=2"])
def test_users_text_stays_text_in_a_spreadsheet(tmp_path, unit):
    write_layout(made_layout((unit,), unit=unit), [tmp_path / "a.csv"])
    content = (tmp_path / "a.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf") == ("µ" in unit) and b";" not in content
    rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))
    assert len(rows) == 4
    assert all(row["value_unit"].startswith("'") for row in rows)


@pytest.mark.parametrize("other", ["a.json", "A.JSON", "absent/../a.json"])
def test_two_outputs_may_not_be_one_file(tmp_path, other):
    with pytest.raises(FileError, match="the same file as the output"):
        write_layout(made_layout(), [tmp_path / "a.json", tmp_path / other])
    assert not list(tmp_path.iterdir())


@needs_full_disk
@pytest.mark.parametrize("ending", WRITERS)
def test_no_writer_hides_a_full_disk(tmp_path, ending):
    layout, path = made_layout(), tmp_path / f"a{ending}"
    write_layout(layout, [path])
    whole = path.read_bytes()
    for room in (len(whole) // 2, len(whole) - 1):
        with pytest.raises(FileError, match=f"a{ending}: cannot be written"), full_disk(room):
            write_layout(layout, [path])
        assert [file.read_bytes() for file in tmp_path.iterdir()] == [whole]
