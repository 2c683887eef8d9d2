"""Lays out one or three equal panels, as large as the field's shape allows."""

from dataclasses import dataclass

from PySide6.QtCore import QMargins, QRect, QSize

# A long thin field still gets this share of its room across, for zooming into.
_LEAST_SHARE = 0.4
_GAP = 12


@dataclass(frozen=True)
class Arrangement:
    frames: tuple[QRect, ...]
    stacked: bool

    @property
    def whole(self) -> QRect:
        return self.frames[0].united(self.frames[-1])


def arrange(count: int, aspect: float, size: QSize, margins: QMargins, title: int) -> Arrangement:
    """Side by side or stacked, whichever shows the field larger. `aspect` is width over height."""
    room = QRect(0, 0, size.width(), size.height()).marginsRemoved(margins)
    between = count - 1
    beside = (room.width() - between * _GAP) / count, float(room.height())
    above = float(room.width()), (room.height() - between * (title + _GAP // 2)) / count
    stacked = min(above[0], aspect * above[1]) > min(beside[0], aspect * beside[1])
    across, down = above if stacked else beside
    least = min(across, down) * _LEAST_SHARE
    width = max(int(min(across, max(aspect * down, least))), 8)
    height = max(int(min(down, max(across / aspect, least))), 8)

    step_x, step_y = (0, height + title + _GAP // 2) if stacked else (width + _GAP, 0)
    left = room.left() + max(room.width() - width - between * step_x, 0) // 2
    top = room.top() + max(room.height() - height - between * step_y, 0) // 2
    frames = (QRect(left + k * step_x, top + k * step_y, width, height) for k in range(count))
    return Arrangement(tuple(frames), stacked)
