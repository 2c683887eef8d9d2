"""Every setting and every analysis of the four steps."""

import json
from dataclasses import fields, replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QComboBox

from engine.data.rig import Rig
from engine.settings.settings import AUTO, CostMap, Settings, Zones
from gui.panels.results import drawer
from gui.panels.widgets.controls import Number
from io_formats.documents.side_files import read_rig
from tests.gui.window.synthetic import write_run
from tests.gui.window.user import LEFT, PLAIN

RIG = Rig((400, 280), (-5.0, 23.0), (0.1, -0.1), (16, 16), 1e-4, 2000.0)


def enter_rig(user, rig):
    boxes = user.step("Export", "Rig").rig.boxes
    for item in fields(Rig):
        values = np.atleast_1d(getattr(rig, item.name))
        for box, value in zip(boxes[item.name], values, strict=True):
            user.type(box, value)


def test_every_setting_has_a_control_and_can_be_undone(user, tmp_path):
    user.click(user.bench.steps.automatic)
    data = user.step("Data", "Advanced")
    user.click(data.components["v"])
    for box, value in {data.first: 3, data.last: 38, data.stride: 2}.items():
        user.type(box, value)
    user.type(data.rate, "1 kHz")
    user.type(data.field_fraction, 40)
    user.type(data.sensor_fraction, 90)
    user.click(data.outliers)
    modes = user.step("Modes", "Advanced")
    user.type(modes.modes, 6)
    user.type(modes.folds, 3)
    user.pick(modes.weights, "area")
    sensors = user.step("Sensors", "Tuned values")
    tuned = sensors.tuned_values
    user.pick(sensors.method, "regression")
    user.pick(sensors.estimator, "Regression with history")
    user.type(tuned.controls["noise_variance"], "0,01")
    user.type(tuned.controls["seed"], 4)
    user.type(tuned.controls["lags"], "0,1, 3")
    user.pick(tuned.controls["fading"], "Yes")
    user.pick(tuned.controls["localised"], "No")
    user.type(tuned.controls["selection_lags"], "0 2")
    user.pick(tuned.controls["exchange"], "No")
    user.type(user.step("Sensors", "Latency").latency, 1)
    user.pick(sensors.gate, "No")
    constraints = user.step("Sensors", "Zones").constraints
    user.type(constraints.spacing, 3)
    user.click(constraints.no_overlap)
    (tmp_path / "cost.csv").write_text("x,y,cost\n0,0,1\n30,0,2\n", encoding="utf-8")
    user.will_choose(tmp_path / "cost.csv")
    user.menu("Layout", "Zones", "Load cost")
    user.wait()
    user.type(constraints.cost_weight, 0.5)
    user.type(sensors.count, 9)
    enter_rig(user, RIG)
    constraints = user.step("Sensors", "Zones").constraints
    user.type(constraints.readout_rows, 400)
    user.type(constraints.readout_bands, 2)
    user.type(constraints.readout_step, "4, 2")

    expected = Settings(
        sensors=9,
        modes=6,
        method="regression",
        estimator="history",
        components=("u",),
        snapshots=(2, 38, 2),
        recording_rate=1000.0,
        folds=3,
        weights="area",
        noise_variance=0.01,
        seed=4,
        lags=(0, 1, 3),
        fading=True,
        localised=False,
        selection_lags=(0, 2),
        exchange=False,
        latency=1,
        gate=False,
        field_share=0.4,
        sensor_share=0.9,
        remove_outliers=True,
        min_spacing=3,
        no_overlap=True,
        cost=CostMap(((0, 0, 1), (30, 0, 2))),
        cost_weight=0.5,
        readout_rows=400,
        readout_bands=2,
        readout_step=(4, 2),
        rig=RIG,
    )
    assert user.document.settings == expected
    untouched = {f.name for f in fields(Settings) if getattr(expected, f.name) in ((), Zones())}
    at_default = {f.name for f in fields(Settings) if getattr(expected, f.name) == f.default}
    of_runs = {"exclude_runs", "run_names", "conditions", "condition_name", "run_rates"}
    tested_elsewhere = {"zones", "pins", "kept", "fold_by", *of_runs}
    assert untouched | at_default == tested_elsewhere, "a setting has no control"
    user.press("F5")
    user.wait()
    assert len(user.designed) == 9 and user.document.layout.components == ("u",)

    while user.document.history.canUndo():
        user.menu("Edit", "Undo")
    assert user.document.settings == Settings()
    shown = (
        data.first.value(),
        modes.modes.value(),
        tuned.controls["noise_variance"].text(),
        sensors.count.value(),
    )
    assert shown == (1, 10, "", 20)
    assert not any(box.text() for row in user.bench.steps.export.rig.boxes.values() for box in row)


