"""What the forms for the target and for the commands share: a kind, columns and a start time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, SignalInstance
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSizePolicy

from engine.data.source import Signal
from gui.model.session import OPENING, Session
from gui.panels.widgets.controls import Dropdown
from gui.panels.widgets.form import Form
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from resources.wording import with_unit

_VISIBLE_COLUMNS = 5


class TableForm(Form):
    """It only asks for a reading, and shows what is open once that has ended."""

    def __init__(self, session: Session, requested: SignalInstance) -> None:
        super().__init__(session)
        self._requested, self._reading = requested, False
        self._offered: Sequence[Signal] = ()
        session.document.data_changed.connect(self._show)
        session.jobs.changed.connect(self._follow_reading)

    @property
    def _named(self) -> TargetInput | CommandInput | None:
        raise NotImplementedError

    def _show(self) -> None:
        raise NotImplementedError

    def _add_kind(
        self, box: Dropdown, actions: Mapping[Any, QAction], label: str, tip: str
    ) -> None:
        def choose(kind: object) -> None:
            self._show()
            actions[kind].trigger()

        self.kind = self.add(box, label, tip)
        self.kind.edited.connect(choose)
        self.description = self.note()

    def _add_columns(self, noun: str, tip: str) -> None:
        self._noun, self.columns = noun, self.add(QListWidget(), tip=tip)
        self.columns.setAccessibleName(f"{noun.capitalize()}s")
        self.columns.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.columns.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.columns.itemChanged.connect(self._choose_columns)

    def _show_columns(self, offered: Sequence[Signal], chosen: Sequence[Signal]) -> None:
        self._offered = offered
        self.columns.clear()
        for signal in offered:
            item = QListWidgetItem(with_unit(signal.name, signal.unit))
            item.setCheckState(
                Qt.CheckState.Checked if signal in chosen else Qt.CheckState.Unchecked
            )
            self.columns.addItem(item)
        rows = min(len(offered), _VISIBLE_COLUMNS)
        self.columns.setFixedHeight(rows * self.columns.sizeHintForRow(0) + 6)

    def _follow_reading(self) -> None:
        """Show what is open again after a reading, which may have failed or been cancelled."""
        was_reading, self._reading = self._reading, self.session.jobs.active(OPENING)
        if was_reading and not self._reading:
            self._show()

    def _choose_columns(self, changed: QListWidgetItem) -> None:
        names = tuple(
            signal.name
            for row, signal in enumerate(self._offered)
            if self.columns.item(row).checkState() == Qt.CheckState.Checked
        )
        if not names:
            with QSignalBlocker(self.columns):
                changed.setCheckState(Qt.CheckState.Checked)
            self.session.status_message.emit(f"At least one {self._noun} is needed.")
        elif named := self._named:
            self._requested.emit(replace(named, variables=names))

    def _choose(self, **changes: Any) -> None:
        if (named := self._named) and (changed := replace(named, **changes)) != named:
            self._requested.emit(changed)
