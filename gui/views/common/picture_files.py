"""What a plot shows on the screen, as the contents of a picture file."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsItem

from gui.views.common.plot import Plot


def image_of_plot(plot: Plot) -> QImage:
    return plot.viewport().grab().toImage()


def _png(plot: Plot, file: QBuffer) -> None:
    QImageWriter(file, b"png").write(image_of_plot(plot))


def _svg(plot: Plot, file: QBuffer) -> None:
    """pyqtgraph's own exporter raises on recent versions of PySide6."""
    area, generator = plot.viewport().rect(), QSvgGenerator()
    generator.setOutputDevice(file)
    generator.setTitle(plot.accessibleName())
    generator.setDescription("")
    generator.setSize(area.size())
    generator.setViewBox(area)
    # At any other resolution, the axes are silently scaled against the data.
    generator.setResolution(plot.logicalDpiX())
    # A cached item would be written as pixels, instead of lines and text.
    modes = {item: item.cacheMode() for item in plot.scene().items()}
    for item in modes:
        item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
    with QPainter(generator) as painter:
        plot.render(painter, QRectF(area), area)
    for item, mode in modes.items():
        item.setCacheMode(mode)


PICTURE_FORMATS: dict[str, Callable[[Plot, QBuffer], None]] = {".png": _png, ".svg": _svg}


def picture_file(plot: Plot, ending: str) -> bytes:
    """The plot in one of `PICTURE_FORMATS`."""
    file = QBuffer()
    file.open(QBuffer.OpenModeFlag.WriteOnly)
    PICTURE_FORMATS[ending](plot, file)
    return bytes(file.data().data())
