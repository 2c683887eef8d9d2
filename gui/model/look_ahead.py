"""A longer layout than was asked for. Greedy layouts nest, so it answers for every count."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from engine.base.errors import ConstraintError
from engine.base.progress import Progress
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.settings import Settings
from gui.model.document import Document
from gui.model.edits import begins
from gui.model.tuning import applicable_values
from gui.support.jobs import Jobs

Answer = TypeVar("Answer")

MAX_CHARTED = 100
"""Beyond this count, the errors of all the smaller counts take far longer than the design."""

_STRIDE = 20


def reach(count: int) -> int:
    """How far the count slider goes, and how far is looked ahead, from `count` sensors."""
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
            if layout and nests(layout.settings) and begins(layout.settings, document.settings):
                return layout
        return None

    def extend(self) -> None:
        """Look beyond the document's layout, unless that has been done."""
        document = self._document
        settings = document.settings
        if document.data is None or document.stale or not nests(settings):
            return
        if settings.sensors >= MAX_CHARTED:
            return
        wanted = replace(settings, sensors=min(reach(settings.sensors), MAX_CHARTED))
        if self._asked and self._asked.sensors >= wanted.sensors:
            return
        self._asked = wanted
        self._jobs.submit(
            "look ahead",
            "Looking ahead to more sensors",
            partial(as_many_as_fit, partial(document.data.study.design, curve=True), wanted),
            self._take,
            failed=lambda _: None,  # the slider then waits for each design, which says why
            cancelled=self._allow_again,
            background=True,
        )

    def _take(self, layout: Layout) -> None:
        self._layout = layout
        self.changed.emit()

    def _allow_again(self) -> None:
        self._asked = None

    def _drop_if_useless(self) -> None:
        if self._asked and not begins(self._asked, self._document.settings):
            self._forget()

    def _forget(self) -> None:
        self._layout = self._asked = None
        self._jobs.withdraw("look ahead")


def as_many_as_fit(ask: Callable[..., Answer], settings: Settings, progress: Progress) -> Answer:
    """Put a question about more sensors than the user chose, or as many as there is room for."""
    try:
        return ask(settings, progress=progress)
    except ConstraintError as error:
        if not max(len(settings.fixed), 1) <= error.fitted < settings.sensors:
            raise
        return ask(replace(settings, sensors=error.fitted), progress=progress)
