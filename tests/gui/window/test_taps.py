"""A log of pressure taps in the window."""

import numpy as np

from gui.panels.results.sensor_rows import CHANNEL
from gui.views.field.readout import _describe
from tests.io_formats.readers.synthetic import text

NAMES = [f"<b>{letter}{letter}o" for letter in "abcdefghijklmnopqrstuvwxyz"]


def test_the_table_and_the_readout_name_the_taps(newcomer, tmp_path):
    rows = np.column_stack([np.arange(80), np.random.default_rng(0).normal(size=(80, len(NAMES)))])
    (tmp_path / "log.csv").write_text(text([",".join(["t", *NAMES])], rows, ","))
    newcomer.open(tmp_path / "log.csv")
    table, canvas = newcomer.table, newcomer.canvas
    chosen = [NAMES[round(x) - 1] for x, _ in newcomer.designed]
    assert not table.isColumnHidden(CHANNEL)
    assert [table.model().index(row, CHANNEL).data() for row in range(len(chosen))] == chosen
    assert [row[-1] for row in table.cells(range(len(chosen)))] == ["Channel", *chosen]
    assert _describe(canvas, canvas.projection.to_pixels(np.array([3.0, 0])), None).startswith(
        NAMES[2]
    )


def test_a_few_taps_get_a_first_layout(newcomer, tmp_path):
    rows = np.column_stack([np.arange(40), np.random.default_rng(0).normal(size=(40, 8))])
    (tmp_path / "log.csv").write_text(text([",".join(["t", *NAMES[:8]])], rows, ","))
    newcomer.open(tmp_path / "log.csv")
    assert len(newcomer.designed) == 4


def test_fields_have_no_column_of_names(user):
    assert user.table.isColumnHidden(CHANNEL)
