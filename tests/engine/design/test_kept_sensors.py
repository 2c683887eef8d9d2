"""Kept sensors give way to constraints, and pins among them keep their ranks."""

from dataclasses import replace

import pytest

from engine.base.errors import ConstraintError
from engine.data.rig import Rig
from engine.settings.settings import Settings, Zones
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of

STUDY = Study(snapshots_of(decaying(40, 200, noise=0.5), 20))
PLACES = ((2.0, 2.0), (3.0, 2.0), (9.0, 5.0))
KEPT = Settings(modes=3, folds=2).fixing(PLACES, {1})


def places(settings):
    return tuple(map(tuple, STUDY.design(settings).sensor_points.tolist()))


def test_a_pin_keeps_its_rank():
    assert places(KEPT) == PLACES and KEPT.pinned == {1}


def test_a_kept_sensor_gives_way_to_a_pin_of_a_later_rank():
    spaced = replace(KEPT, min_spacing=2)
    assert places(spaced)[:2] == PLACES[1:] and PLACES[0] not in places(spaced)
    assert any("(2, 2) was replaced" in text for text in STUDY.design(spaced).warnings)


def test_a_pin_that_does_not_fit_is_named_by_its_rank():
    zones = Zones((((2.5, 1), (4, 1), (4, 3), (2.5, 3)),))
    with pytest.raises(ConstraintError, match=r"Sensor 2 pinned at \(3, 2\) lies in a forbidden"):
        STUDY.design(replace(KEPT, zones=zones))


def test_a_rig_that_forbids_a_design_is_named_with_its_correction():
    rig = Rig((220, 120), (-1.0, 10.5), (0.1, 0.1), (8, 8))
    with pytest.raises(ConstraintError, match=r"covers only 0 %.* if y points up"):
        STUDY.design(Settings(3, 3, rig=rig))
