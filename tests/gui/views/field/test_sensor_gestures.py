import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

SENSORS = np.array([(4.0, 3.0), (10.0, 8.0), (19.0, 2.0)])
Key, Modifier = Qt.Key, Qt.KeyboardModifier
# Above and to the right of a lone sensor.
NUMBER = QPoint(14, -14)


@pytest.fixture(autouse=True)
def with_sensors(studied):
    studied.set_sensors(SENSORS, pinned=[0])


def test_setters_report_nothing(view, hands):
    view.set_selection([1])
    view.set_sensors(SENSORS[:1], stale=True)
    view.set_sensors(None)
    assert hands.said == []


def test_clicks_select_extend_and_clear(hands):
    hands.click((10, 8))
    hands.click((4, 3), Modifier.ControlModifier)
    hands.click((10, 8), Modifier.ShiftModifier)
    hands.click((14, 5))
    assert hands.said == [("selection_changed", chosen) for chosen in ((1,), (0, 1), (0,), ())]


def test_a_sensor_can_be_held_by_its_number(hands):
    point = hands.canvas.point_of
    hands.drag(point((10, 8)) + NUMBER, point((13, 5)) + NUMBER)
    assert hands.last("sensor_moved") == (1, (13, 5))


def test_a_box_selects_what_it_holds(hands):
    hands.drag((2, 1), (12, 10), Modifier.ShiftModifier)
    assert hands.said == [("selection_changed", (0, 1))]


@pytest.mark.parametrize("y_down", [False, True])
def test_a_dragged_sensor_lands_on_the_nearest_point(view, hands, y_down):
    view.toolbar.y_down.setChecked(y_down)
    hands.drag((10, 8), (14.3, 4.8))
    assert hands.said == [("selection_changed", (1,)), ("sensor_moved", 1, (14, 5))]


def test_sensors_can_be_dragged_in_any_of_the_three_panels(view, hands):
    view.show_comparison(True)
    hands.drag((10, 8), (14, 5), panel=1)
    assert hands.last("sensor_moved") == (1, (14, 5))


@pytest.mark.parametrize(
    ("place", "reason"),
    [((20, 2), "cannot go there"), ((4, 3), "Sensor 1 is already"), ((24.5, 5), "outside")],
)
def test_a_drop_where_no_sensor_may_go_is_refused(hands, place, reason):
    hands.drag((10, 8), place)
    assert reason in hands.last("notice")[0]
    assert hands.last("sensor_moved") is None
    np.testing.assert_array_equal(hands.canvas.marks.sensors, SENSORS)


def test_escape_abandons_a_drag(hands):
    hands.press((10, 8))
    hands.hover((14, 5))
    hands.key(Key.Key_Escape)
    hands.release((14, 5))
    assert hands.last("sensor_moved") is None


@pytest.mark.parametrize(("arrival", "moved"), [(SENSORS[:2], (1, (14, 5))), (SENSORS[:1], None)])
def test_a_layout_that_arrives_in_mid_drag_never_moves_another_sensor(view, hands, arrival, moved):
    hands.press((10, 8))
    hands.hover((14, 5))
    view.set_sensors(arrival)
    hands.colour((1, 1))
    hands.release((14, 5))
    assert hands.last("sensor_moved") == moved


def test_the_add_tool_adds_until_escape(view, hands):
    hands.push(view.toolbar.tools["add"])
    hands.click((6.2, 9.1))
    hands.click((7, 1))
    hands.key(Key.Key_Escape)
    hands.click((15, 9))
    assert hands.said == [("sensor_added", (6, 9)), ("sensor_added", (7, 1))]


def test_closed_places_are_shaded_only_while_placing(view, hands, flow):
    view.set_candidates(flow.snapshots.plane.points[:, 0] > 3)
    closed, free = hands.colour((1, 9)), hands.colour((15, 9))
    hands.key("a")
    assert hands.colour((1, 9)) != closed
    assert hands.colour((15, 9)) == free
    hands.key("v")
    assert hands.colour((1, 9)) == closed


def test_the_keyboard_alone_can_edit_a_layout(hands):
    for key in ("]", "]", "p", Key.Key_Up, Key.Key_Left, "[", "p", Key.Key_Delete):
        hands.key(key)
    hands.key(Key.Key_A, Modifier.ControlModifier)
    hands.key(Key.Key_Escape)
    assert hands.said == [
        ("selection_changed", (0,)),
        ("selection_changed", (1,)),
        ("pins_changed", (1,), True),
        ("sensor_moved", 1, (10, 9)),
        ("sensor_moved", 1, (9, 9)),
        ("selection_changed", (0,)),
        ("pins_changed", (0,), False),
        ("sensors_removed", (0,)),
        ("selection_changed", (0, 1, 2)),
        ("selection_changed", ()),
    ]


def test_insert_adds_a_sensor_in_the_middle_of_the_view(hands):
    hands.key(Key.Key_Insert)
    assert hands.last("sensor_added")[0] in [(11, 5), (12, 5), (11, 6), (12, 6)]


def test_a_nudge_steps_over_a_hole_and_follows_the_screen(view, hands):
    hands.click((19, 2))
    hands.key(Key.Key_Right)
    assert hands.last("sensor_moved") == (2, (21, 2))
    view.toolbar.y_down.setChecked(True)
    hands.key(Key.Key_Up)
    assert hands.last("sensor_moved") == (2, (21, 1))


def test_a_double_click_pins(hands):
    hands.double_click((10, 8))
    assert hands.last("pins_changed") == ((1,), True)


@pytest.mark.parametrize(
    ("place", "entry", "signal"),
    [
        ((10, 8), "Pin sensor 2", ("pins_changed", (1,), True)),
        ((4, 3), "Unpin sensor 1", ("pins_changed", (0,), False)),
        ((10, 8), "Remove sensor 2", ("sensors_removed", (1,))),
        ((15, 9), "Add a sensor here", ("sensor_added", (15, 9))),
    ],
)
def test_the_context_menu(hands, place, entry, signal):
    hands.right_click(place)
    hands.choose(entry)
    assert hands.said[-1] == signal


def test_the_menu_key_acts_on_the_selection(view, hands):
    view.set_selection([0, 2])
    hands.menu_key()
    hands.choose("Remove 2 sensors")
    assert hands.said == [("sensors_removed", (0, 2))]


def test_each_state_of_a_sensor_looks_different(view, hands):
    looks = {hands.colour((4, 3)), hands.colour((10, 8))}
    view.set_selection([1])
    view.set_sensors(SENSORS, stale=True)
    looks |= {hands.colour((4, 3)), hands.colour((10, 8))}
    assert len(looks) == 4
