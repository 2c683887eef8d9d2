"""Which bands of the camera's rows have room for a layout, whatever its sensors would measure."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.base.arrays import Indices
from engine.base.errors import ConstraintError
from engine.base.notices import Remedy
from engine.data.readout import rows_needed
from engine.selection.packing import fit
from engine.selection.placement import PartialLayout, Placement
from engine.selection.row_limit import RowLimit

_MAX_TOPS = 200


@dataclass(frozen=True, eq=False)
class Room:
    placement: Placement
    count: int
    limit: RowLimit

    def within(self, bands: Indices | None, tightly: bool = False) -> Placement | None:
        """The placement that allows only these bands, if every method can fill it."""
        if bands is None:
            return None
        allowed = self.placement.allowed & self.limit.inside(bands)
        narrow = replace(self.placement, allowed=allowed, row_limit=None)
        wanted = self.count - len(narrow.pinned)
        return narrow if fit(narrow.free, narrow.separations, wanted, tightly) else None

    def with_limit(self, **changes: Any) -> "Room":
        return replace(self, limit=replace(self.limit, **changes))

    @property
    def tops(self) -> list[int]:
        """The rows at which a band may start."""
        tops = np.unique(self.limit.spans[self.placement.allowed, 0])
        return [int(top) for top in tops[:: -(-len(tops) // _MAX_TOPS)]]

    def from_top(self, top: int, tightly: bool = False) -> Placement | None:
        return self.within(self._bands_from(top), tightly)

    def _bands_from(self, top: int) -> Indices | None:
        return self.limit.from_top(top, list(self.placement.pinned))

    def _points_from(self, top: int) -> int:
        bands = self._bands_from(top)
        return 0 if bands is None else (self.placement.allowed & self.limit.inside(bands)).sum()

    def grown(
        self, choose: Callable[[PartialLayout], int], add: Callable[[int], object]
    ) -> Placement | None:
        """Around the sensors of a greedy method that is refused whatever would pass the limit."""
        partial, pinned = PartialLayout(self.placement, self.count), self.placement.pinned
        for rank in range(self.count):
            partial.close(np.flatnonzero(~(fitting := self.limit.beside(partial.sensors))))
            if not (fitting[pinned[rank]] if rank < len(pinned) else partial.open.any()):
                return None
            partial.take(pinned[rank] if rank < len(pinned) else choose(partial))
            add(partial.sensors[-1])
        return self.within(self.limit.around(partial.sensors))

    def packed(self) -> Placement | None:
        """Around sensors that are taken from the top down. Far apart, each row is its own band."""
        tops = self.limit.spans[:, 0]
        return self.grown(lambda partial: int(np.where(partial.open, tops, np.inf).argmin()), bool)

    def first(self) -> Placement | None:
        """Some bands with room, if there are any."""

        def each() -> Iterator[Placement | None]:
            yield from map(self.from_top, self.tops)
            yield self.packed()
            yield self.from_top(max(self.tops, key=self._points_from), tightly=True)

        return next(filter(None, each()), None)

    def widened(self) -> "Room":
        """With the fewest rows that have room. A strict limit is refused instead."""
        limit = self.limit
        self.placement.require_packing(self.count)
        enough = int(rows_needed(limit.spans[self.placement.allowed], limit.bands))
        rows = range(limit.rows // limit.step * limit.step + limit.step, enough, limit.step)
        fewest = bisect_left(rows, True, key=lambda each: bool(self.with_limit(rows=each).first()))
        needed = (*rows, enough)[fewest]
        if not limit.is_strict:
            return self.with_limit(rows=needed)
        where = "one band" if limit.bands == 1 else f"{limit.bands} bands"
        pins = ", with the pins," * bool(self.placement.pinned)
        raise ConstraintError(
            f"The windows and search areas of {self.count:,} sensors{pins} do not fit in "
            f"{limit.rows:,} rows of the camera, in {where}. The fewest rows that work are "
            f"{needed:,}.",
            self._most_sensors(),
            Remedy.setting(f"Read {needed:,} rows", readout_rows=needed),
        )

    def _most_sensors(self) -> int:
        counts = range(max(len(self.placement.pinned), 1), self.count)
        fitting = bisect_left(counts, True, key=lambda each: not replace(self, count=each).first())
        return counts[fitting - 1] if fitting else 0
