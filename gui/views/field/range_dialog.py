"""The dialog in which the user types a colour range."""

import math

from PySide6.QtWidgets import QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from gui.support.dialog import Dialog
from gui.support.text import plain_label
from gui.views.field.picture.legend import Legend
from resources.drawing.colour_scale import ColourScale


class RangeDialog(Dialog):
    """Once accepted, `scale` is the range typed, or None to choose it from the data again."""

    def __init__(self, legend: Legend, parent: QWidget) -> None:
        super().__init__("Colour range", parent, cancel=True)
        self.scale: ColourScale | None = None
        self.high = QLineEdit(f"{legend.scale.high:.6g}")
        self.low = QLineEdit(f"{legend.scale.low:.6g}")
        self.problem = plain_label(role="error")
        self.buttons.addButton(QDialogButtonBox.StandardButton.Ok)
        self.automatic = self.buttons.addButton("&Automatic", QDialogButtonBox.ButtonRole.ResetRole)
        self.automatic.clicked.connect(self.accept)
        form = QFormLayout(self)
        form.addRow(plain_label(legend.caption, "heading"))
        form.addRow("Ma&ximum", self.high)
        form.addRow("Mi&nimum", self.low)
        form.addRow(self.problem)
        form.addRow(self.buttons)

    def confirm(self) -> None:
        try:
            low, high = (float(box.text().replace(",", ".")) for box in (self.low, self.high))
        except ValueError:
            low = high = math.nan
        if -1e30 < low < high - 1e-9 * abs(high) and 1e-30 < high - low < 1e30:
            self.scale = ColourScale(low, high, diverging=low == -high)
            self.accept()
        else:
            self.problem.setText("Type two numbers, with the maximum above the minimum.")
