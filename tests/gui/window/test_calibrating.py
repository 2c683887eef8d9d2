"""The rig form, and the ways to find and check a rig with images."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest

from engine.data.rig import Rig
from gui.dialogs.image_check_dialog import ImageCheckDialog
from gui.dialogs.two_point_dialog import TwoPointDialog
from tests.gui.window.test_way_to_the_rig import RIG, edit, type_rig
from tests.gui.window.user import LEFT, PLAIN


@pytest.fixture
def image(tmp_path):
    grey = np.random.default_rng(0).integers(0, 255, (280, 400), dtype=np.uint8)
    Image.fromarray(grey).save(tmp_path / "camera.png")
    return tmp_path / "camera.png"


def test_a_mirrored_rig_is_doubted_and_no_box_moves(user):
    step = user.step("Export", "Rig")
    box = step.rig.boxes["frame_rate"][0]
    place = box.mapTo(user.window, QPoint())
    edit(user, rig=replace(RIG, origin=(-5.0, -5.0), scale=(0.1, 0.1)))
    assert step.rig.directions[1].currentText() == "down the image"
    assert "may be mirrored" in step.readiness.text() and "Check the rig" in user.verdict
    assert box.mapTo(user.window, QPoint()) == place
    type_rig(user, origin=[-5, "2.3 cm"])
    assert "if y points up" in user.answer()
    assert box.mapTo(user.window, QPoint()) == place
    user.pick(step.rig.directions[1], "up")
    user.wait()
    assert user.document.layout.rig == RIG and step.rig.boxes["scale"][1].text() == "0.1"
    assert "Only images can show" in step.readiness.text()


def test_a_loaded_image_gives_its_size(user, image):
    user.will_choose(image)
    user.menu("Layout", "Rig", "Particle image")
    user.wait()
    assert user.document.settings.rig == Rig(image_size=(400, 280))


def test_two_clicks_and_their_positions_calibrate(user, image):
    user.will_choose(image)
    user.menu("Layout", "Rig", "Calibrate by two")
    dialog = user.dialog(TwoPointDialog)
    user.wait()
    picture = dialog.picture
    for boxes, pixel, position in zip(
        dialog.boxes, ((50, 230), (350, 50)), ((0, 0), (30, 18)), strict=True
    ):
        assert not dialog.use.isEnabled()
        at = picture.mapFromScene(picture.box.mapViewToScene(QPointF(*pixel)))
        QTest.mouseClick(picture.viewport(), LEFT, PLAIN, at)
        for box, value in zip(boxes[2:], position, strict=True):
            QTest.keyClicks(box, str(value))
    user.click(dialog.use)
    rig = user.document.settings.rig
    assert rig.image_size == RIG.image_size and rig.scale == pytest.approx(RIG.scale, rel=0.01)
    assert rig.origin == pytest.approx(RIG.origin, abs=0.15)


def test_the_example_is_calibrated_and_checked_on_its_synthetic_images(newcomer, monkeypatch):
    user = newcomer
    monkeypatch.setattr("engine.sppiv.calibration.calibrate._MAX_PAIRS", 6)
    monkeypatch.setattr("gui.model.look_ahead.MAX_CHARTED", 1)
    user.designer.automatic = False
    user.menu("File", "Open the example")
    user.wait()
    true, sensors = user.document.rig, user.designed
    edit(user, rig=Rig(pulse_separation=2 * true.pulse_separation))
    user.menu("Layout", "Rig", "Calibrate from images")
    assert "times the one found" in user.answer("Use this rig")
    user.wait()
    rig = user.document.rig
    assert rig.origin == pytest.approx(true.origin, abs=0.5)
    assert rig.pulse_separation == pytest.approx(true.pulse_separation, rel=0.05)
    assert user.designed == sensors and "ready to run" in user.step("Export").readiness.text()

    user.document.confirm_rig(Rig())
    monkeypatch.setattr("resources.example_images.ExampleCamera.__len__", lambda _: 12)
    user.menu("Layout", "Check on images")
    dialog = user.dialog(ImageCheckDialog)
    assert "from the images" in dialog.verdict.text() and user.document.rig_confirmed
    plain = dialog.chart.series[0].y
    dialog.subtract_background.click()
    user.wait()
    dialog = user.dialog(ImageCheckDialog)
    assert dialog.subtract_background.isChecked() and (dialog.chart.series[0].y != plain).any()
    dialog.reject()
