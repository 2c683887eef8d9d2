"""The hybrid determinant-greedy selector (Saito et al., arXiv:1911.08757), at O(n r) a step.

Each step adds the point that maximises det(C Cᵀ) while C would have at most r rows, and det(Cᵀ C)
after that. Every point keeps an s-by-s block whose determinant is its gain:

    up to r rows    u (I - P) uᵀ, with P the projector on the rows of C (this is pivoted QR)
    past r rows     I + u M uᵀ, with M = (Cᵀ C)⁻¹

A new sensor changes P or M by Gᵀ G for an s-by-r matrix G, so the blocks fall by (u Gᵀ)(u Gᵀ)ᵀ.
"""

import time

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Step
from engine.selection.greedy import STAGE, Criterion, grow
from engine.selection.placement import PartialLayout, Placement
from engine.selection.problem import Problem, Selection
from engine.selection.updated_gains import UpdatedGains
from engine.selection.volumes import Span, products

# Blocks are corrected by subtraction, so they carry the round-off of their largest past size.
# A best gain below this fraction of that size has too few digits left, so all are recomputed.
_TRUSTED = 1e-5
# Relative to the longest row of the modes, blocks of a smaller size may be round-off throughout.
_NEGLIGIBLE = 1e-16


def select(problem: Problem) -> Selection:
    return grow(problem, lambda: Determinant(problem.modes))


class Determinant:
    """The criterion of `qd`."""

    def __init__(self, modes: Floats) -> None:
        self._modes, self._components = modes, modes.shape[1]
        self._inverse: Floats | None = None
        start = UpdatedGains(modes, products(modes))
        self._span = Span(modes, float(np.sqrt(start.size)))
        self._gains = start if self._span.unmeasured >= self._components else None

    def choose(self, partial: PartialLayout) -> int:
        self._gains = self._gains or self._fresh_gains()
        if self._gains is not None:
            point, gain = self._gains.best(partial)
            size = self._gains.size
            negligible = self._span.unmeasured and size < _NEGLIGIBLE * self._span.longest_row**2
            if gain > _TRUSTED * size**self._components and not negligible:
                return point
            self._gains = None
        return choose_from_scratch(self._span, partial)

    def add(self, point: int) -> None:
        was_full = not self._span.unmeasured
        directions = self._span.add(point)
        if self._gains is None:
            return
        if was_full:
            self._gains.subtract(self._update_inverse(self._modes[point]))
        elif self._span.unmeasured >= self._components:
            self._gains.subtract(directions)
        else:
            self._gains = None

    def _fresh_gains(self) -> UpdatedGains | None:
        """None for the one step that takes C from fewer than r rows to more."""
        if self._span.unmeasured >= self._components:
            return UpdatedGains(self._modes, products(self._modes, self._span.complement()))
        if self._span.unmeasured:
            return None
        whitener = self._span.whitener()
        self._inverse = whitener.T @ whitener
        blocks = products(self._modes, whitener)
        for i in range(self._components):
            blocks[i, i] += 1
        return UpdatedGains(self._modes, blocks)

    def _update_inverse(self, rows: Floats) -> Floats:
        """Sherman-Morrison, a row at a time. Returns G."""
        assert self._inverse is not None
        change = np.empty_like(rows)
        for row, step in zip(rows, change, strict=True):
            pulled = self._inverse @ row
            step[:] = pulled / np.sqrt(1 + max(row @ pulled, 0))
            self._inverse -= step[:, None] * step
        return change


def choose_from_scratch(span: Span, partial: PartialLayout) -> int:
    """The next point from gains computed from scratch, at O(n r²)."""
    point = partial.best(span.gains())
    return point if span.adds_enough(point) else partial.best(span.regularised_gains())


class AfterDeterminant:
    """`qd` until there are as many readings as modes, and another criterion from then on."""

    def __init__(self, modes: Floats, later: Criterion) -> None:
        self._first, self._later = Determinant(modes), later
        self._steps_left = -(-modes.shape[2] // modes.shape[1])

    def choose(self, partial: PartialLayout) -> int:
        return (self._first if self._steps_left else self._later).choose(partial)

    def add(self, point: int) -> None:
        self._later.add(point)
        self._steps_left = max(self._steps_left - 1, 0)
        if self._steps_left:
            self._first.add(point)


def ranked(problem: Problem, points: list[int], began: float) -> Selection:
    """A set of sensors that was found whole, put in the order in which `qd` would take them."""
    members = np.unique(points)
    pinned = tuple(np.searchsorted(members, problem.placement.pinned).tolist())
    among = Placement(np.ones(len(members), dtype=bool), pinned)
    order = members[select(Problem(problem.modes[members], len(members), among)).indices]
    problem.progress(Step(STAGE, len(order), len(order), tuple(order.tolist())))
    return Selection(order, (time.perf_counter() - began,) * len(order), nested_from=len(order))
