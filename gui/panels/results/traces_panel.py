"""The tab that charts measured against estimated values over time."""

from PySide6.QtWidgets import QWidget

from gui.model.session import Session


class TracesPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
