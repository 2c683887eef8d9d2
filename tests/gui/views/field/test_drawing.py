"""What the field view draws, checked pixel by pixel."""

import itertools

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from gui.views.field.picture.colour_map import colour_table
from io_formats.writers.figures.canvas import Box, drawing
from io_formats.writers.figures.field import PlottedField, draw_field
from resources.drawing.styles import PINNED_SENSOR, SENSOR

RANDOM = np.random.default_rng(3)
PLANES = {
    "even": Plane.from_axes(np.arange(7.0), np.arange(4.0)),
    "uneven": Plane.from_axes(np.array([0, 0.3, 1, 3, 8.0]), np.array([-2, -1.8, 0, 3.0])),
    "y down": Plane.from_axes(np.arange(7.0), np.arange(4.0), y_down=True),
    "far from the origin": Plane.from_axes(1e6 + np.arange(7) / 100, np.arange(4) / 100),
    "scattered": Plane(RANDOM.uniform(size=(30, 2)) * (3, 1)),
    "row": Plane.from_axes(np.arange(20.0), np.zeros(1)),
    "shuffled row": Plane(np.column_stack([RANDOM.permutation(20), np.full(20, 3.0)])),
    "column": Plane.from_axes(np.zeros(1), np.arange(9.0)),
    "one point": Plane(np.array([(2.0, 3.0)])),
}


def show(view, plane, values, components=("p",)):
    values = np.asarray(values, dtype=float).reshape(1, len(plane), -1)
    view.set_snapshots(Snapshots(values, plane, components))


def brightness(colour):
    return (colour >> 8) & 255


@pytest.mark.parametrize("name", PLANES)
def test_every_point_has_its_own_colour_at_its_own_place(view, user, name):
    plane = PLANES[name]
    values = np.random.default_rng(0).permutation(len(plane))
    show(view, plane, values)
    assert [user.colour(point) for point in plane.points] == list(map(user.colour_of, values))


def test_uneven_cells_meet_halfway_between_their_points(view, user):
    show(view, PLANES["uneven"], PLANES["uneven"].points[:, 0])
    assert user.colour((5.4, 0)) == user.colour_of(3)
    assert user.colour((5.6, 0)) == user.colour_of(8)


@pytest.mark.parametrize(("name", "down"), [("even", -1), ("y down", 1)])
def test_the_aspect_is_true_and_y_points_as_the_data_says(view, name, down):
    show(view, PLANES[name], np.arange(28))
    for _ in range(2):
        step = view.canvas.point_of((3, 3)) - view.canvas.point_of((0, 0))
        assert step.x() > 100
        assert step.y() == pytest.approx(down * step.x(), abs=1)
        view.toolbar.y_down.trigger()
        down = -down


def test_a_thin_field_can_be_stretched(view, user):
    plane = Plane.from_axes(np.arange(300.0), np.arange(3.0))
    show(view, plane, plane.points[:, 1])
    view.toolbar.stretch.trigger()
    assert view.canvas.point_of((9, 0)).y() - view.canvas.point_of((9, 1)).y() > 50
    assert [user.colour((9, y)) for y in range(3)] == list(map(user.colour_of, range(3)))


def test_no_value_is_drawn_between_sparse_points(view, user):
    show(view, Plane(np.array([(0, 0), (4, 0), (0, 2), (4, 2.0)])), [1, 2, 3, 4])
    assert user.colour((2, 1)) not in colour_table(user.canvas.legend.scale.diverging)


def test_a_gap_is_hatched_in_colours_that_no_value_has(loaded_view, user):
    seen = {user.colour((x, 2)) for x in np.linspace(19.7, 20.3, 25)}
    assert len(seen) == 2
    assert not seen & set(colour_table(user.canvas.legend.scale.diverging).tolist())


@pytest.mark.parametrize("value", [0.0, 5.0, -1e30, 1e-30, np.nan])
def test_a_field_of_one_value_is_drawn(view, user, value):
    show(view, PLANES["even"], np.full((28, 2), value), ("u", "v"))
    view.toolbar.arrows.setChecked(False)
    assert (user.colour((3, 2)) in colour_table(user.canvas.legend.scale.diverging)) == np.isfinite(
        value
    )


@pytest.mark.parametrize("name", ["even", "y down"])
def test_arrows_point_with_the_flow(view, user, name):
    show(view, PLANES[name], np.tile((1.0, 1.0), 28), ("u", "v"))
    view.toolbar.arrows.setChecked(False)
    plain, step = user.colour((3, 2)), 5 / user.canvas.projection.scale[0]
    user.push(view.toolbar.arrows)
    assert user.colour((3 + step, 2 + step)) != plain
    assert user.colour((3 + step, 2 - step)) == user.colour((3 - step, 2 - step)) == plain


def test_the_arrows_of_sparse_points_show_against_the_background(view, user):
    show(view, Plane(np.array([(0, 0), (4, 0), (0, 2.0)])), [(0.1, 0), (0, 0), (1, 0)], ("u", "v"))
    view.show_quantity("v")  # All zero: dark dots, on a light background.
    beyond_the_dot = user.canvas.point_of((0, 2)) + QPoint(13, 0)
    image = user.canvas.viewport().grab().toImage()
    assert min(brightness(image.pixel(beyond_the_dot + QPoint(0, k))) for k in (-1, 0, 1)) < 180


