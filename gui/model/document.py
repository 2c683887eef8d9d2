"""The open document: everything that a project file holds, and the undo history."""

from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.design.new_rig import relabelled, same_design
from engine.layout import Layout
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO, Settings
from gui.model import keeping
from gui.model.data import Data, name_of
from gui.model.history import Hold, State, Swap
from gui.model.tuning import Tuning
from io_formats.common.import_options import NO_OPTIONS
from io_formats.documents.input_files import InputFiles
from io_formats.documents.project import Project, StoredLayout

_UNDO_LIMIT = 500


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

    def open(self, project: Project, path: Path | None = None, data: Data | None = None) -> None:
        self._reset(project, path, data)
        self._announce(self.opened, self.data_changed, self.settings_changed, self.layout_changed)
        self._announce(self.stored_changed, self.image_changed)
        self.history.clear()

    def open_data(self, data: Data) -> None:
        """Start a new document with default settings, reduced for a short series or a few taps."""
        checksum, max_modes = data.snapshots.source.checksum, len(data.snapshots) - 1
        sensors = Settings().sensors
        if (points := len(data.snapshots.plane)) <= sensors:
            sensors = max(points // 2, 1)
            max_modes = min(max_modes, sensors)
        settings = Settings(sensors, modes=max_modes if max_modes < DEFAULT_MODES else None)
        self.open(Project(data.inputs, data.options, checksum, settings), data=data)

    def attach(self, data: Data) -> None:
        """Replace the snapshots with others of the same field, without closing the document."""
        state = self._state
        before = (self.inputs, self.options, self.checksum)
        after = (data.inputs, data.options, data.snapshots.source.checksum)
        layout = None if self.stale else self.own_layout
        only_units = data.has_values_of(self.options, self.checksum) and before[1] != after[1]
        if self.inputs and before != after:
            self._touched = True
            if before[1:] != after[1:]:
                self._follow_new_data(before[1:], after[1:])
        self.inputs, self.options, self.checksum = after
        self.data, self.data_problem = data, ""
        if layout and only_units:
            self.layout = data.in_its_units(layout)
            self._state = replace(state, adopted=self.layout, data_version=self._data_version)
            self._announce(self.layout_changed)
        self._announce(self.data_changed)
        if self.settings != state.tuning.settings:
            self._announce(self.settings_changed)

    def report_missing(self, problem: str) -> None:
        self.data_problem = problem
        self._announce()

    def tuning_after(self, settings: Settings) -> Tuning:
        """What an edit to `settings` gives. It may reuse the tuned values of a recommendation."""
        ready = self.settings.method == AUTO and not self.stale
        return self.tuning.edited(settings, self.own_layout if ready else None)

    def edit(self, text: str, settings: Settings, gesture: object = None) -> None:
        """Change the settings, with undo. Successive edits of one `gesture` are undone together.

        A new time leaves the layout as it is. A new constraint keeps the sensors that still fit.
        """
        before, layout = self.settings, None if self.stale else self.layout
        if settings == before:
            return
        if same_design(before, settings, self.stated_rig):
            tuning = self.tuning._replace(settings=settings)
            adopted = layout and self.relabel(layout, settings)
            self._push(text, replace(self._state, tuning=tuning, adopted=adopted), gesture)
        elif keeping.only_constraints_differ(before, settings) and (layout or before.kept):
            can_move = bool(self.data and self.own_layout)
            state = keeping.with_constraints(
                self._state, settings, layout, self.stated_rig, can_move
            )
            self._push(text, state, gesture)
        else:
            tuning = keeping.after_hold(self._state, self.tuning_after(settings))
            self.set_tuning(text, tuning, gesture, self.hold)

    def set_tuning(
        self, text: str, tuning: Tuning, gesture: object = None, hold: Hold | None = None
    ) -> None:
        """Change the settings to exactly those of `tuning`, with undo."""
        if tuning.settings != self.settings:
            hold = hold if tuning.settings.kept else None
            self._push(text, State(tuning, self.stored, None, self._data_version, hold), gesture)

    def set_pins(self, text: str, tuning: Tuning) -> None:
        """Change the settings to those of `tuning`, which give the present layout's sensors."""
        assert self.layout is not None
        layout = self.relabel(self.layout, tuning.settings)
        self._push(text, State(tuning, self.stored, layout, self._data_version))

    def relabel(self, layout: Layout, settings: Settings) -> Layout:
        """The layout, unchanged, under settings with another rig, other pins or other zones."""
        return relabelled(layout, settings, self._headers(layout))

    def amend(self, tuning: Tuning) -> None:
        """Complete the last edit, with no undo step of its own."""
        self._state = replace(self._state, tuning=tuning)
        self._announce(self.settings_changed)

    def adopt(self, text: str, layout: Layout, store_as: str | None = None) -> None:
        """Show a finished layout. The project's rig and zones stay, and the sensors do too."""
        state = keeping.showing(self._state, layout, self._headers(layout), self.data is not None)
        named = (StoredLayout(self.unused_name(store_as), layout),) if store_as else ()
        self._push(text, replace(state, stored=self.stored + named))

    def revert(self) -> None:
        """Make a stale layout current again, with the settings that made it."""
        if layout := self.layout:
            tuning = self.tuning.replaced(layout.settings)
            state = State(tuning, self.stored, layout, self._data_version)
            self._push("Revert to the last layout", state)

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

    def set_layout(self, layout: Layout, moves: str = "") -> None:
        """Set the layout of the present settings and data. Its own settings complete the edit."""
        self._touched |= self.path is not None and self.history.isClean()
        amended = [self.settings_changed] if layout.settings != self.settings else []
        tuning = self.tuning._replace(settings=layout.settings)
        moved = moves or self._state.moves
        self._state = replace(self._state, tuning=tuning, adopted=None, moves=moved)
        self.layout = layout
        self._announce(self.layout_changed, *amended)

    def set_image(self, path: str | None, image: Floats | None) -> None:
        self._touched |= path != self.image_path
        self.image_path, self.image = path, image
        self._announce(self.image_changed)

    def confirm_rig(self, rig: Rig) -> None:
        self._confirmed_rig = rig
        self._announce()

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

    def _push(self, text: str, state: State, gesture: object = None) -> None:
        self.history.push(Swap(self._swap, text, state, gesture))

    def _is_of_present_data(self, layout: Layout | None) -> bool:
        return layout is not None and layout.source.checksum == self.checksum

    def _headers(self, layout: Layout) -> Rig:
        """The rig under the user's: the data's own, or else the one that the layout came with."""
        if self.snapshots and self._is_of_present_data(layout):
            return self.snapshots.rig
        earlier = (self._opened_layout, *(entry.layout for entry in self.stored), layout)
        return next(each.rig for each in earlier if each and each.estimator is layout.estimator)

    def _follow_new_data(self, before: object, after: object) -> None:
        """Outdate the layout, unless the data that it was made on has come back."""
        self._data_version += 1
        old_data, state, revision = self._before_new_data or (None, self._state, None)
        if old_data == after and self.layout is self._layout_of_old_data:
            self._layout_of_old_data = self._before_new_data = None
            if revision == self.revision:
                self._state = replace(state, data_version=self._data_version)
        elif not self.outdated:
            self._layout_of_old_data = self.layout
            self._before_new_data = before, self._state, self.revision
        self._state = self._state.for_data(self._data_version)

    def _swap(self, state: State) -> State:
        before, state = self._state, state.for_data(self._data_version)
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
