"""Gains that are updated after each sensor rather than computed again.

Each point keeps an s-by-s block whose determinant is its gain, and a new sensor lowers every block
by (u Gᵀ)(u Gᵀ)ᵀ. Gains therefore only fall. So only the leading points are corrected at each step:
while the best of them beats what the others had at last count, it is the best of all. When it does
not, the others catch up on all the steps since in one matrix product.
"""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.selection.placement import PartialLayout
from engine.selection.volumes import determinants, products

# One point in this many is a leader, and the rule is found from a sample of about this size.
_LEADERS_ONE_IN = 64
_MAX_LEADERS = 16_000
_SAMPLE = 2000


class UpdatedGains:
    def __init__(self, modes: Floats, blocks: Floats) -> None:
        self.size = max(float(blocks[i, i].max()) for i in range(len(blocks)))
        """The largest entry at the start, whose round-off all the blocks carry."""
        self._modes, self._blocks = modes, blocks
        self._missed: list[Floats] = []
        self._leaders: Indices = np.empty(0, dtype=np.intp)
        self._leader_modes, self._leader_blocks = modes[:0], blocks[:, :, :0]
        self._ceiling = np.inf

    def subtract(self, change: Floats) -> None:
        """Lower the blocks by (u Gᵀ)(u Gᵀ)ᵀ, for the rows of G."""
        self._missed.append(change)
        self._leader_blocks -= products(self._leader_modes, change)

    def best(self, partial: PartialLayout) -> tuple[int, float]:
        """The best open point, and its gain."""
        if leader := self._best_leader(partial):
            return leader
        if self._missed:
            self._blocks -= products(self._modes, np.concatenate(self._missed))
            self._missed = []
        gains = determinants(self._blocks)
        self._choose_leaders(partial.merits(gains))
        if leader := self._best_leader(partial):
            return leader
        point = partial.best(gains)
        return point, float(gains[point])

    def _best_leader(self, partial: PartialLayout) -> tuple[int, float] | None:
        gains = determinants(self._leader_blocks)
        place = partial.best_among(self._leaders, gains, self._ceiling)
        return None if place is None else (int(self._leaders[place]), float(gains[place]))

    def _choose_leaders(self, merits: Floats) -> None:
        # Any ceiling gives the right answer; this one only makes the leaders few.
        sample = merits[:: len(merits) // _SAMPLE + 1]
        one_in = max(_LEADERS_ONE_IN, len(merits) // _MAX_LEADERS)
        rank = len(sample) - 1 - len(sample) // one_in
        self._ceiling = float(np.partition(sample, rank)[rank])
        self._leaders = np.flatnonzero(merits > self._ceiling)
        self._leader_modes = self._modes[self._leaders]
        self._leader_blocks = self._blocks.take(self._leaders, axis=2)
