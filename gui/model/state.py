"""The part of a document that undo restores, and how each kind of edit changes it. No Qt."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.base.arrays import Position
from engine.base.options import Stage
from engine.data.rig import Rig
from engine.design.new_rig import MISFIT, relabelled, same_design
from engine.layout import Layout
from engine.recommend import default_estimator
from engine.settings.settings import AUTO, Settings, Zones
from gui.model.edits import with_sensors_of
from gui.model.plan import Plan
from gui.model.run_edits import with_labels_of, with_runs_of
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions
from io_formats.documents.project import StoredLayout


class Reading(NamedTuple):
    """How the snapshots and the target were read, and what that gave. It holds no paths."""

    options: ImportOptions
    checksum: str | None
    target: TargetInput | None
    target_checksum: str | None
    has_commands: bool
    """If so, `checksum` is of them too."""


@dataclass(frozen=True)
class KeptSensors:
    """Sensors that the window keeps in place through a new rig, constraint or count."""

    home: tuple[Position, ...]
    """Where they were at first. A sensor that was replaced returns when it fits again."""
    by_hand: bool
    """Whether the user had placed them. If not, other modes or snapshots select them afresh."""
    exchange: bool | None
    """That setting at first. A new count turns it off for as long as they are kept."""

    @classmethod
    def of(cls, layout: Layout) -> "KeptSensors":
        settings = layout.settings
        exchange = layout.hyperparameters.exchange if settings.method == AUTO else settings.exchange
        return cls(with_sensors_of(settings, layout).fixed, settings.fixes_sensors, exchange)

    def all_stay(self, layout: Layout) -> bool:
        """Whether a layout that has taken a new rig is certain to need no sensor moved."""
        settings = layout.settings
        at_home = all(now == home for now, home in zip(settings.fixed, self.home, strict=False))
        misfit = any(each.code == MISFIT for each in layout.warnings)
        # With a region of interest, only the data shows whether a window meets the mask.
        return at_home and not misfit and not settings.zones.interest


@dataclass(frozen=True)
class State:
    reading: Reading
    """The data that this state was made on. Only a `RunSwap` restores older data."""
    plan: Plan
    stored: tuple[StoredLayout, ...] = ()
    restored: Layout | None = None
    """A finished layout to show unchanged, instead of one designed from the plan."""
    kept: KeptSensors | None = None
    moves: str | None = None
    """Which sensors the last new rig or constraint moved: "" for none, None after other edits."""

    def planning(
        self, plan: Plan, restored: Layout | None = None, kept: KeptSensors | None = None
    ) -> "State":
        return State(
            self.reading, plan, self.stored, restored, kept if plan.settings.kept else None
        )

    def edited(self, plan: Plan) -> "State":
        """After any other edit. It lets go of the kept sensors if it was made to get others."""
        before, after, kept = self.plan.settings, plan.settings, self.kept
        if kept is None:
            return self.planning(plan)
        wants_others = after.method == AUTO or before.differ(after, Stage.SELECTION)
        if after.kept and (kept.by_hand or not wants_others):
            return self.planning(plan, kept=kept)
        return self.planning(_afresh(plan, kept if before.exchange == after.exchange else None))

    def constrained(
        self, settings: Settings, layout: Layout | None, headers: Rig, can_move: bool
    ) -> "State":
        """After an edit of the constraints, which keeps the sensors that still fit.

        `layout` is None if it is stale. It takes the new rig if no sensor needs to or can move.
        """
        plan = self.plan.using(settings)
        if layout is None:
            return replace(self, plan=plan, restored=None, moves="")
        plan, kept, restored = plan.keeping(layout), self.kept or KeptSensors.of(layout), None
        if replace(self.back_to(layout).settings, rig=settings.rig) == settings:
            restored = self.under_plan(layout, plan, headers)
            if can_move and not kept.all_stay(restored):
                restored = None
        return replace(self, plan=plan, restored=restored, kept=kept, moves="")

    def showing(self, layout: Layout, headers: Rig, has_data: bool) -> "State":
        """With a finished layout, under the rig and the zones of the project."""
        plan = self.back_to(layout)
        its, project = plan.settings, self.plan.settings
        zones = its.zones if project.zones == Zones() else project.zones
        settings = replace(its, rig=project.rig.over(its.rig), zones=zones)
        plan = plan.using(settings)
        if not same_design(its, settings, headers):
            plan = plan.keeping(layout)
        # Another region of interest needs another estimator, which only the data can give.
        refit = has_data and zones.interest != its.zones.interest
        return self.planning(plan, None if refit else self.under_plan(layout, plan, headers))

    def back_to(self, layout: Layout) -> Plan:
        """The plan that gave a layout, with the labels of the project's runs.

        A layout of other data had other runs, so its exclusions and rates do not apply either.
        """
        take = with_runs_of if self.is_of_other_data(layout) else with_labels_of
        return self.plan.back_to(layout).using(take(layout.settings, self.plan.settings))

    def under_plan(self, layout: Layout, plan: Plan, headers: Rig) -> Layout:
        """The layout, unchanged, under a plan with another rig, other pins, zones or labels."""
        if self.is_of_other_data(layout):
            plan = plan.using(with_runs_of(plan.settings, layout.settings))
        layout = relabelled(layout, plan.settings, headers)
        return layout if plan.gave(layout) else replace(layout, predecessor=plan.predecessor)

    def is_of_other_data(self, layout: Layout) -> bool:
        return self.reading.checksum not in (None, layout.source.checksum)

    def for_data(self, reading: Reading) -> "State":
        """Without what was found on any other data."""
        if reading == self.reading:
            return self
        plan = _afresh(self.plan, self.kept) if self.kept and not self.kept.by_hand else self.plan
        plan = plan.searching_again()
        default = default_estimator(reading.has_commands, bool(reading.target))
        if reading.target and not self.reading.target:
            plan = plan.for_target(default)
        if reading.has_commands and not self.reading.has_commands:
            plan = plan.for_commands(default)
        return State(reading, plan, self.stored)


def _afresh(plan: Plan, kept: KeptSensors | None) -> Plan:
    """The plan with which the method selects all sensors except the pinned ones."""
    settings = replace(plan.settings, kept=())
    if kept and settings.selection_lags:
        settings = replace(settings, exchange=kept.exchange)
    return plan.using(settings).without_unused_predecessor()
