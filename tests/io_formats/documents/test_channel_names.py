"""The names of taps go from the data to every file and table of a layout."""

import csv
import json

import jsonschema
import numpy as np
import pytest

import fewpoint
from io_formats.documents.layout_file import layout_from_bytes, read_layout
from tests.fewpoint.cli.running import run_command
from tests.io_formats.documents.test_layout_file import SCHEMA
from tests.io_formats.readers.synthetic import text
from tests.made_layouts import layout_to_bytes

NAMES = ("nose", "=A1+1", "Düse */ 2", "<b>flap</b>", "tail")


@pytest.fixture
def log(tmp_path):
    rows = np.column_stack([np.arange(40) / 50, np.random.default_rng(0).normal(size=(40, 5))])
    (path := tmp_path / "log.csv").write_text(text([",".join(["t", *NAMES])], rows, ","), "utf-8")
    return path


def test_layouts_and_sensor_tables_keep_the_names(tmp_path, capsys, log):
    files = [tmp_path / f"layout.{ending}" for ending in ("json", "h5", "mat", "csv", "h")]
    outputs = [word for path in files for word in ("-o", path)]
    printed = run_command(capsys, "design", log, "--sensors", 5, "--modes", 3, *outputs).out
    document = json.loads(files[0].read_text("utf-8"))
    jsonschema.validate(document, SCHEMA)
    chosen = [NAMES[round(sensor["x"]) - 1] for sensor in document["sensors"]]
    assert [sensor["channel"] for sensor in document["sensors"]] == chosen
    assert sorted(NAMES, key=printed.index) == chosen
    assert all(read_layout(path).plane.channels == NAMES for path in files[:3])
    in_a_project = layout_to_bytes(read_layout(files[0]))
    assert layout_from_bytes(in_a_project, "project").plane.channels == NAMES
    rows = csv.DictReader(files[3].read_text("utf-8-sig").splitlines())
    assert [row["channel"] for row in rows] == [name.replace("=", "'=") for name in chosen]
    header = files[4].read_text("ascii")
    assert f"Sensor {chosen.index('nose')} is the channel nose." in header
    assert "D<U+00FC>se * / 2" in header
    assert json.loads(run_command(capsys, "info", log, "--json").out)["channels"] == list(NAMES)


@pytest.mark.filterwarnings("ignore:The channels have no positions")
def test_a_layout_is_not_checked_on_other_channels(log):
    layout = fewpoint.design(fewpoint.load(log), sensors=3, modes=3)
    log.write_text(log.read_text("utf-8").replace("nose,=A1+1", "=A1+1,nose"), "utf-8")
    with pytest.raises(fewpoint.FewpointError, match="channel 'nose' where"):
        fewpoint.check(layout, fewpoint.load(log))
