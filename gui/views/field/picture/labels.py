"""Finds each sensor's number a place where it hides no sensor and no other number."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.base.arrays import Floats, Indices

_CELL = 2
_MARKER = 5
_DIRECTIONS = ((1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))
_GAPS = (4, 12, 22, 34, 50, 68)
# Among more labels than this, long lines could not be followed, and are slow to try.
_MANY = 80


def place_labels(
    anchors: Floats, sizes: Floats, order: Sequence[int], width: float, height: float
) -> dict[int, tuple[float, float, float, float]]:
    """(left, top, width, height) of the labels of `order`, the first having first choice.

    A label with no free place near its anchor is left out: zooming in makes room for it.
    """
    taken = np.zeros((int(height) // _CELL + 2, int(width) // _CELL + 2), dtype=bool)
    points, extents = anchors.tolist(), sizes.tolist()
    for index in order:
        x, y = points[index]
        _cells(taken, x - _MARKER, y - _MARKER, 2 * _MARKER, 2 * _MARKER)[:] = True
    placed, crossed = {}, np.zeros_like(taken)
    gaps = _GAPS if len(order) <= _MANY else _GAPS[:2]
    for index in order:
        (x, y), (across, down) = points[index], extents[index]
        best = None
        for left, top in _places(x, y, across, down, gaps):
            box = left, top, across, down
            inside = 0 <= left <= width - across and 0 <= top <= height - down
            if inside and not _cells(taken, *box).any():
                leader = _leader(x, y, left + across / 2, top + down / 2)
                if not crossed[leader].any():
                    best = box, leader
                    break
                # A line that crosses another, or a label, is better than no number.
                best = best or (box, leader)
        if best:
            placed[index], leader = best
            _cells(taken, *placed[index])[:] = _cells(crossed, *placed[index])[:] = True
            taken[leader] = crossed[leader] = True
    return placed


def _leader(x: float, y: float, to_x: float, to_y: float) -> tuple[Indices, Indices]:
    """The rows and columns of the cells along a line from a marker's edge to its label."""
    length = max(abs(to_x - x), abs(to_y - y))
    shares = np.arange(_MARKER, length) / length
    # Both ends lie within a pixel of the panel, and so within its cells.
    rows, columns = y + shares * (to_y - y), x + shares * (to_x - x)
    return (rows / _CELL).astype(np.intp), (columns / _CELL).astype(np.intp)


def _places(
    x: float, y: float, across: float, down: float, gaps: Sequence[int]
) -> Iterator[tuple[float, float]]:
    """Top-left corners about a point, nearest first."""
    for gap in gaps:
        for right, below in _DIRECTIONS:
            clear = _MARKER + gap - (2 if right and below else 0)
            left = x + right * (clear + across / 2) - across / 2
            top = y + below * (clear + down / 2) - down / 2
            yield round(left), round(top)


def _cells(taken: np.ndarray, left: float, top: float, across: float, down: float) -> np.ndarray:
    rows = slice(max(int(top // _CELL), 0), max(int((top + down) // _CELL) + 1, 0))
    columns = slice(max(int(left // _CELL), 0), max(int((left + across) // _CELL) + 1, 0))
    return taken[rows, columns]
