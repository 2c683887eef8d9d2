"""The status bar: temporary messages, the running job's progress and time left, and Cancel."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from engine.base.progress import Step
from engine.base.time_left import TimeLeft
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import ActionButton
from gui.support.text import plain_label

_NOTICE_TIME = 10_000  # ms
_TICKS = 1000


class StatusBar(QStatusBar):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self._title, self._time_left = "", TimeLeft()
        self.stage = plain_label(role="muted", wrap=False)
        self.progress = QProgressBar(maximum=_TICKS, textVisible=False)
        self.progress.setFixedSize(180, 8)
        self.cancel = ActionButton(commands.cancel)
        self.cancel.setStyleSheet("padding: 1px 10px")
        for widget in (self.stage, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self.setContentsMargins(6, 0, 6, 0)
        self.setMinimumHeight(self.sizeHint().height())
        session.status_message.connect(self._show_notice)
        commands.run.triggered.connect(self.clearMessage)  # such as "Cancelled."
        session.jobs.progressed.connect(self._advance)
        session.jobs.changed.connect(self._follow_jobs)
        session.files.changed.connect(self._follow_jobs)
        self._follow_jobs()

    def _show_notice(self, text: str) -> None:
        self.showMessage(text, _NOTICE_TIME)

    def _advance(self, step: Step) -> None:
        stage = self._title if step.stage == self._title else f"{self._title}: {step.stage}"
        left = self._time_left.after(step)
        self.stage.setText(f"{stage} ({left})" if left else stage)
        self._fill(step.fraction)

    def _fill(self, fraction: float) -> None:
        # Otherwise `setValue` repaints the whole window before it returns.
        self.progress.setUpdatesEnabled(False)
        self.progress.setValue(round(fraction * _TICKS))
        self.progress.setUpdatesEnabled(True)

    def _follow_jobs(self) -> None:
        jobs = self._session.jobs
        title = jobs.title or self._session.files.title
        if title != self._title:
            self._title, self._time_left = title, TimeLeft()
            self.stage.setText(title)
            self._fill(0)
        self.stage.setVisible(bool(title))
        self.progress.setVisible(jobs.busy)
        self.cancel.setVisible(jobs.busy)
