"""What the program is, and whom to cite."""

from PySide6.QtCore import qVersion
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLabel, QWidget

from gui.support import theme
from gui.support.dialog import Dialog
from gui.support.layouts import vertical
from gui.support.text import plain_label
from resources.about import CITATION, NAME, PURPOSE, VERSION


class About(Dialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(f"About {NAME}", window)
        self.copy = self.add_button("Copy citation")
        self.copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(CITATION))
        lines = (
            QLabel(pixmap=theme.app_icon().pixmap(56)),
            plain_label(f"{NAME} {VERSION}", "title"),
            plain_label(PURPOSE),
            plain_label("If you use it in your work, please cite the method:", "muted"),
            plain_label(CITATION),
            plain_label(
                f"MIT licence. It uses Qt {qVersion()} under the LGPL, version 3.", "muted"
            ),
        )
        self.setLayout(vertical(*lines, self.buttons, margins=(24, 20, 24, 16), spacing=10))
        self.setMinimumWidth(460)
