"""Recomputes the layout, and the results that are drawn with it, when the document changes."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from engine.base.arrays import Flags, Floats
from engine.base.errors import FewpointError
from engine.base.progress import Progress, Step
from engine.data.rig_advice import MIRROR_START
from engine.design.checking import check_layout, estimate_amplitudes
from engine.design.new_rig import is_rig_warning, same_design
from engine.design.results import Check, Spectrum, Survey
from engine.layout import Layout
from engine.settings.settings import AUTO, Settings
from gui.model.data import Data
from gui.model.document import Document
from gui.model.edits import SensorPositions, by_hand
from gui.model.history import Hold
from gui.model.keeping import fitted
from gui.model.look_ahead import MAX_CHARTED, LookAhead
from gui.model.targets import can_score, with_target_controls
from gui.support.jobs import Jobs

_EDIT_DELAY = 120  # ms without an edit before a design starts
_CACHED_LAYOUTS = 12  # so that undo needs no new design
_CACHE_BYTES = 200_000_000
_JOBS = ("survey", "design", "estimate", "candidates", "spectrum")


@dataclass(frozen=True, eq=False)
class Estimate:
    """A layout's amplitudes for the open data."""

    layout: Layout
    amplitudes: Floats
    check: Check | None
    """The layout's error on the open data, if it was designed on other data."""
    is_of_open_target: bool = True
    """False if the layout estimates something else than a new design would."""


