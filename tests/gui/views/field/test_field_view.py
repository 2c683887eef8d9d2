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
from gui.views.field.picture.colour_scale import ColourScale
from io_formats.common.errors import FileError
from tests.gui.views.field.hands import LEFT, pick


def shown(view, panel=0):
    return view.canvas.pictures[panel].values


def test_each_quantity_shows_its_own_values(studied, flow):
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
        studied.show_quantity(key)
        np.testing.assert_allclose(shown(studied), wanted, atol=1e-6, err_msg=key)


@pytest.mark.parametrize(
    ("position", "velocity", "caption", "value"),
    [
        ("mm", "m/s", "vorticity (1/s)", 2000),
        ("px", "px/frame", "vorticity (px/frame per px)", 2),
        (None, "m/s", "vorticity", 2),
    ],
)
def test_vorticity_has_a_true_unit(view, position, velocity, caption, value):
    plane = Plane.from_axes(np.arange(5.0), np.arange(4.0), position)
    rotation = plane.points[None, :, ::-1] * (-1, 1)
    view.set_snapshots(Snapshots(rotation, plane, ("u", "v"), velocity))
    view.show_quantity("vorticity")
    np.testing.assert_allclose(shown(view), value)
    assert view.canvas.legend.caption == caption


def test_the_toolbar_chooses_the_quantity(studied, flow):
    pick(studied.toolbar.variable, "v")
    pick(studied.toolbar.kind, "Mode")
    QTest.keyClick(studied.toolbar.mode, Qt.Key.Key_Up)
    np.testing.assert_array_equal(shown(studied), flow.spectrum.modes[:, 1, 1])
    assert not studied.time_bar.isEnabled()


@pytest.mark.parametrize(("key", "signed"), [("v", True), ("mode:1:u", True), ("speed", False)])
def test_only_signed_fields_are_centred_on_zero(studied, key, signed):
    studied.show_quantity(key)
    scale = studied.canvas.legend.scale
    assert scale.diverging == (scale.low == -scale.high) == signed


def test_one_wild_value_does_not_wash_out_the_colours():
    assert ColourScale.covering(np.append(np.linspace(0, 1, 2000), 1e6)).high < 1


def test_an_unsigned_field_is_compared_by_its_absolute_difference(studied):
    studied.show_comparison(True)
    assert studied.canvas.legend.scale.low == 0
    np.testing.assert_allclose(shown(studied, 2), np.abs(shown(studied, 0) - shown(studied, 1)))


def test_a_field_far_from_zero_is_compared_without_its_mean(view, flow):
    view.set_snapshots(replace(flow.snapshots, values=flow.snapshots.values + 300))
    view.set_layout(replace(flow.layout, mean=flow.layout.mean + 300), flow.amplitudes)
    view.show_quantity("u")
    view.show_comparison(True)
    assert view.canvas.legend.caption == "u fluctuation (m/s)"
    assert view.canvas.legend.scale.high < 3


def test_only_the_components_of_the_layout_are_compared(studied, flow):
    layout = flow.layout
    v_only = replace(layout, components=("v",), mean=layout.mean[:, 1:], modes=layout.modes[:, 1:])
    studied.set_layout(v_only, flow.amplitudes)
    studied.show_comparison(True)
    np.testing.assert_array_equal(shown(studied), flow.snapshots.values[0, :, 1])


def test_the_panels_stay_while_an_estimate_is_awaited(studied, hands, flow):
    hands.key("r")
    studied.set_layout(flow.layout)
    hands.colour((1, 1))
    assert [picture.values is None for picture in studied.canvas.pictures] == [False, True, True]


def test_a_layout_without_its_data_shows_what_it_holds(view, flow):
    view.set_layout(flow.layout)
    view.show_quantity("u")
    np.testing.assert_array_equal(shown(view), flow.layout.on_plane(flow.layout.mean)[:, 0])
    view.show_mode(99)
    np.testing.assert_array_equal(shown(view), flow.layout.on_plane(flow.layout.modes)[:, 0, 3])
    assert not view.toolbar.compare.isEnabled()
    assert not view.time_bar.isEnabled()


@pytest.mark.parametrize("key", ["mode:2:v", "rms:speed", "fluctuation:vorticity", "valid"])
def test_results_may_come_and_go_in_any_order(view, hands, flow, key):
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