def test_zoom_keeps_the_position_under_the_pointer_and_a_drag_pans(loaded_view, user):
    canvas = user.canvas
    fitted, before = canvas.projection, canvas.point_of((6, 4))
    user.scroll((6, 4), 3)
    assert canvas.projection.scale == pytest.approx(np.multiply(fitted.scale, 1.25**3))
    assert (canvas.point_of((6, 4)) - before).manhattanLength() <= 2
    start = canvas.point_of((6, 4))
    user.drag(start, start + QPoint(40, 20))
    user.drag(start, start + QPoint(10, 0), button=Qt.MouseButton.MiddleButton)
    assert (canvas.point_of((6, 4)) - start - QPoint(50, 20)).manhattanLength() <= 2
    user.key("f")
    assert canvas.projection == fitted


def test_the_keyboard_zooms_and_pans(loaded_view, user):
    fitted = user.canvas.projection
    user.key(Qt.Key.Key_Plus)
    user.key(Qt.Key.Key_Right)
    assert user.canvas.projection.scale[0] > fitted.scale[0]
    assert user.canvas.projection.centre[0] > fitted.centre[0]
    user.double_click((12, 6))
    assert user.canvas.projection == fitted


def test_three_panels_share_their_zoom_and_the_difference_has_its_own_colours(
    loaded_view, user, flow
):
    user.push(loaded_view.toolbar.compare)
    loaded_view.show_quantity("v")
    user.scroll((6, 4), 4, panel=1)
    point = flow.snapshots.plane.nearest((7, 5))
    measured = flow.snapshots.values[0, point, 1]
    estimate = flow.layout.field(flow.amplitudes[0])[point, 1]
    seen = [user.colour((7, 5), panel) for panel in range(3)]
    assert seen == list(map(user.colour_of, (measured, estimate, measured - estimate), range(3)))
    legend = user.canvas.legend
    assert legend.difference_scale.high < 0.3 * legend.scale.high


def test_the_zoom_is_kept_after_a_new_quantity_and_a_new_size(loaded_view, user):
    user.scroll((6, 4), 4)
    centre = user.canvas.projection.centre
    loaded_view.show_quantity("vorticity")
    loaded_view.resize(700, 500)
    assert user.canvas.projection.centre == pytest.approx(centre)


def test_a_window_is_drawn_at_its_true_size(loaded_view, user):
    edges, clear = [(8, 5), (12, 5), (10, 4), (10, 6)], [(7.8, 5), (8.2, 5), (10, 3.8), (9, 5.8)]
    loaded_view.toolbar.numbers.setChecked(False)
    loaded_view.set_sensors([(10, 5)])
    before = [user.colour(place) for place in edges + clear]
    loaded_view.set_rig(Rig((240, 120), (-0.5, 11.5), (0.1, -0.1), (40, 20)))
    changed = [user.colour(place) != old for place, old in zip(edges + clear, before, strict=True)]
    assert changed == [True] * 4 + [False] * 4


@pytest.mark.parametrize(("right", "down"), list(itertools.product((1, -1), repeat=2)))
def test_the_particle_image_lies_where_the_rig_puts_it(loaded_view, user, right, down):
    image = np.zeros((100, 200), dtype=np.uint16)
    image[10:30, 20:60] = 4000
    loaded_view.set_rig(Rig((200, 100), (12 - 10 * right, 6 - 5 * down), (0.1 * right, 0.1 * down)))
    loaded_view.set_image(image)
    loaded_view.toolbar.opacity.setValue(0)
    for across, up in itertools.product((1, -1), repeat=2):
        glare = (across, up) == (right, down)
        assert brightness(user.colour((12 - 6 * across, 6 - 3 * up))) == 255 * glare


def test_the_first_image_of_a_double_frame_is_shown(loaded_view, user):
    image = np.zeros((200, 200), dtype=np.uint16)
    image[10:30, 20:60] = image[170:190, 140:180] = 4000
    loaded_view.set_rig(Rig((200, 100), (2, 1), (0.1, 0.1)))
    loaded_view.set_image(image)
    loaded_view.toolbar.opacity.setValue(0)
    assert [brightness(user.colour(place)) for place in ((6, 3), (18, 9))] == [255, 0]


@pytest.mark.parametrize(
    ("rig", "reason"),
    [(Rig(), "origin and scale"), (Rig((64, 64), (0, 0), (1, 1)), "30 x 20 pixels")],
)
def test_an_image_that_the_rig_cannot_place_is_explained_and_not_drawn(
    loaded_view, user, rig, reason
):
    before = user.colour((5, 5))
    loaded_view.set_rig(rig)
    loaded_view.set_image(np.ones((20, 30)))
    assert reason in user.last("status_message")[0]
    assert user.colour((5, 5)) == before


@pytest.mark.parametrize(("offset", "diverging"), [(0, False), (-13, True)])
def test_the_window_and_the_export_give_a_value_the_same_colour(
    view, user, tmp_path, offset, diverging
):
    plane = PLANES["even"]
    values = np.random.default_rng(0).permutation(len(plane)) + float(offset)
    show(view, plane, values)
    assert view.canvas.legend.scale.diverging == diverging
    with drawing(tmp_path / "a.png", "png", (5, 4)) as figure:
        axes, _ = draw_field(figure, Box(0, 0, 5, 4), plane, PlottedField("", values))
        pixels = axes.transData.transform(plane.points) * 200 / figure.dpi
    picture = QImage(str(tmp_path / "a.png"))
    exported = [picture.pixelColor(int(x), 800 - int(y)).getRgb() for x, y in pixels]
    on_screen = [QColor(user.colour(point)).getRgb() for point in plane.points]
    # The two libraries may round a value to neighbouring entries of the colour table.
    np.testing.assert_allclose(exported, on_screen, atol=4)


def test_sensors_have_the_shared_colours(loaded_view, user):
    loaded_view.set_sensors([(4, 3), (10, 8)], pinned=[0])
    assert [QColor(user.colour(p)).name() for p in ((4, 3), (10, 8))] == [PINNED_SENSOR, SENSOR]
