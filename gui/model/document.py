"""The open document: everything that a project file holds, and the undo history."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, count
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO, Settings
from engine.study import Study
from gui.model.tuning import Tuning
from io_formats.campaign.loading import EXAMPLE
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.documents.input_files import InputFiles
from io_formats.documents.project import Project, StoredLayout

_UNDO_LIMIT = 500


@dataclass(frozen=True, eq=False)
class Data:
    """Snapshots that have been read, and the study that only the engine thread may call."""

    inputs: tuple[str, ...]
    options: ImportOptions
    snapshots: Snapshots
    study: Study
    memory: int | None
    """The memory budget in bytes with which the snapshots were read."""


@dataclass(frozen=True)
class _State:
    """The part of the document that undo and redo restore."""

    tuning: Tuning
    stored: tuple[StoredLayout, ...] = ()
    adopted: Layout | None = None
    """A finished layout to show unchanged, instead of one designed from the settings."""
    data_version: int = 0
    """The version of the data when this state was made. Undo does not restore older data."""


class Document(QObject):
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
        self.input_files = InputFiles()
        """All that the window has read, also for earlier documents. No output may replace it."""
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_UNDO_LIMIT)
        self.history.cleanChanged.connect(self.changed)
        self._reset(Project(), None, None)

    def _reset(self, project: Project, path: Path | None, data: Data | None) -> None:
        self.input_files.add_project(project, path)
        self.path = path
        self.data = data
        self.data_problem = ""
        """Why the project's data could not be read."""
        self.inputs = project.inputs
        self.options = project.import_options
        self.checksum = project.checksum
        self.layout = project.layout
        self._layout_of_old_data = project.layout if project.layout_outdated else None
        self.image_path = project.image
        self.image: Floats | None = None
        self.view = project.view
        self._state = _State(Tuning.of(project.settings), project.kept)
        if self.layout and self.layout.settings == self.settings and not project.layout_outdated:
            self._state = replace(self._state, adopted=self.layout)
        self._touched, self._data_version = False, 0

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
        return layout if layout and layout.source.checksum == self.checksum else None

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
        known = self.snapshots or self.layout
        return known.rig if known else Rig()

    @property
    def rig(self) -> Rig:
        """The rig that an export would hold. A layout from other data keeps its own rig."""
        if self.layout and not self.stale:
            return self.layout.rig
        return self.settings.rig.over(self.stated_rig)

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
        return (
            self.layout is self._layout_of_old_data or self.layout.source.checksum != self.checksum
        )

    @property
    def stale(self) -> bool:
        """Whether the layout is missing, or does not match the settings and the data."""
        return self.layout is None or self.outdated or self.layout.settings != self.settings

    @property
    def modified(self) -> bool:
        return self._touched or not self.history.isClean()

    @property
    def name(self) -> str:
        return self.path.stem if self.path else _name_of(self.inputs)

    def open(self, project: Project, path: Path | None = None, data: Data | None = None) -> None:
        self._reset(project, path, data)
        self._announce(self.opened, self.data_changed, self.settings_changed, self.layout_changed)
        self._announce(self.stored_changed, self.image_changed)
        self.history.clear()

    def open_data(self, data: Data) -> None:
        """Start a new document with default settings, and fewer modes if the series is short."""
        checksum, max_modes = data.snapshots.source.checksum, len(data.snapshots) - 1
        settings = Settings(modes=max_modes if max_modes < DEFAULT_MODES else None)
        self.open(Project(data.inputs, data.options, checksum, settings), data=data)

    def attach(self, data: Data) -> None:
        """Replace the snapshots with others of the same field, without closing the document."""
        settings = self.settings
        before = (self.inputs, self.options, self.checksum)
        after = (data.inputs, data.options, data.snapshots.source.checksum)
        if self.inputs and before != after:
            self._touched = True
            if before[1:] != after[1:]:
                self._layout_of_old_data = self.layout
                self._data_version += 1
                self._state = self._for_present_data(self._state)
        self.inputs, self.options, self.checksum = after
        self.data, self.data_problem = data, ""
        self._announce(self.data_changed)
        if self.settings != settings:
            self._announce(self.settings_changed)

    def report_missing(self, problem: str) -> None:
        self.data_problem = problem
        self._announce()

    def tuning_after(self, settings: Settings) -> Tuning:
        """What an edit to `settings` gives. It may reuse the tuned values of a recommendation."""
        ready = self.settings.method == AUTO and not self.stale
        return self.tuning.edited(settings, self.own_layout if ready else None)

    def edit(self, text: str, settings: Settings, gesture: object = None) -> None:
        """Change the settings, with undo. Successive edits of one `gesture` are undone together."""
        if settings != self.settings:
            self.set_tuning(text, self.tuning_after(settings), gesture)

    def set_tuning(self, text: str, tuning: Tuning, gesture: object = None) -> None:
        """Change the settings to exactly those of `tuning`, with undo."""
        if tuning.settings != self.settings:
            self._push(text, replace(self._state, tuning=tuning, adopted=None), gesture)

    def amend(self, tuning: Tuning) -> None:
        """Complete the last edit, with no undo step of its own."""
        self._state = replace(self._state, tuning=tuning)
        self._announce(self.settings_changed)

    def adopt(self, text: str, layout: Layout, store_as: str | None = None) -> None:
        """Show a finished layout with the settings that made it."""
        stored = (
            (*self.stored, StoredLayout(self.unused_name(store_as), layout))
            if store_as
            else self.stored
        )
        tuning = self._state.tuning.replaced(layout.settings)
        self._push(text, _State(tuning, stored, layout, self._data_version))

    def revert(self) -> None:
        """Make a stale layout current again, with the settings that made it."""
        if self.layout is not None:
            self.adopt("Revert to the last layout", self.layout)

    def store(self) -> None:
        """Add the layout to the stored layouts."""
        if self.layout is not None:
            name = self.unused_name(f"Layout {len(self.stored) + 1}")
            self.set_stored("Store layout", (*self.stored, StoredLayout(name, self.layout)))

    def unused_name(self, wanted: str) -> str:
        taken = {entry.name for entry in self.stored}
        names = chain([wanted], (f"{wanted} ({number})" for number in count(2)))
        return next(name for name in names if name not in taken)

    def set_stored(self, text: str, stored: tuple[StoredLayout, ...]) -> None:
        self._push(text, replace(self._state, stored=stored))

    def set_layout(self, layout: Layout) -> None:
        """Set the layout that was designed from the present settings and data."""
        self._touched |= self.path is not None and self.history.isClean()
        self._state = replace(self._state, adopted=None)
        self.layout = layout
        self._announce(self.layout_changed)

    def set_image(self, path: str | None, image: Floats | None) -> None:
        self._touched |= path != self.image_path
        self.image_path, self.image = path, image
        self._announce(self.image_changed)

    def touch(self) -> None:
        """Mark the document as modified."""
        self._touched = True
        self._announce()

    def mark_saved(self, path: Path) -> None:
        self.path, self._touched = path, False
        if not self.stale:
            # So that undoing back to here gives exactly the layout that was saved.
            self._state = replace(self._state, adopted=self.layout)
        self.history.setClean()
        self._announce()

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
        )

    def _push(self, text: str, state: _State, gesture: object = None) -> None:
        self.history.push(_Swap(self, text, state, gesture))

    def _for_present_data(self, state: _State) -> _State:
        if state.data_version == self._data_version:
            return state
        tuning = state.tuning.searching_again()
        return replace(state, tuning=tuning, adopted=None, data_version=self._data_version)

    def _swap(self, state: _State) -> _State:
        before, state = self._state, self._for_present_data(state)
        self._state = state
        self.revision += 1
        signals = []
        if (state.tuning, state.adopted) != (before.tuning, before.adopted):
            signals.append(self.settings_changed)
            if state.adopted is not None:
                self.layout = state.adopted
                signals.append(self.layout_changed)
        if state.stored != before.stored:
            signals.append(self.stored_changed)
        self._announce(*signals)
        return before

    def _announce(self, *signals: Any) -> None:
        for signal in (*signals, self.changed):
            signal.emit()


@lru_cache(maxsize=1)  # called at every edit, and the data may be on a slow network drive
def _name_of(inputs: tuple[str, ...]) -> str:
    if not inputs:
        return "layout"
    if inputs == (EXAMPLE,):
        return "synthetic-wake"
    first = Path(inputs[0])
    if first.is_dir():
        return first.name or "data"  # a drive has no name
    return first.parent.name if len(inputs) > 1 or set(first.name) & set("*?") else first.stem


class _Swap(QUndoCommand):
    """An undo step. Both undo and redo exchange its state with the state of the document."""

    def __init__(self, document: Document, text: str, state: _State, gesture: object) -> None:
        super().__init__(text)
        self._document, self._state, self._gesture = document, state, gesture

    def redo(self) -> None:
        self._state = self._document._swap(self._state)

    def undo(self) -> None:
        self.redo()

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        same = isinstance(other, _Swap) and other._gesture is self._gesture
        return same and self._gesture is not None
