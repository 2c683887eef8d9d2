"""Exports of one window, of an unknown frame rate, and of a file that is damaged afterwards."""

import csv
import re
from dataclasses import replace

import h5py
import pytest

from engine.data.rig import Rig
from io_formats.writers import write_layout
from tests.made_layouts import made_layout


def test_the_header_of_a_single_window_has_its_size(tmp_path):
    write_layout(made_layout(sensors=1), [tmp_path / "a.h"])
    text = (tmp_path / "a.h").read_text(encoding="utf-8")
    sizes = re.findall(r"#define FEWPOINT_WINDOW_(?:WIDTH|HEIGHT) (\d+)", text)
    assert sizes == ["32", "24"]


@pytest.mark.parametrize("needs_rate", [False, True])
def test_the_tables_frame_rate_is_empty_only_if_any_rate_serves(tmp_path, needs_rate):
    layout = made_layout(lags=(0,), rig=Rig())
    estimator = replace(layout.estimator, feedback=needs_rate * layout.estimator.feedback)
    write_layout(replace(layout, estimator=estimator), [tmp_path / "a.csv"])
    rows = csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [bool(row["required_frame_rate"]) for row in rows] == [needs_rate] * 4


def test_a_damaged_gain_in_an_hdf5_file_cannot_be_read(tmp_path):
    path, layout = tmp_path / "a.h5", made_layout()
    write_layout(layout, [path])
    content = bytearray(path.read_bytes())
    content[content.index(layout.estimator.gains.flat[0].tobytes())] ^= 1
    path.write_bytes(content)
    with h5py.File(path) as file, pytest.raises(OSError):
        file["gains"][()]
