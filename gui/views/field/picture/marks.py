"""All that is drawn over the field, as one value."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Flags, Floats, Position
from engine.data.rig import Rig
from engine.settings.settings import Polygon, Zones


class ZoneKind(NamedTuple):
    title: str
    meaning: str
    colour: str


# The keys are the fields of `Zones`.
ZONE_KINDS = {
    "forbidden": ZoneKind("Forbidden zone", "No sensor goes here.", "#ff4d4d"),
    "allowed": ZoneKind("Allowed zone", "Sensors go only here.", "#4be38a"),
    "interest": ZoneKind("Region of interest", "Only the field here is estimated.", "#ff9ff3"),
}


class ZoneKey(NamedTuple):
    kind: str
    number: int


@dataclass(frozen=True, eq=False)
class Marks:
    sensors: Floats = field(default_factory=lambda: np.empty((0, 2)))
    pinned: frozenset[int] = frozenset()
    selected: frozenset[int] = frozenset()
    stale: bool = False
    zones: Zones = field(default_factory=Zones)
    rig: Rig = field(default_factory=Rig)
    candidates: Flags | None = None
    show_sensors: bool = True
    show_numbers: bool = True
    show_windows: bool = True

    # What follows lasts only as long as a gesture.
    selected_zone: ZoneKey | None = None
    placing: bool = False
    """A sensor is being added or moved, so the places closed to it are shaded."""
    target: Position | None = None
    """Where that sensor would land."""
    target_open: bool = True
    moving: int | None = None
    draft: tuple[str, Polygon] | None = None
    """The kind and corners of a zone being drawn or reshaped."""
    band: tuple[Position, Position] | None = None
    """Opposite corners of a selection being dragged out."""

    def zone(self, key: ZoneKey) -> Polygon:
        corners: Polygon = getattr(self.zones, key.kind)[key.number]
        return corners

    def zone_keys(self) -> list[ZoneKey]:
        counts = {kind: len(getattr(self.zones, kind)) for kind in ZONE_KINDS}
        return [ZoneKey(kind, number) for kind in counts for number in range(counts[kind])]
