"""A raw camera image, made ready to lie under the field."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from engine.base.arrays import Floats
from engine.data.rig import Rig
from gui.views.common.projection import Projection

_SAMPLED_PIXELS = 50_000
_BAND = 256


class ParticleImage:
    def __init__(self, counts: np.ndarray) -> None:
        height, width = counts.shape
        self.size = width, height
        self._image = _stretched(counts)

    def misfit(self, rig: Rig) -> str | None:
        """Why this rig cannot place the image, if it cannot."""
        if absent := rig.missing(("origin", "scale")):
            return f"The image is not shown: placing it needs the rig's {' and '.join(absent)}."
        if rig.image_size not in (None, self._frame(rig)):
            sizes = ("{} x {}".format(*size) for size in (self.size, rig.image_size or ()))
            return "The image is not shown: it is {} pixels, but the rig's is {}.".format(*sizes)
        return None

    def corners(self, rig: Rig) -> Floats:
        """The positions of the top-left and bottom-right corners."""
        return rig.to_positions(np.array([(0.0, 0.0), self._frame(rig)]))

    def draw(self, painter: QPainter, rig: Rig, projection: Projection) -> None:
        start, end = projection.to_pixels(self.corners(rig))
        across, down = ((end - start) / self._frame(rig)).tolist()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, abs(across) < 1)
        painter.translate(*start)
        painter.scale(across, down)
        painter.drawImage(QPointF(), self._image, QRectF(0, 0, *self._frame(rig)))
        painter.restore()

    def _frame(self, rig: Rig) -> tuple[int, int]:
        """The size of the part shown, which of a double frame is the top half."""
        width, height = self.size
        return (width, height // 2) if rig.image_size == (width, height / 2) else self.size


def _stretched(counts: np.ndarray) -> QImage:
    """Eight bits from the range in use: a 16-bit frame is mostly near black, with bright glare."""
    sample = counts.ravel()[:: counts.size // _SAMPLED_PIXELS | 1].astype(np.float32)
    low, high = map(float, np.percentile(np.nan_to_num(sample), (1, 99.7)))
    if high <= low:
        high = max(float(np.nanmax(counts)), low + 1)
    grey = np.empty(counts.shape, dtype=np.uint8)
    for top in range(0, len(counts), _BAND):
        levels = (counts[top : top + _BAND].astype(np.float32) - low) / (high - low)
        grey[top : top + _BAND] = 255 * np.sqrt(np.fmin(np.fmax(levels, 0), 1))
    height, width = counts.shape
    return QImage(grey.data, width, height, width, QImage.Format.Format_Grayscale8).copy()
