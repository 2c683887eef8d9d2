"""Weights by area, against plain numpy and against data whose points are repeated."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import DataError
from engine.base.progress import silent
from engine.data.plane import Plane
from engine.data.snapshots import Snapshots
from engine.data.source import Source
from engine.design.checking import check_layout
from engine.pod import decomposer
from engine.recommend import subsample
from engine.settings.settings import Settings, Zones
from engine.study import Study
from tests.engine.flows import OnDisk, brute_force, decaying, snapshots_of, waves, with_gaps

AREAS = np.repeat([1.0, 2, 5, 12], 10)
POINTS = np.column_stack([np.arange(40) % 10, np.arange(40) // 10]).astype(float)
FLOW = decaying(60, 40, 2, noise=0.2)
WEIGHTED = Settings(4, modes=5, folds=3, weights="area")


def on_mesh(values=FLOW, areas=AREAS):
    plane = Plane(POINTS, sizes=areas)
    return Snapshots(values, plane, ("u", "v"), source=Source(checksum="a"))


def by_area(truth, estimates, mean):
    misses, energies = (AREAS[:, None] * (truth - each) ** 2 for each in (estimates, mean))
    return (np.nansum(misses, axis=(1, 2)) / np.nansum(energies, axis=(1, 2))).mean()


def by_hand(train, test, weights):
    """The sensors and the error by area of QD with least squares, on the POD of √w X."""
    mean, root = train.mean(axis=0), np.sqrt(weights)[:, None]
    scaled = np.linalg.svd((root * (train - mean)).reshape(len(train), -1))[2][:5]
    modes = scaled.T.reshape(40, 2, 5) / root[:, :, None]
    sensors = brute_force(modes, 4)
    readings = (test - mean)[:, sensors].reshape(len(test), -1)
    amplitudes = readings @ np.linalg.pinv(np.concatenate(modes[sensors])).T
    return sensors, by_area(test, mean + np.einsum("nsr,mr->mns", modes, amplitudes), mean)


@pytest.mark.parametrize("snapshots", [60, 150], ids=["Gram matrix", "covariance"])
@pytest.mark.parametrize("route", ["direct", "streamed", "iterated"])
@pytest.mark.parametrize("weights", ["area", None])
def test_weighting_by_hand_gives_the_sensors_and_the_errors(weights, route, snapshots, monkeypatch):
    if route == "iterated":
        monkeypatch.setattr(decomposer.Decomposer, "is_direct", lambda *_: False)
        monkeypatch.setattr(decomposer.Decomposer, "_matrix_fits", lambda *_: False)
    flow, used = decaying(snapshots, 40, 2, noise=0.2), AREAS if weights else np.ones(40)
    data = on_mesh(flow if route == "direct" else OnDisk(flow))
    layout = Study(data).design(replace(WEIGHTED, weights=weights))
    sensors, training = by_hand(flow, flow, used)
    folds = np.split(np.arange(snapshots), 3)
    held_out = np.mean([by_hand(np.delete(flow, rows, 0), flow[rows], used)[1] for rows in folds])
    quality, check = layout.quality, check_layout(layout, data)
    assert layout.sensors.tolist() == sensors
    assert quality.cv_error_by_area == pytest.approx(held_out, rel=1e-5)
    assert quality.training_error_by_area == pytest.approx(training, rel=1e-5)
    assert check.error_by_area == pytest.approx(training, rel=1e-5)
    assert (quality.cv_error == quality.cv_error_by_area) == bool(weights)


@pytest.mark.parametrize(
    "more",
    [
        {"method": "regression"},
        {"method": "bdg"},
        {"estimator": "kalman"},
        {"method": "regression", "estimator": "history", "localised": False, "latency": 1},
    ],
    ids=["regression", "bdg", "kalman", "history"],
)
def test_a_weight_is_worth_as_many_copies_of_a_point(more):
    flow = waves(90, 10, 4, noise=0.3).values
    # The copies lie where no sensor may go.
    copies = np.concatenate([np.arange(40), np.repeat(np.arange(40), AREAS.astype(int) - 1)])
    repeated = snapshots_of(flow[:, copies], 10)
    zones = Zones(allowed=(((-1, -1), (10, -1), (10, 3.5), (-1, 3.5)),))
    settings = replace(WEIGHTED, noise_variance=0.02, gate=False, zones=zones, **more)
    layout = Study(on_mesh(flow)).design(settings)
    plain = Study(repeated).design(replace(settings, weights=None))
    assert layout.sensors.tolist() == plain.sensors.tolist()
    for name in ("cv_error", "training_error", "projection_error", "cv_error_late"):
        assert getattr(layout.quality, name) == pytest.approx(getattr(plain.quality, name), 1e-4)
    assert layout.expected_error == pytest.approx(plain.expected_error[:40], rel=1e-4)


@pytest.mark.parametrize("store", [np.asarray, OnDisk])
@pytest.mark.parametrize("weights", ["area", None])
def test_with_gaps_and_a_region_of_interest_only_measured_points_count(weights, store):
    flow = with_gaps(waves(90, 10, 4, noise=0.2).values, 0.1)
    zones = Zones(interest=(((-1, -1), (6.5, -1), (6.5, 4), (-1, 4)),))
    study = Study(on_mesh(store(flow)))
    layout = study.design(replace(WEIGHTED, weights=weights, estimator="history", zones=zones))
    amplitudes = layout.estimator.amplitudes(flow[:, layout.sensors].reshape(90, -1))
    estimates, mean = np.array([layout.field(a) for a in amplitudes]), layout.on_plane(layout.mean)
    assert layout.quality.training_error_by_area == pytest.approx(by_area(flow, estimates, mean))
    if weights:
        root, best = np.sqrt(AREAS)[:, None], np.full_like(flow, np.nan)
        modes = layout.on_plane(layout.modes)
        for k, deviation in enumerate(flow - mean):
            seen = np.isfinite(deviation)
            fit = np.linalg.lstsq((root[:, :, None] * modes)[seen], (root * deviation)[seen])[0]
            best[k] = mean + modes @ fit
        assert layout.quality.projection_error == pytest.approx(by_area(flow, best, mean))
        each = study.estimates(layout)
        assert each.errors.mean() == pytest.approx(layout.quality.cv_error)
        projected = np.einsum("n,mns,nsr->mr", AREAS / 5, *map(np.nan_to_num, (flow - mean, modes)))
        assert each.amplitudes.measured == pytest.approx(projected)


def test_a_field_target_is_weighted_by_its_own_points():
    study = Study(snapshots_of(FLOW[:, :12] + 0.1), target=on_mesh())
    layout = study.design(replace(WEIGHTED, method="regression"))
    assert layout.weights == pytest.approx(AREAS / AREAS.mean())
    assert layout.quality.cv_error == layout.quality.cv_error_by_area


def test_an_error_that_is_much_higher_by_area_has_a_remedy_that_lowers_it():
    flow = np.concatenate([5 * decaying(200, 30, 2, 3), 2 * decaying(200, 10, 2, 3, seed=1)], 1)
    study = Study(on_mesh(flow, np.repeat([1.0, 100], [30, 10])))
    settings = Settings(2, modes=3, method="regression")
    layout = study.design(settings)
    [warning] = [each for each in layout.warnings if each.code == "error-by-area"]
    mended = study.design(replace(settings, **warning.remedy.changes))
    assert mended.quality.cv_error < layout.quality.cv_error_by_area - 0.3
    assert "error-by-area" in [each.code for each in study.compare(settings, ["qd"]).warnings]
    assert "error-by-area" not in [each.code for each in mended.warnings]


def test_equal_points_give_the_same_layout_and_points_with_no_area_are_named():
    uniform = Study(snapshots_of(FLOW, 10))
    layout, plain = uniform.design(WEIGHTED), uniform.design(replace(WEIGHTED, weights=None))
    assert layout.quality == plain.quality and plain.quality.cv_error_by_area is None
    assert [each.code for each in layout.warnings if each not in plain.warnings] == [
        "unused-setting"
    ]
    some = Study(on_mesh(areas=AREAS * (np.arange(40) >= 3))).design(WEIGHTED)
    assert any(each.startswith("3 points have no area") for each in some.warnings)
    none = Study(on_mesh(areas=0 * AREAS))
    with pytest.raises(DataError, match="no area"):
        none.design(WEIGHTED)
    assert none.design(replace(WEIGHTED, weights=None)).quality.cv_error_by_area is None


def test_the_sample_of_a_search_stands_for_the_whole_area(monkeypatch):
    areas = np.geomspace(1, 1000, 2000)
    plane = Plane(np.column_stack([np.arange(2000.0), np.zeros(2000)]), sizes=areas)
    case = Study(Snapshots(decaying(20, 2000, 1), plane, ("p",)))._case(WEIGHTED, silent)
    monkeypatch.setattr(subsample, "_MAX_VALUES", 20 * 800)
    rule = subsample.subsample(case.training, case.placement(silent), 4, silent).rule
    x, weights = rule.points[rule.interest, 0], rule.weights[rule.interest]
    assert len(x) == 400
    assert weights[x < 1600].sum() / weights.sum() == pytest.approx(
        areas[:1600].sum() / areas.sum(), abs=0.03
    )