def test_every_control_has_a_tooltip(user):
    steps = user.bench.steps
    kinds = (QAbstractSpinBox, QCheckBox, QComboBox, Number)
    controls = [control for kind in kinds for control in steps.findChildren(kind)]
    assert len(controls) > 25
    assert not [c for c in controls if not (c.toolTip() or c.parentWidget().toolTip())]


def test_a_bad_entry_is_refused_and_the_box_is_restored(user):
    rig = user.step("Export", "Rig").rig
    user.type(rig.boxes["frame_rate"][0], "-5")
    user.type(rig.boxes["window"][0], "16.5")
    spacing = user.step("Sensors", "Zones").constraints.spacing
    user.type(spacing, "wide")
    user.type(spacing, "-1")
    assert "must be 0 or more" in user.status
    assert user.document.settings == Settings()
    assert {rig.boxes["frame_rate"][0].text(), rig.boxes["window"][0].text(), spacing.text()} == {
        ""
    }


def test_the_last_component_cannot_be_cleared(user):
    data = user.step("Data")
    user.click(data.components["u"])
    user.click(data.components["v"])
    assert user.document.settings.components == ("v",) and data.components["v"].isChecked()


def test_the_rig_places_windows_and_is_saved_for_reuse(user, tmp_path):
    assert user.bench.steps.headers[3].summary != "Ready for the rig"
    enter_rig(user, RIG)
    user.wait()
    assert user.canvas.marks.rig == user.document.layout.rig == RIG
    assert user.bench.steps.headers[3].summary == "Ready for the rig"
    user.will_choose(tmp_path / "rig.json")
    user.menu("Layout", "Rig", "Save rig")
    user.wait()
    assert read_rig(tmp_path / "rig.json") == RIG

    user.type(user.bench.steps.export.rig.boxes["window"][1], "")
    assert user.document.settings.rig.window is None
    user.will_choose(tmp_path / "rig.json")
    user.menu("Layout", "Rig", "Load rig")
    user.wait()
    assert user.document.settings.rig == RIG


def test_a_damaged_side_file_is_named_and_changes_nothing(user, tmp_path):
    (tmp_path / "rig.json").write_text(json.dumps({"scale": [0, 1]}), encoding="utf-8")
    user.will_choose(tmp_path / "rig.json")
    user.menu("Layout", "Rig", "Load rig")
    assert "rig.json" in user.answer()
    assert user.document.settings == Settings()


def test_the_suggested_modes_are_taken_at_a_click(user):
    suggested = user.designer.spectrum.suggested_modes
    modes = user.step("Modes")
    user.type(modes.modes, suggested + 1)
    user.wait()
    user.click(modes.suggest)
    user.wait()
    assert user.document.layout.mode_count == suggested and not modes.suggest.isVisible()


def test_too_many_modes_for_least_squares_come_with_ridge(user):
    user.type(user.bench.steps.sensors.count, 3)
    modes = user.step("Modes")
    user.type(modes.modes, 2)
    user.wait()
    assert modes.suggest.text().endswith("with ridge")
    user.click(modes.suggest)
    assert user.document.settings.estimator == "ridge"


def test_the_fewest_sensors_for_a_target_error(user):
    errors = user.document.layout.curve.cv_error
    target = round(errors[7] + 1e-3, 4)
    sensors = user.step("Sensors", "Reach")
    user.type(sensors.target, target)
    user.wait()
    assert len(user.designed) == 1 + next(k for k, error in enumerate(errors) if error <= target)
    user.type(user.step("Sensors", "Zones").constraints.spacing, 5)
    user.type(sensors.target, 1e-9)
    assert "1e-09" in user.answer(), "the search stops at as many sensors as fit"


