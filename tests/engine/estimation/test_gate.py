import re
from dataclasses import replace
from functools import cache

import h5py
import numpy as np
import pytest

from engine.base.progress import silent
from engine.design.checking import check_layout
from engine.estimation.estimator import EstimatorState
from engine.estimation.gate_fitting import fit_gate
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.documents.layout_file import LAYOUT_ENDINGS, read_layout
from io_formats.writers import write_layout
from tests.conftest import ROOT
from tests.engine.flows import waves
from tests.made_layouts import assert_same

FLOW = waves(900, noise=0.1)
TRAINING = 500
KINDS = [("ridge", 8), ("history", 8), ("kalman", 8), ("history", 2), ("ridge", 1)]
each_kind = pytest.mark.parametrize("kind", KINDS, ids=str)


@cache
def layout_of(estimator, sensors=8, **changes):
    settings = Settings(sensors, 10, "qd", estimator, snapshots=(0, TRAINING, 1), folds=0)
    return Study(FLOW).design(replace(settings, **changes))


def unseen(layout):
    """(400, p, 2), a copy."""
    return FLOW.values[TRAINING:, layout.sensors]


def run(layout, readings):
    return layout.estimator.run(readings.reshape(len(readings), -1))


def monitored(layout, readings):
    return layout.monitor(readings, run(layout, readings))


def hostile(layout):
    """Spurious vectors, half readings, lost frames, a dead window, fill values and a gust."""
    readings, random = unseen(layout), np.random.default_rng(0)
    wrong = random.random(readings.shape[:2]) < 0.05
    readings[wrong] += random.uniform(-12, 12, (wrong.sum(), 2))
    readings[random.random(readings.shape) < 0.02] = np.nan
    readings[[40, 60, 61, 62, 63]] = np.nan
    readings[100:130, 0] = np.nan
    readings[150, -1] = 1e30
    readings[170:172] = 9.99e9
    readings[200:260, 0] += 15
    readings[300:340] *= 6
    return readings


def test_the_gate_is_on_for_all_but_least_squares():
    assert layout_of("ls").estimator.gate is None
    assert layout_of("ls", gate=True).estimator.gate is not None
    assert layout_of("ridge", gate=False).estimator.gate is None
    assert layout_of("ridge").estimator.gate.prediction is None
    assert layout_of("history").estimator.gate.prediction is not None


@each_kind
def test_good_readings_pass(kind):
    layout = layout_of(*kind)
    output = run(layout, unseen(layout))
    assert output.rejected.mean() < 0.002
    assert 0.6 < np.median(monitored(layout, unseen(layout)).novelty) < 1.5


@each_kind
def test_a_spurious_vector_is_treated_exactly_as_a_failed_one(kind):
    layout = layout_of(*kind)
    spurious, failed, frames = unseen(layout), unseen(layout), [0, 50, 51, 200]
    spurious[frames, -1], failed[frames, -1] = (25, -1e20), np.nan
    output = run(layout, spurious)
    assert output.rejected[frames, -1].all()
    np.testing.assert_allclose(output.amplitudes, run(layout, failed).amplitudes, atol=1e-9)


def test_without_time_failed_readings_are_replaced_as_they_are_without_a_gate():
    layout = layout_of("ridge")
    readings = unseen(layout)[:60]
    readings[np.random.default_rng(0).random(readings.shape) < 0.2] = np.nan
    expected = run(layout_of("ridge", gate=False), readings).amplitudes
    np.testing.assert_allclose(run(layout, readings).amplitudes, expected, atol=1e-9)


@each_kind
@pytest.mark.parametrize(
    "change",
    [
        lambda readings: readings + 8,
        lambda readings: readings * 5,
        lambda readings: readings[::-1],
        lambda readings: readings + 20 * (np.arange(readings.shape[1]) == 0)[:, None],
    ],
    ids=["offset", "stronger", "reversed", "offset of one window"],
)
def test_a_true_change_of_flow_is_soon_accepted(kind, change):
    layout = layout_of(*kind)
    readings = unseen(layout)
    readings[100:] = change(readings[100:])
    assert run(layout, readings).rejected[130:].mean() < 0.02


def test_the_novelty_shows_a_change_of_flow_but_not_spurious_vectors():
    layout = layout_of("history")
    readings = unseen(layout)
    readings[10:200:7, 3] = 30
    readings[200:] *= 3
    novelty = monitored(layout, readings).novelty
    assert novelty[:200].max() < 2 and novelty[240:].min() > 4


@each_kind
def test_it_recovers_from_everything(kind):
    layout = layout_of(*kind)
    clean = unseen(layout)
    after = run(layout, np.concatenate([hostile(layout), clean[::-1], clean]))
    alone = run(layout, np.concatenate([clean[::-1], clean]))
    assert np.isfinite(after.amplitudes).all() and np.abs(after.amplitudes).max() < 1e4
    np.testing.assert_allclose(after.amplitudes[-300:], alone.amplitudes[-300:], atol=1e-3)


