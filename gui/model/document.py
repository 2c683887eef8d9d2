"""The open document: the ways to change what a project file holds, with undo.

Everything runs one way. An edit gives a new `State`, the designer designs its plan, and
`set_layout` takes the result. The `Status` follows from those, and is never set.
"""

from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from engine.base.arrays import Floats
from engine.base.options import Stage
from engine.data.rig import Rig
from engine.design.new_rig import same_design
from engine.layout import Layout
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO, Settings
from gui.model.contents import Contents, Status
from gui.model.data import OpenData
from gui.model.history import OtherRuns, RunSwap, Swap
from gui.model.plan import Plan
from gui.model.run_edits import with_runs_of
from gui.model.state import KeptSensors, State
from io_formats.campaign.targets.target_input import settings_for_target
from io_formats.documents.project import Project, StoredLayout


class Document(Contents):
    def open(
        self, project: Project, path: Path | None = None, data: OpenData | None = None
    ) -> None:
        self._reset(project, path, data)
        self._announce(self.opened, self.data_changed, self.settings_changed, self.layout_changed)
        self._announce(self.stored_changed, self.image_changed)
        self.history.clear()

    def open_data(self, data: OpenData) -> None:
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
        self.open(replace(project, commands=data.named_commands), data=data)

    def attach(self, data: OpenData) -> None:
        """Replace the snapshots with others of the same field, or their target or commands."""
        state, layout = self._state, self.current_layout and self.editable_layout
        only_units = layout and data.differs_only_in_units(self._present_reading())
        if self.status is not Status.DATA_CHANGED:
            self._earlier_reading = self._reading
        was_alone = self.layout and not self.inputs and self.layout.checksum != data.checksum
        awaits_commands = self.status is Status.RESTORED and self.lack_of_commands
        self._take_data(data)
        if awaits_commands and data.commands:  # the user wants to run this layout, not a new one
            self._set(replace(state, reading=self._reading))
        if was_alone:  # the settings are the layout's, and speak of other runs than these
            plan = self.plan.using(with_runs_of(self.settings, Settings()))
            self._set(replace(self._state, plan=plan))
        if layout and only_units:
            self._show(data.in_its_units(layout))
            self._set(replace(state, reading=self._reading, restored=self.layout))
            self._announce(self.layout_changed)
        self._announce(self.data_changed)
        if self.plan != state.plan:
            self._announce(self.settings_changed)

    def change_runs(self, text: str, data: OpenData, settings: Settings) -> None:
        """Take data with more or fewer runs, and the settings that suit it, with undo."""
        state = self._state.planning(self.plan.using(settings), kept=self.kept)
        self.history.push(RunSwap(self._swap_runs, text, state, data))

    def runs_needed(self, back: bool) -> OtherRuns | None:
        """What must be read before the next undo (`back`) or redo, if that changes the runs."""
        step = self._next_run_swap(back)
        return step.other if step else None

    def travel(self, back: bool, data: OpenData | None = None) -> None:
        """Undo or redo one step. `data` was read from the files that `runs_needed` gave."""
        if step := self._next_run_swap(back):
            step.data = data
        if back:
            self.history.undo()
        else:
            self.history.redo()

    def report_missing(self, problem: str) -> None:
        self.data_problem = problem
        self._announce()

    def plan_after(self, settings: Settings) -> Plan:
        """What an edit to `settings` gives. It may reuse the tuned values of a recommendation."""
        ready = self.settings.method == AUTO and not self.stale
        return self.plan.edited(
            settings, self.editable_layout if ready else None, self.default_estimator
        )

    def edit(self, text: str, settings: Settings, gesture: object = None) -> None:
        """Change the settings, with undo. Successive edits of one `gesture` are undone together.

        A new time leaves the layout as it is. A new constraint keeps the sensors that still fit.
        """
        before, state, layout = self.settings, self._state, self.current_layout
        only_constraints = replace(before, **settings.of_stage(Stage.PLACEMENT)) == settings
        if same_design(before, settings, self.stated_rig):
            plan = self.plan.using(settings)
            state = replace(state, plan=plan, restored=layout and self.under_plan(layout, plan))
        elif only_constraints and (layout or before.kept):
            can_move = bool(self.data and self.editable_layout)
            state = state.constrained(settings, layout, self.stated_rig, can_move)
        else:
            state = state.edited(self.plan_after(settings))
        if state.plan.settings != before:
            self._push(text, state, gesture)

    def set_plan(
        self, text: str, plan: Plan, gesture: object = None, kept: KeptSensors | None = None
    ) -> None:
        """Change to exactly this plan, with undo."""
        if (plan.settings, plan.predecessor) != (self.settings, self.plan.predecessor):
            self._push(text, self._state.planning(plan, kept=kept), gesture)

    def set_pins(self, text: str, plan: Plan) -> None:
        """Change to a plan that gives the present layout's sensors."""
        assert self.layout is not None
        self._push(text, self._state.planning(plan, self.under_plan(self.layout, plan)))

    def under_plan(self, layout: Layout, plan: Plan) -> Layout:
        return self._state.under_plan(layout, plan, self._headers(layout))

    def restore(self, text: str, layout: Layout, store_as: str | None = None) -> None:
        """Show a finished layout. The project's rig and zones stay, and the sensors do too."""
        state = self._state.showing(layout, self._headers(layout), self.data is not None)
        named = (StoredLayout(self.unused_name(store_as), layout),) if store_as else ()
        self._push(text, replace(state, stored=self.stored + named))

    def revert(self) -> None:
        """Make a stale layout current again, with the settings that made it."""
        if layout := self.layout:
            plan = self._state.back_to(layout)
            state = self._state.planning(plan, self.under_plan(layout, plan))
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

    def set_layout(self, layout: Layout, plan: Plan, moves: str = "") -> None:
        """Take the result of a design, and its plan, which completes the edit that asked for it."""
        self._touched |= self.path is not None and self.history.isClean()
        completed = [self.settings_changed] if plan != self.plan else []
        self._set(replace(self._state, plan=plan, restored=None, moves=moves or self._state.moves))
        self._show(layout)
        self._announce(self.layout_changed, *completed)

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
            self._set(replace(self._state, restored=self.layout))
        self.history.setClean()
        self._announce()

    def _push(self, text: str, state: State, gesture: object = None) -> None:
        self.history.push(Swap(self._swap, text, state, gesture))

    def _take_data(self, data: OpenData) -> None:
        # A layout that was opened without its data or its target stays as it is when they arrive.
        waiting = self._state.restored if self.target is None and data.target else None
        arrives = not self.inputs or (waiting is not None and waiting.checksum == data.checksum)
        before = self.inputs, self.target, self.commands, self._present_reading()
        had_inputs = bool(self.inputs)
        self.data, self.data_problem = data, ""
        self.inputs, self.options, self.target = data.inputs, data.options, data.named_target
        self.commands = data.named_commands
        self.checksum, self.target_checksum = data.snapshots.source.checksum, data.target_checksum
        reading = self._present_reading()
        self._touched |= had_inputs and before != (self.inputs, self.target, self.commands, reading)
        same_as = self._reading if arrives else reading
        self._reading = self._same_readings.setdefault(reading, same_as)
        self._set(self._made)

    def _show(self, layout: Layout) -> None:
        self.layout, self._earlier_reading = layout, None

    def _swap(self, made: State) -> State:
        before = self._state
        self._set(made)
        self.revision += 1
        state, signals = self._state, []
        if (state.plan, state.restored) != (before.plan, before.restored):
            signals.append(self.settings_changed)
            if state.restored is not None:
                self._show(state.restored)
                signals.append(self.layout_changed)
        if state.stored != before.stored:
            signals.append(self.stored_changed)
        self._announce(*signals)
        return before

    def _next_run_swap(self, back: bool) -> RunSwap | None:
        step = self.history.command(self.history.index() - back)
        return step if isinstance(step, RunSwap) else None

    def _swap_runs(self, made: State, data: OpenData) -> OtherRuns:
        assert self.data is not None
        # With its layout, so that going back needs no design, and above all no search.
        left = replace(self._state, restored=self.current_layout)
        before = OtherRuns(left, self.data.files, len(self.data.snapshots.run_lengths))
        touched = self._touched
        self._take_data(data)
        self._touched = touched  # the history tells whether this is what was saved
        self._set(made)
        self.revision += 1
        if self._state.restored:
            self._show(self._state.restored)
        self._announce(self.data_changed, self.settings_changed, self.layout_changed)
        return before

    def _announce(self, *signals: Any) -> None:
        for signal in (*signals, self.changed):
            signal.emit()
