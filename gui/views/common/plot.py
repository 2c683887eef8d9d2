"""The base class of the field canvas and the charts."""

import pyqtgraph as pg
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget


class Plot(pg.GraphicsView):
    """A pyqtgraph scene in the widget's own pixels, whose subclass places the items."""

    def __init__(self, name: str) -> None:
        super().__init__(background=None)
        # A cached background would outlive a change of theme.
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setAccessibleName(name)

    def arrange(self) -> None:
        """Place the items for the widget's size."""
        raise NotImplementedError

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        # pyqtgraph calls this itself, with no event, before a subclass is built.
        if event is not None:
            self.arrange()

    def close(self) -> bool:
        """Close as a plain widget. pyqtgraph's method deletes the items, resizes and crashes."""
        return QWidget.close(self)
