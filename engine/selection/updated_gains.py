"""Gains that are updated after each sensor rather than computed again.

Each point keeps an s-by-s block whose determinant is its gain, and a new sensor lowers every block
by (u Gᵀ)(u Gᵀ)ᵀ. Gains therefore only fall. So only the leading points are corrected at each step:
while the best of them beats what the others had at last count, it is the best of all. When it does
not, more points become leaders or, if those would be many, all catch up on the steps since.
"""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.selection.placement import PartialLayout
from engine.selection.volumes import determinants, products

# One point in this many is a leader at first, and at most. A sample of this size finds the rule.
_LEADERS_ONE_IN = 64
_WIDEST_ONE_IN = 5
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
        self._merits: Floats = np.empty(0)
        """Of all points, when they last caught up."""
        self._sample: Floats = np.empty(0)

    def subtract(self, change: Floats) -> None:
        """Lower the blocks by (u Gᵀ)(u Gᵀ)ᵀ, for the rows of G."""
        self._missed.append(change)
        self._leader_blocks -= products(self._leader_modes, change)

    def best(self, partial: PartialLayout) -> tuple[int, float]:
        """The best open point, and its gain."""
        if leader := self._best_leader(partial):
            return leader
        if self._widen(partial) and (leader := self._best_leader(partial)):
            return leader
        if self._missed:
            self._blocks -= products(self._modes, np.concatenate(self._missed))
            self._missed = []
        gains = determinants(self._blocks)
        self._merits = partial.merits(gains)
        self._sample = np.sort(self._merits[:: len(gains) // _SAMPLE + 1])[::-1]
        self._choose_leaders(len(self._sample) // _LEADERS_ONE_IN)
        if leader := self._best_leader(partial):
            return leader
        point = partial.best(gains)
        return point, float(gains[point])

    def _best_leader(self, partial: PartialLayout) -> tuple[int, float] | None:
        gains = determinants(self._leader_blocks)
        place = partial.best_among(self._leaders, gains, self._ceiling)
        return None if place is None else (int(self._leaders[place]), float(gains[place]))

    def _widen(self, partial: PartialLayout) -> bool:
        """Take in twice the points that may beat the best leader, unless those are many."""
        merits = partial.merits(determinants(self._leader_blocks), self._leaders)
        rank = 2 * np.count_nonzero(self._sample >= merits.max(initial=-np.inf)) + 1
        if is_few := rank < len(self._sample) // _WIDEST_ONE_IN:
            self._choose_leaders(int(rank))
        return bool(is_few)

    def _choose_leaders(self, rank: int) -> None:
        # Any ceiling gives the right answer; this one only makes the leaders few.
        self._ceiling = float(self._sample[rank])
        self._leaders = np.flatnonzero(self._merits > self._ceiling)
        modes, leaders = self._modes, self._leaders
        # `take` is quicker, but would first copy all modes that are stored in another order.
        self._leader_modes = modes.take(leaders, 0) if modes.flags.c_contiguous else modes[leaders]
        self._leader_blocks = self._blocks.take(self._leaders, axis=2)
        if self._missed:
            self._leader_blocks -= products(self._leader_modes, np.concatenate(self._missed))
