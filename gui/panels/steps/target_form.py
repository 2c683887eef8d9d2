"""The part of the Data step that chooses what the sensors estimate."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSizePolicy

from engine.data.signals import Signals
from gui.commands import Commands
from gui.model.data import name_of
from gui.model.session import OPENING, Session
from gui.model.targets import OpenTarget
from gui.panels.widgets.controls import Dropdown, Number, link
from gui.panels.widgets.form import YES_OR_NO, Form
from io_formats.campaign.loading import EXAMPLE
from io_formats.campaign.targets.target_input import FIELD, SIGNALS, TargetInput
from resources.wording import with_unit

_CHOICES = {
    None: ("The field itself", "The field that the sensors read."),
    SIGNALS: ("Signals from a table…", "Such as a force or an angle, with a row per snapshot."),
    FIELD: ("Another field…", "A field that was recorded at the same instants."),
    EXAMPLE: ("The example's lift", "A synthetic lift signal."),
}
_VISIBLE_SIGNALS = 5


class TargetForm(Form):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self._commands = {
            None: commands.predict_own,
            SIGNALS: commands.predict_signals,
            FIELD: commands.predict_field,
            EXAMPLE: commands.predict_example,
        }
        self.kind = self.add(Dropdown(_CHOICES), "Estimate", "What the sensors are chosen for.")
        self.description = self.note()
        self.columns = self.add(QListWidget(), tip="The signals to estimate. Each counts equally.")
        self.columns.setAccessibleName("Signals")
        self.columns.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.columns.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.start = self.add_for(Number("automatic"), "start", TargetInput)
        self.low_pass = self.add_for(Dropdown(YES_OR_NO), "low_pass", TargetInput)
        self.options = self.add(link(commands.target_options))
        self.kind.edited.connect(self._choose_kind)
        self.columns.itemChanged.connect(self._choose_columns)
        self.start.edited.connect(lambda start: self._choose(start=start))
        self.low_pass.edited.connect(lambda low_pass: self._choose(low_pass=low_pass))
        self._reading = False
        session.document.data_changed.connect(self._show)
        session.jobs.changed.connect(self._follow_reading)
        self._show()

    @property
    def _target(self) -> OpenTarget | None:
        data = self.session.document.data
        return data.target if data else None

    def _follow_reading(self) -> None:
        """Show the open target again after a reading, which may have failed or been cancelled."""
        was_reading, self._reading = self._reading, self.session.jobs.active(OPENING)
        if was_reading and not self._reading:
            self._show()

    def _show(self) -> None:
        target, is_example = self._target, self.session.document.inputs == (EXAMPLE,)
        kind = _kind_of(target)
        self.kind.show_value(kind)
        self.kind.set_objections({EXAMPLE: None if is_example else "It needs the example's data."})
        self.description.show_text(_describe(target) if target and kind != EXAMPLE else "")
        self.options.setVisible(kind == FIELD)
        self.columns.setVisible(kind == SIGNALS)
        self.set_row_visible(self.start, kind == SIGNALS)
        self.start.show_value(target.named.start if target else None)
        self.set_row_visible(self.low_pass, kind == SIGNALS)
        self.low_pass.show_value(target.named.low_pass if target else None)
        self.columns.clear()
        if target and isinstance(target.values, Signals):
            for signal in target.offered:
                item = QListWidgetItem(with_unit(signal.name, signal.unit))
                chosen = signal in target.values.columns
                item.setCheckState(Qt.CheckState.Checked if chosen else Qt.CheckState.Unchecked)
                self.columns.addItem(item)
            rows = min(len(target.offered), _VISIBLE_SIGNALS)
            self.columns.setFixedHeight(rows * self.columns.sizeHintForRow(0) + 6)

    def _choose_kind(self, kind: str | None) -> None:
        self.kind.show_value(_kind_of(self._target))
        self._commands[kind].trigger()

    def _choose_columns(self, changed: QListWidgetItem) -> None:
        if (target := self._target) is None:
            return
        names = tuple(
            signal.name
            for row, signal in enumerate(target.offered)
            if self.columns.item(row).checkState() == Qt.CheckState.Checked
        )
        if names:
            self.session.target_requested.emit(replace(target.named, variables=names))
        else:
            with QSignalBlocker(self.columns):
                changed.setCheckState(Qt.CheckState.Checked)
            self.session.status_message.emit("At least one signal is needed.")

    def _choose(self, **changes: Any) -> None:
        if (target := self._target) and (named := replace(target.named, **changes)) != target.named:
            self.session.target_requested.emit(named)


def _kind_of(target: OpenTarget | None) -> str | None:
    if target is None:
        return None
    if not isinstance(target.values, Signals):
        return FIELD
    return EXAMPLE if target.named.inputs == (EXAMPLE,) else SIGNALS


def _describe(target: OpenTarget) -> str:
    values = target.values
    if isinstance(values, Signals):
        return ", ".join(values.source.names)
    components = with_unit(", ".join(values.components), values.unit)
    return f"{name_of(target.named.inputs)}: {components}, {values.plane.describe()}"
