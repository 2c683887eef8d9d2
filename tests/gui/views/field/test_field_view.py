"""Choosing what is shown, playback and the read-out."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from io_formats.common.errors import FileError
from io_formats.writers.figures.field import expected_error_field, mean_field
from resources.drawing.colour_scale import ColourScale
from tests.gui.views.field.pointer import LEFT, pick


def shown(view, panel=0):
    return view.canvas.pictures[panel].values


def test_each_quantity_shows_its_own_values(loaded_view, flow):
    values, layout = flow.snapshots.values, flow.layout
    expected = {
        "v": values[0, :, 1],
        "speed": np.hypot(*values[0].T),
        "fluctuation:u": values[0, :, 0] - values[:, :, 0].mean(axis=0),
        "mean:u": values[:, :, 0].mean(axis=0),
        "rms:v": values[:, :, 1].std(axis=0),
        "mode:3:v": flow.spectrum.modes[:, 1, 2],
        "valid": 100 * np.isfinite(values[0, :, 0]),
        "expected_error": layout.on_plane(layout.expected_error),
    }
    for key, wanted in expected.items():
        loaded_view.show_quantity(key)
        np.testing.assert_allclose(shown(loaded_view), wanted, atol=1e-6, err_msg=key)


@pytest.mark.parametrize(
    ("position", "velocity", "caption", "value"),
    [
        ("mm", "m/s", "vorticity (1/s)", 2000),
        ("px", "px/frame", "vorticity (px/frame per px)", 2),
        (None, "m/s", "vorticity", 2),
    ],
)
def test_vorticity_has_the_correct_unit(view, position, velocity, caption, value):
    plane = Plane.from_axes(np.arange(5.0), np.arange(4.0), position)
    rotation = plane.points[None, :, ::-1] * (-1, 1)
    view.set_snapshots(Snapshots(rotation, plane, ("u", "v"), velocity))
    view.show_quantity("vorticity")
    np.testing.assert_allclose(shown(view), value)
    assert view.canvas.legend.caption == caption


def test_the_toolbar_chooses_the_quantity(loaded_view, flow):
    pick(loaded_view.toolbar.variable, "v")
    pick(loaded_view.toolbar.kind, "Mode")
    QTest.keyClick(loaded_view.toolbar.mode, Qt.Key.Key_Up)
    np.testing.assert_array_equal(shown(loaded_view), flow.spectrum.modes[:, 1, 1])
    assert not loaded_view.time_bar.isEnabled()


@pytest.mark.parametrize(("key", "signed"), [("v", True), ("mode:1:u", True), ("speed", False)])
def test_only_signed_fields_are_centred_on_zero(loaded_view, key, signed):
    loaded_view.show_quantity(key)
    scale = loaded_view.canvas.legend.scale
    assert scale.diverging == (scale.low == -scale.high) == signed


@pytest.mark.parametrize(
    ("key", "exported"), [("mean", mean_field), ("expected_error", expected_error_field)]
)
def test_the_window_and_the_export_show_the_same_quantity(view, flow, key, exported):
    view.set_layout(flow.layout)
    view.show_quantity(key)
    field = exported(flow.layout)
    assert view.canvas.legend.caption == field.label
    np.testing.assert_array_equal(shown(view), field.values)


def test_an_unsigned_field_is_compared_by_its_absolute_difference(loaded_view):
    loaded_view.show_comparison(True)
    loaded_view.show_quantity("speed")
    assert loaded_view.canvas.legend.difference_scale.low == 0
    np.testing.assert_allclose(
        shown(loaded_view, 2), np.abs(shown(loaded_view, 0) - shown(loaded_view, 1))
    )


def test_a_field_far_from_zero_is_compared_without_its_mean(view, flow):
    view.set_snapshots(replace(flow.snapshots, values=flow.snapshots.values + 300))
    view.set_layout(replace(flow.layout, mean=flow.layout.mean + 300), flow.amplitudes)
    view.show_quantity("u")
    view.show_comparison(True)
    assert view.canvas.legend.caption == "u fluctuation (m/s)"
    assert view.canvas.legend.scale.high < 3


def test_only_the_components_of_the_layout_are_compared(loaded_view, flow):
    layout = flow.layout
    v_only = replace(layout, components=("v",), mean=layout.mean[:, 1:], modes=layout.modes[:, 1:])
    loaded_view.set_layout(v_only, flow.amplitudes)
    loaded_view.show_comparison(True)
    loaded_view.show_quantity("u")
    np.testing.assert_array_equal(shown(loaded_view), flow.snapshots.values[0, :, 1])


def test_the_panels_stay_until_an_estimate_arrives(loaded_view, user, flow):
    user.key("r")
    loaded_view.set_layout(flow.layout)
    user.colour((1, 1))
    assert [picture.values is None for picture in loaded_view.canvas.pictures] == [
        False,
        True,
        True,
    ]


def test_a_layout_without_its_data_shows_its_mean_and_modes(view, flow):
    view.set_layout(flow.layout)
    view.show_quantity("u")
    np.testing.assert_array_equal(shown(view), flow.layout.on_plane(flow.layout.mean)[:, 0])
    view.show_mode(99)
    np.testing.assert_array_equal(shown(view), flow.layout.on_plane(flow.layout.modes)[:, 0, 3])
    assert not view.toolbar.compare.isEnabled()
    assert not view.time_bar.isEnabled()


@pytest.mark.parametrize("key", ["mode:2:v", "rms:speed", "fluctuation:vorticity", "valid"])
def test_results_may_be_set_and_cleared_in_any_order(view, user, flow, key):
    other = Snapshots(np.ones((3, 4, 1)), Plane.from_axes(np.arange(2), np.arange(2)), ("T",))
    view.show_quantity(key)
    setters = [
        (view.set_snapshots, (flow.snapshots, other, None)),
        (view.set_survey, (flow.survey, None)),
        (view.set_spectrum, (flow.spectrum, None)),
        (lambda layout: view.set_layout(layout, flow.amplitudes), (flow.layout, None)),
    ]
    random = np.random.default_rng(0)
    for _ in range(60):
        setter, values = setters[random.integers(4)]
        setter(values[random.integers(len(values))])
        view.grab()
        assert all(len(each.values) == len(view.canvas.plane) for each in view.canvas.pictures)


def test_playback_keeps_the_colours_and_loops(loaded_view, user, qtbot, flow):
    loaded_view.show_quantity("u")
    legend = loaded_view.canvas.legend
    loaded_view.time_bar.set_index(37)
    user.key(Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: loaded_view.time_bar.index < 30)
    user.key(Qt.Key.Key_Space)
    assert not loaded_view.time_bar.play.isChecked()
    assert loaded_view.canvas.legend == legend
    frame = flow.snapshots.frame(loaded_view.time_bar.index)
    np.testing.assert_array_equal(shown(loaded_view), frame[:, 0])


def test_time_moves_by_keys_slider_and_number(loaded_view, user):
    bar = loaded_view.time_bar
    for key in "...,":
        user.key(key)
    assert bar.index == 2
    QTest.keyClick(bar.slider, Qt.Key.Key_End)
    assert bar.number.value() == 40
    bar.number.selectAll()
    QTest.keyClicks(bar.number, "12\r")
    assert bar.index == 11


def test_the_clock_starts_again_with_each_run(view, flow):
    view.set_snapshots(replace(flow.snapshots, run_lengths=(25, 15), rig=Rig(frame_rate=500)))
    view.time_bar.set_index(27)
    assert view.time_bar.clock.text() == "of 40 · run 2 · 0.004 s"


class OnDisk:
    """Values that count the snapshots read, and can become unavailable."""

    def __init__(self, values):
        self.values, self.shape, self.dtype, self.read = values, values.shape, values.dtype, 0

    def __getitem__(self, key):
        if self.values is None:
            raise FileError("run.h5", "is no longer there.")
        self.read += len(self.values[key])
        return self.values[key]


def test_streamed_data_is_read_only_as_needed_and_may_become_unavailable(view, user, flow, qtbot):
    disk = OnDisk(flow.snapshots.values)
    view.set_snapshots(replace(flow.snapshots, values=disk))
    view.set_survey(flow.survey)
    view.set_layout(flow.layout, flow.amplitudes)
    view.show_comparison(True)
    assert disk.read <= 4
    disk.values = None
    user.key(Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: not view.time_bar.play.isChecked())
    assert "run.h5: is no longer there" in user.last("status_message")[0]
    assert np.isnan(shown(view)).all()


def test_the_readout_follows_the_pointer_and_the_time(loaded_view, user, flow):
    loaded_view.show_quantity("v")
    user.hover((7.2, 4.9))
    user.key(".")
    value = flow.snapshots.values[1, flow.snapshots.plane.nearest((7, 5)), 1]
    assert (
        loaded_view.readout.values.text().split() == f"x 7 mm y 5 mm value {value:.4g} m/s".split()
    )
    user.hover((20, 2))
    assert loaded_view.readout.values.text().endswith("missing")


def test_names_and_units_stay_plain_text(view, user, flow):
    plane = replace(flow.snapshots.plane, unit="<b>mm")
    view.set_snapshots(replace(flow.snapshots, plane=plane, components=("<i>p", "a:b"), unit="<u>"))
    user.hover((3, 3))
    assert view.canvas.legend.caption == "<i>p (<u>)"
    assert "<b>mm" in view.readout.values.text()
    assert view.readout.values.textFormat() == Qt.TextFormat.PlainText
    pick(view.toolbar.variable, "a:b")
    view.restore_view_state(view.view_state())
    np.testing.assert_array_equal(shown(view), flow.snapshots.values[0, :, 1])


def test_a_typed_colour_range_belongs_to_its_quantity(loaded_view):
    loaded_view.show_quantity("u")
    automatic = loaded_view.canvas.legend.scale
    loaded_view.toolbar.colour_range.trigger()
    dialog = loaded_view.findChild(QDialog)
    for high in ("-7", "nan", "8,5"):
        assert dialog.isVisible()
        dialog.low.setText("1")
        dialog.high.selectAll()
        QTest.keyClicks(dialog.high, high + "\r")
    assert loaded_view.canvas.legend.scale == ColourScale(1, 8.5)
    loaded_view.show_quantity("v")
    assert loaded_view.canvas.legend.scale.diverging
    loaded_view.show_quantity("u")
    loaded_view.toolbar.colour_range.trigger()
    QTest.mouseClick(loaded_view.findChildren(QDialog)[-1].automatic, LEFT)
    assert loaded_view.canvas.legend.scale == automatic


def test_the_view_state_is_restored(loaded_view):
    fresh = loaded_view.view_state()
    loaded_view.show_quantity("vorticity")
    loaded_view.show_comparison(True)
    loaded_view.time_bar.set_index(9)
    loaded_view.toolbar.map_group.actions()[2].trigger()
    state, before = json.loads(json.dumps(loaded_view.view_state())), shown(loaded_view, 2)
    loaded_view.restore_view_state(fresh)
    assert len(loaded_view.canvas.pictures) == 1
    assert loaded_view.canvas.legend.colour_map == "viridis"
    loaded_view.restore_view_state(state)
    assert loaded_view.canvas.legend.colour_map == "turbo"
    np.testing.assert_array_equal(shown(loaded_view, 2), before)


def test_invalid_entries_in_a_view_state_are_ignored(loaded_view):
    invalid = (None, -1, 10**30, 2.5, "mode:99999999999999", "mode", [], {})
    for key, value in itertools.product(loaded_view.view_state(), invalid):
        loaded_view.restore_view_state({key: value})
        assert len(shown(loaded_view)) == 24 * 12
