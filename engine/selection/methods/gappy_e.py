"""GappyPOD+E (Peherstorfer, Drmač and Gugercin, arXiv:1808.10473), for scalar sensors.

After `qd` up to r, each step raises a lower bound on the smallest eigenvalue of Cᵀ C. With g the
gap to the next eigenvalue and w the eigenvector, it adds the point with the largest

    g + |u|² - sqrt((g + |u|²)² - 4 g (u w)²).
"""

import numpy as np

from engine.base.arrays import Floats
from engine.selection.greedy import grow
from engine.selection.methods.qd import AfterDeterminant
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection


def select(problem: Problem) -> Selection:
    return grow(
        problem, lambda: AfterDeterminant(problem.modes, _SmallestEigenvalue(problem.modes[:, 0]))
    )


class _SmallestEigenvalue:
    def __init__(self, modes: Floats) -> None:
        self._modes = modes
        self._squares = np.einsum("nr,nr->n", modes, modes)
        self._points: list[int] = []

    def choose(self, partial: PartialLayout) -> int:
        if self._modes.shape[1] == 1:
            return partial.best(self._squares)
        _, values, directions = np.linalg.svd(self._modes[self._points], full_matrices=False)
        gap = values[-2] ** 2 - values[-1] ** 2
        along = np.square(self._modes @ directions[-1])
        total = gap + self._squares
        # The same bound over 4 g, rearranged so that nothing cancels and g may be zero.
        divisor = total + np.sqrt(np.maximum(total**2 - 4 * gap * along, 0))
        return partial.best(along / np.where(divisor > 0, divisor, np.inf))

    def add(self, point: int) -> None:
        self._points.append(point)
