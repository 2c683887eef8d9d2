"""Finds each sensor's number a place where it hides no sensor and no other number."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats

_CELL = 2
_MARKER = 5
_DIRECTIONS = ((1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))
_GAPS = (4, 12, 22, 34)


def place_labels(
    anchors: Floats, sizes: Floats, order: Sequence[int], width: float, height: float
) -> dict[int, tuple[float, float, float, float]]:
    """(left, top, width, height) of the labels of `order`, the first having first choice.

    A label with no free place near its anchor is left out: zooming in makes room for it.
    """
    taken = np.zeros((int(height) // _CELL + 1, int(width) // _CELL + 1), dtype=bool)
    points, extents = anchors.tolist(), sizes.tolist()
    for index in order:
        x, y = points[index]
        _cells(taken, x - _MARKER, y - _MARKER, 2 * _MARKER, 2 * _MARKER)[:] = True
    placed = {}
    for index in order:
        (x, y), (across, down) = points[index], extents[index]
        for left, top in _places(x, y, across, down):
            if 0 <= left <= width - across and 0 <= top <= height - down:
                cells = _cells(taken, left, top, across, down)
                if not cells.any():
                    cells[:] = True
                    placed[index] = (left, top, across, down)
                    break
    return placed


def _places(x: float, y: float, across: float, down: float) -> list[tuple[float, float]]:
    """Top-left corners about a point, nearest first."""
    places = []
    for gap in _GAPS:
        for right, below in _DIRECTIONS:
            clear = _MARKER + gap - (2 if right and below else 0)
            left = x + right * (clear + across / 2) - across / 2
            top = y + below * (clear + down / 2) - down / 2
            places.append((float(round(left)), float(round(top))))
    return places


def _cells(taken: np.ndarray, left: float, top: float, across: float, down: float) -> np.ndarray:
    rows = slice(max(int(top // _CELL), 0), max(int((top + down) // _CELL) + 1, 0))
    columns = slice(max(int(left // _CELL), 0), max(int((left + across) // _CELL) + 1, 0))
    return taken[rows, columns]