class Designer(QObject):
    changed = Signal()
    refused = Signal(str)
    """Why a layout cannot be made. Further edits that fail as well only set `problem`."""

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self.automatic = True
        """Whether every edit is followed by a new design."""
        self.ahead = LookAhead(document, jobs)
        self.ahead.changed.connect(self.changed)
        self.survey: Survey | None = None
        self.spectrum: Spectrum | None = None
        self.candidates: Flags | None = None
        self.problem = ""
        self._refusing = False
        self._estimate: Estimate | None = None
        self._designed: list[Estimate] = []
        self._picks: tuple[int, ...] | None = None
        self._asked = document.settings
        self._edit_timer = QTimer(self, singleShot=True, interval=_EDIT_DELAY)
        self._edit_timer.timeout.connect(self._follow_edit)
        document.data_changed.connect(self._forget)
        document.settings_changed.connect(self._edited)
        document.changed.connect(self.changed)
        jobs.changed.connect(self.changed)

    @property
    def working(self) -> bool:
        """Whether a new layout is being designed, or soon will be."""
        awaited = self._edit_timer.isActive() and self.automatic and self._document.stale
        return awaited or self._jobs.active("design")

    @property
    def settled(self) -> bool:
        return not self._edit_timer.isActive() and not self._jobs.busy

    @property
    def estimate(self) -> Estimate | None:
        """The estimate by the document's layout, or None until it has been computed."""
        estimate = self._estimate
        return estimate if estimate and estimate.layout is self._document.layout else None

    @property
    def warnings(self) -> tuple[str, ...]:
        document, check = self._document, self.estimate and self.estimate.check
        # A layout's warnings include the survey's, and are more exact.
        findings = document.layout if self.working or not document.stale else None
        source = document.snapshots and document.snapshots.source
        target = document.data.target_values if document.data else None
        sources = (
            check,
            findings or self.survey,
            source,
            None if target is None else target.source,
        )
        found = (with_target_controls(text) for item in sources if item for text in item.warnings)
        texts = dict.fromkeys(found)
        confirmed = document.rig_confirmed
        return tuple(text for text in texts if not (confirmed and text.startswith(MIRROR_START)))

    @property
    def rig_doubts(self) -> tuple[str, ...]:
        """The warnings that cast doubt on the present layout's rig."""
        return () if self._document.stale else tuple(filter(is_rig_warning, self.warnings))

    def shown_sensors(self) -> tuple[SensorPositions, bool]:
        """The sensors to show, and whether they match the present settings."""
        document = self._document
        settings, layout = document.settings, document.layout
        if document.stale:
            if by_hand(settings):
                return SensorPositions(settings.fixed, settings.pinned), not self.problem
            if longer := self.ahead.longer:
                points = longer.sensor_points[: settings.sensors]
                return SensorPositions.of(points, settings), not self.problem
        if self._picks and document.snapshots and self._jobs.active("design"):
            return SensorPositions.of(
                document.snapshots.plane.points[list(self._picks)], settings
            ), True
        if layout is None:
            return SensorPositions(), False
        return SensorPositions.of(layout.sensor_points, layout.settings), not document.stale

    def run(self) -> None:
        """Design the layout now."""
        self._refusing = False
        self._start(design=True)

    def refresh(self) -> None:
        """Compute the results that are drawn with the layout, without designing it again."""
        self._start(design=False)

    def set_automatic(self, automatic: bool) -> None:
        self.automatic = automatic
        if automatic and self._document.stale and not self.working:
            self._follow_edit()

    def stop(self) -> None:
        self._edit_timer.stop()
        self._jobs.withdraw(*_JOBS)

    def _forget(self) -> None:
        self.survey = self.spectrum = self.candidates = self._estimate = None
        self._designed.clear()
        self.problem = ""
        self.stop()

    def _edited(self) -> None:
        document = self._document
        if self._jobs.active("design") and document.stale and self._serves(self._asked):
            return
        self.problem = ""
        self.stop()
        known = [each for each in self._designed if self._serves(each.layout.settings)]
        if known and document.stale and not document.tuning.awaited:
            self._take(known[0])
        self._refusing &= document.stale
        if document.data:
            self._edit_timer.start()

    def _serves(self, settings: Settings) -> bool:
        """Whether a design for these settings is also one for the document's."""
        return same_design(settings, self._document.settings, self._document.stated_rig)

    def _follow_edit(self) -> None:
        if self.automatic or not self._document.stale:
            self._start(design=self._document.stale)
        self.changed.emit()

    def _start(self, design: bool) -> None:
        data, settings, layout = self._document.data, self._document.settings, self._document.layout
        if data is None:
            return
        self.problem, self._picks, self._asked = "", None, settings
        self.stop()
        submit, failed = self._jobs.submit, self._fail
        survey = partial(data.study.survey, settings)
        submit("survey", "Computing the statistics", survey, self._take_survey, failed=failed)
        if design and (awaited := self._document.tuning.awaited):
            submit(
                "design",
                "Finding the error before the edit",
                partial(data.study.design, awaited),
                self._take_awaited,
                failed=lambda _: self._take_awaited(None),
            )
        elif design:
            title = "Recommending a layout" if settings.method == AUTO else "Designing the layout"
            work = partial(_design, data, settings, self._document.hold)
            take, show = lambda result: self._take(*result), self._show_picks
            submit("design", title, work, take, failed=failed, stepped=show)
        elif layout is not None and self.estimate is None:
            estimate = partial(_estimate, data, layout)
            submit("estimate", "Estimating the field", estimate, self._take_estimate, failed=failed)
        self._find_candidates_and_modes(data, settings)
        if not design:
            self.ahead.extend()

    def _find_candidates_and_modes(self, data: Data, settings: Settings) -> None:
        # An error in these jobs also stops the design, which reports it.
        self._jobs.submit(
            "candidates",
            "Finding where sensors may go",
            partial(data.study.candidates, settings),
            self._take_candidates,
            failed=lambda _: self._take_candidates(None),
        )
        self._find_modes(data, settings)

    def _find_modes(self, data: Data, settings: Settings) -> None:
        layout = self._document.layout
        if layout and settings.method == AUTO and not self._document.stale:
            settings = replace(settings, modes=layout.mode_count)
        self._jobs.submit(
            "spectrum",
            "Finding the modes",
            partial(data.study.spectrum, settings),
            self._take_spectrum,
            failed=lambda _: self._take_spectrum(None),
        )

    def _take_awaited(self, layout: Layout | None) -> None:
        tuning = self._document.tuning._replace(awaited=None)
        self._document.amend(tuning.taking_over(layout) if layout else tuning)
        self._start(design=self._document.stale)

    def _take_survey(self, survey: Survey) -> None:
        self.survey = survey

    def _take_candidates(self, candidates: Flags | None) -> None:
        self.candidates = candidates

    def _take_spectrum(self, spectrum: Spectrum | None) -> None:
        self.spectrum = spectrum

    def _show_picks(self, step: Step) -> None:
        if step.sensors is not None:
            self._picks = step.sensors
            self.changed.emit()

    def _take_estimate(self, estimate: Estimate) -> None:
        self._estimate = estimate

    def _take(self, estimate: Estimate, moves: str = "") -> None:
        document = self._document
        # The rig's times may have been typed since the design began.
        settings = replace(estimate.layout.settings, rig=document.settings.rig)
        layout = document.relabel(estimate.layout, settings)
        self._estimate = estimate = replace(estimate, layout=layout)
        others = [each for each in self._designed if each.layout.settings != layout.settings]
        limit = min(_CACHED_LAYOUTS, 1 + _CACHE_BYTES // layout.modes.nbytes)
        self._designed = [estimate, *others][:limit]
        self._refusing = False
        document.set_layout(layout, moves)
        if document.data and settings.method == AUTO:
            self._find_modes(document.data, settings)
        self.ahead.extend()

    def _fail(self, error: FewpointError) -> None:
        self.problem = str(error)
        self._jobs.withdraw("design")
        if not self._refusing:
            self._refusing = True
            self.refused.emit(self.problem)


def _design(
    data: Data, settings: Settings, hold: Hold | None, progress: Progress
) -> tuple[Estimate, str]:
    """The new layout's estimate, and a sentence on any kept sensors that had to move."""
    settings, moves = fitted(data, settings, hold, progress)
    layout = data.study.design(settings, progress, curve=settings.sensors <= MAX_CHARTED)
    return _estimate(data, layout, progress), moves


def _estimate(data: Data, layout: Layout, progress: Progress) -> Estimate:
    check = None
    snapshots, target = data.snapshots, data.target_values
    foreign = layout.checksum != data.checksum
    scored = not foreign or can_score(layout, snapshots, target)
    if foreign and scored:
        check = check_layout(
            layout, snapshots, progress=progress, memory=data.memory, target=target
        )
    return Estimate(layout, estimate_amplitudes(layout, snapshots, progress), check, scored)
