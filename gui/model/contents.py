"""What the open document holds, and what follows from that, such as a stale layout."""

from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from engine.recommend import default_estimator
from engine.settings.settings import Settings
from gui.model.actuators import lack_of_commands
from gui.model.data import OpenData, name_of
from gui.model.plan import Plan
from gui.model.run_edits import with_runs_of
from gui.model.state import KeptSensors, Reading, State
from io_formats.common.import_options import NO_OPTIONS
from io_formats.documents.project import Project, StoredLayout

_UNDO_LIMIT = 500


class Status(Enum):
    """How the document's layout stands to its plan and its data."""

    NO_LAYOUT = auto()
    DESIGNED = auto()
    RESTORED = auto()
    """It is shown as it was opened or stored, and may be from other data."""
    SETTINGS_CHANGED = auto()
    DATA_CHANGED = auto()


class Contents(QObject):
    """What a document holds. `Document` adds the ways to change it."""

    opened = Signal()
    """Another document has replaced the open one."""
    data_changed = Signal()
    settings_changed = Signal()
    layout_changed = Signal()
    stored_changed = Signal()
    image_changed = Signal()
    changed = Signal()
    """Emitted after each of the other signals, and after saving."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.revision = 0
        """Counts the edits, including undo and redo."""
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_UNDO_LIMIT)
        self.history.cleanChanged.connect(self.changed)
        self._reset(Project(), None, None)

    def _reset(self, project: Project, path: Path | None, data: OpenData | None) -> None:
        self.path = path
        self.data = data
        self.data_problem = ""
        """Why the project's data could not be read."""
        self.inputs = project.inputs
        self.options = project.import_options
        self.checksum = project.checksum
        self.target, self.target_checksum = project.target, project.target_checksum
        self.commands = project.commands
        self.layout = self._opened_layout = project.layout
        self._reading = self._present_reading()
        self._earlier_reading: Reading | None = None
        """What the layout was designed on, if other data has been read since."""
        if project.layout_outdated and self._is_of_present_data(project.layout):
            self._earlier_reading = self._reading._replace(checksum="")  # only its options differed
        self._same_readings = {self._reading: self._reading}
        """For each reading, the first one that gave the same values."""
        self._confirmed_rig = Rig()
        self.image_path = project.image
        self.image: Floats | None = None
        self.view = project.view
        plan, layout = Plan.of(project.settings, project.predecessor), project.layout
        state = State(self._reading, plan, project.kept)
        if layout and state.is_of_other_data(layout):
            plan = plan.using(with_runs_of(plan.settings, layout.settings))
        is_current = layout and plan.gave(layout) and not project.layout_outdated
        self._set(replace(state, restored=layout if is_current else None))
        self._touched = False

    def _set(self, state: State) -> None:
        """The state is remembered as it was made, because its data may come back."""
        self._made, self._state = state, state.for_data(self._reading)

    def _present_reading(self) -> Reading:
        target = self.target and replace(self.target, inputs=(), kind=None)
        return Reading(
            self.options, self.checksum, target, self.target_checksum, bool(self.commands)
        )

    @property
    def status(self) -> Status:
        if self.layout is None:
            return Status.NO_LAYOUT
        if self._state.restored:
            return Status.RESTORED
        same_reading = self._earlier_reading in (None, self._reading)
        if not (same_reading and self._is_of_present_data(self.layout)):
            return Status.DATA_CHANGED
        return Status.DESIGNED if self.plan.gave(self.layout) else Status.SETTINGS_CHANGED

    @property
    def stale(self) -> bool:
        return self.status not in (Status.DESIGNED, Status.RESTORED)

    @property
    def current_layout(self) -> Layout | None:
        """The layout, unless it is stale."""
        return None if self.stale else self.layout

    @property
    def editable_layout(self) -> Layout | None:
        """The layout, stale or not, if it was designed on the present data."""
        is_editable = self.status is not Status.DATA_CHANGED and self._is_of_present_data(
            self.layout
        )
        return self.layout if is_editable else None

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def default_estimator(self) -> str | None:
        """None if it is the method's own."""
        return default_estimator(bool(self.commands), bool(self.target))

    @property
    def lack_of_commands(self) -> str:
        """Why the layout cannot run on the open data, if it needs commands that are not there."""
        return lack_of_commands(self.layout, self.snapshots)

    @property
    def plan(self) -> Plan:
        return self._state.plan

    @property
    def kept(self) -> KeptSensors | None:
        return self._state.kept

    @property
    def moves(self) -> str | None:
        """Which sensors a new rig or constraint has just moved. None after any other edit."""
        return None if self.stale else self._state.moves

    @property
    def stored(self) -> tuple[StoredLayout, ...]:
        return self._state.stored

    @property
    def snapshots(self) -> Snapshots | None:
        return self.data.snapshots if self.data else None

    @property
    def plane(self) -> Plane | None:
        known = self.snapshots or self.layout
        return known.plane if known else None

    @property
    def stated_rig(self) -> Rig:
        """The rig from the files' headers. The rig in the settings overrides it."""
        if self.snapshots and not self._state.restored:
            return self.snapshots.rig
        return self._headers(self.layout) if self.layout else Rig()

    @property
    def rig(self) -> Rig:
        """The rig that an export would hold. A layout from other data keeps its own rig."""
        if layout := self.current_layout:
            return layout.rig
        return self.settings.rig.over(self.stated_rig)

    @property
    def rig_confirmed(self) -> bool:
        """Whether particle images have shown that the rig's origin and scale are right."""
        rig, confirmed = self.rig, self._confirmed_rig
        return rig.places_image and (rig.origin, rig.scale) == (confirmed.origin, confirmed.scale)

    @property
    def empty(self) -> bool:
        return not self.inputs and self.layout is None

    @property
    def modified(self) -> bool:
        return self._touched or not self.history.isClean()

    @property
    def name(self) -> str:
        return self.path.stem if self.path else name_of(self.inputs)

    def project(self, view: dict[str, Any]) -> Project:
        return Project(
            self.inputs,
            self.options if self.inputs else NO_OPTIONS,
            self.checksum,
            self.settings,
            self.layout,
            self.status is Status.DATA_CHANGED,
            self.stored,
            self.image_path,
            view,
            target=self.target,
            target_checksum=self.target_checksum,
            predecessor=self.plan.predecessor,
            commands=self.commands,
        )

    def _is_of_present_data(self, layout: Layout | None) -> bool:
        if layout is None or layout.source.checksum != self.checksum:
            return False
        return (layout.target.source.checksum if layout.target else None) == self.target_checksum

    def _headers(self, layout: Layout) -> Rig:
        """The rig under the user's: the data's own, or else the one that the layout came with."""
        if self.snapshots and layout.source.checksum == self.checksum:
            return self.snapshots.rig
        earlier = (self._opened_layout, *(entry.layout for entry in self.stored), layout)
        return next(each.rig for each in earlier if each and each.estimator is layout.estimator)
