from dataclasses import replace

import numpy as np
import pytest

from engine.base.errors import SettingsError
from engine.data.plane import Plane
from engine.data.screening.outliers import OutlierTest
from engine.data.subsets import SnapshotSubset
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import snapshots_of, waves, with_gaps

CLEAN = waves(60, 30, 21)
SETTINGS = Settings(sensors=6, modes=6, folds=0)


def suspects(snapshots):
    return OutlierTest.on(SnapshotSubset.of(snapshots), snapshots.plane).suspects(snapshots.values)


@pytest.mark.parametrize("scale", [1e-4, 1, 1e3])
@pytest.mark.parametrize("gaps", [0, 0.1])
def test_exactly_the_planted_spikes_are_found_in_any_unit(scale, gaps):
    generator = np.random.default_rng(0)
    values = with_gaps(CLEAN.values, gaps)
    planted = np.zeros(values.shape[:2], dtype=bool)
    planted[np.arange(60), generator.integers(0, 630, 60)] = True
    planted[0, 0] = planted[1, 15] = True
    values[planted, 1] += 4
    found = suspects(replace(CLEAN, values=scale * values))
    assert np.array_equal(found, planted & ~np.isnan(values[..., 0]))


def test_noise_on_a_uniform_stream_is_seldom_suspected():
    noise = 10 + 0.1 * np.random.default_rng(1).standard_normal((20, 600, 2))
    assert suspects(snapshots_of(noise, 30)).mean() < 0.005


def test_outliers_draw_a_sensor_and_are_warned_of_until_they_are_removed():
    values = CLEAN.values.copy()
    values[::10, 200] += 30 * np.random.default_rng(2).standard_normal((6, 2))
    study = Study(replace(CLEAN, values=values))
    drawn = study.design(SETTINGS)
    assert drawn.sensors[0] == 200
    assert drawn.warnings[-2].startswith("6 unflagged vectors")
    assert drawn.warnings[-1].endswith("these sensors: 1.")

    cleaned = study.design(replace(SETTINGS, remove_outliers=True))
    assert cleaned.sensors.tolist() == Study(CLEAN).design(SETTINGS).sensors.tolist()
    assert "6 suspected outliers were turned into gaps." in cleaned.warnings
    assert np.isfinite(values).all()


def test_points_without_a_grid_cannot_be_cleaned():
    scattered = replace(CLEAN, plane=Plane(CLEAN.plane.points))
    with pytest.raises(SettingsError, match="form none"):
        Study(scattered).design(replace(SETTINGS, remove_outliers=True))
