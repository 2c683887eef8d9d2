"""Designs a longer layout in the background. If layouts nest, it gives every smaller count."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.base.errors import ConstraintError
from engine.base.progress import Progress
from engine.design.new_rig import same_design
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.settings import AUTO, Settings
from engine.study import Study
from gui.model.contents import Status
from gui.model.document import Document
from gui.model.edits import is_prefix
from gui.model.plan import Plan, applicable_values
from gui.model.run_edits import with_labels_of
from gui.support.jobs import Jobs

MAX_CHARTED = 100
"""Above this count, the errors of all smaller counts take far longer than the design."""

_STRIDE = 20


def look_ahead_count(count: int) -> int:
    """The maximum of the count slider and of the look-ahead, for a layout of `count` sensors."""
    return max(2, -(-count // _STRIDE) + 1) * _STRIDE


def nests(settings: Settings) -> bool:
    """Whether the first k sensors of a layout are also the layout of k sensors."""
    if settings.min_spacing or settings.no_overlap:
        return False  # a count that must be packed tightly gets other sensors
    if settings.readout_rows:
        return False  # the bands are chosen for the count
    shortlisted = settings.selection_lags and "selection_lags" in applicable_values(settings)
    if shortlisted and (settings.exchange is not False or settings.noise_variance is None):
        return False  # the exchanges and the default noise variance depend on the count
    return settings.method in METHODS and METHODS[settings.method].nested


class LookAhead(QObject):
    changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._layout: Layout | None = None
        self._asked: Plan | None = None
        self._question: object = None
        self._longer: Layout | None = None
        document.data_changed.connect(self._forget)
        document.settings_changed.connect(self._drop_if_useless)

    @property
    def recommendation(self) -> Plan | None:
        """The present layout as settings that nest, if it is a recommendation that does not.

        They keep its sensors, and add further ones by its tuned values, with no exchanges.
        """
        document = self._document
        layout, plan = document.editable_layout, document.plan
        recommended = plan.search or plan.settings.method == AUTO
        if layout is None or document.stale or not recommended or nests(plan.settings):
            return None
        plan = plan.keeping(layout)
        return (
            plan.using(replace(plan.settings, exchange=False)) if plan.settings.exchange else plan
        )

    @property
    def _plan(self) -> Plan:
        return self.recommendation or self._document.plan

    @property
    def longer(self) -> Layout | None:
        """A layout that starts with the sensors which the present settings will give."""
        document = self._document
        was_designed = document.status in (Status.DESIGNED, Status.SETTINGS_CHANGED)
        layouts = self._layout, document.layout if was_designed else None
        # Every panel asks after every change, and comparing settings is slow.
        if (question := (layouts, self._plan, document.stated_rig)) != self._question:
            nested = (each for each in layouts if each and nests(each.settings))
            self._longer = next((each for each in nested if self._begins(each)), None)
            self._question = question
        return self._longer

    def extend(self) -> None:
        """Start to design a longer layout, unless a long enough one was already requested."""
        document, plan, asked = self._document, self._plan, self._asked
        settings = plan.settings
        if document.data is None or document.stale or not nests(settings):
            return
        if settings.sensors >= MAX_CHARTED:
            return
        count = min(look_ahead_count(settings.sensors), MAX_CHARTED)
        if asked and asked.settings.sensors >= count and self._begins(asked):
            return
        wanted = self._asked = plan.using(replace(settings, sensors=count))
        self._jobs.submit(
            "look ahead",
            "Preparing layouts with more sensors",
            partial(_longest_layout, document.data.study, wanted),
            self._take,
            failed=lambda _: None,  # the slider then waits for each design, which reports the error
            cancelled=self._allow_again,
            background=True,
        )

    def _begins(self, longer: Plan | Layout) -> bool:
        """Whether the present layout is the start of that of `longer`, times and labels aside."""
        plan = self._plan
        timed = with_labels_of(replace(longer.settings, rig=plan.settings.rig), plan.settings)
        same_rig = same_design(longer.settings, timed, self._document.stated_rig)
        return (
            same_rig and longer.predecessor == plan.predecessor and is_prefix(timed, plan.settings)
        )

    def _take(self, layout: Layout) -> None:
        self._layout = layout
        self.changed.emit()

    def _allow_again(self) -> None:
        self._asked = None

    def _drop_if_useless(self) -> None:
        """Stop a design that is no longer needed. A finished one stays, for an undo."""
        running = self._jobs.active("look ahead")
        if running and self._asked and not self._begins(self._asked):
            self._forget()

    def _forget(self) -> None:
        self._layout = self._asked = None
        self._jobs.withdraw("look ahead")


def _longest_layout(study: Study, plan: Plan, progress: Progress) -> Layout:
    """The layout with the plan's count or, if that is too many, with as many as fit."""
    settings = plan.settings
    try:
        return study.design(settings, progress, True, plan.predecessor)
    except ConstraintError as error:
        if not max(len(settings.fixed), 1) <= error.fitted < settings.sensors:
            raise
        return study.design(
            replace(settings, sensors=error.fitted), progress, True, plan.predecessor
        )
