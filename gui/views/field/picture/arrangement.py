"""Lays out one or three equal panels, as large as the field's shape allows."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QMargins, QRect, QSize

# A long thin field still gets this share of its room across, for zooming into.
_MIN_FRACTION = 0.6
# Two panels over one leave a hole, so they must be this much larger to be preferred.
_WORTH_A_HOLE = 1.15
_GAP = 14


@dataclass(frozen=True)
class Arrangement:
    frames: tuple[QRect, ...]
    columns: int = 1

    @property
    def whole(self) -> QRect:
        return self.frames[self.columns - 1].united(self.frames[0]).united(self.frames[-1])

    def starts_row(self, panel: int) -> bool:
        return panel % self.columns == 0

    def ends_column(self, panel: int) -> bool:
        return panel + self.columns >= len(self.frames)


def arrange(count: int, aspect: float, size: QSize, margins: QMargins, title: int) -> Arrangement:
    """`aspect` is the field's width over its height, and `title` the room above each panel."""
    room = QRect(0, 0, size.width(), size.height()).marginsRemoved(margins)
    gap_below = title + _GAP // 2

    def cell(columns: int) -> tuple[float, float]:
        rows = math.ceil(count / columns)
        return (
            (room.width() - (columns - 1) * _GAP) / columns,
            (room.height() - (rows - 1) * gap_below) / rows,
        )

    def merit(columns: int) -> float:
        across, down = cell(columns)
        return min(across, aspect * down) / (_WORTH_A_HOLE if count % columns else 1)

    columns = max(range(1, count + 1), key=merit)
    across, down = cell(columns)
    least = min(across, down) * _MIN_FRACTION
    width = max(int(min(across, max(aspect * down, least))), 8)
    height = max(int(min(down, max(across / aspect, least))), 8)
    left = room.left() + max(int(columns * (across - width)), 0) // 2
    top = room.top() + max(int(math.ceil(count / columns) * (down - height)), 0) // 2
    places = (divmod(panel, columns) for panel in range(count))
    frames = (
        QRect(left + column * (width + _GAP), top + row * (height + gap_below), width, height)
        for row, column in places
    )
    return Arrangement(tuple(frames), columns)
