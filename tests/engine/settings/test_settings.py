import math

import pytest

from engine.base.errors import SettingsError
from engine.base.memory import parse_size
from engine.data.rig import Rig
from engine.settings.settings import Settings, Zones


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"sensors": 0}, "sensors' must be 1 or more"),
        ({"modes": 0}, "modes' must be 1 or more"),
        ({"folds": 1}, "at least 2 folds"),
        ({"snapshots": (0, 9, -1)}, "step"),
        ({"seed": -1}, "seed"),
        ({"noise_variance": math.nan}, "Noise variance"),
        ({"min_spacing": -1}, "Minimum spacing"),
        ({"lags": ()}, "lags must start at 0"),
        ({"lags": (1, 2)}, "lags must start at 0"),
        ({"lags": (0, 10**6)}, "at most 10,000"),
        ({"selection_lags": (0, 2, 2)}, "selection lags must start at 0 and ascend"),
        ({"sensor_share": 80}, "must be 0 to 1"),
        ({"pins": ((math.inf, 0),)}, "finite"),
        ({"sensors": 1, "pins": ((0, 0), (1, 1))}, "2 sensors are pinned"),
    ],
)
def test_settings_out_of_range_are_refused(changes, cause):
    with pytest.raises(SettingsError, match=cause):
        Settings(**changes)


def test_a_zone_needs_an_area_and_a_rig_a_scale():
    with pytest.raises(SettingsError, match="3 corners"):
        Zones(forbidden=(((0, 0), (1, 1)),))
    with pytest.raises(SettingsError, match="scale must not be zero"):
        Rig(scale=(0.1, 0))


def test_a_stated_rig_overrides_the_headers_field_by_field():
    merged = Rig(window=(32, 32), frame_rate=10).over(Rig(window=(16, 16), scale=(1, -1)))
    assert merged == Rig(window=(32, 32), scale=(1, -1), frame_rate=10)


@pytest.mark.parametrize(
    ("text", "size"), [("2GB", 2e9), ("500m", 5e8), ("1.5 GiB", 1.5 * 2**30), ("4", 4e9)]
)
def test_memory_sizes(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize("text", ["", "lots", "0", "-1GB", "2 b"])
def test_bad_memory_sizes(text):
    with pytest.raises(SettingsError, match="not a memory size"):
        parse_size(text)