def test_playback_holds_the_colours_and_comes_round_again(studied, hands, qtbot, flow):
    studied.show_quantity("u")
    legend = studied.canvas.legend
    studied.time_bar.set_index(37)
    hands.key(Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: studied.time_bar.index < 30)
    hands.key(Qt.Key.Key_Space)
    assert not studied.time_bar.play.isChecked()
    assert studied.canvas.legend == legend
    frame = flow.snapshots.frame(studied.time_bar.index)
    np.testing.assert_array_equal(shown(studied), frame[:, 0])


def test_time_moves_by_keys_slider_and_number(studied, hands):
    bar = studied.time_bar
    for key in "...,":
        hands.key(key)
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
    """Values that count the snapshots read, and can vanish."""

    def __init__(self, values):
        self.values, self.shape, self.dtype, self.read = values, values.shape, values.dtype, 0

    def __getitem__(self, key):
        if self.values is None:
            raise FileError("run.h5", "is no longer there.")
        self.read += len(self.values[key])
        return self.values[key]


def test_streamed_data_is_read_sparingly_and_may_vanish(view, hands, flow, qtbot):
    disk = OnDisk(flow.snapshots.values)
    view.set_snapshots(replace(flow.snapshots, values=disk))
    view.set_survey(flow.survey)
    view.set_layout(flow.layout, flow.amplitudes)
    view.show_comparison(True)
    assert disk.read <= 4
    disk.values = None
    hands.key(Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: not view.time_bar.play.isChecked())
    assert "run.h5: is no longer there" in hands.last("notice")[0]
    assert np.isnan(shown(view)).all()


def test_the_readout_follows_the_pointer_and_the_time(studied, hands, flow):
    studied.show_quantity("v")
    hands.hover((7.2, 4.9))
    hands.key(".")
    value = flow.snapshots.values[1, flow.snapshots.plane.nearest((7, 5)), 1]
    assert studied.readout.text().split() == f"x 7 mm y 5 mm value {value:.4g} m/s".split()
    hands.hover((20, 2))
    assert studied.readout.text().endswith("missing")


def test_names_and_units_stay_plain_text(view, hands, flow):
    plane = replace(flow.snapshots.plane, unit="<b>mm")
    view.set_snapshots(replace(flow.snapshots, plane=plane, components=("<i>p", "a:b"), unit="<u>"))
    hands.hover((3, 3))
    assert view.canvas.legend.caption == "<i>p (<u>)"
    assert "<b>mm" in view.readout.text()
    assert view.readout.textFormat() == Qt.TextFormat.PlainText
    pick(view.toolbar.variable, "a:b")
    view.restore_view_state(view.view_state())
    np.testing.assert_array_equal(shown(view), flow.snapshots.values[0, :, 1])


def test_a_typed_colour_range_belongs_to_its_quantity(studied):
    studied.show_quantity("u")
    automatic = studied.canvas.legend.scale
    studied.toolbar.colour_range.trigger()
    dialog = studied.findChild(QDialog)
    for high in ("-7", "nan", "8,5"):
        assert dialog.isVisible()
        dialog.low.setText("1")
        dialog.high.selectAll()
        QTest.keyClicks(dialog.high, high + "\r")
    assert studied.canvas.legend.scale == ColourScale(1, 8.5)
    studied.show_quantity("v")
    assert studied.canvas.legend.scale.diverging
    studied.show_quantity("u")
    studied.toolbar.colour_range.trigger()
    QTest.mouseClick(studied.findChildren(QDialog)[-1].automatic, LEFT)
    assert studied.canvas.legend.scale == automatic


def test_the_view_state_comes_back(studied):
    fresh = studied.view_state()
    studied.show_quantity("vorticity")
    studied.show_comparison(True)
    studied.time_bar.set_index(9)
    state, before = json.loads(json.dumps(studied.view_state())), shown(studied, 2)
    studied.restore_view_state(fresh)
    assert len(studied.canvas.pictures) == 1
    studied.restore_view_state(state)
    np.testing.assert_array_equal(shown(studied, 2), before)


def test_rubbish_in_a_view_state_is_passed_over(studied):
    rubbish = (None, -1, 10**30, 2.5, "mode:99999999999999", "mode", [], {})
    for key, value in itertools.product(studied.view_state(), rubbish):
        studied.restore_view_state({key: value})
        assert len(shown(studied)) == 24 * 12
