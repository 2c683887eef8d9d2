"""A-optimal and E-optimal greedy selection (Nakai et al., arXiv:2007.05377).

G is C Cᵀ while C would have at most r rows, and Cᵀ C after that. Each step of `a-greedy` adds the
point that minimises trace(G⁻¹). Each step of `e-greedy` adds the one that maximises G's smallest
eigenvalue. Both are functions of the eigenvalues, and both rise with each of them.

Finding a point's eigenvalues costs O(r³), so a step tries the points in the order of an upper
bound that costs O(r²), and stops when no other point can win. The answer is that of trying all.
"""

from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.parallel import slices
from engine.base.progress import Step
from engine.selection.greedy import STAGE, grow
from engine.selection.methods.qd import choose_from_scratch
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection
from engine.selection.volumes import Span, longest_row

_POINTS_AT_A_TIME = 128
# A bound may be this much too low, relative to the best gain, through round-off or a tie.
_SLACK = 1e-6


def select_a(problem: Problem) -> Selection:
    return grow(
        problem, lambda: _Eigenvalues(problem, lambda values: 1 / (1 / values).sum(axis=-1))
    )


def select_e(problem: Problem) -> Selection:
    return grow(problem, lambda: _Eigenvalues(problem, lambda values: values.min(axis=-1)))


class _Eigenvalues:
    """`merit` maps positive eigenvalues (..., k) to a gain. It is concave and symmetric."""

    def __init__(self, problem: Problem, merit: Callable[[Floats], Floats]) -> None:
        self._problem, self._modes, self._merit = problem, problem.modes, merit
        self._span = Span(problem.modes, longest_row(problem.modes))
        self._tiny = (1e-16 * (self._span.longest_row or 1.0)) ** 2

    def choose(self, partial: PartialLayout) -> int:
        _, values, directions = np.linalg.svd(self._span.rows)
        size = min(len(self._span.rows) + self._modes.shape[1], self._modes.shape[2])
        bounds = partial.merits(self._bounds(values, directions, size) * (1 + _SLACK))
        order = np.argsort(-bounds, kind="stable")[: partial.open.sum()]
        gains, best = np.zeros(len(self._modes)), -np.inf
        for some in slices(len(order), _POINTS_AT_A_TIME):
            if bounds[order[some.start]] < best:
                break
            self._problem.progress(Step(STAGE, len(partial.sensors), self._problem.count))
            points = order[some]
            gains[points] = self._gains(points, values[:, None] * directions[: len(values)])
            best = max(best, partial.merits(gains[points], points).max())
        point = partial.best(gains)
        # If G is singular whichever point is added, both criteria are round-off.
        return point if self._span.adds_enough(point) else choose_from_scratch(self._span, partial)

    def add(self, point: int) -> None:
        self._span.add(point)

    def _gains(self, points: Indices, root: Floats) -> Floats:
        """`root` has the singular values and right vectors of C, in at most r rows."""
        roots = np.broadcast_to(root, (len(points), *root.shape))
        rows = np.concatenate([roots, self._modes[points]], axis=1)
        return self._merit(np.maximum(np.linalg.svd(rows, compute_uv=False) ** 2, self._tiny))

    def _bounds(self, values: Floats, directions: Floats, size: int) -> Floats:
        """The merit of G's diagonal in the basis of C, which no eigenvalues of G can pass.

        The unmeasured directions are lumped together, and share what a point adds to them equally.
        """
        measured, bounds = len(values), []
        for chunk in slices(len(self._modes), 64 * _POINTS_AT_A_TIME):
            squares = np.square(self._modes[chunk] @ directions.T).sum(axis=1)
            rest = squares[:, measured:].sum(axis=1, keepdims=True) / max(size - measured, 1)
            diagonal = np.hstack(
                [values**2 + squares[:, :measured], rest.repeat(size - measured, 1)]
            )
            bounds.append(self._merit(np.maximum(diagonal, self._tiny)))
        return np.concatenate(bounds)
