"""What the open document holds, and what follows from that, such as a stale layout."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from engine.settings.settings import Settings
from gui.model.data import Data, name_of
from gui.model.history import Hold, State
from gui.model.tuning import Tuning
from io_formats.common.import_options import NO_OPTIONS
from io_formats.documents.project import Project, StoredLayout

_UNDO_LIMIT = 500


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

    def _reset(self, project: Project, path: Path | None, data: Data | None) -> None:
        self.path = path
        self.data = data
        self.data_problem = ""
        """Why the project's data could not be read."""
        self.inputs = project.inputs
        self.options = project.import_options
        self.checksum = project.checksum
        self.target, self.target_checksum = project.target, project.target_checksum
        self.layout = self._opened_layout = project.layout
        # Any other checksum outdates the layout by itself, and only while it differs.
        outdated = project.layout_outdated and self._is_of_present_data(project.layout)
        self._layout_of_old_data = project.layout if outdated else None
        # The data's options and checksum, the state and the revision before other data came.
        self._before_new_data: tuple[object, State, int] | None = None
        self._confirmed_rig = Rig()
        self.image_path = project.image
        self.image: Floats | None = None
        self.view = project.view
        self._state = State(Tuning.of(project.settings), project.kept)
        if self.layout and self.layout.settings == self.settings and not project.layout_outdated:
            self._state = replace(self._state, adopted=self.layout)
        self._touched, self._data_version = False, 0
        self._target_since: int | None = None

    @property
    def settings(self) -> Settings:
        return self._state.tuning.settings

    @property
    def tuning(self) -> Tuning:
        return self._state.tuning

    @property
    def own_layout(self) -> Layout | None:
        """The layout, stale or not, if it was designed on the present data."""
        layout = None if self.outdated else self.layout
        return layout if self._is_of_present_data(layout) else None

    @property
    def hold(self) -> Hold | None:
        return self._state.hold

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
        if self.snapshots and not self.adopted:
            return self.snapshots.rig
        return self._headers(self.layout) if self.layout else Rig()

    @property
    def rig(self) -> Rig:
        """The rig that an export would hold. A layout from other data keeps its own rig."""
        if self.layout and not self.stale:
            return self.layout.rig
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
    def adopted(self) -> bool:
        """Whether the layout is shown as it was opened or stored, and not designed again."""
        return self._state.adopted is not None

    @property
    def outdated(self) -> bool:
        """Whether the layout was designed on other data, and the user has not accepted it."""
        if self.layout is None or self.adopted:
            return False
        return self.layout is self._layout_of_old_data or not self._is_of_present_data(self.layout)

    @property
    def stale(self) -> bool:
        """Whether the layout is missing, or does not match the settings and the data."""
        return self.layout is None or self.outdated or self.layout.settings != self.settings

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
            self.outdated,
            self.stored,
            self.image_path,
            view,
            target=self.target,
            target_checksum=self.target_checksum,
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
