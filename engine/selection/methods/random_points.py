"""Sensors drawn at random: all of them, or those past the mode count."""

import numpy as np

from engine.selection.greedy import grow
from engine.selection.methods.qd import AfterDeterminant
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection


def select(problem: Problem) -> Selection:
    return grow(problem, lambda: _RandomOrder(problem))


def select_after_qd(problem: Problem) -> Selection:
    """`gappy-r`: `qd` until there are as many readings as modes, then at random."""
    return grow(problem, lambda: AfterDeterminant(problem.modes, _RandomOrder(problem)))


class _RandomOrder:
    def __init__(self, problem: Problem) -> None:
        self._priorities = np.random.default_rng(problem.hyperparameters.seed).random(
            len(problem.modes)
        )

    def choose(self, partial: PartialLayout) -> int:
        return partial.best(self._priorities)

    def add(self, point: int) -> None:
        """The order of the draw does not depend on the sensors so far."""
