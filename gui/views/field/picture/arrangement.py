"""Lays out one or three equal panels, as large as the field's shape allows."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QMargins, QRect, QSize

# A long thin field still gets this fraction of the available width, for zooming in.
_MIN_FRACTION = 0.6
# Two panels above one leave an empty cell, so they are used only if this much larger.
_EMPTY_CELL_PENALTY = 1.15
_GAP = 14


@dataclass(frozen=True)
class Arrangement:
    frames: tuple[QRect, ...]
    columns: int = 1

    @property
    def bounds(self) -> QRect:
        return self.frames[self.columns - 1].united(self.frames[0]).united(self.frames[-1])

    def starts_row(self, panel: int) -> bool:
        return panel % self.columns == 0

    def ends_column(self, panel: int) -> bool:
        return panel + self.columns >= len(self.frames)


def arrange(count: int, aspect: float, size: QSize, margins: QMargins, title: int) -> Arrangement:
    """Place `count` panels. `aspect` is width over height, and `title` the space above each.

    In a row of three, the right margin is repeated before the last, for the others' colour bar.
    """
    area = QRect(0, 0, size.width(), size.height()).marginsRemoved(margins)
    gap_below = title + _GAP // 2

    def bar_room(columns: int) -> int:
        return margins.right() - _GAP // 2 if columns == 3 else 0

    def cell(columns: int) -> tuple[float, float]:
        rows = math.ceil(count / columns)
        return (
            (area.width() - (columns - 1) * _GAP - bar_room(columns)) / columns,
            (area.height() - (rows - 1) * gap_below) / rows,
        )

    def score(columns: int) -> float:
        cell_width, cell_height = cell(columns)
        return min(cell_width, aspect * cell_height) / (
            _EMPTY_CELL_PENALTY if count % columns else 1
        )

    columns = max(range(1, count + 1), key=score)
    cell_width, cell_height = cell(columns)
    minimum = min(cell_width, cell_height) * _MIN_FRACTION
    width = max(int(min(cell_width, max(aspect * cell_height, minimum))), 8)
    height = max(int(min(cell_height, max(cell_width / aspect, minimum))), 8)
    left = area.left() + max(int(columns * (cell_width - width)), 0) // 2
    top = area.top() + max(int(math.ceil(count / columns) * (cell_height - height)), 0) // 2
    lefts = [left + column * (width + _GAP) for column in range(columns)]
    lefts[-1] += bar_room(columns)
    cells = (divmod(panel, columns) for panel in range(count))
    frames = (
        QRect(lefts[column], top + row * (height + gap_below), width, height)
        for row, column in cells
    )
    return Arrangement(tuple(frames), columns)
