"""The limit on the camera's rows, its chart, and the readout on the field."""

import numpy as np
import pytest

from engine.sppiv.interrogation import interrogation
from gui.panels.results.drawer import ROWS
from io_formats.documents.side_files import write_rig
from tests.shipping.recording import RIG, write_vectors


@pytest.fixture
def filmed(newcomer, tmp_path):
    write_vectors(tmp_path / "vectors")
    newcomer.open(tmp_path / "vectors")
    assert newcomer.bench.drawer.tabs[ROWS].isHidden()
    write_rig(RIG, tmp_path / "rig.json")
    newcomer.will_choose(tmp_path / "rig.json")
    newcomer.window.commands.load_rig.trigger()
    newcomer.wait()
    return newcomer


def test_a_point_of_the_chart_is_the_design_that_a_click_makes(filmed):
    user, drawer = filmed, filmed.bench.drawer
    user.click(drawer.tabs[ROWS])
    user.click(drawer.rows.start)
    user.wait_until(lambda: drawer.rows.chart.series)
    curve = drawer.rows.chart.series[0]
    assert curve.x.tolist() == [54, 72, 108, 144]
    drawer.rows.chart.x_clicked.emit(72)
    user.wait()
    layout = user.document.current_layout
    assert layout.quality.cv_error == curve.y[1] and drawer.rows.chart.series
    (band,) = interrogation(layout).readout.bands
    drawn = RIG.to_pixels(user.canvas.marks.readout[0])[:, 1]
    np.testing.assert_allclose([drawn.min(), np.ptp(drawn)], [band.top, band.height], atol=1e-6)
    assert band.height <= 72
    user.type(user.step("Modes").modes, "4")
    assert not drawer.rows.chart.series


def test_a_sensor_outside_the_rows_is_declined(filmed):
    user, declined = filmed, []
    user.type(user.step("Sensors", "Zones").constraints.readout_rows, "72")
    user.wait()
    before, editor = user.document.current_layout, user.window.session.editor
    editor.declined.connect(declined.append)
    points = before.plane.points[user.window.session.designer.candidates]
    editor.add(tuple(points[np.abs(points[:, 1] - before.sensor_points[0, 1]).argmax()]))
    user.wait()
    assert "more than 72 rows" in declined[0] and user.document.current_layout is before


def test_too_few_rows_offer_the_fewest_that_work(filmed):
    user = filmed
    user.type(user.step("Sensors", "Zones").constraints.readout_rows, "20")
    user.wait()
    user.answer()
    (button,) = (b for text, b in user.bench.drawer.warnings.buttons.items() if "fewest" in text)
    label = button.text()
    button.click()
    user.wait()
    rows = interrogation(user.document.current_layout).readout.rows
    assert label == f"Read {rows} rows"
