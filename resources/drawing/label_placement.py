"""Where the numbers of sensors and the names of a chart's levels go, so that they hide nothing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Flags, Floats, Indices

# The cell size of the grid that records which parts of the panel are occupied.
_CELL = 2
_MARKER_RADIUS = 5
_DIRECTIONS = ((1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))
_GAPS = (4, 12, 22, 34, 50, 68)
# With more labels than this, long leader lines are hard to follow and slow to place.
_MANY_LABELS = 80
# The distance over which the influence of a neighbouring sensor falls by a factor of e.
_NEIGHBOUR_RANGE = 13.0


class Rectangle(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def centre(self) -> tuple[float, float]:
        return self.left + self.width / 2, self.top + self.height / 2

    def overlaps(self, other: "Rectangle") -> bool:
        distances = 2 * np.abs(np.subtract(self.centre, other.centre))
        return bool((distances < (self.width + other.width, self.height + other.height)).all())


def number_sizes(count: int, digit_width: float, digit_height: float) -> Floats:
    """The width and height (count, 2) of the labels of the ranks 1 to `count`."""
    digits = np.floor(np.log10(np.arange(count) + 1.5)) + 1
    return np.ceil(np.column_stack([digits * digit_width, np.full(count, digit_height)])) + 6


def place_labels(
    anchors: Floats, sizes: Floats, order: Sequence[int], width: float, height: float
) -> dict[int, Rectangle]:
    """Place the labels of the sensors in `order` inside a panel. Earlier ones have priority.

    `anchors` (p, 2) are the sensors and `sizes` (p, 2) their labels. A label hides no sensor and
    no other label. It is left out if there is no free place near its sensor.
    """
    occupied = np.zeros((int(height) // _CELL + 2, int(width) // _CELL + 2), dtype=bool)
    points, extents = anchors.tolist(), sizes.tolist()
    for index in order:
        x, y = points[index]
        _cells(occupied, _marker(x, y))[:] = True
    placed, crossed = {}, np.zeros_like(occupied)
    few = len(order) <= _MANY_LABELS
    for index in order:
        (x, y), best = points[index], None
        directions = _away_from(anchors[list(order)] - (x, y)) if few else _DIRECTIONS
        for box in _candidates(x, y, extents[index], directions, _GAPS if few else _GAPS[:2]):
            inside = 0 <= box.left <= width - box.width and 0 <= box.top <= height - box.height
            if inside and not _cells(occupied, box).any():
                leader = _leader(x, y, *box.centre)
                if not crossed[leader].any():
                    best = box, leader
                    break
                # A leader that crosses another leader or a label is better than no number.
                best = best or (box, leader)
        if best:
            placed[index], leader = best
            _cells(occupied, placed[index])[:] = _cells(crossed, placed[index])[:] = True
            occupied[leader] = crossed[leader] = True
    return placed


def place_level_name(
    frame: Rectangle,
    y: float,
    size: tuple[float, float],
    curves: Sequence[Floats],
    occupied: Sequence[Rectangle],
) -> Rectangle:
    """Place the name of the level at `y` at the end and side where `curves` (k, 2) hide least."""
    width, height = size
    boxes = [
        Rectangle(left, top, width, height)
        for top in (y - height, y)
        for left in (frame.left + frame.width - width, frame.left + 5)
    ]
    inside = [box for box in boxes if -6 <= box.top - frame.top <= frame.height - height] or boxes
    return min(inside, key=lambda box: (any(map(box.overlaps, occupied)), _crossings(box, curves)))


def _crossings(box: Rectangle, curves: Sequence[Floats]) -> int:
    """How many sample points of the curves lie in or near the box."""
    x = np.linspace(box.left, box.left + box.width, 24)
    heights = (np.interp(x, xy[:, 0], xy[:, 1], np.inf, np.inf) for xy in curves if len(xy))
    return sum(int((np.abs(y - box.centre[1]) < 0.6 * box.height).sum()) for y in heights)


def _away_from(neighbours: Floats) -> list[tuple[int, int]]:
    """The directions, least crowded first, so that it is clear which sensor a number belongs to."""
    probes = _NEIGHBOUR_RANGE * np.array(_DIRECTIONS) / np.hypot(*np.array(_DIRECTIONS).T)[:, None]
    distances = np.linalg.norm(probes[:, None] - neighbours, axis=2)
    crowding = np.exp(-distances / _NEIGHBOUR_RANGE).sum(axis=1)
    # A place that is nearer to another sensor would look like that sensor's number.
    crowding += (distances < 0.99 * _NEIGHBOUR_RANGE).any(axis=1)
    # Rounded, so that distant sensors do not change the usual direction.
    ranking = np.argsort((crowding - crowding.min()).round(1), kind="stable")
    return [_DIRECTIONS[index] for index in ranking]


def _candidates(
    x: float,
    y: float,
    size: Sequence[float],
    directions: Sequence[tuple[int, int]],
    gaps: Sequence[int],
) -> Iterator[Rectangle]:
    """The possible places of a label around a sensor, nearest first."""
    width, height = size
    for gap in gaps:
        for right, below in directions:
            clearance = _MARKER_RADIUS + gap - (2 if right and below else 0)
            left = x + right * (clearance + width / 2) - width / 2
            top = y + below * (clearance + height / 2) - height / 2
            yield Rectangle(round(left), round(top), width, height)


def _marker(x: float, y: float) -> Rectangle:
    return Rectangle(x - _MARKER_RADIUS, y - _MARKER_RADIUS, 2 * _MARKER_RADIUS, 2 * _MARKER_RADIUS)


def _leader(x: float, y: float, to_x: float, to_y: float) -> tuple[Indices, Indices]:
    """The rows and columns of the cells along the line from a marker's edge to its label."""
    length = max(abs(to_x - x), abs(to_y - y))
    fractions = np.arange(_MARKER_RADIUS, length) / length
    # Both ends lie within a pixel of the panel, and so within its cells.
    rows, columns = y + fractions * (to_y - y), x + fractions * (to_x - x)
    return (rows / _CELL).astype(np.intp), (columns / _CELL).astype(np.intp)


def _cells(grid: Flags, box: Rectangle) -> Flags:
    """A view of the cells of `grid` that the box touches."""
    left, top, width, height = box
    rows = slice(max(int(top // _CELL), 0), max(int((top + height) // _CELL) + 1, 0))
    columns = slice(max(int(left // _CELL), 0), max(int((left + width) // _CELL) + 1, 0))
    return grid[rows, columns]
