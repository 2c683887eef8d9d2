import re
from dataclasses import replace

import numpy as np
import pytest

from engine.data.source import Signal
from engine.estimation.plant import Plant
from io_formats.writers.figures.report import write_report
from resources.drawing.plant import pulse_responses
from tests.made_layouts import made_layout


def with_plant(pole):
    layout = replace(made_layout(), commands=(Signal("_jet$", "V"),))
    count = layout.mode_count
    modes = np.linalg.qr(layout.modes.reshape(-1, count))[0].reshape(layout.modes.shape)
    layout, rows = replace(layout, modes=modes), modes[: len(layout.sensors)].reshape(-1, count)
    plant = Plant(pole * np.eye(count), np.ones((count, 1)), rows, np.eye(count), np.eye(len(rows)))
    return replace(layout, estimator=replace(layout.estimator, plant=plant)), plant


@pytest.mark.parametrize(("pole", "frames"), [(0, 20), (0.9, 38), (1, 300), (1.1, 41), (9, 20)])
def test_a_response_lasts_until_it_has_decayed_or_grown(pole, frames):
    field, sensed = pulse_responses(*with_plant(pole)).series
    assert len(field.x) == len(sensed.y) == frames
    np.testing.assert_allclose(field.y[1:], pole * field.y[:-1])


def test_a_response_is_the_rms_length_of_the_vectors():
    layout, plant = with_plant(0.5)
    squares = np.square(layout.modes.sum(axis=2)).sum(axis=1)
    field, sensed = pulse_responses(layout, plant).series
    assert field.y[0] == pytest.approx(np.sqrt(squares.mean()))
    assert sensed.y[0] == pytest.approx(np.sqrt(squares[: len(layout.sensors)].mean()))


def test_only_the_report_of_a_plant_has_a_second_page(tmp_path):
    for count, layout in enumerate((made_layout(), with_plant(1.1)[0]), start=1):
        write_report(layout, tmp_path / "report.pdf")
        assert len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) == count
