"""Each snapshot's estimate, against plain NumPy."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.progress import silent
from engine.data.derived import relative_error
from engine.data.source import Source
from engine.design.estimates import Origin
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import OnDisk, brute_force, svd_modes, waves, with_gaps

SETTINGS = Settings(sensors=4, modes=3, folds=3)
FLOW = waves(snapshots=36, nx=8, ny=6, noise=0.05)


def plain_estimates(train, test):
    """The fields that QD and least squares give for `test`, trained on `train`."""
    mean, _, modes = svd_modes(train, 3)
    mean, blocks = mean.reshape(train.shape[1:]), modes.reshape(*train.shape[1:], 3)
    sensors = brute_force(blocks, 4)
    readings = (test - mean)[:, sensors].reshape(len(test), -1)
    amplitudes = readings @ np.linalg.pinv(np.concatenate(blocks[sensors])).T
    return mean + np.einsum("nsr,mr->mns", blocks, amplitudes)


def plain_held_out(values):
    folds = np.array_split(np.arange(len(values)), 3)
    return np.concatenate([plain_estimates(np.delete(values, f, 0), values[f]) for f in folds])


def estimates_of(snapshots, settings=SETTINGS, **options):
    study = Study(snapshots, **options)
    return study.estimates(study.design(settings))


def fields_of(estimates):
    return np.array([estimates.frame(row).field for row in estimates.rows])


def test_each_snapshot_is_estimated_by_the_fold_that_left_it_out():
    estimates, expected = estimates_of(FLOW), plain_held_out(FLOW.values)
    assert estimates.origins == {Origin.HELD_OUT}
    np.testing.assert_allclose(fields_of(estimates), expected, atol=1e-8)
    trace = estimates.at_point(17, silent)
    np.testing.assert_array_equal(trace.measured, FLOW.values[:, 17])
    np.testing.assert_allclose(trace.estimated, expected[:, 17], atol=1e-8)
    fluctuation = FLOW.values[0] - FLOW.values[12:].mean(axis=0)
    error = np.square(FLOW.values[0] - expected[0]).sum() / np.square(fluctuation).sum()
    assert estimates.errors[0] == pytest.approx(error)
    assert estimates.errors.mean() == pytest.approx(estimates.layout.quality.cv_error)


def test_amplitudes_are_of_the_layouts_modes_and_gaps_count_in_neither_field():
    values = with_gaps(FLOW.values, 0.05)
    values[:, 5] = np.nan
    estimates = estimates_of(replace(FLOW, values=values))
    layout, fields = estimates.layout, fields_of(estimates)
    fields[np.isnan(values)] = np.nan
    for found, field in zip(estimates.amplitudes, (values, fields), strict=True):
        fluctuations = np.nan_to_num(field[:, layout.field_points] - layout.mean)
        expected = np.einsum("mns,nsr->mr", fluctuations, layout.modes)
        np.testing.assert_allclose(found, expected, atol=1e-8)
    assert np.isnan(estimates.at_point(5, silent)).all()
    errors = [relative_error(values[k], *estimates.frame(k)[:2]) for k in range(36)]
    np.testing.assert_allclose(errors, estimates.errors)


def test_snapshots_outside_the_design_are_estimated_by_the_layout():
    estimates = estimates_of(FLOW, replace(SETTINGS, snapshots=(5, 29, 2)))
    train, fields = FLOW.values[5:29:2], fields_of(estimates)
    assert estimates.rows.tolist() == list(range(1, 36, 2)) and estimates.frame(6) is None
    origins = [estimates.frame(row).origin for row in (3, 5, 27, 29)]
    assert origins == [Origin.UNSEEN, Origin.HELD_OUT, Origin.HELD_OUT, Origin.UNSEEN]
    np.testing.assert_allclose(fields[2:14], plain_held_out(train), atol=1e-8)
    np.testing.assert_allclose(fields[14:], plain_estimates(train, FLOW.values[29::2]), atol=1e-8)


def test_without_folds_the_estimates_are_known_to_be_of_training_snapshots():
    estimates = estimates_of(FLOW, replace(SETTINGS, folds=0))
    assert estimates.origins == {Origin.TRAINING}
    expected = plain_estimates(FLOW.values, FLOW.values)
    np.testing.assert_allclose(fields_of(estimates), expected, atol=1e-8)


@pytest.mark.parametrize(("noise", "origin"), [(0.3, Origin.UNSEEN), (0.05, Origin.TRAINING)])
def test_other_data_is_unseen_unless_it_repeats_the_training_snapshots(noise, origin):
    other = replace(waves(36, 8, 6, noise=noise), source=Source(checksum="sha256:other"))
    estimates = Study(other).estimates(Study(FLOW).design(SETTINGS))
    assert estimates.origins == {origin}
    expected = plain_estimates(FLOW.values, other.values)
    np.testing.assert_allclose(fields_of(estimates), expected, atol=1e-8)


def test_a_forecast_stands_at_the_snapshot_that_it_is_for():
    flow = waves(snapshots=90, nx=8, ny=6)
    settings = Settings(sensors=10, modes=12, folds=3, estimator="ridge", latency=2)
    estimates = estimates_of(flow, settings)
    for measured, estimated in (estimates.at_point(20, silent), estimates.amplitudes):
        assert np.flatnonzero(np.isnan(estimated[:, 0])).tolist() == [0, 1, 30, 31, 60, 61]
        misses = [np.nanmean((np.roll(measured, k, 0) - estimated) ** 2) for k in range(-2, 3)]
        assert np.argmin(misses) == 2


def test_a_recommendation_is_not_searched_for_again(monkeypatch):
    study = Study(FLOW)
    layout = study.design(SETTINGS)
    monkeypatch.delattr("engine.recommend.recommend")
    estimates = study.estimates(replace(layout, settings=replace(SETTINGS, method="auto")))
    np.testing.assert_allclose(fields_of(estimates), plain_held_out(FLOW.values), atol=1e-8)


def test_streamed_data_is_read_in_blocks():
    flow = waves(snapshots=60, nx=64, ny=48)
    layout, disk = Study(flow).design(SETTINGS), OnDisk(flow.values)
    streamed = Study(replace(flow, values=disk), memory=6_000_000).estimates(layout)
    expected = Study(flow).estimates(layout)
    np.testing.assert_allclose(streamed.amplitudes, expected.amplitudes, atol=1e-6)
    np.testing.assert_allclose(*(e.at_point(9, silent) for e in (streamed, expected)), atol=1e-6)
    assert disk.largest_read < flow.values.nbytes / 4
