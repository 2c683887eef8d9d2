"""As many sensors as will fit under the separation rules, whatever they would measure.

A selector takes the best points first, and so leaves gaps that are too small to use. The largest
packing is a maximum independent set, for which no quick method is known. Here the best of a few
regular patterns is improved by a short tabu search. The result depends only on the arguments.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.selection.separation import Separation, ruled_out

# These limits keep the work to about a second: sensors placed in patterns, moves of the search,
# and its moves times the points.
_MAX_PLACED, _MAX_MOVES, _MAX_WORK = 30_000, 4000, 30_000_000
# A point that was given up stays out for about this many moves, so that no move is just undone.
_TABU_MOVES = 10
# One move in this many gives up two sensors for one, to leave a dead end.
_SHAKE_EVERY = 200
# The share of a tight packing's sensors that fit line by line is seldom smaller.
_LOOSEST = 0.75


def tight_packing(free: Flags, separations: tuple[Separation, ...]) -> Indices:
    """Many of the `free` points, of which no two are too close."""
    points = np.flatnonzero(free)
    if not points.size:
        return points
    rules = tuple(rule.among(points) for rule in separations)
    near = cache(partial(ruled_out, rules))
    best: list[int] = []
    placed = 0
    for order in _orders(rules):
        packing = _first_fit(order, near, len(points))
        best, placed = max(best, packing, key=len), placed + len(packing)
        if placed > _MAX_PLACED:
            break
    return points[_improved(best, near, len(points))]


def fit(free: Flags, separations: tuple[Separation, ...], count: int, tightly: bool) -> bool:
    """Whether so many fit line by line or, with far more work, in a tight packing."""
    if not separations or count > free.sum():
        return bool(count <= free.sum())
    points = np.flatnonzero(free)
    x, y = separations[0].positions[points].T
    most = 0
    for keys in ((x, y), (y, x)):
        left, remaining, taken = points[np.lexsort(keys)], free.copy(), 0
        while taken < count and (left := left[remaining[left]]).size:
            remaining[ruled_out(separations, int(left[0]))] = False
            taken += 1
        if (most := max(most, taken)) >= count:
            return True
    is_near = tightly and most >= _LOOSEST * count
    return is_near and len(tight_packing(free, separations)) >= count


def _first_fit(order: Indices, near: Callable[[int], Indices], points: int) -> list[int]:
    """Take each point in turn, unless it is too close to one that was taken."""
    packing, free = [], np.ones(points, dtype=bool)
    for point in order.tolist():
        if free[point]:
            packing.append(point)
            free[near(point)] = False
    return packing


def _orders(rules: tuple[Separation, ...]) -> Iterator[Indices]:
    """Orders in which to take the points: line by line from each side, and lattices."""
    x, y = rules[0].positions.T
    by_rows = np.lexsort((x, y))
    for order in (by_rows, np.lexsort((y, x))):
        yield from (order, order[::-1])
    for rule in rules:
        low, size = rule.positions.min(axis=0), np.ptp(rule.positions, axis=0)
        if np.prod(size + rule.reach) < len(x) * rule.reach**2:
            for nodes in _lattices(size / rule.reach):
                yield np.append(rule.tree.query(low + nodes * size)[1], by_rows)


def _lattices(size: Floats) -> Iterator[Floats]:
    """The fullest square and staggered lattices with nodes over 1 apart in a rectangle of `size`.

    The nodes are fractions of that size.
    """

    def nodes(columns: int, rows: int) -> Floats:
        return np.stack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)), axis=-1)

    width, height = size
    yield nodes(int(width) + 1, int(height) + 1).reshape(-1, 2)
    # A staggered lattice is the black squares of a chessboard.
    boards = [
        (steps + 1, int(height / max(np.sqrt(1 - min(width / steps, 1) ** 2), 0.5)) + 1)
        for steps in range(max(int(width), 1), max(int(2 * width), 1) + 1)
    ]
    for columns, rows in sorted(boards, key=lambda board: -board[0] * board[1])[:3]:
        yield nodes(columns, rows)[np.indices((rows, columns)).sum(axis=0) % 2 == 0]


def _improved(start: list[int], near: Callable[[int], Indices], points: int) -> Indices:
    """Move one sensor at a time, at random, and add one wherever that makes room."""
    random = np.random.default_rng(0)
    taken = np.zeros(points, dtype=bool)
    in_the_way, barred_until = np.zeros((2, points), dtype=np.int32)

    def put(point: int, present: bool) -> None:
        taken[point] = present
        in_the_way[near(point)] += 1 if present else -1

    for point in start:
        put(point, True)
    best = np.flatnonzero(taken)
    for move in range(1, min(_MAX_MOVES, _MAX_WORK // points) + 1):
        movable = ~taken & (barred_until < move)
        if not movable.any():
            continue
        fewest = in_the_way[movable].min()
        if fewest and move % _SHAKE_EVERY == 0:
            fewest += 1
        choices = np.flatnonzero(movable & (in_the_way <= fewest))
        point = int(choices[random.integers(len(choices))])
        for other in near(point)[taken[near(point)]].tolist():
            put(other, False)
            barred_until[other] = move + random.integers(1, _TABU_MOVES)
        put(point, True)
        if np.count_nonzero(taken) > len(best):
            best = np.flatnonzero(taken)
    return best
