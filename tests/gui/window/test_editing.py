"""Changing a layout: by count, by hand and by zones, with undo."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from engine.settings.settings import Settings
from gui.panels.results.sensor_rows import PIN, RANK, X

SQUARE = ((7, 3), (23, 3), (23, 13), (7, 13))


def free_place(user):
    places = map(tuple, user.document.plane.points.tolist())
    return max(places, key=lambda at: np.hypot(*(np.array(user.drawn) - at).T).min())


def in_square(position):
    return 7 < position[0] < 23 and 3 < position[1] < 13


@pytest.mark.parametrize("count", [7, 31])
def test_the_slider_shows_at_once_the_layout_that_the_engine_then_designs(user, gate, count):
    gate.close()
    user.slide(user.bench.steps.sensors.slider, count)
    predicted = user.drawn, user.verdict
    assert len(user.drawn) == user.table.model().rowCount() == count
    assert not user.canvas.marks.stale
    assert not user.window.commands.export.isEnabled()
    gate.open()
    user.wait()
    assert (user.designed, user.verdict) == predicted


def test_one_drag_of_the_slider_undoes_as_one(user):
    first = user.document.layout
    user.slide(user.bench.steps.sensors.slider, 15, 12, 9)
    user.wait()
    user.press("Ctrl+Z")
    assert user.document.layout is first and not user.document.stale
    assert not user.document.history.canUndo()
    user.press("Ctrl+Shift+Z")
    assert len(user.designed) == 9


def test_a_method_that_does_not_nest_is_not_predicted(user, gate):
    user.pick(user.bench.steps.sensors.method, "convex")
    user.wait()
    gate.close()
    user.slide(user.bench.steps.sensors.slider, 8)
    assert user.canvas.marks.stale and len(user.drawn) == 20
    assert user.verdict == "Designing…"


def test_dragging_a_sensor_moves_it_alone_and_the_error_follows(user):
    before, error, place = user.drawn, user.document.layout.quality.error, free_place(user)
    user.drag_on_field(before[2], place)
    user.wait()
    assert user.designed == [*before[:2], place, *before[3:]]
    assert user.document.layout.quality.error != error
    assert user.table.selected_rows() == [2]
    user.press("Ctrl+Z")
    assert user.drawn == user.designed == before


def test_adding_and_removing_sensors(user):
    before, place = user.drawn, free_place(user)
    user.press("A", user.canvas)
    user.click_field(place)
    user.wait()
    assert user.designed == [*before, place]
    assert user.bench.steps.sensors.count.value() == 21
    assert user.table.rowViewportPosition(20) < user.table.viewport().height()
    user.press("V", user.canvas)
    user.click_field(before[0])
    user.press("Delete", user.canvas)
    user.wait()
    assert user.designed == [*before[1:], place]


def test_the_last_sensor_cannot_be_removed(user):
    user.press("Ctrl+A", user.table)
    user.press("Delete", user.table)
    assert len(user.drawn) == len(user.designed) == 20
    assert "at least one" in user.status


def test_the_method_completes_the_layout_around_a_pin(user):
    place = free_place(user)
    user.drag_on_field(user.drawn[5], place)
    user.press("P", user.canvas)
    user.wait()
    assert user.designed[5] == place and user.canvas.marks.pinned == {5}
    assert user.table.selected_rows() == [5]
    user.click(user.bench.steps.sensors.complete)
    user.wait()
    expected = user.document.data.study.design(Settings(pins=(place,)))
    assert np.array_equal(user.document.layout.sensors, expected.sensors)


def test_the_count_stops_at_the_pins_and_a_higher_count_restores_the_sensors(user):
    user.click_cell(user.table, 0, RANK)
    user.click_cell(user.table, 2, RANK, Qt.KeyboardModifier.ShiftModifier)
    user.press("P", user.table)
    user.drag_on_field(user.drawn[10], free_place(user))
    user.wait()
    edited, step = user.designed, user.bench.steps.sensors
    user.type(step.count, 1)
    user.wait()
    assert user.designed == edited[:3] and step.count.value() == 3
    user.type(step.count, 20)
    user.wait()
    assert user.designed == edited


def test_the_table_and_the_field_have_the_same_selection(user):
    user.click_cell(user.table, 3, RANK)
    user.click_cell(user.table, 6, RANK, Qt.KeyboardModifier.ControlModifier)
    assert user.canvas.marks.selected == {3, 6}
    user.click_field(user.drawn[17])
    assert user.table.selected_rows() == [17]


def test_the_table_pins_and_takes_a_typed_position(user):
    sensor = user.drawn[4]
    user.click_cell(user.table, 4, PIN)
    user.wait()
    assert user.document.settings.pins == (sensor,)
    x = next(x for x in range(0, 32, 2) if (x, sensor[1]) not in user.drawn)
    user.type_in_cell(user.table, 4, X, "300")
    assert "outside the field" in user.status and user.designed[4] == sensor
    user.type_in_cell(user.table, 4, X, f"{x},4")
    user.wait()
    assert user.document.settings.pins == ((x, sensor[1]),)


def test_the_table_copies_into_a_spreadsheet(user):
    user.press("Ctrl+C", user.table)
    text = QGuiApplication.clipboard().text().replace(",", ".")
    header, *rows = (line.split("\t") for line in text.splitlines())
    assert header[:3] == ["Rank", "x (mm)", "y (mm)"]
    assert [(float(row[1]), float(row[2])) for row in rows] == user.designed
    quality = user.document.layout.quality
    if_lost = [float(row[4]) for row in rows]
    assert if_lost == pytest.approx(quality.failure_errors)


def test_a_forbidden_zone_is_drawn_obeyed_edited_and_deleted(user):
    before = user.designed
    assert any(map(in_square, before))
    user.click(user.step("Sensors", "Zones").constraints.draw["forbidden"])
    user.draw(SQUARE)
    user.wait()
    assert len(user.designed) == 20 and not any(map(in_square, user.designed))

    user.drag_on_field(SQUARE[2], (27, 17))
    user.wait()
    assert user.document.settings.zones.forbidden[0][2] == pytest.approx((27, 17), abs=0.2)
    user.press("Ctrl+Z")
    user.wait()
    assert user.canvas.marks.zones.forbidden[0][2] == pytest.approx(SQUARE[2], abs=0.2)

    user.click_field((15, 8))
    user.press("Delete", user.canvas)
    user.wait()
    assert user.designed == before


def test_a_new_zone_replaces_only_the_kept_sensors_that_it_excludes(user, tmp_path):
    user.drag_on_field(user.drawn[0], free_place(user))
    before = user.drawn
    path = tmp_path / "zones.json"
    path.write_text(json.dumps({"forbidden": [SQUARE]}), encoding="utf-8")
    user.will_choose(path)
    user.menu("Layout", "Zones", "Load zones")
    user.wait()
    assert [a != b for a, b in zip(before, user.designed, strict=True)] == [*map(in_square, before)]

    user.will_choose(tmp_path / "saved")
    user.menu("Layout", "Zones", "Save zones")
    user.wait()
    saved = json.loads((tmp_path / "saved.json").read_text(encoding="utf-8"))
    assert saved["forbidden"] == [list(map(list, SQUARE))]


def test_layouts_are_stored_renamed_shown_and_removed_with_undo(user):
    first, stored = user.document.layout, user.bench.drawer.stored
    user.press("Ctrl+K")
    user.type(user.bench.steps.sensors.count, 8)
    user.wait()
    user.click(user.bench.verdict.store)
    user.wait()
    model = stored.table.model()
    assert [model.index(row, 2).data() for row in range(2)] == ["20", "8"]
    assert model.index(0, 1).data() == f"{first.quality.cv_error:.3f}"

    user.type_in_cell(stored.table, 0, 0, "=Layout 2")
    user.wait()
    user.press("Ctrl+C", stored.table)
    assert QGuiApplication.clipboard().text().splitlines()[1].startswith("'=Layout 2\t")

    user.click_cell(stored.table, 0, 1)
    user.click(stored.show_button)
    user.wait()
    assert user.document.layout is first and user.bench.steps.sensors.count.value() == 20

    user.press("Delete", stored.table)
    assert [entry.name for entry in user.document.stored] == ["Layout 2"]
    user.press("Ctrl+Z")
    assert [entry.name for entry in user.document.stored] == ["=Layout 2", "Layout 2"]
