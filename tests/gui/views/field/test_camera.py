"""The camera's image on the field, which is 24 by 12 points on whole millimetres."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from engine.data.rig import Rig
from resources.drawing.styles import CAMERA

ORANGE = QColor(CAMERA).rgb()


def rig_at(x, y, y_scale=-0.1):
    return Rig((240, 120), (x, y), (0.1, y_scale))


def in_view(view, positions):
    projection = view.canvas.projection
    return projection.contains(projection.to_pixels(np.array(positions))).all()


@pytest.mark.parametrize(
    ("rig", "percent", "role"),
    [
        (rig_at(-0.5, 11.5), 100, "muted"),
        (rig_at(-0.5, -0.5, y_scale=0.1), 100, "muted"),
        (rig_at(11.5, 11.5), 50, "warning"),
        (rig_at(-0.5, 11.5, y_scale=0.1), 0, "warning"),
    ],
)
def test_the_image_is_in_view_with_its_top_left_pixel_marked(loaded_view, user, rig, percent, role):
    loaded_view.set_rig(rig)
    label = loaded_view.readout.coverage
    assert label.isVisible() and label.property("role") == role
    assert label.text() == f"Camera covers {percent} % of the field"
    assert in_view(loaded_view, [*rig.image_corners(), (0, 0), (23, 11)])
    assert user.colour(rig.origin) == ORANGE


def test_a_distant_image_is_pointed_to_and_can_be_brought_into_view(loaded_view, user):
    fitted, rig = loaded_view.canvas.projection, rig_at(1000, 5.5)
    loaded_view.set_rig(rig)
    assert loaded_view.canvas.projection == fitted
    edge = loaded_view.canvas.point_of((23.5, 5.5)) + QPoint(1, 0)
    assert loaded_view.canvas.viewport().grab().toImage().pixel(edge) == ORANGE
    user.right_click((5, 5))
    user.choose("Zoom out to the whole camera")
    assert in_view(loaded_view, [*rig.image_corners(), (0, 0)])


def test_the_outline_can_be_hidden_and_needs_a_calibration(loaded_view):
    fitted = loaded_view.canvas.projection
    loaded_view.set_rig(rig_at(11.5, 11.5))
    loaded_view.toolbar.camera.trigger()
    assert loaded_view.canvas.projection == fitted
    loaded_view.set_rig(Rig(origin=(0.0, 0.0), scale=(1.0, 1.0)))
    assert (
        not loaded_view.readout.coverage.isVisible() and not loaded_view.toolbar.camera.isEnabled()
    )


def test_new_timing_keeps_the_zoom(loaded_view, user):
    loaded_view.set_rig(rig_at(11.5, 11.5))
    user.scroll((6, 4), 3)
    zoomed = loaded_view.canvas.projection
    loaded_view.set_rig(Rig(frame_rate=100).over(rig_at(11.5, 11.5)))
    assert loaded_view.canvas.projection == zoomed
