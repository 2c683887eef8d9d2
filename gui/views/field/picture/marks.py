"""The sensors, zones and editing state that are drawn over the field, as one value."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Flags, Floats, Position
from engine.data.rig import Rig
from engine.settings.settings import Polygon, Zones
from resources.drawing.styles import ZONE_KINDS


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
    readout: Floats = field(default_factory=lambda: np.empty((0, 4, 2)))
    """The corners of the bands that the camera reads."""
    candidates: Flags | None = None
    show_sensors: bool = True
    show_numbers: bool = True
    show_windows: bool = True
    show_camera: bool = True
    traced: Position | None = None
    """The point whose time trace is shown."""

    # The fields below are set only during an edit.
    selected_zone: ZoneKey | None = None
    placing: bool = False
    """A sensor is being added or moved, so the points where it cannot go are shaded."""
    target: Position | None = None
    """The position that the sensor being added or moved would get."""
    target_allowed: bool = True
    moving: int | None = None
    draft: tuple[str, Polygon] | None = None
    """The kind and corners of a zone being drawn or reshaped."""
    selection_box: tuple[Position, Position] | None = None
    """Opposite corners of the selection rectangle that is being dragged."""

    def zone(self, key: ZoneKey) -> Polygon:
        corners: Polygon = getattr(self.zones, key.kind)[key.number]
        return corners

    def zone_keys(self) -> list[ZoneKey]:
        counts = {kind: len(getattr(self.zones, kind)) for kind in ZONE_KINDS}
        return [ZoneKey(kind, number) for kind in counts for number in range(counts[kind])]
