from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import DataError, SettingsError
from engine.design.comparison import RANDOM_TRIALS
from engine.design.spectrum import suggest_modes
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of, svd_modes, waves

VALUES = decaying(40, 60, 1)
SETTINGS = Settings(sensors=6, modes=3, folds=3)


@pytest.mark.parametrize("method", ["qd", "qr", "convex", "gappy-e", "qd-swap", "regression"])
def test_each_count_is_the_methods_own_design(method):
    study = Study(snapshots_of(VALUES))
    comparison = study.compare(SETTINGS, [method])
    curve = comparison.curves[method]
    assert curve.sensors == (1, 2, 3, 4, 5, 6) and min(curve.seconds) > 0
    for index, count in enumerate(curve.sensors):
        layout = study.design(replace(SETTINGS, method=method, sensors=count))
        for name in ("log_det", "training_error", "cv_error", "cv_error_std"):
            assert getattr(curve, name)[index] == pytest.approx(getattr(layout.quality, name))
    assert comparison.sensors[method].tolist() == layout.sensors.tolist()
    assert comparison.efficiency[method] == pytest.approx(layout.quality.efficiency)
    assert comparison.training_projection_error == pytest.approx(layout.quality.projection_error)
    assert comparison.cv_projection_error < min(curve.cv_error)


def test_random_methods_are_averaged_over_seeded_draws():
    study, settings = Study(snapshots_of(VALUES)), replace(SETTINGS, method="random", seed=7)
    errors = [
        study.design(replace(settings, seed=7 + draw)).quality.cv_error
        for draw in range(RANDOM_TRIALS)
    ]
    curve = study.compare(settings, ["random"]).curves["random"]
    assert curve.cv_error[-1] == pytest.approx(np.mean(errors))


def test_by_default_the_methods_that_apply_are_compared_with_the_pins_first():
    settings = replace(SETTINGS, sensors=4, folds=0, pins=((3, 3), (9, 9)))
    comparison = Study(waves()).compare(settings)
    assert {"qd", "convex", "random"} <= set(
        comparison.curves
    ) and "gappy-e" not in comparison.curves
    for name, curve in comparison.curves.items():
        assert curve.cv_error == (None,) * 4
        assert comparison.sensors[name][:2].tolist() == [51, 153]
    with pytest.raises(SettingsError, match="gappy-e is defined for scalar"):
        Study(waves()).compare(settings, ["qd", "gappy-e"])


def test_the_fewest_sensors_that_reach_a_target():
    study, settings = Study(snapshots_of(VALUES)), replace(SETTINGS, sensors=12)
    errors = study.design(settings, curve=True).curve.cv_error
    target = errors[4] + 1e-9
    count = study.fewest_sensors(settings, target)
    assert errors[count - 1] <= target < min(errors[: count - 1])
    with pytest.raises(DataError, match=f"The best is {min(errors):.3f}"):
        study.fewest_sensors(settings, 1e-6)


def test_the_spectrum_and_its_projection_errors_agree_with_plain_numpy():
    spectrum = Study(snapshots_of(VALUES)).spectrum(SETTINGS)
    singular_values = svd_modes(VALUES, 40)[1]
    fractions = singular_values**2 / np.square(singular_values).sum()
    assert spectrum.energy == pytest.approx(fractions[:39])
    projection_errors = []
    for rows in np.array_split(np.arange(40), 3):
        mean, _, modes = svd_modes(np.delete(VALUES, rows, axis=0), 10)
        truth = VALUES[rows, :, 0] - mean
        held = np.cumsum(np.square(truth @ modes), axis=1) / np.square(truth).sum(axis=1)[:, None]
        projection_errors.append(1 - held.mean(axis=0))
    assert spectrum.cv_projection_error[:10] == pytest.approx(np.mean(projection_errors, axis=0))


def test_the_suggested_modes_are_those_above_the_noise():
    spectrum = Study(snapshots_of(decaying(200, 300, rank=4, noise=0.1))).spectrum(Settings())
    assert spectrum.suggested_modes == 4 and spectrum.suggestion.startswith("4 modes hold")
    assert suggest_modes(1 - 0.001 * np.arange(1, 20), True)[0] == 1
