"""The table of runs. A run has its name on one line and its numbers below, to fit the panel."""

from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QStandardItem
from PySide6.QtWidgets import QSizePolicy

from engine.evaluation.quality import RunError, is_much_higher
from engine.settings.runs import DescribedRun
from gui.panels.widgets.controls import Text
from gui.panels.widgets.tables import VALUE, Cell, ItemTable, item
from gui.support import theme
from gui.support.text import named, plain_tip

CONDITION, SNAPSHOTS, RATE, ERROR = range(4)

_HEADINGS = (
    ("", "", False),
    ("Snapshots", "Those that are in the chosen range.", True),
    ("Hz", "The recording rate.", True),
    ("Error", "On snapshots that were held out of the training.", True),
)
_Index = QModelIndex | QPersistentModelIndex
_VISIBLE_RUNS = 5
_CHECKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
_EDIT_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class RunTable(ItemTable):
    """Each signal starts with the number of a run, from 1."""

    ticked = Signal(int, bool)
    typed = Signal(int, str, str)
    """The name of the setting, and the text."""
    removal_requested = Signal(int)

    def __init__(self) -> None:
        super().__init__("Runs", _HEADINGS, wide=CONDITION)
        self.setStyleSheet("QTableView::item { padding: 0 3px; }")
        self.setSelectionBehavior(self.SelectionBehavior.SelectItems)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names often differ only at the end
        self.setEditTriggers(self.editTriggers() | self.EditTrigger.AnyKeyPressed)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        header = self.horizontalHeader()
        tip = "Type what the conditions are, such as Yaw [deg]."
        self.condition_name = named(Text("Condition"), "Title of the conditions", tip)
        self.condition_name.setParent(header)
        self.condition_name.setStyleSheet(
            "QLineEdit:!focus:!hover { background: transparent; border-color: transparent; }"
            "QLineEdit { padding: 0 2px; min-height: 0; }"
        )
        header.sectionResized.connect(self._place_title)
        header.geometriesChanged.connect(self._place_title)
        self._showing = False
        self.items.dataChanged.connect(self._report)

    @property
    def current_run(self) -> int | None:
        """The number of the run that is selected."""
        return next((index.row() // 2 + 1 for index in self.selectedIndexes()), None)

    def show_runs(
        self, runs: Sequence[DescribedRun], chosen: range, errors: Mapping[int, RunError], why: str
    ) -> None:
        """`chosen` are the snapshots in use. `why` explains an error that is not in `errors`."""
        self._showing = True
        if self.items.rowCount() != 2 * len(runs):
            self._make_rows(len(runs))
        for row, run in zip(range(0, 2 * len(runs), 2), runs, strict=True):
            used = sum(snapshot in chosen for snapshot in run.rows)
            error = errors.get(run.number)
            self._show_name(row, run)
            self._show_number(row + 1, CONDITION, run.condition, "Type the run's angle or speed.")
            self._show_number(row + 1, RATE, run.rate, "Type the recording rate, such as 2 kHz.")
            count = f"{used:,}" if used == len(run.rows) else f"{used:,}/{len(run.rows):,}"
            self._show(row + 1, SNAPSHOTS, used, count, f"{used:,} of {len(run.rows):,} snapshots.")
            self._show_error(row + 1, error, why if used else "It is outside the snapshot range.")
        self._showing = False

    def cells(self, rows: Iterable[int]) -> list[Sequence[Cell]]:
        """All runs, with one line for each."""
        (_, *titles), *lines = super().cells(range(self.items.rowCount()))
        runs = zip(lines[::2], lines[1::2], strict=True)
        header = ["Run", self.condition_name.value or "Condition", *titles]
        return [header, *([name[0], *numbers] for name, numbers in runs)]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, editing = self.currentIndex(), self.state() == self.State.EditingState
        editable = bool(index.flags() & Qt.ItemFlag.ItemIsEditable)
        if event.key() == Qt.Key.Key_Delete and editable:
            if index.row() % 2:
                self.items.itemFromIndex(index).setText("")
            else:
                self.removal_requested.emit(index.row() // 2 + 1)
        elif event.key() == Qt.Key.Key_Space and index.isValid():
            name = self.items.item(index.row() - index.row() % 2)
            name.setCheckState(_CHECKS[name.checkState() != Qt.CheckState.Checked])
        elif event.key() in _EDIT_KEYS and editable and not editing:
            self.edit(index)
        else:
            super().keyPressEvent(event)

    def currentChanged(self, current: _Index, previous: _Index) -> None:
        super().currentChanged(current, previous)
        if current.row() % 2 == 0 and current.column() > 0:  # under the name, which spans the line
            self.setCurrentIndex(self.items.index(current.row(), 0))

    def _make_rows(self, count: int) -> None:
        self.clearSpans()
        self.fill([item("" if c == 0 else None) for c in range(4)] for _ in range(2 * count))
        for row in range(0, 2 * count, 2):
            self.setSpan(row, 0, 1, len(_HEADINGS))
            self.items.item(row).setCheckable(True)
            for place in ((row, 0), (row + 1, CONDITION), (row + 1, RATE)):
                self.items.item(*place).setEditable(True)
            for column in range(1, len(_HEADINGS)):
                self.items.item(row, column).setText("")
        lines = 2 * min(count, _VISIBLE_RUNS) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(lines + self.horizontalHeader().sizeHint().height() + 2)

    def _show_name(self, row: int, run: DescribedRun) -> None:
        tip = f"Run {run.number}: {run.name}\nDouble-click to rename it. Untick it to test on it."
        cell = self._show(row, 0, run.name, run.name, tip)
        cell.setCheckState(_CHECKS[run.included])
        cell.setBackground(QColor(theme.colours().hover))

    def _show_number(self, row: int, column: int, value: float | None, tip: str) -> None:
        self._show(row, column, value, "" if value is None else f"{value:.10g}", tip)

    def _show_error(self, row: int, error: RunError | None, why: str) -> None:
        if error is None or error.cv_error is None:
            cell, colour = self._show(row, ERROR, None, "–", why), theme.colours().muted
        else:
            value, within = error.cv_error, error.cv_error_within_run
            tip = "The cross-validated error on this run."
            if not error.included:
                tip = "The layout's error on this run, which it was not trained on."
            if within is not None:
                tip += f" About the run's own mean, as a rig sees it, it is {within:.3f}."
            cell = self._show(row, ERROR, value, item(value).text(), tip)
            colours = theme.colours()
            colour = colours.warning if is_much_higher(within, value) else colours.text
        cell.setForeground(QColor(colour))

    def _show(self, row: int, column: int, value: Cell, text: str, tip: str) -> QStandardItem:
        # In place, so that the selection and any typing survive the end of a design.
        cell = self.items.item(row, column)
        cell.setData(value, VALUE)
        cell.setText(text)
        cell.setToolTip(plain_tip(tip))
        return cell

    def _report(self, index: QModelIndex, _: QModelIndex, roles: list[int]) -> None:
        if self._showing:
            return
        cell, number = self.items.itemFromIndex(index), index.row() // 2 + 1
        if Qt.ItemDataRole.CheckStateRole in roles:
            self.ticked.emit(number, cell.checkState() == Qt.CheckState.Checked)
        elif index.row() % 2 == 0:
            self.typed.emit(number, "run_names", cell.text())
        else:
            setting = "run_rates" if index.column() == RATE else "conditions"
            self.typed.emit(number, setting, cell.text())

    def _place_title(self) -> None:
        header = self.horizontalHeader()
        self.condition_name.setGeometry(0, 0, header.sectionSize(CONDITION), header.height() - 1)
