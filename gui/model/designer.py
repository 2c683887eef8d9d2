"""Recomputes the layout, and the results that are drawn with it, when the document changes.

A design gives a first layout, which is drawn while its folds run. That never enters the document,
which stays stale until the layout is finished. So it cannot be exported, stored or saved.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QSignalBlocker, QTimer, Signal

from engine.base.arrays import Flags
from engine.base.errors import FewpointError
from engine.base.notices import Notice
from engine.base.progress import Progress, Step
from engine.design.new_rig import is_rig_warning, same_design
from engine.design.results import Spectrum, Survey
from engine.layout import Layout
from engine.selection.row_limit import RowLimit
from engine.settings.settings import AUTO, Settings
from gui.model import design_work
from gui.model.data import OpenData
from gui.model.design_work import Designed, Estimate
from gui.model.document import Document
from gui.model.edits import SensorPositions, by_hand
from gui.model.look_ahead import LookAhead
from gui.model.plan import Plan
from gui.model.run_edits import with_labels_of
from gui.support.jobs import Jobs

PENDING, NOT_COMPUTED = "pending", "not computed"

_EDIT_DELAY = 120  # ms without an edit before a design starts
_CACHED_LAYOUTS = 12  # so that undo needs no new design
_CACHE_BYTES = 200_000_000
_JOBS = ("survey", "design", "estimate", "candidates", "row_limit", "spectrum")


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
        self.row_limit: RowLimit | None = None
        self.problem: Notice | None = None
        self._refusing = False
        self.first: Designed | None = None
        """The layout of the present settings, while it lacks its cross-validated values."""
        self._estimate: Estimate | None = None
        self._designed: list[Estimate] = []
        self._picks: tuple[int, ...] | None = None
        self._asked = document.plan
        self._edit_timer = QTimer(self, singleShot=True, interval=_EDIT_DELAY)
        self._edit_timer.timeout.connect(self._follow_edit)
        document.data_changed.connect(self._forget)
        document.settings_changed.connect(self._edited)
        document.changed.connect(self.changed)
        jobs.changed.connect(self.changed)

    @property
    def working(self) -> bool:
        """Whether a new layout is being designed, or soon will be."""
        is_due = self._edit_timer.isActive() and self.automatic and self._document.stale
        return is_due or self._jobs.active("design")

    @property
    def settled(self) -> bool:
        return not self._edit_timer.isActive() and not self._jobs.busy

    @property
    def shown_layout(self) -> Layout | None:
        """The first layout if there is one, and else the document's, which may be stale."""
        return self.first.estimate.layout if self.first else self._document.layout

    @property
    def missing(self) -> str:
        """The words that stand for each cross-validated value of a first layout, or else ""."""
        if self.first is None:
            return ""
        return PENDING if self.working else NOT_COMPUTED

    @property
    def estimate(self) -> Estimate | None:
        """The estimate by the shown layout, or None until it has been computed."""
        estimate = self.first.estimate if self.first else self._estimate
        return estimate if estimate and estimate.layout is self.shown_layout else None

    @property
    def has_other_target(self) -> bool:
        """Whether the shown layout estimates something else than a new design would."""
        return self.estimate is not None and not self.estimate.is_of_open_target

    @property
    def warnings(self) -> tuple[Notice, ...]:
        document, check = self._document, self.estimate and self.estimate.check
        # A layout's warnings include the survey's, and are more exact.
        findings = self.shown_layout if self.working or self._shows_current else None
        source = document.snapshots and document.snapshots.source
        target = document.data.target_values if document.data else None
        sources = (
            check,
            findings or self.survey,
            source,
            None if target is None else target.source,
        )
        found = dict.fromkeys(each for item in sources if item for each in item.warnings)
        refuted = "rig-mirrored" if document.rig_confirmed else None
        return tuple(each for each in found if each.code != refuted)

    @property
    def rig_doubts(self) -> tuple[Notice, ...]:
        """The warnings that cast doubt on the present layout's rig."""
        return tuple(filter(is_rig_warning, self.warnings)) if self._shows_current else ()

    def shown_sensors(self) -> tuple[SensorPositions, bool]:
        """The sensors to show, and whether they match the present settings."""
        document = self._document
        settings, layout = document.settings, self.shown_layout
        if not self._shows_current:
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
        return SensorPositions.of(layout.sensor_points, layout.settings), self._shows_current

    def run(self) -> None:
        """Design the layout now, or go on from its first layout."""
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

    @property
    def _shows_current(self) -> bool:
        return self.first is not None or not self._document.stale

    def _forget(self) -> None:
        self.survey = self.spectrum = self.candidates = self.first = self._estimate = None
        self._designed.clear()
        self.problem = self.row_limit = None
        self.stop()

    def _edited(self) -> None:
        document = self._document
        if not (document.stale and self._serves(self._asked)):
            self.first = None
        elif self._jobs.active("design"):
            return
        self.problem = None
        known = [each for each in self._designed if self._serves(each.layout)]
        with QSignalBlocker(self):  # the document's own signal follows
            self.stop()
            if known and document.stale and not document.plan.unfinished:
                self._take(Designed(known[0], document.plan.using(known[0].layout.settings)))
        self._refusing &= document.stale
        if document.data:
            self._edit_timer.start()

    def _serves(self, design: Plan | Layout) -> bool:
        """Whether this design is also that of the document's plan."""
        plan, headers = self._document.plan, self._document.stated_rig
        same_start = design.predecessor == plan.predecessor
        return same_start and same_design(design.settings, plan.settings, headers)

    def _follow_edit(self) -> None:
        if self.automatic or not self._document.stale:
            self._start(design=self._document.stale)
        else:
            self.changed.emit()

    def _start(self, design: bool) -> None:
        # Otherwise every panel would be updated once for each job.
        with QSignalBlocker(self):
            self._submit_jobs(design)
        self.changed.emit()

    def _submit_jobs(self, design: bool) -> None:
        data, settings, layout = self._document.data, self._document.settings, self._document.layout
        if data is None:
            return
        self.problem, self._picks, self._asked = None, None, self._document.plan
        self.stop()
        submit, failed = self._jobs.submit, self._fail
        survey = partial(data.study.survey, settings)
        submit(
            "survey",
            "Computing the statistics",
            survey,
            partial(setattr, self, "survey"),
            failed=failed,
        )
        if design and self.first:
            self._finish(data, self.first)
        elif design:
            self._begin(data, settings)
        elif layout and self.estimate is None and not self._document.lack_of_commands:
            estimate = partial(design_work.estimate_of, data, layout)
            submit(
                "estimate",
                "Estimating the field",
                estimate,
                partial(setattr, self, "_estimate"),
                failed=failed,
            )
        candidates = partial(data.study.candidates, settings)
        self._find("candidates", "Finding where sensors may go", candidates)
        if settings.readout_rows:
            self._find("row_limit", "Finding the rows", partial(data.study.row_limit, settings))
        self._find_modes(data, settings)
        if not design:
            self.ahead.extend()

    def _begin(self, data: OpenData, settings: Settings) -> None:
        work, take = design_work.begin_and_finish, self._take
        # A longer layout shows both the sensors and their error already.
        if settings.folds and self._document.stale and self.ahead.longer is None:
            work, take = design_work.begin, self._take_first
        self._jobs.submit(
            "design",
            "Recommending a layout" if settings.method == AUTO else "Designing the layout",
            partial(work, data, self._document.plan, self._document.kept),
            take,
            failed=self._fail,
            stepped=self._show_picks,
        )

    def _finish(self, data: OpenData, first: Designed) -> None:
        work = partial(design_work.finish, data, first)
        self._jobs.submit("design", "Finding the error", work, self._take, failed=self._fail)

    def _find_modes(self, data: OpenData, settings: Settings) -> None:
        layout = self._document.layout
        if layout and settings.method == AUTO and not self._document.stale:
            settings = replace(settings, modes=layout.mode_count)
        self._find("spectrum", "Finding the modes", partial(data.study.spectrum, settings))

    def _find(self, name: str, title: str, work: Callable[[Progress], object]) -> None:
        """Set the attribute `name`. An error here also stops the design, which reports it."""
        take = partial(setattr, self, name)
        self._jobs.submit(name, title, work, take, failed=lambda _: take(None))

    def _show_picks(self, step: Step) -> None:
        if step.sensors is not None:
            self._picks = step.sensors
            self.changed.emit()

    def _take_first(self, designed: Designed) -> None:
        data = self._document.data
        assert data is not None, "other data withdraws the job"
        self.first, self._picks = designed, None
        self._finish(data, designed)
        self._find_modes(data, designed.plan.settings)  # again, so that they wait behind the folds

    def _take(self, designed: Designed) -> None:
        document, (estimate, plan, moves) = self._document, designed
        # The rig's times and the runs' labels may have been typed since the design began.
        settings = with_labels_of(plan.settings, document.settings)
        plan = plan.using(settings := replace(settings, rig=document.settings.rig))
        layout = document.under_plan(estimate.layout, plan)
        self._estimate = estimate = replace(estimate, layout=layout)
        others = [each for each in self._designed if each.layout.settings != layout.settings]
        limit = min(_CACHED_LAYOUTS, 1 + _CACHE_BYTES // layout.modes.nbytes)
        self._designed = [estimate, *others][:limit]
        self.first, self._refusing = None, False
        document.set_layout(layout, plan, moves)
        if document.data and settings.method == AUTO:
            self._find_modes(document.data, settings)
        self.ahead.extend()

    def _fail(self, error: FewpointError) -> None:
        self.problem = error.notice
        self._jobs.withdraw("design")
        if not self._refusing:
            self._refusing = True
            self.refused.emit(self.problem)
