"""The loop that the greedy selectors share: pins first, then the best open point each step."""

import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from engine.base.progress import Step
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection

STAGE = "Choosing sensors"


class Criterion(Protocol):
    """What a method knows of the sensors so far."""

    def choose(self, partial: PartialLayout) -> int:
        """The next point, which must come from `partial.best`."""

    def add(self, point: int) -> None:
        """Take account of a new sensor, chosen or pinned."""


def grow(problem: Problem, start: Callable[[], Criterion]) -> Selection:
    """Choose `problem.count` sensors by the criterion that `start` makes."""
    began = time.perf_counter()
    problem.placement.require_room(problem.count)
    problem.progress(Step(STAGE, 0, problem.count, ()))
    criterion = start()
    partial = PartialLayout(problem.placement, problem.count)
    pinned = problem.placement.pinned
    seconds = []
    for rank in range(problem.count):
        if rank:
            criterion.add(partial.sensors[-1])
        partial.take(pinned[rank] if rank < len(pinned) else criterion.choose(partial))
        seconds.append(time.perf_counter() - began)
        problem.progress(Step(STAGE, rank + 1, problem.count, tuple(partial.sensors)))
    return Selection(np.array(partial.sensors, dtype=np.intp), tuple(seconds))
