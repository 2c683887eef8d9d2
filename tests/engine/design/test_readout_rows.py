"""A limit on the camera's rows, as a constraint on every method."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.base.errors import ConstraintError, SettingsError
from engine.base.progress import silent
from engine.data.rig import Rig
from engine.design.cross_validation import cross_validate
from engine.design.new_rig import with_rig
from engine.selection import METHODS
from engine.settings.settings import CostMap, Settings, Zones
from engine.sppiv.interrogation import interrogation
from engine.study import Study
from tests.engine.flows import OnDisk, snapshots_of, with_gaps

NX, NY = 10, 24
# A step of the grid is 10 pixels, and 1 m/s is 2.
RIG = Rig((160, 300), (-3, -3), (0.1, 0.1), (16, 16), 2e-4, 1000)
LIMITED = Settings(6, modes=5, folds=0, rig=RIG, readout_rows=80)


def blobs(rows, count=150, seed=0):
    """Independent patches of flow, about these rows of the grid."""
    random = np.random.default_rng(seed)
    x, y = (axis.ravel() for axis in np.meshgrid(range(NX), range(NY)))
    centres = [(random.uniform(0, NX - 1), row) for row in rows]
    shapes = np.array([np.exp(-((x - a) ** 2 + (y - b) ** 2) / 5) for a, b in centres])
    values = np.einsum("mks,kn->mns", random.normal(size=(count, len(rows), 2)), shapes)
    return values + random.normal(0, 0.05, values.shape) + [0, 2]


@cache
def study():
    return Study(snapshots_of(blobs([2, 3, 9, 15, 16, 17, 18, 22]), NX))


def rows_read(layout):
    """Counted one by one, from the windows and search areas themselves."""
    camera = interrogation(layout)
    read = {row for band in camera.readout.bands for row in range(band.top, band.top + band.height)}
    for _, top, _, height in np.vstack([camera.windows, camera.search_areas]):
        assert read.issuperset(range(top, top + height))
    assert len(camera.readout.bands) <= layout.settings.readout_bands
    return len(read)


@pytest.mark.parametrize("bands", [1, 3])
@pytest.mark.parametrize("method", [*METHODS, "auto"])
def test_every_method_keeps_to_the_rows_with_zones_pins_and_spacing(method, bands):
    zones = Zones(forbidden=(((-1, -1), (1.5, -1), (1.5, 30), (-1, 30)),))
    settings = replace(LIMITED, method=method, components=("v",), readout_bands=bands, zones=zones)
    settings = replace(settings, pins=((5, 9),), min_spacing=1.9, readout_step=(8, 4))
    layout = study().design(settings)
    x, y = layout.sensor_points.T
    assert rows_read(layout) <= 80 and (x[0], y[0]) == (5, 9) and x.min() > 2 and len(x) == 6
    assert (np.hypot(x - x[:, None], y - y[:, None]) + 9 * np.eye(6)).min() >= 1.9
    readout = interrogation(layout).readout
    assert readout.left % 8 == readout.width % 8 == 0
    assert all(band.top % 4 == band.height % 4 == 0 for band in readout.bands)


@pytest.mark.parametrize("more", [{}, {"estimator": "ridge"}, {"method": "regression"}], ids=str)
def test_one_band_matches_a_scan_of_zones_and_more_bands_do_better(more):
    settings = replace(LIMITED, **more)
    errors = [
        study().design(replace(settings, readout_bands=bands)).quality.training_error
        for bands in (1, 2, 3)
    ]
    scanned = []
    for top in range(NY - 1):
        for rows in (4.5, 5.5):
            zone = ((-1, top), (11, top), (11, top + rows), (-1, top + rows))
            layout = study().design(
                replace(settings, readout_rows=None, zones=Zones(allowed=(zone,)))
            )
            scanned += [layout.quality.training_error] * (rows_read(layout) <= 80)
    assert errors[0] <= min(scanned) + 0.01
    assert errors[2] <= errors[1] + 0.005 and errors[1] < errors[0]


def test_each_fold_chooses_its_bands_without_its_own_snapshots():
    values = np.concatenate([3 * blobs([3, 4, 5], 50), blobs([19, 20, 21], 100)])
    limited = Study(snapshots_of(values, NX))
    settings = replace(LIMITED, method="regression", folds=3, readout_rows=120)
    folds, _ = cross_validate(limited._checked_case(settings, silent), silent)
    assert [bool((fold.model.sensors // NX > 12).all()) for fold in folds] == [True, False, False]


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"sensors": 25},
        {"min_spacing": 6, "readout_bands": 3},
        {"no_overlap": True, "readout_step": (1, 16)},
        {"pins": ((1, 2), (5, 20))},
        {"pins": ((1, 2), (5, 20)), "readout_bands": 2},
    ],
    ids=str,
)
def test_too_few_rows_get_the_fewest_that_work(more):
    settings = replace(LIMITED, folds=2, **more)
    with pytest.raises(ConstraintError, match="fewest rows that work") as refusal:
        study().design(replace(settings, readout_rows=10))
    fewest = refusal.value.remedy.changes["readout_rows"]
    assert rows_read(study().design(replace(settings, readout_rows=fewest))) <= fewest < 250
    with pytest.raises(ConstraintError, match=f"work are {fewest}"):
        study().design(replace(settings, readout_rows=fewest - 1))


@pytest.mark.parametrize("method", ["qd", "regression"])
def test_the_band_avoids_costly_points(method):
    costs = CostMap(tuple((x, y, 5.0 * (y > 5)) for x in range(NX) for y in range(NY)))
    settings = replace(LIMITED, method=method)
    assert study().design(settings).sensor_points[:, 1].min() > 5
    assert study().design(replace(settings, cost=costs)).sensor_points[:, 1].max() <= 5


@pytest.mark.parametrize("spacing", [2.5, 3.2, 4.1])
def test_the_rows_of_a_tight_packing_are_accepted(spacing):
    zones = Zones(allowed=(((-1, 7.5), (11, 7.5), (11, 12.5), (-1, 12.5)),))
    free = replace(LIMITED, readout_rows=None, min_spacing=spacing, zones=zones, sensors=40)
    with pytest.raises(ConstraintError) as refusal:
        study().design(free)
    free = replace(free, sensors=refusal.value.fitted)
    rows = rows_read(study().design(free))
    assert rows_read(study().design(replace(free, readout_rows=rows, zones=Zones()))) <= rows


def test_a_target_error_is_sought_among_the_counts_that_fit():
    settings = replace(LIMITED, sensors=20, folds=2, min_spacing=3, estimator="ridge")
    target = study().design(replace(settings, sensors=3)).quality.cv_error
    assert study().fewest_sensors(settings, target) <= 3


def test_all_rows_are_no_limit():
    free = study().design(replace(LIMITED, readout_rows=None))
    assert (
        study().design(replace(LIMITED, readout_rows=300)).sensors.tolist() == free.sensors.tolist()
    )


def test_gaps_and_streaming_change_nothing():
    values = with_gaps(study().snapshots.values, 0.05)
    settings = replace(LIMITED, method="regression", readout_bands=2, folds=2)
    layouts = [Study(snapshots_of(each, NX)).design(settings) for each in (values, OnDisk(values))]
    assert (
        layouts[0].sensors.tolist() == layouts[1].sensors.tolist() and rows_read(layouts[0]) <= 80
    )


def test_a_recommendation_is_repeated_by_its_tuned_values():
    layout = study().design(replace(LIMITED, method="auto", modes=None, readout_bands=2))
    assert study().design(layout.tuned_settings).sensors.tolist() == layout.sensors.tolist()


def test_kept_sensors_give_way_and_a_new_rig_gets_a_warning():
    layout = study().design(replace(LIMITED, kept=((4, 16), (4, 2), (6, 17))))
    assert layout.sensor_points[:2].tolist() == [[4, 16], [6, 17]] and rows_read(layout) <= 80
    assert "needs more of the camera's rows" in " ".join(layout.warnings)
    slower = with_rig(study().design(LIMITED), Rig(pulse_separation=9e-4))
    assert "readout-misfit" in [warning.code for warning in slower.warnings]


def test_no_window_needs_what_the_steps_cannot_reach():
    settings = replace(LIMITED, sensors=20, readout_rows=None)
    free, layout = (study().design(replace(settings, readout_step=(1, k))) for k in (1, 160))
    assert free.sensor_points[:, 1].max() > 13 > layout.sensor_points[:, 1].max()
    assert rows_read(layout) == 160
    assert "last whole step" in " ".join(with_rig(free, Rig(), readout_step=(1, 160)).warnings)


@pytest.mark.parametrize("rig", [Rig(), replace(RIG, pulse_separation=None)])
def test_the_limit_needs_the_rig_that_gives_the_search_areas(rig):
    with pytest.raises(SettingsError, match="needs the rig's"):
        study().design(replace(LIMITED, rig=rig))
