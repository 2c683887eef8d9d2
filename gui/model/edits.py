"""Edits of a layout. Each takes a `Settings` value and returns a new one.

An edit by hand fixes every sensor, and keeps its rank.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

from engine.base.arrays import Floats, Position
from engine.base.errors import SettingsError
from engine.layout import Layout
from engine.settings.settings import AUTO, Settings


@dataclass(frozen=True)
class SensorPositions:
    """Sensors in rank order."""

    positions: tuple[Position, ...] = ()
    pins: frozenset[int] = frozenset()
    """The places of the pinned sensors, from 0."""

    @classmethod
    def of(cls, points: Floats, settings: Settings) -> "SensorPositions":
        pins = frozenset(index for index in settings.pinned if index < len(points))
        return cls(tuple((x, y) for x, y in points.tolist()), pins)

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
        pins = frozenset(new for new, old in enumerate(remaining) if old in self.pins)
        return SensorPositions(tuple(self.positions[index] for index in remaining), pins)

    def with_pins(self, indices: Collection[int], pinned: bool) -> "SensorPositions":
        return replace(self, pins=self.pins.union(indices) if pinned else self.pins - {*indices})

    def _require_free(self, position: Position) -> None:
        if position in self.positions:
            raise SettingsError(f"Sensor {self.positions.index(position) + 1} is already there.")


def by_hand(settings: Settings) -> bool:
    """Whether every sensor is pinned or kept, so that the method selects none."""
    return len(settings.fixed) == settings.sensors


def with_sensors(settings: Settings, sensors: SensorPositions) -> Settings:
    """Settings that give exactly these sensors."""
    return settings.fixing(sensors.positions, sensors.pins)


def with_sensors_of(settings: Settings, layout: Layout) -> Settings:
    """Settings that give exactly the sensors of this layout."""
    return with_sensors(settings, SensorPositions.of(layout.sensor_points, layout.settings))


def with_count(settings: Settings, count: int) -> Settings:
    """Settings for another count. A lower count drops the last ranks, but never a pin."""
    count = max(count, len(settings.pins))
    return replace(settings, sensors=count, kept=settings.kept_among(count, settings.pins))


def with_method(settings: Settings, method: str) -> Settings:
    """Settings for another method, which selects all sensors except the pinned ones."""
    return replace(settings, method=method, kept=())


def recommended(settings: Settings) -> Settings:
    """Settings that search for all tuned values, and for all sensors except the pinned ones."""
    return with_method(settings, AUTO).without_tuned_values()


def is_prefix(longer: Settings, settings: Settings) -> bool:
    """Whether a nested method's layout for `settings` is the start of its `longer` layout."""
    if settings.sensors > longer.sensors or longer.fixed[: len(settings.fixed)] != settings.fixed:
        return False
    return with_count(longer, settings.sensors) == settings
