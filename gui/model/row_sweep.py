"""The error against the camera's rows, so that accuracy can be traded for frame rate."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.base.errors import ConstraintError
from engine.base.progress import Progress, part
from engine.evaluation.quality import Quality
from engine.settings.settings import Settings
from engine.study import Study
from gui.model.document import Document
from gui.model.plan import Plan
from gui.model.run_edits import with_labels_of
from gui.support.jobs import Jobs

_JOB, _TITLE = "rows", "Trying fewer rows"
_SHARES = (1, 3 / 4, 1 / 2, 3 / 8, 1 / 4, 1 / 8, 1 / 16)


class RowSweep(QObject):
    changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self.errors: dict[int, Quality] = {}
        """By the limit on the rows. Limits that leave no room are absent."""
        self._asked: Settings | None = None
        document.data_changed.connect(self._forget)
        document.settings_changed.connect(self._drop_superseded)
        jobs.changed.connect(self.changed)

    @property
    def working(self) -> bool:
        return self._jobs.active(_JOB)

    def start(self) -> None:
        document, size = self._document, self._document.rig.image_size
        if document.data is None or size is None:
            return
        step = document.settings.readout_step[1]
        limits = {int(share * size[1]) // step * step for share in _SHARES}
        limits = (limits | {document.settings.readout_rows or 0}) - {0}
        # Each is the design that a click on its point would make.
        plans = [document.plan_after(self._limited(rows)) for rows in sorted(limits)]
        self._asked, self.errors = self._question(plans[0]), {}
        self._jobs.submit(_JOB, _TITLE, partial(_errors, document.data.study, plans), self._take)

    def stop(self) -> None:
        self._jobs.withdraw(_JOB)

    def use(self, rows: int) -> None:
        self._document.edit("Change readout rows", self._limited(rows))

    def _limited(self, rows: int) -> Settings:
        return replace(self._document.settings, readout_rows=rows, kept=())

    @staticmethod
    def _question(plan: Plan) -> Settings:
        return with_labels_of(replace(plan.settings, readout_rows=None), Settings())

    def _take(self, errors: dict[int, Quality]) -> None:
        self.errors = errors

    def _drop_superseded(self) -> None:
        if self._asked and self._asked != self._question(
            self._document.plan_after(self._limited(1))
        ):
            self._forget()

    def _forget(self) -> None:
        self.errors, self._asked = {}, None
        self.stop()
        self.changed.emit()


def _errors(study: Study, plans: list[Plan], progress: Progress) -> dict[int, Quality]:
    errors = {}
    for done, plan in enumerate(plans):
        report = part(progress, _TITLE, done, len(plans))
        try:
            layout = study.design(plan.settings, report, predecessor=plan.predecessor)
        except ConstraintError:
            if plan is plans[-1]:
                raise
        else:
            errors[plan.settings.readout_rows or 0] = layout.quality
    return errors
