"""A limit on the camera's rows, and the bands that leave room for some sensors within it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Flags, Indices
from engine.data.readout import covering, rows_needed


@dataclass(frozen=True, eq=False)
class RowLimit:
    spans: Indices  # (n, 2) the rows that a sensor at each point needs, in whole steps
    rows: int
    bands: int
    step: int
    is_strict: bool = True
    """Whether too few rows are refused. A fold, which has other gaps, takes more instead."""

    @cached_property
    def _distinct(self) -> tuple[Indices, Indices]:
        """The distinct spans, which are few, and that of each point."""
        size = int(self.spans.max()) + 1
        codes, which = np.unique(self.spans @ [size, 1], return_inverse=True)
        return np.column_stack(np.divmod(codes, size)), which

    def inside(self, bands: Indices) -> Flags:
        """The points that lie in any of these bands (k, 2)."""
        spans, which = self._distinct
        is_in = (spans[:, :1] >= bands[:, 0]) & (spans[:, 1:] <= bands[:, 1])
        return np.asarray(is_in.any(axis=1))[which]

    def beside(self, sensors: list[int]) -> Flags:
        """The points at which one more sensor would keep within the limit."""
        spans, which = self._distinct
        return np.asarray(self._fit(sensors, spans)[which])

    def around(self, sensors: list[int]) -> Indices:
        """The bands that hold these sensors, widened on both sides to use all rows."""
        bands = covering(self.spans[sensors], self.bands)
        steps = (self.rows - int(np.diff(bands).sum())) // self.step
        extra = (steps + np.arange(bands.size)) // bands.size * self.step
        return covering(bands + extra.reshape(-1, 2) * np.array([-1, 1]), self.bands)

    def from_top(self, top: int, pinned: list[int]) -> Indices | None:
        """The longest band from this row on, and those that the pins need. None if none fits."""
        bottoms = np.unique(self._distinct[0][:, 1])
        spans = np.column_stack([np.full_like(bottoms, top), bottoms])[bottoms > top]
        if not len(spans := spans[self._fit(pinned, spans)]):
            return None
        return covering(np.vstack([self.spans[pinned], spans[-1]]), self.bands)

    def _fit(self, sensors: list[int], spans: Indices) -> Flags:
        taken = np.broadcast_to(self.spans[sensors], (len(spans), len(sensors), 2))
        return rows_needed(np.hstack([taken, spans[:, None]]), self.bands) <= self.rows
