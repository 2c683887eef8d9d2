"""Edits of a layout. Each takes a `Settings` value and returns a new one.

An edit by hand fixes every sensor: the pinned ones in `pins` and the others in `kept`.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Position
from engine.base.errors import SettingsError
from engine.settings.polygons import inside
from engine.settings.settings import AUTO, Settings, Zones


@dataclass(frozen=True)
class SensorPositions:
    """Sensors in rank order. The first `pinned` of them are pinned."""

    positions: tuple[Position, ...] = ()
    pinned: int = 0

    @classmethod
    def of(cls, points: Floats, settings: Settings) -> "SensorPositions":
        return cls(tuple((x, y) for x, y in points.tolist()), min(len(settings.pins), len(points)))

    def __len__(self) -> int:
        return len(self.positions)

    def moved(self, index: int, position: Position) -> "SensorPositions":
        if position != self.positions[index]:
            self._require_free(position)
        before, after = self.positions[:index], self.positions[index + 1 :]
        return replace(self, positions=(*before, position, *after))

    def added(self, position: Position) -> "SensorPositions":
        self._require_free(position)
        return replace(self, positions=(*self.positions, position))

    def without(self, indices: Collection[int]) -> "SensorPositions":
        remaining = [index for index in range(len(self)) if index not in indices]
        if not remaining:
            raise SettingsError("A layout needs at least one sensor.")
        return self._reordered(remaining, sum(index < self.pinned for index in remaining))

    def with_pins(self, indices: Collection[int], pinned: bool) -> "SensorPositions":
        pins = set(range(self.pinned))
        pins = pins.union(indices) if pinned else pins.difference(indices)
        return self._reordered(sorted(range(len(self)), key=lambda i: i not in pins), len(pins))

    def _reordered(self, order: list[int], pinned: int) -> "SensorPositions":
        return SensorPositions(tuple(self.positions[index] for index in order), pinned)

    def _require_free(self, position: Position) -> None:
        if position in self.positions:
            raise SettingsError(f"Sensor {self.positions.index(position) + 1} is already there.")


def by_hand(settings: Settings) -> bool:
    """Whether every sensor is pinned or kept, so that the method selects none."""
    return len(settings.fixed) == settings.sensors


def with_sensors(settings: Settings, sensors: SensorPositions) -> Settings:
    """Settings that give exactly these sensors."""
    pins, kept = sensors.positions[: sensors.pinned], sensors.positions[sensors.pinned :]
    return replace(settings, sensors=len(sensors), pins=pins, kept=kept)


def with_count(settings: Settings, count: int) -> Settings:
    """Settings for another count. A lower count drops the last ranks, but never a pin."""
    count = max(count, len(settings.pins))
    return replace(settings, sensors=count, kept=settings.kept[: count - len(settings.pins)])


def with_method(settings: Settings, method: str) -> Settings:
    """Settings for another method, which selects all sensors except the pinned ones."""
    return replace(settings, method=method, kept=())


def recommended(settings: Settings) -> Settings:
    """Settings that search for all tuned values, and for all sensors except the pinned ones."""
    return with_method(settings, AUTO).without_tuned_values()


def with_zones(settings: Settings, zones: Zones) -> Settings:
    """Settings with new zones. The method replaces the kept sensors that they exclude."""
    if not settings.kept:
        return replace(settings, zones=zones)
    points = np.array(settings.kept)
    stays = ~inside(zones.forbidden, points)
    if zones.allowed:
        stays &= inside(zones.allowed, points)
    kept = tuple(position for position, stay in zip(settings.kept, stays, strict=True) if stay)
    return replace(settings, zones=zones, kept=kept)


def is_prefix(longer: Settings, settings: Settings) -> bool:
    """Whether a nested method's layout for `settings` is the start of its `longer` layout."""
    return settings.sensors <= longer.sensors and with_count(longer, settings.sensors) == settings
