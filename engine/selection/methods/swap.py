"""`qd`, then exchange one sensor at a time for the best point while the determinant grows."""

import time

import numpy as np

from engine.base.progress import Step
from engine.selection.methods import qd
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection
from engine.selection.volumes import Span, longest_row

_STAGE = "Exchanging sensors"
_MIN_GROWTH = 1e-7
# Each sweep raises the determinant, so the search ends by itself, nearly always within five.
_MAX_SWEEPS = 50


def select(problem: Problem) -> Selection:
    began = time.perf_counter()
    sensors = qd.select(problem).indices.tolist()
    slots = range(len(problem.placement.pinned), problem.count)
    longest = longest_row(problem.modes)
    unchanged = 0
    for step in range(_MAX_SWEEPS * len(slots)):
        slot = slots[step % len(slots)]
        problem.progress(Step(_STAGE, unchanged, len(slots), tuple(sensors)))
        better = _better_point(problem, sensors, slot, longest)
        unchanged = unchanged + 1 if better == sensors[slot] else 1
        sensors[slot] = better
        if unchanged == len(slots):
            break
    return qd.ranked(problem, sensors, began)


def _better_point(problem: Problem, sensors: list[int], slot: int, longest: float) -> int:
    """The best point for one slot beside the other sensors; its own unless another gains more."""
    others = sensors[:slot] + sensors[slot + 1 :]
    span = Span(problem.modes, longest)
    for point in others:
        span.add(point)
    gains = span.gains() if span.adds_enough(sensors[slot]) else span.regularised_gains()
    rival = PartialLayout(problem.placement, problem.count, others).best(gains)
    pair = np.array([sensors[slot], rival])
    present, offered = problem.placement.merits(gains[pair], pair)
    return rival if problem.placement.lowered(offered, _MIN_GROWTH) > present else sensors[slot]
