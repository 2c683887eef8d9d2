"""Where to put the bands, under a limit on the camera's rows. Any method then selects in them.

Bands are rated by a quick stand-in for the method, on the training snapshots. One band is tried
at several heights, and then near the best. Further bands grow around the stand-in's own sensors,
and must clearly beat fewer.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from engine.base.progress import Step
from engine.data.readout import rows_needed
from engine.selection.greedy import STAGE
from engine.selection.placement import Placement
from engine.selection.problem import Problem
from engine.selection.room import Room
from engine.selection.stand_ins import stand_in_for

_FIRST_TOPS = 12
# A stand-in's error must fall by this fraction, or the method's own might not fall at all.
_CLEARLY_BETTER = 0.01


def within_bands(problem: Problem) -> Placement:
    """The problem's placement, with its limit on the rows turned into allowed points."""
    placement = problem.placement
    if (limit := placement.row_limit) is None:
        return placement
    placement.require_room(problem.count)
    if rows_needed(limit.spans[placement.allowed], limit.bands) <= limit.rows:
        return replace(placement, row_limit=None)
    room = Room(placement, problem.count, limit)
    if (fallback := room.first()) is None:
        wider = replace(placement, row_limit=room.widened().limit)
        return within_bands(replace(problem, placement=wider))
    if len(placement.pinned) == problem.count:
        return fallback
    stand_in, known = stand_in_for(problem), dict[bytes, float]()

    def error(narrow: Placement | None) -> float:
        """The error's logarithm, to which costs add as they do to that of a gain."""
        if narrow is None:
            return np.inf
        problem.progress(Step(STAGE, 0, problem.count))
        if (key := np.packbits(narrow.allowed).tobytes()) not in known:
            sensors, left = stand_in.solve(narrow)
            cost = 0.0 if narrow.costs is None else narrow.costs[sensors].mean()
            known[key] = float(np.log(max(left, np.finfo(np.float64).tiny)) + cost)
        return known[key]

    best: Placement | None = None
    for bands in range(1, min(limit.bands, problem.count) + 1):
        fewer = room.with_limit(bands=bands)
        found = [] if best else [_best_top(fewer, error)]
        if bands > 1:
            criterion = stand_in.criterion(placement)
            found.append(fewer.grown(criterion.choose, criterion.add))
        if error(new := min(found, key=error)) < error(best) - _CLEARLY_BETTER:
            best = new
    return best or fallback


def _best_top(room: Room, error: Callable[[Placement | None], float]) -> Placement | None:
    tops, placed = room.tops, cache(partial(room.from_top, tightly=True))
    # Below the first band that reaches the last points, bands only get shorter.
    lowest = int(room.limit.spans[room.placement.allowed, 1].max()) - room.limit.rows
    if room.limit.bands == 1:
        tops = tops[: int(np.searchsorted(tops, lowest)) + 1]
    if room.placement.pinned:
        tops = [top for top in tops if room.from_top(top)] or tops
    stride = -(-len(tops) // _FIRST_TOPS)
    places = [*range(0, len(tops), stride), len(tops) - 1]
    while True:
        best = min(places, key=lambda place: error(placed(tops[place])))
        if stride == 1:
            return placed(tops[best]) or room.first()
        stride = -(-stride // 2)
        places = [place for place in (best, best - stride, best + stride) if 0 <= place < len(tops)]
