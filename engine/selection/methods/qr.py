"""Pivoted QR (Manohar et al.; Algorithm 3 of Saito et al.): of Uᵀ up to r sensors, else of U Uᵀ.

U Uᵀ has rank r, so its pivots after the first r are chosen on round-off and differ from one BLAS
to another. This is a baseline, not a method to rely on. Only the p pivots that are needed are
computed, where the paper's library call finds all n.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import SettingsError
from engine.base.memory import default_budget, format_size, require_memory
from engine.base.parallel import for_blocks, slices
from engine.base.progress import Step
from engine.selection.greedy import STAGE, grow
from engine.selection.methods import qd
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection

MAX_POINTS = 10_000
_CHUNK_VALUES = 2**18


def select(problem: Problem) -> Selection:
    modes = problem.modes.shape[2]
    if problem.count <= modes:
        return qd.select(problem)
    return replace(grow(problem, lambda: _Oversampling(problem)), nested_from=modes + 1)


class _Oversampling:
    """Householder QR with pivoting. U Uᵀ is symmetric, so its rows stand for its columns."""

    def __init__(self, problem: Problem) -> None:
        usable = problem.placement.allowed.copy()
        usable[list(problem.placement.pinned)] = True
        self._points = np.flatnonzero(usable)
        size = len(self._points)
        if size > MAX_POINTS:
            raise SettingsError(
                f"With more sensors than modes, qr is limited to {MAX_POINTS:,} candidate points. "
                f"These {size:,} would need a matrix of {format_size(8 * size**2)}. Use qd."
            )
        budget = problem.training.subset.memory if problem.training else default_budget()
        require_memory(8 * size**2, budget, "The method qr")
        self._problem = problem
        self._taken = 0
        self._gains = np.zeros(len(usable))
        self._matrix = np.empty((size, size))
        candidates = problem.modes[self._points, 0]

        def start(rows: slice) -> None:
            np.matmul(candidates[rows], candidates.T, out=self._matrix[rows])

        self._update(start)

    def choose(self, partial: PartialLayout) -> int:
        return partial.best(self._gains)

    def add(self, point: int) -> None:
        mirror: Floats = self._matrix[np.searchsorted(self._points, point)].copy()
        mirror[0] += np.copysign(np.linalg.norm(mirror), mirror[0])
        mirror *= np.sqrt(2 / (mirror @ mirror)) if mirror.any() else 0

        def reflect(rows: slice) -> None:
            whole[rows] -= np.outer(whole[rows] @ mirror, mirror)

        whole, self._matrix = self._matrix, self._matrix[:, 1:]
        self._taken += 1
        self._update(reflect)

    def _update(self, change: Callable[[slice], None]) -> None:
        """Change the matrix a few rows at a time, and measure them while they are in the cache."""

        def work(rows: slice) -> None:
            change(rows)
            rest = self._matrix[rows]
            self._gains[self._points[rows]] = np.einsum("ij,ij->i", rest, rest)

        size = len(self._points)
        chunks = slices(size, max(_CHUNK_VALUES // size, 1))
        at = Step(STAGE, self._taken, self._problem.count)
        for_blocks(work, chunks, lambda _: self._problem.progress(at), STAGE)
