"""From a good layout to the rig. At each step, only what is announced may change."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from engine import recommend
from engine.data.rig import Rig
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings, Zones
from engine.study import Study
from gui.dialogs.export_dialog import ExportDialog
from gui.model.data import OpenData
from gui.panels.results.sensor_rows import PIN
from io_formats.campaign.loading import load
from io_formats.documents.layout_file import read_layout
from io_formats.writers import write_layout
from tests.gui.window.synthetic import write_run

RIG = Rig((400, 280), (-5.0, 23.0), (0.1, -0.1), (16, 16), 1e-4, 2000.0)
HALF_RIG = replace(RIG, origin=(15.0, 23.0))


def edit(user, **changes):
    user.document.edit("Change", replace(user.document.settings, **changes))
    user.wait()


def box_at(position, left=0.9, right=0.9):
    x, y = position
    return ((x - left, y - 0.9), (x + right, y - 0.9), (x + right, y + 0.9), (x - left, y + 0.9))


def moved_ranks(before, after):
    return [rank for rank, (a, b) in enumerate(zip(before, after, strict=True), 1) if a != b]


def announced_ranks(user):
    said = re.match(r"Sensors? ([\d, and]+) moved", user.bench.verdict.detail.text())
    return [int(rank) for rank in re.findall(r"\d+", said[1])] if said else []


def type_rig(user, **entries):
    boxes = user.step("Export", "Rig").rig.boxes
    for name, texts in entries.items():
        for box, text in zip(boxes[name], texts, strict=False):
            user.type(box, text)
    user.wait()


def export(user, folder):
    user.press("Ctrl+E")
    dialog = user.dialog(ExportDialog)
    user.type(dialog.folder, folder)
    user.wait()
    (path,) = folder.glob("*.json")
    return path


def mend(user, words):
    """Press the button beside the warning that holds these words."""
    warnings = user.bench.drawer.warnings
    if not warnings.isVisible():
        user.click(user.bench.drawer.tabs[-1])
    (text,) = (text for text in warnings.texts if words in text)
    user.wait_until(warnings.buttons[text].isVisible)
    user.click(warnings.buttons[text])
    user.wait()


def test_from_data_through_recommend_a_rig_a_zone_and_an_edit_to_an_export(
    newcomer, tmp_path, monkeypatch
):
    user = newcomer
    user.open(write_run(tmp_path / "run", snapshots=60, columns=10, rows=6))
    user.type(user.step("Modes", "Advanced").folds, 2)
    user.type(user.step("Sensors").count, 4)
    user.press("Ctrl+R")
    user.wait()
    first, sensors, headline = user.document.layout, user.designed, user.verdict
    monkeypatch.setattr(recommend, "recommend", lambda *_: pytest.fail("It searched again."))

    type_rig(user, frame_rate=["2 kHz"], image_size=[240, 160], origin=[-3, 13])
    type_rig(user, scale=["10 px/mm"], window=[16, 16], pulse_separation=["100 us"])
    assert user.document.rig == Rig((240, 160), (-3, 13), (0.1, -0.1), (16, 16), 1e-4, 2000)
    assert user.document.layout.estimator is first.estimator
    assert (user.designed, user.verdict) == (sensors, headline)

    # The zone leaves out the sensor's point, and clips only its window.
    user.session.editor.set_zones(Zones((box_at(sensors[1], left=-0.5),)))
    user.wait()
    assert moved_ranks(sensors, user.designed) == announced_ranks(user) == [2]
    assert user.bench.verdict.afresh.isVisible()

    sensors, zoned = user.designed, user.document.layout
    user.click_cell(user.table, 2, PIN)
    user.wait()
    assert user.designed == sensors and user.document.layout.estimator is zoned.estimator
    points = user.document.plane.points[user.designer.candidates].tolist()
    place = next(tuple(point) for point in points[25:] if tuple(point) not in sensors)
    user.drag_on_field(sensors[0], place)
    user.wait()
    assert user.designed == [place, *sensors[1:]]

    sensors, edited = user.designed, user.document.layout
    type_rig(user, pulse_separation=["0,05 ms"])
    assert user.document.layout.estimator is edited.estimator
    assert user.document.layout.quality == edited.quality

    (tmp_path / "out").mkdir()
    path = export(user, tmp_path / "out")
    written, layout = json.loads(path.read_text(encoding="utf-8")), read_layout(path)
    assert [(each["x"], each["y"]) for each in written["sensors"]] == sensors
    corners = [(each["window"]["left"], each["window"]["top"]) for each in written["sensors"]]
    assert corners == [(10 * (x + 3) - 8, 10 * (13 - y) - 8) for x, y in sensors]
    assert written["pixel_to_velocity"] == pytest.approx([2, -2])  # 0.1 mm in 50 µs
    assert layout.settings.pins == (sensors[2],) and layout.hyperparameters == first.hyperparameters
    np.testing.assert_array_equal(layout.estimator.gains, edited.estimator.gains)


def test_a_time_typed_during_a_design_does_not_start_it_again(user, gate):
    gate.close()
    user.type(user.step("Modes").modes, 6)
    user.wait_until(lambda: gate.holding)
    user.session.jobs.submit = None  # a new job would fail
    user.document.edit("Rate", replace(user.document.settings, rig=Rig(frame_rate=50.0)))
    del user.session.jobs.submit
    assert user.session.jobs.active("design")
    gate.open()
    user.wait()
    assert len(user.designed) == 20 and user.document.layout.rig.frame_rate == 50


def test_a_wrong_origin_is_blamed_and_its_correction_brings_the_sensors_back(user):
    sensors, error = user.designed, user.document.layout.quality.error
    edit(user, rig=HALF_RIG)
    outside = [rank for rank, (x, _) in enumerate(sensors, 1) if x < 16]
    assert moved_ranks(sensors, user.designed) == announced_ranks(user) == outside
    assert "covers only 50 %" in user.bench.verdict.detail.text()
    assert user.bench.steps.headers[3].summary == "Check the rig"
    mend(user, "covers only")
    assert user.bench.steps.export.rig.isVisible()
    type_rig(user, origin=[-5])
    assert user.designed == sensors and announced_ranks(user) == outside
    assert user.document.layout.quality.error == error


@pytest.mark.parametrize("rule", [{"min_spacing": 4.0}, {"no_overlap": True}], ids=str)
def test_only_a_pin_refuses_a_constraint(user, rule):
    edit(user, rig=replace(RIG, window=(32, 32)))
    editor, (x, y) = user.session.editor, user.drawn[0]
    near = ((x + 2, y), (x - 2, y), (x, y + 2), (x, y - 2))
    editor.move(5, next(p for p in near if p not in user.drawn and 0 <= min(p) <= max(p) <= 30))
    user.wait()
    sensors = user.designed
    edit(user, **rule)
    assert 6 in announced_ranks(user) == moved_ranks(sensors, user.designed)
    spaced = user.designed
    editor.move(5, sensors[5])
    assert "break" in user.status and user.designed == spaced

    user.document.history.undo()
    editor.pin([0, 5], True)
    edit(user, **rule)
    assert "Sensor 6 pinned at" in user.answer()
    mend(user, "Sensor 6 pinned")
    assert user.designed[0] == sensors[0] and 6 in announced_ranks(user)


def test_a_fresh_design_is_offered_and_other_modes_select_afresh(user):
    study, zones = Study(user.document.snapshots), Zones((box_at(user.drawn[0]),))
    edit(user, zones=zones)
    user.click(user.bench.verdict.afresh)
    user.wait()
    assert np.array_equal(user.document.layout.sensors, study.design(Settings(zones=zones)).sensors)
    edit(user, rig=RIG)
    edit(user, modes=6)
    assert user.document.settings == Settings(modes=6, zones=zones, rig=RIG)


def test_showing_a_stored_layout_leaves_the_rig_and_the_zones(user):
    first, sensors = user.document.layout, user.designed
    user.press("Ctrl+K")
    edit(user, modes=6)
    zones = Zones((box_at(sensors[3]),))
    edit(user, rig=RIG, zones=zones)
    stored = user.bench.drawer.stored
    user.click_cell(stored.table, 0, 1)
    user.click(stored.show_button)
    user.wait()
    assert user.designed == sensors and user.document.layout.estimator is first.estimator
    assert (user.document.layout.rig, user.document.settings.zones) == (RIG, zones)
    mend(user, "sensor 4 has a window that meets a forbidden zone")
    assert moved_ranks(sensors, user.designed) == announced_ranks(user) == [4]


def test_a_layout_takes_a_new_rig_without_its_data(user, start, tmp_path):
    edit(user, rig=RIG)
    write_layout(user.document.layout, [tmp_path / "old.h5"])
    later = start()
    later.open(tmp_path / "old.h5")
    type_rig(later, pulse_separation=["200 us"], origin=[15])
    assert later.designed == user.designed and later.document.data is None
    assert "leaves the rig's image" in later.bench.steps.export.readiness.text()
    type_rig(later, origin=[-4], frame_rate=[500])
    type_rig(later, frame_rate=[2000])
    (tmp_path / "out").mkdir()
    layout = read_layout(export(later, tmp_path / "out"))
    assert layout.rig == replace(RIG, origin=(-4, 23), pulse_separation=2e-4)
    assert layout.recorded_frame_rate == RIG.frame_rate
    assert layout.quality == user.document.layout.quality and not layout.warnings


def test_after_recommend_the_curve_runs_on_and_the_slider_answers_at_once(user, gate, monkeypatch):
    found = Hyperparameters("regression", "ridge", 30, 0.003, selection_lags=(0,), exchange=True)
    monkeypatch.setattr(recommend, "recommend", lambda *_: found)
    monkeypatch.setattr("gui.model.look_ahead._STRIDE", 4)
    monkeypatch.setattr("engine.design.spectrum._MODES_SHOWN", 12)
    edit(user, sensors=4, folds=2, method="auto")
    sensors, error = user.designed, user.document.layout.quality.cv_error
    curve = user.designer.ahead.longer.curve
    assert curve.sensors[-1] == 8 and curve.cv_error[3] == pytest.approx(error)
    longer = user.designer.ahead.longer
    edit(user, rig=Rig(frame_rate=50.0))
    assert user.designer.ahead.longer is longer
    modes = user.step("Modes")
    assert len(user.designer.spectrum.energy) == 30 and not modes.suggest.isVisible()
    for count in (7, 2):
        gate.close()
        user.slide(user.step("Sensors").slider, count)
        predicted = user.drawn, user.verdict
        assert len(user.drawn) == count and user.drawn[:4] == sensors[:count]
        gate.open()
        user.wait()
        assert (user.designed, user.verdict) == predicted
    assert user.document.layout.rig.frame_rate == 50
    user.click(user.bench.steps.sensors.complete)
    user.wait()
    assert user.document.layout.hyperparameters == found


def test_the_right_folder_after_a_wrong_one_gives_the_layout_back(user, run, start, tmp_path):
    user.open(shutil.copytree(run, tmp_path / "waves"))
    user.save_as(tmp_path / "plan.fewpoint")
    assert user.bench.steps.headers[0].summary == "40 snapshots, waves"
    (tmp_path / "waves").rename(tmp_path / "moved")
    later = start()
    later.open(tmp_path / "plan.fewpoint")
    saved, banner = later.document.layout, later.bench.banner
    for folder in (write_run(tmp_path / "wrong", seed=1), tmp_path / "moved"):
        later.will_choose(folder)
        later.click(banner.locate_folder)
        later.wait()
        assert banner.isVisible() == later.document.stale == (folder.name == "wrong")
    assert later.document.layout is saved


def test_stating_the_units_keeps_the_layout(user):
    edit(user, rig=RIG)
    before = user.document.layout
    options = replace(user.document.options, value_unit="cm/s")
    snapshots = load(user.document.inputs, options)
    user.document.attach(OpenData(user.document.inputs, options, snapshots, Study(snapshots), None))
    user.wait()
    after = user.document.layout
    assert after.estimator is before.estimator and after.unit == "cm/s" and not user.document.stale
