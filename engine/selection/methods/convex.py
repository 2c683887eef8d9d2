"""The convex relaxation, rounded: take the points of largest weight.

Where a point is ruled out by one already taken, the relaxation is solved again for the sensors
that remain. A small ε I in F keeps it defined with fewer readings than modes.
"""

import time
from dataclasses import replace

import numpy as np

from engine.base.arrays import Indices
from engine.base.errors import SettingsError
from engine.base.progress import Step, silent
from engine.selection.greedy import STAGE
from engine.selection.methods import qd
from engine.selection.placement import PartialLayout, Placement
from engine.selection.problem import Problem, Selection
from engine.selection.relaxation import MAX_READINGS, relax
from engine.selection.volumes import longest_row

# √ε, relative to the longest row of the modes.
_REGULARISATION = 1e-6


def select(problem: Problem) -> Selection:
    began = time.perf_counter()
    if problem.count * problem.modes.shape[1] > MAX_READINGS:
        raise SettingsError(f"The method convex is limited to {MAX_READINGS} readings. Use qd.")
    problem.placement.require_room(problem.count)
    partial = PartialLayout(problem.placement, problem.count, problem.placement.pinned)
    while len(partial.sensors) < problem.count:
        partial.require_open()
        for point in _by_weight(problem, partial).tolist():
            if not partial.open[point]:
                break
            partial.take(point)
        problem.progress(Step(STAGE, len(partial.sensors), problem.count, tuple(partial.sensors)))
    return qd.ranked(problem, partial.sensors, began)


def _by_weight(problem: Problem, partial: PartialLayout) -> Indices:
    """The open points that would complete the layout, heaviest first."""
    modes, taken = problem.modes, partial.sensors
    wanted = min(problem.count - len(taken), int(partial.open.sum()))
    unspaced = Placement(partial.open, tuple(taken))
    greedy = replace(problem, count=len(taken) + wanted, placement=unspaced, progress=silent)
    start = qd.select(greedy).indices[len(taken) :]
    floor = _REGULARISATION * (longest_row(modes) or 1.0) * np.eye(modes.shape[2])
    prior = np.concatenate([floor, modes[taken].reshape(-1, modes.shape[2])])
    weights = relax(modes, partial.open, wanted, start, prior, problem.progress).weights
    support = np.flatnonzero(weights)
    return support[np.argsort(-weights[support], kind="stable")[:wanted]]
