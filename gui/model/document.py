"""The open document: the ways to change what a project file holds, with undo."""

from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

from engine.base.arrays import Floats
from engine.data.rig import Rig
from engine.design.new_rig import relabelled, same_design
from engine.layout import Layout
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO, Settings
from gui.model import keeping
from gui.model.contents import Contents
from gui.model.data import Data
from gui.model.history import Hold, State, Swap
from gui.model.tuning import Tuning
from io_formats.campaign.targets.target_input import TargetInput, settings_for_target
from io_formats.common.import_options import ImportOptions
from io_formats.documents.project import Project, StoredLayout


class _Reading(NamedTuple):
    """How the snapshots and the target were read, and what that gave."""

    options: ImportOptions
    checksum: str | None
    target: TargetInput | None
    target_checksum: str | None

    @property
    def content(self) -> "_Reading":
        """Without the target's paths, since moving its files changes no value."""
        return self._replace(target=self.target and replace(self.target, inputs=(), kind=None))


class Document(Contents):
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
        settings = settings_for_target(settings) if data.target else settings
        project = Project(data.inputs, data.options, checksum, settings)
        project = replace(project, target=data.named_target, target_checksum=data.target_checksum)
        self.open(project, data=data)

    def attach(self, data: Data) -> None:
        """Replace the snapshots with others of the same field, or the target with another."""
        state = self._state
        before = _Reading(self.options, self.checksum, self.target, self.target_checksum)
        checksum = data.snapshots.source.checksum
        after = _Reading(data.options, checksum, data.named_target, data.target_checksum)
        layout = None if self.stale else self.own_layout
        only_units = (
            data.has_values_of(self.options, self.checksum) and self.options != data.options
        )
        # A layout that was opened without its target stays as it is when that target arrives.
        awaited = self.layout if self.adopted and self.target is None and data.target else None
        arrives = awaited is not None and awaited.checksum == data.checksum
        if self.inputs and (self.inputs, before) != (data.inputs, after):
            self._touched = True
            if before.content != after.content and not arrives:
                if (self.target is None) != (data.target is None):
                    self._target_since = self._data_version + 1 if data.target else None
                self._follow_new_data(before.content, after.content)
        self.inputs = data.inputs
        self.options, self.checksum, self.target, self.target_checksum = after
        self.data, self.data_problem = data, ""
        if layout and only_units and before.target_checksum == after.target_checksum:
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

    def _push(self, text: str, state: State, gesture: object = None) -> None:
        self.history.push(Swap(self._swap, text, state, gesture))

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
        self._state = self._state.for_data(self._data_version, self._target_since)

    def _swap(self, state: State) -> State:
        before, state = self._state, state.for_data(self._data_version, self._target_since)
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
