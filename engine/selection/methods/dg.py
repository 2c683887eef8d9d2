"""The determinant-greedy selector as Saito et al. state it, in their Algorithms 1 and 2.

Every step scores every point from a recursively kept inverse, at O(n r²). It selects what `qd`
selects, and is here as the baseline for it. The inverse of C Cᵀ squares the condition number, so
steps on which that would show are taken the careful way instead.
"""

import numpy as np

from engine.base.arrays import Floats
from engine.selection.greedy import grow
from engine.selection.methods.qd import choose_from_scratch
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection
from engine.selection.volumes import Span, determinants, longest_row

_WORST_CONDITION = 1e3


def select(problem: Problem) -> Selection:
    return grow(problem, lambda: _RecursiveInverses(problem.modes))


class _RecursiveInverses:
    def __init__(self, modes: Floats) -> None:
        self._modes = modes
        self._span = Span(modes, longest_row(modes))
        self._rows: Floats = np.empty((0, modes.shape[2]))
        self._inverse: Floats = np.empty((0, 0))
        """The inverse of C Cᵀ up to r rows, and of Cᵀ C from r rows on."""
        self._well_conditioned = True

    def choose(self, partial: PartialLayout) -> int:
        _, components, count = self._modes.shape
        rows = self._rows
        if not self._well_conditioned or len(rows) < count < len(rows) + components:
            return choose_from_scratch(self._span, partial)
        full = len(rows) >= count
        middle = self._inverse if full else np.eye(count) - rows.T @ self._inverse @ rows
        across = self._modes.transpose(1, 2, 0)
        blocks = np.einsum("irn,jrn->ijn", middle @ across, across)
        if full:
            return partial.best(determinants(blocks + np.eye(components)[:, :, None]))
        gains = determinants(blocks)
        point = partial.best(gains)
        clear = gains[point] > self._negligible * self._span.longest_row ** (2 * components - 2)
        return point if clear else choose_from_scratch(self._span, partial)

    @property
    def _negligible(self) -> float:
        return (self._span.longest_row / _WORST_CONDITION) ** 2

    def add(self, point: int) -> None:
        self._span.add(point)
        for row in self._modes[point]:
            if not self._well_conditioned:
                return
            if len(self._rows) < len(row):
                self._border(row)
            else:
                pulled = self._inverse @ row
                self._inverse -= np.outer(pulled, pulled) / (1 + row @ pulled)
            self._rows = np.vstack([self._rows, row])
            if self._well_conditioned and len(self._rows) == len(row):
                self._inverse = np.linalg.inv(self._rows.T @ self._rows)

    def _border(self, row: Floats) -> None:
        """The inverse of C Cᵀ with one more row and column."""
        overlap = self._rows @ row
        pulled = self._inverse @ overlap
        remainder = row @ row - overlap @ pulled
        if remainder <= self._negligible:
            self._well_conditioned = False
            return
        edge = np.append(-pulled, 1.0)
        self._inverse = np.pad(self._inverse, (0, 1)) + np.outer(edge, edge) / remainder
