import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

SENSORS = np.array([(4.0, 3.0), (10.0, 8.0), (19.0, 2.0)])
Key, Modifier = Qt.Key, Qt.KeyboardModifier
# Above and to the right of a lone sensor.
NUMBER = QPoint(14, -14)


@pytest.fixture(autouse=True)
def with_sensors(loaded_view):
    loaded_view.set_sensors(SENSORS, pinned=[0])


def test_setters_report_nothing(view, user):
    view.set_selection([1])
    view.set_sensors(SENSORS[:1], stale=True)
    view.set_sensors(None)
    assert user.emitted == []


def test_clicks_select_extend_and_clear(user):
    user.click((10, 8))
    user.click((4, 3), Modifier.ControlModifier)
    user.click((10, 8), Modifier.ShiftModifier)
    user.click((14, 5))
    assert user.emitted == [("selection_changed", chosen) for chosen in ((1,), (0, 1), (0,), ())]


def test_a_sensor_can_be_dragged_by_its_number(user):
    point = user.canvas.point_of
    user.drag(point((10, 8)) + NUMBER, point((13, 5)) + NUMBER)
    assert user.last("sensor_moved") == (1, (13, 5))


def test_a_box_selects_the_sensors_inside(user):
    user.drag((2, 1), (12, 10), Modifier.ShiftModifier)
    assert user.emitted == [("selection_changed", (0, 1))]


@pytest.mark.parametrize("y_down", [False, True])
def test_a_dragged_sensor_snaps_to_the_nearest_point(view, user, y_down):
    view.toolbar.y_down.setChecked(y_down)
    user.drag((10, 8), (14.3, 4.8))
    assert user.emitted == [("selection_changed", (1,)), ("sensor_moved", 1, (14, 5))]


def test_sensors_can_be_dragged_in_any_of_the_three_panels(view, user):
    view.show_comparison(True)
    user.drag((10, 8), (14, 5), panel=1)
    assert user.last("sensor_moved") == (1, (14, 5))


@pytest.mark.parametrize(
    ("place", "reason"),
    [((20, 2), "cannot go there"), ((4, 3), "Sensor 1 is already"), ((24.5, 5), "outside")],
)
def test_a_drop_where_no_sensor_may_go_is_refused(user, place, reason):
    user.drag((10, 8), place)
    assert reason in user.last("status_message")[0]
    assert user.last("sensor_moved") is None
    np.testing.assert_array_equal(user.canvas.marks.sensors, SENSORS)


def test_escape_cancels_a_drag(user):
    user.press((10, 8))
    user.hover((14, 5))
    user.key(Key.Key_Escape)
    user.release((14, 5))
    assert user.last("sensor_moved") is None


@pytest.mark.parametrize(("arrival", "moved"), [(SENSORS[:2], (1, (14, 5))), (SENSORS[:1], None)])
def test_a_layout_that_arrives_in_mid_drag_never_moves_another_sensor(view, user, arrival, moved):
    user.press((10, 8))
    user.hover((14, 5))
    view.set_sensors(arrival)
    user.colour((1, 1))
    user.release((14, 5))
    assert user.last("sensor_moved") == moved


def test_the_add_tool_adds_until_escape(view, user):
    user.push(view.toolbar.tools["add"])
    user.click((6.2, 9.1))
    user.click((7, 1))
    user.key(Key.Key_Escape)
    user.click((15, 9))
    assert user.emitted == [("sensor_added", (6, 9)), ("sensor_added", (7, 1))]


def test_excluded_points_are_shaded_only_while_placing(view, user, flow):
    view.set_candidates(flow.snapshots.plane.points[:, 0] > 3)
    excluded, free = user.colour((1, 9)), user.colour((15, 9))
    user.key("a")
    assert user.colour((1, 9)) != excluded
    assert user.colour((15, 9)) == free
    user.key("v")
    assert user.colour((1, 9)) == excluded


def test_the_keyboard_alone_can_edit_a_layout(user):
    for key in ("]", "]", "p", Key.Key_Up, Key.Key_Left, "[", "p", Key.Key_Delete):
        user.key(key)
    user.key(Key.Key_A, Modifier.ControlModifier)
    user.key(Key.Key_Escape)
    assert user.emitted == [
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


def test_insert_adds_a_sensor_in_the_middle_of_the_view(user):
    user.key(Key.Key_Insert)
    assert user.last("sensor_added")[0] in [(11, 5), (12, 5), (11, 6), (12, 6)]


def test_a_nudge_steps_over_a_hole_and_follows_the_screen(view, user):
    user.click((19, 2))
    user.key(Key.Key_Right)
    assert user.last("sensor_moved") == (2, (21, 2))
    view.toolbar.y_down.setChecked(True)
    user.key(Key.Key_Up)
    assert user.last("sensor_moved") == (2, (21, 1))


def test_a_double_click_pins(user):
    user.double_click((10, 8))
    assert user.last("pins_changed") == ((1,), True)


@pytest.mark.parametrize(
    ("place", "entry", "signal"),
    [
        ((10, 8), "Pin sensor 2", ("pins_changed", (1,), True)),
        ((4, 3), "Unpin sensor 1", ("pins_changed", (0,), False)),
        ((10, 8), "Remove sensor 2", ("sensors_removed", (1,))),
        ((15, 9), "Add a sensor here", ("sensor_added", (15, 9))),
    ],
)
def test_the_context_menu(user, place, entry, signal):
    user.right_click(place)
    user.choose(entry)
    assert user.emitted[-1] == signal


def test_the_menu_key_acts_on_the_selection(view, user):
    view.set_selection([0, 2])
    user.menu_key()
    user.choose("Remove 2 sensors")
    assert user.emitted == [("sensors_removed", (0, 2))]


def test_each_state_of_a_sensor_looks_different(view, user):
    looks = {user.colour((4, 3)), user.colour((10, 8))}
    view.set_selection([1])
    view.set_sensors(SENSORS, stale=True)
    looks |= {user.colour((4, 3)), user.colour((10, 8))}
    assert len(looks) == 4
