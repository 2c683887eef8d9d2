"""Drawing, reshaping and deleting zones on the field."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt, Signal

from engine.base.arrays import Floats, Position
from engine.settings.settings import Polygon, Zones
from gui.views.common.drawing import edge_distances, polygon
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.marks import ZoneKey
from gui.views.field.picture.overlay import PICK_RADIUS


class ZoneEditor(QObject):
    """Shows an edit while it is made, and reports the zones once, when it is finished."""

    edited = Signal(object)
    refused = Signal(str)

    def __init__(self, canvas: FieldCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas

    @property
    def selected(self) -> ZoneKey | None:
        return self._canvas.marks.selected_zone

    def zone_at(self, pixel: Floats) -> ZoneKey | None:
        """The smallest zone under the pointer, so that one inside another can be reached."""
        under = [key for key in self._canvas.marks.zone_keys() if self.covers(key, pixel)]
        return min(under, key=lambda key: np.ptp(self._pixels(key), axis=0).prod(), default=None)

    def covers(self, key: ZoneKey, pixel: Floats) -> bool:
        inside = polygon(self._pixels(key)).containsPoint(QPointF(*pixel), Qt.FillRule.OddEvenFill)
        return inside or self._edge_at(key, pixel) is not None

    def corner_at(self, pixel: Floats) -> int | None:
        """The selected zone's corner under the pointer."""
        if self.selected is None:
            return None
        distances = np.hypot(*(self._pixels(self.selected) - pixel).T)
        return int(np.argmin(distances)) if distances.min() <= PICK_RADIUS else None

    def edge_at(self, pixel: Floats) -> int | None:
        """The index of the selected zone's edge under the pointer. Edge k starts at corner k."""
        return None if self.selected is None else self._edge_at(self.selected, pixel)

    def select_next(self) -> None:
        if keys := self._canvas.marks.zone_keys():
            after = keys.index(self.selected) + 1 if self.selected in keys else 0
            self._canvas.mark(selected_zone=keys[after % len(keys)])

    def add(self, kind: str, corners: Polygon) -> bool:
        if not self._encloses_area(corners):
            return False
        zones = self._canvas.marks.zones
        self._report(_with_zone(zones, kind, corners), ZoneKey(kind, len(getattr(zones, kind))))
        return True

    def reshape(self, corners: Polygon) -> None:
        key, zones = self.selected, self._canvas.marks.zones
        if key is not None and self._encloses_area(corners):
            polygons = list(getattr(zones, key.kind))
            polygons[key.number] = corners
            self._report(replace(zones, **{key.kind: tuple(polygons)}), key)

    def insert_corner(self, after: int, position: Position) -> None:
        self.reshape((*self.corners[: after + 1], position, *self.corners[after + 1 :]))

    def remove_corner(self, corner: int) -> None:
        self.reshape(self.corners[:corner] + self.corners[corner + 1 :])

    def shifted(self, offset: Floats) -> Polygon:
        return tuple((float(x), float(y)) for x, y in np.array(self.corners) + offset)

    def change_kind(self, kind: str) -> None:
        if self.selected is not None and kind != self.selected.kind:
            others = self._without_selected()
            key = ZoneKey(kind, len(getattr(others, kind)))
            self._report(_with_zone(others, kind, self.corners), key)

    def remove(self) -> None:
        if self.selected is not None:
            self._report(self._without_selected(), None)

    def remove_all(self) -> None:
        self._report(Zones(), None)

    @property
    def corners(self) -> Polygon:
        return () if self.selected is None else self._canvas.marks.zone(self.selected)

    def _without_selected(self) -> Zones:
        assert self.selected is not None
        (kind, number), zones = self.selected, self._canvas.marks.zones
        polygons = getattr(zones, kind)
        return replace(zones, **{kind: polygons[:number] + polygons[number + 1 :]})

    def _report(self, zones: Zones, selected: ZoneKey | None) -> None:
        self._canvas.mark(zones=zones, selected_zone=selected, draft=None)
        self.edited.emit(zones)

    def _encloses_area(self, corners: Polygon) -> bool:
        if len(corners) >= 3:
            pixels = self._canvas.projection.to_pixels(np.array(corners))
            if np.linalg.svd(pixels - pixels.mean(axis=0), compute_uv=False)[1] > 1:
                return True
        self.refused.emit("A zone needs at least 3 corners that are not in a line.")
        return False

    def _pixels(self, key: ZoneKey) -> Floats:
        return self._canvas.projection.to_pixels(np.array(self._canvas.marks.zone(key)))

    def _edge_at(self, key: ZoneKey, pixel: Floats) -> int | None:
        distances = edge_distances(self._pixels(key) - pixel, closed=True)
        return int(np.argmin(distances)) if distances.min() <= PICK_RADIUS / 2 else None


def _with_zone(zones: Zones, kind: str, corners: Polygon) -> Zones:
    return replace(zones, **{kind: (*getattr(zones, kind), corners)})
