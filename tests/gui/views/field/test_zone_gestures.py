import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer

from engine.settings.settings import Zones

pytestmark = pytest.mark.usefixtures("studied")
Key = Qt.Key
BOX = ((4.0, 2.0), (12.0, 2.0), (12.0, 8.0), (4.0, 8.0))
TRIANGLE = ((3.0, 3.0), (9.0, 2.0), (6.0, 9.0))


def assert_only(hands, kind, corners):
    """The last edit left one zone, and it is within a pixel or two of `corners`."""
    (zones,) = hands.last("zones_edited")
    assert zones == Zones(**{kind: getattr(zones, kind)})
    np.testing.assert_allclose(getattr(zones, kind), [corners], atol=0.08)


@pytest.fixture
def selected_box(view, hands):
    view.set_zones(Zones(forbidden=(BOX,)))
    hands.click((8, 5))


@pytest.mark.parametrize("kind", ["forbidden", "allowed", "interest"])
def test_a_drag_draws_a_rectangle_and_puts_the_tool_down(view, hands, kind):
    plain = hands.colour((8, 2))
    view.toolbar.tools[kind].trigger()
    hands.drag(BOX[0], BOX[2])
    assert len(hands.said) == 1
    assert_only(hands, kind, BOX)
    assert view.toolbar.tools["select"].isChecked()
    assert hands.colour((8, 2)) != plain


@pytest.mark.parametrize("ending", ["double click", "enter", "first corner", "right click"])
def test_clicks_draw_a_polygon(view, hands, ending):
    view.draw_zone("allowed")
    hands.click(TRIANGLE[0])
    hands.click((20, 10))
    hands.key(Key.Key_Backspace)
    hands.click(TRIANGLE[1])
    (hands.double_click if ending == "double click" else hands.click)(TRIANGLE[2])
    if ending == "enter":
        hands.key(Key.Key_Return)
    elif ending == "first corner":
        hands.click(TRIANGLE[0])
    elif ending == "right click":
        hands.right_click((15, 5))
    assert_only(hands, "allowed", TRIANGLE)


def test_a_zone_drawn_past_the_edge_takes_in_the_edge_and_stays_in_reach(view, hands):
    view.draw_zone("forbidden")
    hands.drag((5, 5), (24.6, 12.4))
    corner = hands.last("zones_edited")[0].forbidden[0][2]
    assert 23.5 < corner[0] < 23.8
    assert 11.5 < corner[1] < 11.8


def test_the_zone_menu_takes_up_a_tool(view, hands, qtbot):
    button = view.toolbar.zone_button
    # In some versions of Qt the button runs its menu in an event loop of its own.
    QTimer.singleShot(0, lambda: hands.choose("Draw region"))
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(view.toolbar.tools["interest"].isChecked)
    hands.drag(BOX[0], BOX[2])
    assert_only(hands, "interest", BOX)


def test_escape_leaves_no_zone(view, hands):
    view.draw_zone("forbidden")
    for corner in TRIANGLE:
        hands.click(corner)
    hands.key(Key.Key_Escape)
    assert hands.said == []
    assert hands.canvas.marks.draft is None


def test_a_zone_with_no_area_is_refused(view, hands):
    view.draw_zone("forbidden")
    hands.drag((4, 5), (12, 5))
    assert [name for name, _ in hands.said] == ["notice"]


def test_a_corner_can_be_dragged(hands, selected_box):
    hands.drag(BOX[2], (16, 10))
    assert_only(hands, "forbidden", (*BOX[:2], (16, 10), BOX[3]))


def test_a_selected_zone_can_be_dragged_whole(hands, selected_box):
    hands.drag((8, 5), (11, 6))
    assert_only(hands, "forbidden", np.add(BOX, (3, 1)))


def test_dragging_over_a_zone_that_is_not_selected_only_pans(view, hands):
    view.set_zones(Zones(forbidden=(BOX,)))
    hands.drag((8, 5), (11, 6))
    assert hands.said == []


def test_double_clicks_add_and_remove_corners(hands, selected_box):
    hands.double_click((8, 2))
    assert_only(hands, "forbidden", (BOX[0], (8, 2), *BOX[1:]))
    hands.double_click(BOX[0])
    assert_only(hands, "forbidden", ((8, 2), *BOX[1:]))


@pytest.mark.parametrize(
    ("place", "entry", "kind", "corners"),
    [
        ((8, 5), "Change to allowed", "allowed", BOX),
        (BOX[0], "Remove this corner", "forbidden", BOX[1:]),
        ((12, 5), "Add a corner", "forbidden", (*BOX[:2], (12, 5), *BOX[2:])),
    ],
)
def test_the_context_menu_edits(hands, selected_box, place, entry, kind, corners):
    hands.right_click(place)
    hands.choose(entry)
    assert_only(hands, kind, corners)


def test_the_context_menu_deletes(hands, selected_box):
    hands.right_click((8, 5))
    hands.choose("Delete this zone")
    assert hands.said == [("zones_edited", Zones())]


def test_a_zone_inside_another_can_be_deleted_alone(view, hands):
    whole = ((0.0, 0.0), (23.0, 0.0), (23.0, 11.0), (0.0, 11.0))
    view.set_zones(Zones(forbidden=(whole, BOX)))
    hands.click((8, 5))
    hands.key(Key.Key_Delete)
    assert_only(hands, "forbidden", whole)


def test_the_keyboard_selects_moves_and_deletes(view, hands):
    view.set_zones(Zones(forbidden=(TRIANGLE,), allowed=(BOX,)))
    for key in ("z", Key.Key_Delete, "z", Key.Key_Right):
        hands.key(key)
    step = 3 / hands.canvas.projection.scale[0]
    assert_only(hands, "allowed", np.add(BOX, (step, 0)))


def test_an_undo_in_mid_drag_ends_the_drag(view, hands, selected_box):
    hands.press(BOX[2])
    hands.hover((16, 10))
    view.set_zones(Zones())
    hands.hover((17, 10))
    hands.release((17, 10))
    assert hands.said == []


def test_all_zones_can_be_deleted_at_once(view, hands, selected_box):
    view.toolbar.clear_zones.trigger()
    assert hands.said == [("zones_edited", Zones())]
    assert not view.toolbar.clear_zones.isEnabled()
