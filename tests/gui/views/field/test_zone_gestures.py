import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer

from engine.settings.settings import Zones

pytestmark = pytest.mark.usefixtures("loaded_view")
Key = Qt.Key
BOX = ((4.0, 2.0), (12.0, 2.0), (12.0, 8.0), (4.0, 8.0))
TRIANGLE = ((3.0, 3.0), (9.0, 2.0), (6.0, 9.0))


def assert_only(user, kind, corners):
    """The last edit left one zone, and it is within a pixel or two of `corners`."""
    (zones,) = user.last("zones_edited")
    assert zones == Zones(**{kind: getattr(zones, kind)})
    np.testing.assert_allclose(getattr(zones, kind), [corners], atol=0.08)


@pytest.fixture
def selected_box(view, user):
    view.set_zones(Zones(forbidden=(BOX,)))
    user.click((8, 5))


@pytest.mark.parametrize("kind", ["forbidden", "allowed", "interest"])
def test_a_drag_draws_a_rectangle_and_returns_to_the_select_tool(view, user, kind):
    plain = user.colour((8, 2))
    view.toolbar.tools[kind].trigger()
    user.drag(BOX[0], BOX[2])
    assert len(user.emitted) == 1
    assert_only(user, kind, BOX)
    assert view.toolbar.tools["select"].isChecked()
    assert user.colour((8, 2)) != plain


@pytest.mark.parametrize("ending", ["double click", "enter", "first corner", "right click"])
def test_clicks_draw_a_polygon(view, user, ending):
    view.use_tool("allowed")
    user.click(TRIANGLE[0])
    user.click((20, 10))
    user.key(Key.Key_Backspace)
    user.click(TRIANGLE[1])
    (user.double_click if ending == "double click" else user.click)(TRIANGLE[2])
    if ending == "enter":
        user.key(Key.Key_Return)
    elif ending == "first corner":
        user.click(TRIANGLE[0])
    elif ending == "right click":
        user.right_click((15, 5))
    assert_only(user, "allowed", TRIANGLE)


def test_a_zone_drawn_past_the_edge_includes_the_edge_and_its_corner_stays_visible(view, user):
    view.use_tool("forbidden")
    user.drag((5, 5), (24.6, 12.4))
    corner = user.last("zones_edited")[0].forbidden[0][2]
    assert 23.5 < corner[0] < 23.8
    assert 11.5 < corner[1] < 11.8


def test_the_zone_menu_selects_a_tool(view, user, qtbot):
    button = view.toolbar.zone_button
    # In some versions of Qt the button runs its menu in an event loop of its own.
    QTimer.singleShot(0, lambda: user.choose("Draw region"))
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(view.toolbar.tools["interest"].isChecked)
    user.drag(BOX[0], BOX[2])
    assert_only(user, "interest", BOX)


def test_escape_leaves_no_zone(view, user):
    view.use_tool("forbidden")
    for corner in TRIANGLE:
        user.click(corner)
    user.key(Key.Key_Escape)
    assert user.emitted == []
    assert user.canvas.marks.draft is None


def test_a_zone_with_no_area_is_refused(view, user):
    view.use_tool("forbidden")
    user.drag((4, 5), (12, 5))
    assert [name for name, _ in user.emitted] == ["status_message"]


def test_a_corner_can_be_dragged(user, selected_box):
    user.drag(BOX[2], (16, 10))
    assert_only(user, "forbidden", (*BOX[:2], (16, 10), BOX[3]))


def test_a_selected_zone_can_be_dragged_whole(user, selected_box):
    user.drag((8, 5), (11, 6))
    assert_only(user, "forbidden", np.add(BOX, (3, 1)))


def test_dragging_over_a_zone_that_is_not_selected_only_pans(view, user):
    view.set_zones(Zones(forbidden=(BOX,)))
    user.drag((8, 5), (11, 6))
    assert user.emitted == []


def test_double_clicks_add_and_remove_corners(user, selected_box):
    user.double_click((8, 2))
    assert_only(user, "forbidden", (BOX[0], (8, 2), *BOX[1:]))
    user.double_click(BOX[0])
    assert_only(user, "forbidden", ((8, 2), *BOX[1:]))


@pytest.mark.parametrize(
    ("place", "entry", "kind", "corners"),
    [
        ((8, 5), "Change to allowed", "allowed", BOX),
        (BOX[0], "Remove this corner", "forbidden", BOX[1:]),
        ((12, 5), "Add a corner", "forbidden", (*BOX[:2], (12, 5), *BOX[2:])),
    ],
)
def test_the_context_menu_edits(user, selected_box, place, entry, kind, corners):
    user.right_click(place)
    user.choose(entry)
    assert_only(user, kind, corners)


def test_the_context_menu_deletes(user, selected_box):
    user.right_click((8, 5))
    user.choose("Delete this zone")
    assert user.emitted == [("zones_edited", Zones())]


def test_a_zone_inside_another_can_be_deleted_alone(view, user):
    whole = ((0.0, 0.0), (23.0, 0.0), (23.0, 11.0), (0.0, 11.0))
    view.set_zones(Zones(forbidden=(whole, BOX)))
    user.click((8, 5))
    user.key(Key.Key_Delete)
    assert_only(user, "forbidden", whole)


def test_the_keyboard_selects_moves_and_deletes(view, user):
    view.set_zones(Zones(forbidden=(TRIANGLE,), allowed=(BOX,)))
    for key in ("z", Key.Key_Delete, "z", Key.Key_Right):
        user.key(key)
    step = 3 / user.canvas.projection.scale[0]
    assert_only(user, "allowed", np.add(BOX, (step, 0)))


def test_an_undo_in_mid_drag_ends_the_drag(view, user, selected_box):
    user.press(BOX[2])
    user.hover((16, 10))
    view.set_zones(Zones())
    user.hover((17, 10))
    user.release((17, 10))
    assert user.emitted == []


def test_all_zones_can_be_deleted_at_once(view, user, selected_box):
    view.toolbar.clear_zones.trigger()
    assert user.emitted == [("zones_edited", Zones())]
    assert not view.toolbar.clear_zones.isEnabled()
