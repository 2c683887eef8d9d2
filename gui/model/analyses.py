"""Analyses other than the design: comparing methods, and finding the fewest sensors."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.data.subsets import choose_components
from engine.design.results import Comparison
from engine.design.warnings import target_warnings
from engine.selection import METHODS, objection
from engine.settings.settings import Settings
from gui.model import edits
from gui.model.designer import Designer
from gui.model.document import Document
from gui.model.plan import Plan, without_unused_values
from gui.model.run_edits import with_labels_of
from gui.support.jobs import Jobs

_MAX_SENSORS_TRIED = 100


class Analyses(QObject):
    changed = Signal()
    answered = Signal(str)

    def __init__(self, document: Document, designer: Designer, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._designer, self._jobs = document, designer, jobs
        self.comparison: Comparison | None = None
        self._asked: Settings | None = None
        self._compared: Settings | None = None
        document.data_changed.connect(self._forget)
        document.settings_changed.connect(self._drop_superseded)
        jobs.changed.connect(self.changed)

    @property
    def comparing(self) -> bool:
        return self._jobs.active("compare")

    @property
    def comparison_stale(self) -> bool:
        return self.comparison is not None and self._compared != self._common_settings()

    def compare(self, methods: tuple[str, ...]) -> None:
        if data := self._document.data:
            settings = self._asked = self._common_settings()
            count = len(choose_components(data.snapshots.components, settings.components))
            has_cost = settings.cost is not None
            reasons = {m: objection(m, count, has_cost) for m in methods if m in METHODS}
            # If none can serve, the comparison itself says why.
            if able := tuple(name for name in methods if not reasons.get(name)):
                methods = able
                if left_out := " ".join(filter(None, reasons.values())):
                    self.answered.emit(f"Left out of the comparison: {left_out}")
            work = partial(data.study.compare, settings, methods)
            self._jobs.submit("compare", "Comparing methods", work, partial(self._take, settings))

    def try_method(self, method: str) -> None:
        settings = with_labels_of(self._common_settings(), self._document.settings)
        self._document.edit("Change method", edits.with_method(settings, method))
        if self._document.stale:
            self._designer.run()

    def recommend(self) -> None:
        search = Plan(edits.recommended(self._document.settings), self._document.plan.predecessor)
        self._document.set_plan("Recommend", search.without_unused_predecessor())
        if self._document.stale:
            self._designer.run()

    def find_fewest(self, target: float) -> None:
        if data := self._document.data:
            settings = self._document.settings
            largest = replace(settings, sensors=max(settings.sensors, _MAX_SENSORS_TRIED), kept=())
            plan = self._document.plan_after(largest)
            work = partial(
                data.study.fewest_sensors, plan.settings, target, predecessor=plan.predecessor
            )
            take = partial(self._take_fewest, target, plan)
            self._jobs.submit("fewest", "Finding the fewest sensors", work, take)

    def stop(self) -> None:
        self._jobs.withdraw("compare", "fewest")

    def _common_settings(self) -> Settings:
        """The settings that are the same for every method of a comparison."""
        settings = with_labels_of(self._document.settings, Settings())
        settings = edits.with_method(settings, Settings.method)
        return without_unused_values(settings, self._document.default_estimator)

    def _take(self, settings: Settings, comparison: Comparison) -> None:
        self.comparison, self._compared = comparison, settings

    def _take_fewest(self, target: float, plan: Plan, count: int) -> None:
        settings = replace(plan.settings, sensors=count)
        self._document.set_plan("Use fewest sensors", plan.using(settings))
        if self._document.stale:
            self._designer.run()
        answer = f"The fewest sensors that reach an error of {target:g}: {count}."
        self.answered.emit(" ".join([answer, *target_warnings(settings)]))

    def _drop_superseded(self) -> None:
        self._jobs.withdraw("fewest")
        if self._asked != self._common_settings():
            self._jobs.withdraw("compare")
        self.changed.emit()

    def _forget(self) -> None:
        self.comparison = None
        self.stop()
        self.changed.emit()
