"""The first snapshot as the import options read it, beside what the file holds."""

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from engine.data.snapshots import Snapshots
from gui.support.item_lists import combo_box
from gui.support.layouts import Grow, horizontal, vertical
from gui.support.text import named, plain_label
from gui.views.field.editing.gestures import LOOK, Gestures
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.fields import Fields
from io_formats.campaign.preview import Preview
from resources.drawing.quantities import Quantity
from resources.wording import counted


class ImportPreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._fields = Fields()
        self.summary = plain_label(role="heading")
        self.variable = named(combo_box({}, max_width=160), "Component shown")
        self.variable.activated.connect(self._draw)
        self.canvas = FieldCanvas()
        self.canvas.set_arrows(True)
        Gestures(self.canvas, LOOK)
        self.contents = named(QPlainTextEdit(), "What the file holds")
        self.contents.setReadOnly(True)
        self.contents.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.contents.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.contents.setTabChangesFocus(True)

        top = horizontal(Grow(self.summary), self.variable)
        self.setLayout(vertical(top, Grow(self.canvas, 5), Grow(self.contents, 2), margins=0))
        self.show_preview(Preview())

    def show_preview(self, preview: Preview) -> None:
        first, chosen = preview.first, self.variable.currentText()
        self._fields = Fields() if first is None else Fields(first, (first.frame(0),))
        self.summary.setText("No preview yet" if first is None else _summary(first, preview.count))
        if preview.contents != self.contents.toPlainText():
            self.contents.setPlainText(preview.contents)
        self.contents.setVisible(bool(preview.contents))
        self.variable.clear()
        self.variable.addItems(self._fields.variables("snapshot", comparing=False))
        self.variable.setCurrentText(chosen)
        self.variable.setVisible(self.variable.count() > 1)
        if first is not None:
            self.canvas.set_y_down(first.plane.y_down)
        self._draw()

    def _draw(self) -> None:
        fields, quantity = self._fields, Quantity("snapshot", self.variable.currentText())
        if fields.plane is None:
            self.canvas.show_pictures(None, (), self.canvas.legend)
            return
        legend = fields.legend(quantity, comparing=False)
        pictures = fields.pictures(quantity, False, legend.scale, 0, fields.samples[0])
        self.canvas.show_pictures(fields.plane, pictures, legend)


def _summary(first: Snapshots, count: int) -> str:
    snapshots = counted(count, "snapshot")
    return f"{snapshots} of {', '.join(first.components)}; {first.plane.describe()}"
