"""What the program is, and whom to cite."""

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QVBoxLayout, QWidget

from gui.support import theme
from gui.support.text import plain_label
from resources.about import CITATION, NAME, PURPOSE, VERSION


class About(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle(f"About {NAME}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy = buttons.addButton("Copy citation", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(CITATION))
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(24, 20, 24, 16)
        layout.setSpacing(10)
        for widget in (
            QLabel(pixmap=theme.app_icon().pixmap(56)),
            plain_label(f"{NAME} {VERSION}", "title"),
            plain_label(PURPOSE),
            plain_label("If you use it in your work, please cite the method:", "muted"),
            plain_label(CITATION),
            plain_label(
                f"MIT licence. It uses Qt {qVersion()} under the LGPL, version 3.", "muted"
            ),
            buttons,
        ):
            layout.addWidget(widget)
        self.setMinimumWidth(460)
