"""Step 1: which snapshots and components the layout is designed from."""

import numpy as np
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QLineEdit, QWidget

from engine.base.errors import SettingsError
from engine.base.memory import default_budget, format_size, parse_size
from engine.data.snapshots import Snapshots
from gui.commands import Commands
from gui.model.data import name_of
from gui.model.session import Session
from gui.panels.steps.commands_form import CommandsForm
from gui.panels.steps.runs_form import RunsForm
from gui.panels.steps.target_form import TargetForm
from gui.panels.widgets.controls import WholeNumber, link, menu_link, row
from gui.panels.widgets.form import Form, StepForm
from gui.support.numbers import parse_hertz
from gui.support.text import no_mnemonic
from resources.wording import counted


class DataStep(StepForm):
    title = "Data"

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self._reload = commands.reload
        self._description = self.note()
        add_run = menu_link("Add a run…", commands.add_run_folder, commands.add_run_files)
        self.runs = RunsForm(session)
        self.add_links(add_run, self.runs.remove, link(commands.import_options))
        self.add(self.runs)
        self.target = self.add(TargetForm(session, commands))
        self.commands = self.add(CommandsForm(session, commands))
        self.components: dict[str, QCheckBox] = {}
        self._component_row = QHBoxLayout(self.add_for(QWidget(), "components"))
        self._component_row.setContentsMargins(0, 0, 0, 0)
        self.first, self.last, self.stride = (WholeNumber(1, 1) for _ in range(3))
        self.add(
            row(self.first, QLabel("to"), self.last),
            "Snapshots",
            "The first and the last snapshot to use. You can leave out a start-up transient.",
        )
        self.align(self.target, self.commands)
        self.advanced = self.section("Advanced")
        self._add_advanced(self.advanced.form)
        for box in (self.first, self.last, self.stride):
            box.edited.connect(self._choose_snapshots)
        session.document.data_changed.connect(self._show_data)
        session.document.settings_changed.connect(self._show_choice)
        self._show_data()

    def _add_advanced(self, form: Form) -> None:
        form.add(
            self.stride,
            "Snapshot step",
            "Use only every second, third, ... snapshot. Estimators that use earlier frames "
            "then assume a frame rate that is lower by the same factor.",
        )
        self.rate = form.setting("recording_rate")
        self.rate.parse = parse_hertz
        self.rate.setPlaceholderText("automatic")
        self.field_fraction = form.setting("field_share")
        self.sensor_fraction = form.setting("sensor_share")
        self.outliers = form.setting("remove_outliers")
        self.memory = form.add(
            QLineEdit(placeholderText=format_size(default_budget())),
            "Memory budget",
            "The maximum memory to use, such as 4 GB. Data that does not fit is streamed from "
            "disk. If empty, it is half of this computer's memory.",
        )
        self.memory.editingFinished.connect(self._choose_memory)
        self._show_memory()

    def summary(self) -> str:
        document = self.session.document
        if document.snapshots is None:
            return "Not open"
        extras = ["a target"] * bool(document.target) + ["commands"] * bool(document.commands)
        size, runs = counted(len(document.snapshots), "snapshot"), document.snapshots.run_lengths
        size += f" in {len(runs)} runs" * (len(runs) > 1)
        size += f", with {' and '.join(extras)}" * bool(extras)
        return f"{size}, {name_of(document.inputs)}"

    def _show_data(self) -> None:
        snapshots = self.session.document.snapshots
        self._description.show_text(_describe(snapshots) if snapshots else "")
        self.runs.show_if_several()
        for box in self.components.values():
            box.hide()
            box.deleteLater()
        self.components = {}
        for name in snapshots.components if snapshots else ():
            box = self.components[name] = QCheckBox(no_mnemonic(name))
            box.setMinimumWidth(1)
            box.clicked.connect(self._choose_components)
            self._component_row.addWidget(box)
        for spin in (self.first, self.last, self.stride):
            spin.show_range(1, len(snapshots) if snapshots else 1)
        self._show_choice()

    def _show_choice(self) -> None:
        settings = self.session.document.settings
        for name, box in self.components.items():
            box.setChecked(settings.components is None or name in settings.components)
            box.setEnabled(len(self.components) > 1)
        start, stop, step = slice(*settings.snapshots).indices(self.last.maximum())
        self.first.show_value(start + 1)
        self.last.show_value(stop)
        self.stride.show_value(step)
        self.advanced.mark(self.advanced.form.in_use or step > 1)

    def _choose_components(self) -> None:
        chosen = tuple(name for name, box in self.components.items() if box.isChecked())
        if chosen:
            self.change("components", components=None if chosen == (*self.components,) else chosen)
        else:
            self.session.status_message.emit("At least one component is needed.")
            self._show_choice()

    def _choose_snapshots(self) -> None:
        start, stop, step = self.first.value() - 1, self.last.value(), self.stride.value()
        to_end = stop == self.last.maximum()
        chosen = (start or None, None if to_end else stop, step if step > 1 else None)
        self.change("snapshots", snapshots=chosen)

    def _show_memory(self) -> None:
        self.memory.setText(format_size(self.session.memory) if self.session.memory else "")

    def _choose_memory(self) -> None:
        if not self.memory.isModified():
            return
        text = self.memory.text().strip()
        try:
            self.session.memory = parse_size(text) if text else None
        except SettingsError as error:
            self.session.status_message.emit(str(error))
        else:
            self._reload.trigger()
        self._show_memory()


def _describe(snapshots: Snapshots) -> str:
    plane, source = snapshots.plane, snapshots.source
    units = (("positions", plane.unit), ("values", snapshots.unit))
    stated = ", ".join(f"{what} in {unit}" for what, unit in units if unit) or "no units stated"
    lines = [f"{source.format}, {plane.describe()}", stated[0].upper() + stated[1:]]
    if source.synthetic and "synthetic" not in source.format.lower():
        lines.append("Synthetic, not measured")
    if not isinstance(snapshots.values, np.ndarray):
        lines.append("Streamed from disk")
    return "\n".join(lines)
