"""A raw camera image, prepared for display under the field."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from engine.base.arrays import Floats
from engine.data.rig import Rig
from gui.views.common.projection import Projection

_SAMPLED_PIXELS = 50_000
_ROWS_PER_BLOCK = 256


class ParticleImage:
    def __init__(self, counts: np.ndarray) -> None:
        height, width = counts.shape
        self.size = width, height
        self._image = _to_8_bit(counts)

    def mismatch(self, rig: Rig) -> str | None:
        """The reason why this rig cannot place the image, or None if it can."""
        if absent := rig.missing(("origin", "scale")):
            return f"The image is not shown: placing it needs the rig's {' and '.join(absent)}."
        if rig.image_size not in (None, self._shown_size(rig)):
            sizes = ("{} x {}".format(*size) for size in (self.size, rig.image_size or ()))
            return "The image is not shown: it is {} pixels, but the rig's is {}.".format(*sizes)
        return None

    def corners(self, rig: Rig) -> Floats:
        """The positions of the top-left and bottom-right corners."""
        return rig.to_positions(np.array([(0.0, 0.0), self._shown_size(rig)]))

    def draw(self, painter: QPainter, rig: Rig, projection: Projection) -> None:
        start, end = projection.to_pixels(self.corners(rig))
        x_scale, y_scale = ((end - start) / self._shown_size(rig)).tolist()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, abs(x_scale) < 1)
        painter.translate(*start)
        painter.scale(x_scale, y_scale)
        painter.drawImage(QPointF(), self._image, QRectF(0, 0, *self._shown_size(rig)))
        painter.restore()

    def _shown_size(self, rig: Rig) -> tuple[int, int]:
        """The size of the part that is shown. For a double frame, this is the top half."""
        width, height = self.size
        return (width, height // 2) if rig.image_size == (width, height / 2) else self.size


def contrast_limits(counts: np.ndarray) -> tuple[float, float]:
    """The counts of black and white. A raw image is mostly near black, with bright reflections."""
    sample = counts.ravel()[:: counts.size // _SAMPLED_PIXELS | 1].astype(np.float32)
    low, high = map(float, np.percentile(np.nan_to_num(sample), (1, 99.7)))
    return low, high if high > low else max(float(np.nanmax(counts)), low + 1)


def _to_8_bit(counts: np.ndarray) -> QImage:
    low, high = contrast_limits(counts)
    grey = np.empty(counts.shape, dtype=np.uint8)
    for top in range(0, len(counts), _ROWS_PER_BLOCK):
        levels = (counts[top : top + _ROWS_PER_BLOCK].astype(np.float32) - low) / (high - low)
        grey[top : top + _ROWS_PER_BLOCK] = 255 * np.sqrt(np.fmin(np.fmax(levels, 0), 1))
    height, width = counts.shape
    return QImage(grey.data, width, height, width, QImage.Format.Format_Grayscale8).copy()
