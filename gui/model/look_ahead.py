"""Designs a longer layout in the background. If layouts nest, it gives every smaller count."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.base.errors import ConstraintError
from engine.base.progress import Progress
from engine.data.rig import Rig
from engine.design.new_rig import same_design
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.settings import AUTO, Settings
from engine.study import Study
from gui.model.document import Document
from gui.model.edits import is_prefix
from gui.model.keeping import holding
from gui.model.tuning import Tuning, applicable_values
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
        self._asked: Settings | None = None
        self._question: object = None
        self._longer: Layout | None = None
        document.data_changed.connect(self._forget)
        document.settings_changed.connect(self._drop_if_useless)

    @property
    def recommendation(self) -> Tuning | None:
        """The present layout as settings that nest, if it is a recommendation that does not.

        They keep its sensors, and add further ones by its tuned values, with no exchanges.
        """
        document = self._document
        layout, tuning = document.own_layout, document.tuning
        recommended = tuning.search or tuning.settings.method == AUTO
        if layout is None or document.stale or not recommended or nests(tuning.settings):
            return None
        held = holding(tuning, layout)
        if held.settings.exchange:
            held = held._replace(settings=replace(held.settings, exchange=False))
        return held

    @property
    def _settings(self) -> Settings:
        return (self.recommendation or self._document.tuning).settings

    @property
    def longer(self) -> Layout | None:
        """A layout that starts with the sensors which the present settings will give."""
        document = self._document
        own = None if document.outdated or document.adopted else document.layout
        layouts = self._layout, own
        # Every panel asks after every change, and comparing settings is slow.
        if (question := (layouts, self._settings, document.stated_rig)) != self._question:
            nested = (each for each in layouts if each and nests(each.settings))
            self._longer = next((each for each in nested if self._begins(each.settings)), None)
            self._question = question
        return self._longer

    def extend(self) -> None:
        """Start to design a longer layout, unless a long enough one was already requested."""
        document = self._document
        settings = self._settings
        if document.data is None or document.stale or not nests(settings):
            return
        if settings.sensors >= MAX_CHARTED:
            return
        wanted = replace(settings, sensors=min(look_ahead_count(settings.sensors), MAX_CHARTED))
        if self._asked and self._asked.sensors >= wanted.sensors and self._begins(self._asked):
            return
        self._asked = wanted
        self._jobs.submit(
            "look ahead",
            "Preparing layouts with more sensors",
            partial(_longest_layout, document.data.study, wanted),
            self._take,
            failed=lambda _: None,  # the slider then waits for each design, which reports the error
            cancelled=self._allow_again,
            background=True,
        )

    def _begins(self, longer: Settings) -> bool:
        """Whether the present layout is the start of that of `longer`, whatever the rig's times."""
        settings = self._settings
        timed = replace(longer, rig=settings.rig)
        if not same_design(longer, timed, self._document.stated_rig):
            return False
        return is_prefix(_without_earlier_rig(timed), _without_earlier_rig(settings))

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


def _without_earlier_rig(settings: Settings) -> Settings:
    if (earlier := settings.edit_of) is None:
        return settings
    return replace(
        settings, edit_of=replace(earlier, settings=replace(earlier.settings, rig=Rig()))
    )


def _longest_layout(study: Study, settings: Settings, progress: Progress) -> Layout:
    """The layout with the settings' count or, if that is too many, with as many as fit."""
    try:
        return study.design(settings, progress, curve=True)
    except ConstraintError as error:
        if not max(len(settings.fixed), 1) <= error.fitted < settings.sensors:
            raise
        return study.design(replace(settings, sensors=error.fitted), progress, curve=True)
