"""Logs, tables of positions and collections among the other files of a folder."""

import numpy as np
import pytest

from io_formats.campaign.loading import load
from tests.io_formats.readers.files import warnings_of, write
from tests.io_formats.readers.synthetic import COUNT, assert_is_field, text, write_series
from tests.io_formats.text_families import TIMES, collection, tap_log, tap_positions, xml_vtk


@pytest.mark.parametrize("rows", [COUNT, 200])
def test_a_log_does_not_replace_the_fields_beside_it(tmp_path, rows):
    log = np.column_stack([np.arange(rows), np.random.default_rng(0).random((rows, 3))])
    write(write_series(tmp_path), {"pressures.csv": text(["t,P1,P2,P3"], log, ",")})
    assert_is_field(snapshots := load([tmp_path]))
    assert "Skipped pressures.csv" in warnings_of(snapshots)


def test_a_collection_is_read_in_place_of_its_files(tmp_path):
    write(tmp_path, {f"a_{k}.vti": xml_vtk(k) for k in range(COUNT)})
    write(tmp_path, {"a.pvd": collection((t, f"a_{k}.vti") for k, t in enumerate(TIMES))})
    assert_is_field(snapshots := load([tmp_path]), gaps=False)
    assert snapshots.rig.frame_rate == 20 and "Skipped" not in warnings_of(snapshots)


def test_a_table_of_positions_is_an_input(tmp_path):
    write(tmp_path, {"log.csv": tap_log(), "taps.csv": tap_positions()})
    snapshots = load([tmp_path])
    assert "taps.csv" in warnings_of(snapshots) and "Skipped" not in warnings_of(snapshots)
    write(tmp_path, {"taps.csv": tap_positions().replace("mm", "cm")})
    assert load([tmp_path]).source.checksum != snapshots.source.checksum
