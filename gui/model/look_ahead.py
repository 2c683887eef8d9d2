"""Designs a longer layout in the background. If layouts nest, it gives every smaller count."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.base.errors import ConstraintError
from engine.base.progress import Progress
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.settings import Settings
from engine.study import Study
from gui.model.document import Document
from gui.model.edits import is_prefix
from gui.model.tuning import applicable_values
from gui.support.jobs import Jobs

MAX_CHARTED = 100
"""Above this count, the errors of all smaller counts take far longer than the design."""

_STRIDE = 20


def look_ahead_count(count: int) -> int:
    """The maximum of the count slider and of the look-ahead, for a layout of `count` sensors."""
    return max(2, -(-count // _STRIDE) + 1) * _STRIDE


def nests(settings: Settings) -> bool:
    """Whether the first k sensors of a layout are also the layout of k sensors."""
    if settings.selection_lags and "selection_lags" in applicable_values(settings):
        return False  # the shortlist and the exchanges depend on the count
    return settings.method in METHODS and METHODS[settings.method].nested


class LookAhead(QObject):
    changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._layout: Layout | None = None
        self._asked: Settings | None = None
        document.data_changed.connect(self._forget)
        document.settings_changed.connect(self._drop_if_useless)

    @property
    def longer(self) -> Layout | None:
        """A layout that starts with the sensors which the present settings will give."""
        document = self._document
        own = None if document.outdated or document.adopted else document.layout
        for layout in (self._layout, own):
            if layout and nests(layout.settings) and is_prefix(layout.settings, document.settings):
                return layout
        return None

    def extend(self) -> None:
        """Start to design a longer layout, unless a long enough one was already requested."""
        document = self._document
        settings = document.settings
        if document.data is None or document.stale or not nests(settings):
            return
        if settings.sensors >= MAX_CHARTED:
            return
        wanted = replace(settings, sensors=min(look_ahead_count(settings.sensors), MAX_CHARTED))
        if self._asked and self._asked.sensors >= wanted.sensors:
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

    def _take(self, layout: Layout) -> None:
        self._layout = layout
        self.changed.emit()

    def _allow_again(self) -> None:
        self._asked = None

    def _drop_if_useless(self) -> None:
        if self._asked and not is_prefix(self._asked, self._document.settings):
            self._forget()

    def _forget(self) -> None:
        self._layout = self._asked = None
        self._jobs.withdraw("look ahead")


def _longest_layout(study: Study, settings: Settings, progress: Progress) -> Layout:
    """The layout with the settings' count or, if that is too many, with as many as fit."""
    try:
        return study.design(settings, progress, curve=True)
    except ConstraintError as error:
        if not max(len(settings.fixed), 1) <= error.fitted < settings.sensors:
            raise
        return study.design(replace(settings, sensors=error.fitted), progress, curve=True)
