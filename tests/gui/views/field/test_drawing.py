"""What reaches the screen, read back pixel by pixel."""

import itertools

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRectF, Qt

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from gui.views.field.picture.labels import place_labels

RANDOM = np.random.default_rng(3)
PLANES = {
    "even": Plane.from_axes(np.arange(7.0), np.arange(4.0)),
    "uneven": Plane.from_axes(np.array([0, 0.3, 1, 3, 8.0]), np.array([-2, -1.8, 0, 3.0])),
    "y down": Plane.from_axes(np.arange(7.0), np.arange(4.0), y_down=True),
    "far off": Plane.from_axes(1e6 + np.arange(7) / 100, np.arange(4) / 100),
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
def test_every_point_has_its_own_colour_at_its_own_place(view, hands, name):
    plane = PLANES[name]
    values = np.random.default_rng(0).permutation(len(plane))
    show(view, plane, values)
    assert [hands.colour(point) for point in plane.points] == list(map(hands.colour_of, values))


def test_uneven_cells_meet_halfway_between_their_points(view, hands):
    show(view, PLANES["uneven"], PLANES["uneven"].points[:, 0])
    assert hands.colour((5.4, 0)) == hands.colour_of(3)
    assert hands.colour((5.6, 0)) == hands.colour_of(8)


@pytest.mark.parametrize(("name", "down"), [("even", -1), ("y down", 1)])
def test_the_aspect_is_true_and_y_points_as_the_data_says(view, name, down):
    show(view, PLANES[name], np.arange(28))
    for _ in range(2):
        step = view.canvas.point_of((3, 3)) - view.canvas.point_of((0, 0))
        assert step.x() > 100
        assert step.y() == pytest.approx(down * step.x(), abs=1)
        view.toolbar.y_down.trigger()
        down = -down


def test_a_thin_field_can_be_stretched(view, hands):
    plane = Plane.from_axes(np.arange(300.0), np.arange(3.0))
    show(view, plane, plane.points[:, 1])
    view.toolbar.stretch.trigger()
    assert view.canvas.point_of((9, 0)).y() - view.canvas.point_of((9, 1)).y() > 50
    assert [hands.colour((9, y)) for y in range(3)] == list(map(hands.colour_of, range(3)))


def test_nothing_is_invented_between_sparse_points(view, hands):
    show(view, Plane(np.array([(0, 0), (4, 0), (0, 2), (4, 2.0)])), [1, 2, 3, 4])
    assert hands.colour((2, 1)) not in hands.canvas.legend.scale.ramp


def test_a_gap_is_hatched_in_colours_that_no_value_has(studied, hands):
    seen = {hands.colour((x, 2)) for x in np.linspace(19.7, 20.3, 25)}
    assert len(seen) == 2
    assert not seen & set(hands.canvas.legend.scale.ramp.tolist())


@pytest.mark.parametrize("value", [0.0, 5.0, -1e30, 1e-30, np.nan])
def test_a_field_of_one_value_is_drawn(view, hands, value):
    show(view, PLANES["even"], np.full((28, 2), value), ("u", "v"))
    view.toolbar.arrows.setChecked(False)
    assert (hands.colour((3, 2)) in hands.canvas.legend.scale.ramp) == np.isfinite(value)


@pytest.mark.parametrize("name", ["even", "y down"])
def test_arrows_point_with_the_flow(view, hands, name):
    show(view, PLANES[name], np.tile((1.0, 1.0), 28), ("u", "v"))
    view.toolbar.arrows.setChecked(False)
    plain, step = hands.colour((3, 2)), 5 / hands.canvas.projection.scale[0]
    hands.push(view.toolbar.arrows)
    assert hands.colour((3 + step, 2 + step)) != plain
    assert hands.colour((3 + step, 2 - step)) == hands.colour((3 - step, 2 - step)) == plain


def test_the_arrows_of_sparse_points_show_against_the_background(view, hands):
    show(view, Plane(np.array([(0, 0), (4, 0), (0, 2.0)])), [(0.1, 0), (0, 0), (1, 0)], ("u", "v"))
    view.show_quantity("v")  # All zero: dark dots, on a light background.
    beyond_the_dot = hands.canvas.point_of((0, 2)) + QPoint(13, 0)
    image = hands.canvas.viewport().grab().toImage()
    assert min(brightness(image.pixel(beyond_the_dot + QPoint(0, k))) for k in (-1, 0, 1)) < 180


def test_zoom_holds_the_place_under_the_pointer_and_a_drag_pans(studied, hands):
    canvas = hands.canvas
    fitted, before = canvas.projection, canvas.point_of((6, 4))
    hands.scroll((6, 4), 3)
    assert canvas.projection.scale == pytest.approx(np.multiply(fitted.scale, 1.25**3))
    assert (canvas.point_of((6, 4)) - before).manhattanLength() <= 2
    start = canvas.point_of((6, 4))
    hands.drag(start, start + QPoint(40, 20))
    hands.drag(start, start + QPoint(10, 0), button=Qt.MouseButton.MiddleButton)
    assert (canvas.point_of((6, 4)) - start - QPoint(50, 20)).manhattanLength() <= 2
    hands.key("f")
    assert canvas.projection == fitted


def test_the_keyboard_zooms_and_pans(studied, hands):
    fitted = hands.canvas.projection
    hands.key(Qt.Key.Key_Plus)
    hands.key(Qt.Key.Key_Right)
    assert hands.canvas.projection.scale[0] > fitted.scale[0]
    assert hands.canvas.projection.centre[0] > fitted.centre[0]
    hands.double_click((12, 6))
    assert hands.canvas.projection == fitted


def test_three_panels_share_their_zoom_and_colours(studied, hands, flow):
    studied.show_quantity("v")
    hands.push(studied.toolbar.compare)
    hands.scroll((6, 4), 4, panel=1)
    point = flow.snapshots.plane.nearest((7, 5))
    measured = flow.snapshots.values[0, point, 1]
    estimate = flow.layout.field(flow.amplitudes[0])[point, 1]
    seen = [hands.colour((7, 5), panel) for panel in range(3)]
    assert seen == list(map(hands.colour_of, (measured, estimate, measured - estimate)))


def test_the_zoom_outlives_a_new_quantity_and_a_new_size(studied, hands):
    hands.scroll((6, 4), 4)
    centre = hands.canvas.projection.centre
    studied.show_quantity("vorticity")
    studied.resize(700, 500)
    assert hands.canvas.projection.centre == pytest.approx(centre)


def test_a_window_is_drawn_at_its_true_size(studied, hands):
    edges, clear = [(8, 5), (12, 5), (10, 4), (10, 6)], [(7.8, 5), (8.2, 5), (10, 3.8), (9, 5.8)]
    studied.toolbar.numbers.setChecked(False)
    studied.set_sensors([(10, 5)])
    before = [hands.colour(place) for place in edges + clear]
    studied.set_rig(Rig((240, 120), (-0.5, 11.5), (0.1, -0.1), (40, 20)))
    changed = [hands.colour(place) != old for place, old in zip(edges + clear, before, strict=True)]
    assert changed == [True] * 4 + [False] * 4


@pytest.mark.parametrize(("right", "down"), list(itertools.product((1, -1), repeat=2)))
def test_the_particle_image_lies_where_the_rig_puts_it(studied, hands, right, down):
    image = np.zeros((100, 200), dtype=np.uint16)
    image[10:30, 20:60] = 4000
    studied.set_rig(Rig((200, 100), (12 - 10 * right, 6 - 5 * down), (0.1 * right, 0.1 * down)))
    studied.set_image(image)
    studied.toolbar.opacity.setValue(0)
    for across, up in itertools.product((1, -1), repeat=2):
        glare = (across, up) == (right, down)
        assert brightness(hands.colour((12 - 6 * across, 6 - 3 * up))) == 255 * glare


def test_of_a_double_frame_the_first_is_shown(studied, hands):
    image = np.zeros((200, 200), dtype=np.uint16)
    image[10:30, 20:60] = image[170:190, 140:180] = 4000
    studied.set_rig(Rig((200, 100), (2, 1), (0.1, 0.1)))
    studied.set_image(image)
    studied.toolbar.opacity.setValue(0)
    assert [brightness(hands.colour(place)) for place in ((6, 3), (18, 9))] == [255, 0]


@pytest.mark.parametrize(
    ("rig", "reason"),
    [(Rig(), "origin and scale"), (Rig((64, 64), (0, 0), (1, 1)), "30 x 20 pixels")],
)
def test_an_image_that_the_rig_cannot_place_is_explained_and_not_drawn(studied, hands, rig, reason):
    before = hands.colour((5, 5))
    studied.set_rig(rig)
    studied.set_image(np.ones((20, 30)))
    assert reason in hands.last("notice")[0]
    assert hands.colour((5, 5)) == before


def test_crowded_numbers_hide_neither_each_other_nor_a_sensor():
    anchors = np.random.default_rng(1).normal((200, 100), (45, 12), size=(24, 2))
    placed = place_labels(anchors, np.full((24, 2), (20.0, 14.0)), range(24), 400, 200)
    boxes = [QRectF(*box) for box in placed.values()]
    assert len(boxes) == 24
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
    assert not any(box.contains(x, y) for box in boxes for x, y in anchors)


def test_numbers_stay_inside_the_panel():
    corners = np.array([(-1, -1), (101, -1), (-1, 61), (101, 61.0)])
    placed = place_labels(corners, np.full((4, 2), (20.0, 14.0)), range(4), 100, 60)
    assert [QRectF(0, 0, 100, 60).contains(QRectF(*box)) for box in placed.values()] == [True] * 4