def test_recommend_beats_the_default(user):
    user.type(user.step("Modes", "Advanced").folds, 2)
    user.type(user.step("Sensors").count, 3)
    user.wait()
    default = user.document.layout.quality.cv_error
    user.click(user.bench.steps.sensors.recommend)
    user.wait()
    layout = user.document.layout
    assert layout.settings.method == AUTO and layout.quality.cv_error < default
    assert f"{default:.3f}" in user.bench.verdict.detail.text()


def test_a_click_on_a_compared_method_shows_its_sensors_and_reconstruction(user, tmp_path):
    user.type(user.bench.steps.sensors.count, 6)
    user.press("Ctrl+M")
    view, analyses = user.bench.drawer.comparison, user.session.analyses
    user.click(view.compare)
    user.wait()
    cell = view.table.visualRect(view.table.indexFromItem(view.rows["convex"], 1))
    QTest.mouseClick(view.table.viewport(), LEFT, PLAIN, cell.center())
    user.wait()
    assert np.array_equal(user.document.layout.sensors, analyses.comparison.sensors["convex"])
    assert len(user.canvas.pictures) == 3

    user.will_choose(tmp_path / "methods.json")
    user.click(view.export)
    user.wait()
    written = json.loads((tmp_path / "methods.json").read_text(encoding="utf-8"))
    assert written["methods"].keys() == analyses.comparison.curves.keys()
    user.type(user.bench.steps.sensors.count, 7)
    assert not view.export.isEnabled()


def test_an_added_run_gives_one_layout_with_an_error_for_each(user, tmp_path):
    user.will_choose(write_run(tmp_path / "faster", seed=3, snapshots=25))
    user.menu("Data", "Add a run from a folder")
    user.wait()
    assert user.document.layout.training_snapshots == 65 and not user.document.stale
    user.click(user.bench.drawer.tabs[drawer.QUALITY])
    model = user.bench.drawer.quality.model()
    assert [model.index(row, 0).data() for row in range(2)] == ["Run waves", "Run faster"]


def test_the_memory_budget_is_applied_and_remembered(user, start):
    before = user.document.data
    user.type(user.step("Data", "Advanced").memory, "750 MB")
    user.wait()
    assert user.document.data is not before and not user.document.stale
    assert start().session.memory == 750_000_000


def test_the_steps_can_be_used_from_the_keyboard(user):
    user.press("Ctrl+2")
    user.press("Tab")
    user.press("Up")
    assert user.document.settings.modes == 11
    assert user.bench.steps.modes.modes.focusPolicy() & Qt.FocusPolicy.TabFocus


def test_undo_works_inside_a_box_once_its_typing_is_finished(user):
    user.click(user.bench.steps.automatic)
    count, spacing = (
        user.bench.steps.sensors.count,
        user.step("Sensors", "Zones").constraints.spacing,
    )
    user.type(count, 9)
    user.type(spacing, 3)
    QTest.keyClicks(spacing, "7")
    user.press("Ctrl+Z", spacing)
    assert spacing.text() == "3" and user.document.settings.min_spacing == 3
    user.press("Ctrl+Z")
    assert user.document.settings == Settings(9)
    user.press("Ctrl+Z", count)
    assert user.document.settings == Settings()


def test_a_method_that_cannot_apply_is_not_offered(user):
    user.click(user.bench.steps.automatic)
    method = user.bench.steps.sensors.method
    item = method.model().item(method.findText("qr:", Qt.MatchFlag.MatchStartsWith))
    assert not item.isEnabled() and "scalar sensors only" in item.toolTip()
    user.click(user.step("Data").components["v"])
    assert item.isEnabled()


def test_a_comparison_leaves_out_the_methods_that_cannot_use_a_cost_map(user):
    cost = CostMap(((0, 0, 1), (30, 0, 2)))
    user.document.edit("Cost", replace(user.document.settings, cost=cost, sensors=3))
    user.session.analyses.compare(("qd", "convex"))
    assert "convex" in user.status
    user.wait()
    assert list(user.session.analyses.comparison.curves) == ["qd"]
