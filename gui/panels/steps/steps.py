"""The four steps at the side, with one open at a time, and the Design button below them."""

from functools import partial

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QCheckBox, QScrollArea, QSizePolicy, QWidget

from gui.commands import Commands
from gui.model.session import Session
from gui.panels.steps.data_step import DataStep
from gui.panels.steps.export_step import ExportStep
from gui.panels.steps.modes_step import ModesStep
from gui.panels.steps.sensors_step import SensorsStep
from gui.panels.widgets.controls import ActionButton, row
from gui.support import theme
from gui.support.layouts import scrolling, vertical
from gui.support.text import plain_tip

_MARGIN = 12


class StepHeader(QAbstractButton):
    """A step's number and title, above a one-line summary of its state."""

    def __init__(self, number: int, title: str) -> None:
        super().__init__(text=title, checkable=True, autoExclusive=False)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._number, self.summary = number, ""

    def set_summary(self, summary: str) -> None:
        if summary != self.summary:
            self.summary = summary
            self.setAccessibleDescription(summary)
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, 2 * self.fontMetrics().height() + 16)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, line = theme.colours(), self.fontMetrics().height()
        with QPainter(self) as painter:
            if self.underMouse() or self.hasFocus():
                painter.fillRect(self.rect(), QColor(colours.hover))
            painter.fillRect(0, 0, self.width(), 1, QColor(colours.border))
            badge = QRect(_MARGIN, (self.height() - line - 8) // 2, line + 8, line + 8)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.accent_fill if self.isChecked() else colours.border))
            painter.drawEllipse(badge)
            text = QRect(badge.right() + 10, 8, self.width() - badge.right() - 10 - _MARGIN, line)
            painter.setPen(QColor(colours.muted))
            cut = self.fontMetrics().elidedText(
                self.summary, Qt.TextElideMode.ElideRight, text.width()
            )
            painter.drawText(text.translated(0, line + 1), cut)
            bold = self.font()
            bold.setWeight(QFont.Weight.DemiBold)
            painter.setFont(bold)
            painter.setPen(QColor(colours.text))
            painter.drawText(text, self.text())
            painter.setPen(QColor("white" if self.isChecked() else colours.text))
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, str(self._number))


class Steps(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.data = DataStep(session, commands)
        self.modes = ModesStep(session)
        self.sensors = SensorsStep(session, commands)
        self.export = ExportStep(session, commands)
        self._steps = (self.data, self.modes, self.sensors, self.export)
        self.headers = [StepHeader(index + 1, step.title) for index, step in enumerate(self._steps)]
        self.run = ActionButton(commands.run, "Design")
        self.automatic = QCheckBox("After each change")
        self.automatic.setChecked(session.designer.automatic)
        self.automatic.setToolTip(
            plain_tip("Design again whenever a setting changes. Turn it off for large campaigns.")
        )
        self.automatic.toggled.connect(session.set_automatic)
        footer = row(self.run, self.automatic, stretch=True, spacing=10)
        footer.setContentsMargins(_MARGIN, 8, _MARGIN, 8)
        self.setLayout(vertical(self._scrolling_steps(), footer, margins=0, spacing=0))
        session.designer.changed.connect(self._show)
        self.open(self._steps.index(self.sensors))
        self._show()

    def _scrolling_steps(self) -> QScrollArea:
        layout = vertical(margins=0, spacing=0)
        for index, (header, step) in enumerate(zip(self.headers, self._steps, strict=True)):
            header.clicked.connect(partial(self._toggle, index))
            step.setContentsMargins(_MARGIN, 4, _MARGIN, _MARGIN)
            layout.addWidget(header)
            layout.addWidget(step)
        layout.addStretch()
        area = scrolling(layout)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 36 + 2 * _MARGIN)
        return area

    def open(self, chosen: int | None) -> None:
        for index, (header, step) in enumerate(zip(self.headers, self._steps, strict=True)):
            header.setChecked(index == chosen)
            step.setVisible(index == chosen)

    def go_to(self, index: int) -> None:
        """Open a step and give it the keyboard focus."""
        self.open(index)
        self.headers[index].setFocus(Qt.FocusReason.ShortcutFocusReason)

    def open_rate(self) -> None:
        self.open(self._steps.index(self.data))
        self.data.advanced.button.setChecked(True)
        self.data.rate.setFocus()

    def open_rig(self) -> None:
        self.open(self._steps.index(self.export))
        self.export.rig_section.button.setChecked(True)
        self.export.rig.boxes["image_size"][0].setFocus()

    def _toggle(self, index: int, *_: bool) -> None:
        self.open(index if self.headers[index].isChecked() else None)

    def _show(self) -> None:
        document, designer = self._session.document, self._session.designer
        for header, step in zip(self.headers, self._steps, strict=True):
            header.set_summary(step.summary())
        for form in (self.data, self.modes, self.sensors):
            form.setEnabled(document.data is not None)
        theme.set_role(self.run, "primary" if document.stale and not designer.working else None)
