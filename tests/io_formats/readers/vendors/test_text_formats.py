"""Every vendor's text, clean and as Windows, spreadsheets and people save it again."""

import csv
import io
import random

import pytest

from engine.data.rig import Rig
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from tests.io_formats.readers.synthetic import TEXT_FORMATS, assert_is_field, text, write_series


def respelt(header, rows, delimiter, new_delimiter, mark="."):
    if delimiter in (",", "\t"):
        header = [*header[:-1], *(line.replace(delimiter, new_delimiter) for line in header[-1:])]
    body = text([], rows, "|").replace(".", mark).replace("|", new_delimiter)
    return "\n".join([*header, body])


def through_a_spreadsheet(header, rows, delimiter):
    lines = text(header, rows, delimiter).splitlines()
    delimiter = delimiter.strip(" ") or " "
    cells = csv.reader(lines, delimiter=delimiter)
    csv.writer(saved := io.StringIO(), delimiter=delimiter).writerows(cells)
    return saved.getvalue()


def shuffled(header, rows, delimiter):
    return text(header, random.Random(1).sample(rows, len(rows)), delimiter)


VARIANTS = {
    "byte-order mark": lambda *table: text(*table).encode("utf-8-sig"),
    "UTF-16": lambda *table: text(*table).encode("utf-16"),
    "UTF-16 with no mark": lambda *table: text(*table).encode("utf-16-be"),
    "UTF-32": lambda *table: text(*table).encode("utf-32"),
    "cp1252": lambda *table: ("# Größe der Düse\n" + text(*table)).encode("cp1252"),
    "cp932": lambda *table: (
        "# 風洞実験の速度場\n".encode("cp932") + text(*table).replace("µm", "um").encode()
    ),
    "CRLF": lambda *table: text(*table).replace("\n", "\r\n").encode(),
    "CR": lambda *table: text(*table).replace("\n", "\r").encode(),
    "no last line end": lambda *table: text(*table).rstrip().encode(),
    "blank rows": lambda *table: ("\n" + text(*table).replace("\n", "\n\n")).encode(),
    "title rows": lambda *table: ("Run 12, Re = 5000\n\n" + text(*table)).encode(),
    "capitals": lambda *table: text(*table).replace("µm", "um").upper().encode(),
    "small letters": lambda *table: text(*table).lower().encode(),
    "semicolons": lambda *table: respelt(*table, ";").encode(),
    "decimal commas and semicolons": lambda *table: respelt(*table, ";", ",").encode(),
    "decimal commas and tabs": lambda *table: respelt(*table, "\t", ",").encode(),
    "through a spreadsheet": lambda *table: through_a_spreadsheet(*table).encode(),
    "shuffled rows": lambda *table: shuffled(*table).encode(),
}


@pytest.mark.parametrize("kind", TEXT_FORMATS)
def test_a_series_opens_with_its_units_and_gaps(tmp_path, kind):
    _, title, components, unit = TEXT_FORMATS[kind]
    snapshots = load([write_series(tmp_path / "Düse 風洞 [1]", kind)])
    assert_is_field(snapshots, components=components)
    assert snapshots.components == ("u", "v", "w")[:components]
    assert (snapshots.source.format, snapshots.plane.unit) == (title, unit)
    assert snapshots.unit == (unit and "m/s")


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("kind", TEXT_FORMATS)
def test_a_file_saved_another_way_gives_the_same_field(tmp_path, kind, variant):
    writer, _, components, unit = TEXT_FORMATS[kind]
    (path := tmp_path / "field").write_bytes(VARIANTS[variant](*writer(0)))
    snapshots = load([path])
    assert_is_field(snapshots, 1, components)
    assert snapshots.plane.unit in ((unit, "um") if unit == "µm" else (unit,))


@pytest.mark.parametrize("lines_lost", [0.5, 1, 3, 7, 35])
@pytest.mark.parametrize("kind", TEXT_FORMATS)
def test_a_truncated_file_is_named(tmp_path, kind, lines_lost):
    path = write_series(tmp_path, kind) / "B00002.txt"
    lines = path.read_bytes().splitlines(keepends=True)
    kept = lines[: -int(lines_lost)] if lines_lost >= 1 else [*lines[:-1], lines[-1][:7]]
    path.write_bytes(b"".join(kept))
    with pytest.raises(FileError, match=r"B00002\.txt.*(truncated|another grid|no snapshots)"):
        load([tmp_path])


@pytest.mark.parametrize(
    ("kind", "rig"),
    [
        ("tsi", Rig((200, 100), (-4.0, 17.0), (0.1, -0.1), None, 5e-5)),
        ("dantec", Rig(scale=(0.1, -0.1), pulse_separation=2e-4, frame_rate=100)),
        ("dantec-quoted", Rig(frame_rate=100)),
        ("pivlab", Rig(scale=(2e-4, 2e-4), pulse_separation=0.01)),
        ("davis8", Rig()),
    ],
)
def test_the_rig_is_what_the_header_states(tmp_path, kind, rig):
    assert load([write_series(tmp_path, kind)]).rig == rig


def test_pivlab_rows_show_which_way_y_points(tmp_path):
    header, rows, delimiter = TEXT_FORMATS["pivlab"][0](0)
    upward = sorted(rows, key=lambda row: (row[0], -row[1]))
    for name, table in (("down", rows), ("up", upward)):
        (tmp_path / name).write_text(text(header, table, delimiter), encoding="utf-8")
    down, up = (load([tmp_path / name]) for name in ("down", "up"))
    assert (down.plane.y_down, up.plane.y_down) == (True, False)
    assert up.rig.scale == (2e-4, -2e-4)


def test_a_calibration_that_misses_the_image_is_not_used(tmp_path):
    content = text(*TEXT_FORMATS["tsi"][0](0)).replace('OriginInImageY="170"', 'OriginInImageY="0"')
    (tmp_path / "a.vec").write_text(content, encoding="utf-8")
    snapshots = load([tmp_path / "a.vec"])
    assert snapshots.rig.origin is None
    assert "outside the image" in snapshots.source.warnings[0]