@each_kind
def test_a_window_that_returns_is_accepted_at_once(kind):
    layout = layout_of(*kind)
    readings = unseen(layout)
    readings[50:150, 0] = readings[200:210] = np.nan
    assert run(layout, readings).rejected.mean() < 0.002


def test_a_window_that_is_stuck_at_a_fill_value_stays_rejected():
    layout = layout_of("history")
    readings = unseen(layout)
    readings[20:, 2] = -9999
    assert run(layout, readings).rejected[20:, 2].all()


@each_kind
def test_frame_by_frame_it_gives_the_same_amplitudes(kind):
    layout = layout_of(*kind)
    readings, state = hostile(layout), EstimatorState(layout.estimator)
    amplitudes = [state(frame.ravel()) for frame in readings]
    np.testing.assert_allclose(amplitudes, run(layout, readings).amplitudes, atol=1e-9)


@cache
def manuals_rules():
    names, page = {}, (ROOT / "docs" / "real-readings.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    return names["gated"], names["monitored"]


@each_kind
def test_the_loop_in_the_manual_is_the_same_rule(kind, tmp_path):
    layout, (gated, monitor) = layout_of(*kind), manuals_rules()
    write_layout(layout, [tmp_path / "a.h5"])
    with h5py.File(tmp_path / "a.h5") as file:
        arrays = {name: file[name][()] for name in file}
    readings = hostile(layout)
    repaired, missing, distances = zip(*gated(readings.reshape(400, -1), arrays), strict=True)
    output, wanted = run(layout, readings), monitored(layout, readings)
    assert output.rejected.sum() > 10
    np.testing.assert_array_equal(missing, output.rejected | np.isnan(readings).any(axis=2))
    ungated = replace(layout.estimator, gate=None).amplitudes(np.array(repaired))
    np.testing.assert_allclose(ungated, output.amplitudes, atol=1e-8)
    frames = zip(readings.reshape(400, -1), ungated, missing, distances, strict=True)
    usable, novelty = zip(*monitor(frames, arrays), strict=True)
    np.testing.assert_array_equal(usable, wanted.usable)
    np.testing.assert_allclose(novelty, wanted.novelty, rtol=1e-9)


def test_the_limits_and_the_distance_are_those_of_snapshots_left_out():
    random = np.random.default_rng(0)
    readings = random.standard_t(3, (300, 4)) @ (np.eye(4) + 0.3 * random.normal(size=(4, 4)))
    ridge = 0.05 * np.eye(4)
    gate = fit_gate(readings, np.linalg.inv(readings.T @ readings / 300 + ridge), 4, None, silent)
    distances, scores = [], []
    for k, left_out in enumerate(readings):
        rest = np.delete(readings, k, axis=0)
        precision = np.linalg.inv(rest.T @ rest / 300 + ridge)
        distances.append(left_out @ precision @ left_out)
        scores.append(np.abs(precision @ left_out) / np.sqrt(precision.diagonal()))
    assert gate.typical_distance == pytest.approx(np.mean(distances))
    tails, gaussian = 1.5 * np.quantile(scores, 0.99, axis=0), 4 * (1 + 4 / 300)
    assert gate.limits == pytest.approx(np.maximum(tails, gaussian)) and tails.max() > gaussian


def test_a_gate_that_costs_clean_readings_says_so_wherever_its_error_is_given():
    study = Study(waves(80, noise=0.003, seed=1))
    few = Settings(6, 6, estimator="ridge", snapshots=(0, 14, 1), folds=2)
    gated, plain = (study.design(replace(few, gate=gate)) for gate in (None, False))
    said = f"from {plain.quality.cv_error:.3f} to {gated.quality.cv_error:.3f}"
    assert gated.quality.cv_error > plain.quality.cv_error + 0.01
    assert said in " ".join(gated.warnings) and said in " ".join(
        study.compare(few, ["qd"]).warnings
    )
    checks = [check_layout(each, study.snapshots, (14, None, None)) for each in (plain, gated)]
    assert f"from {checks[0].error:.3f} to {checks[1].error:.3f}" in " ".join(checks[1].warnings)
    assert "gate" not in " ".join(layout_of("ridge", folds=3).warnings)


@pytest.mark.parametrize("ending", LAYOUT_ENDINGS)
@pytest.mark.parametrize("kind", [("ridge", 1), ("history", 2)], ids=str)
def test_the_gate_and_the_latency_survive_a_file(tmp_path, ending, kind):
    for layout in (layout_of(*kind), layout_of(*kind, latency=2)):
        write_layout(layout, [tmp_path / f"a{ending}"])
        assert_same(read_layout(tmp_path / f"a{ending}"), layout)
