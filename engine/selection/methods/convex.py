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
from engine.selection.placement import Board, Placement
from engine.selection.problem import Problem, Selection
from engine.selection.relaxation import MOST_READINGS, relax
from engine.selection.volumes import longest_row

# √ε, against the longest row of the modes.
_REGULARISATION = 1e-6


def select(problem: Problem) -> Selection:
    began = time.perf_counter()
    if problem.count * problem.modes.shape[1] > MOST_READINGS:
        raise SettingsError(f"The method convex is limited to {MOST_READINGS} readings. Use qd.")
    problem.placement.require_room(problem.count)
    board = Board(problem.placement, problem.count, problem.placement.pinned)
    while len(board.sensors) < problem.count:
        board.require_open()
        for point in _by_weight(problem, board).tolist():
            if not board.open[point]:
                break
            board.take(point)
        problem.progress(Step(STAGE, len(board.sensors), problem.count, tuple(board.sensors)))
    return qd.ranked(problem, board.sensors, began)


def _by_weight(problem: Problem, board: Board) -> Indices:
    """The open points that would complete the layout, heaviest first."""
    modes, taken = problem.modes, board.sensors
    wanted = min(problem.count - len(taken), int(board.open.sum()))
    unspaced = Placement(board.open, tuple(taken))
    greedy = replace(problem, count=len(taken) + wanted, placement=unspaced, progress=silent)
    start = qd.select(greedy).indices[len(taken) :]
    floor = _REGULARISATION * (longest_row(modes) or 1.0) * np.eye(modes.shape[2])
    prior = np.concatenate([floor, modes[taken].reshape(-1, modes.shape[2])])
    weights = relax(modes, board.open, wanted, start, prior, problem.progress).weights
    support = np.flatnonzero(weights)
    return support[np.argsort(-weights[support], kind="stable")[:wanted]]
