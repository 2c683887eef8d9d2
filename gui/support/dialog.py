"""The base of the dialogs."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QWidget

from gui.support import theme


class Dialog(QDialog):
    """A subclass puts `buttons` into its layout. They begin with Close, or else with Cancel."""

    def __init__(self, title: str, parent: QWidget | None, cancel: bool = False) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Cancel if cancel else standard.Close)
        self.buttons.accepted.connect(self.confirm)
        self.buttons.rejected.connect(self.reject)

    def add_button(self, text: str) -> QPushButton:
        """Add a button that leaves the dialog open."""
        return self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)

    def add_main_button(self, text: str) -> QPushButton:
        """Add the button that calls `confirm`."""
        button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
        theme.set_role(button, "primary")
        return button

    def confirm(self) -> None:
        self.accept()
