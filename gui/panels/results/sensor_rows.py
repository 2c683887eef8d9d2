"""The rows of the sensor table."""

import math
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from engine.data.plane import Plane
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from gui.model.designer import NOT_COMPUTED, PENDING
from gui.model.edits import SensorPositions
from gui.model.session import Session
from gui.panels.widgets.descriptions import format_value
from gui.panels.widgets.tables import RIGHT, Cell
from gui.support import theme
from gui.support.numbers import parse_number
from gui.support.text import plain_tip
from resources.wording import failure_meaning, printable, with_unit

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

RANK, X, Y, VALID, FAILURE, PIN, CHANNEL = range(7)
_COLUMNS = (
    ("#", "The rank: the order in which the sensors were chosen."),
    ("x", "Double-click to type a position."),
    ("y", "Double-click to type a position."),
    ("Valid", "The fraction of snapshots in which this vector was valid."),
    ("If lost", ""),
    ("Pin", "A pinned sensor stays, and the method places the others around it."),
    ("Name", "The name of the tap or probe."),
)
_SHORT_UNIT = 3  # characters; a longer one does not fit the heading
# The column is narrow.
_IN_ONE_WORD = {None: "", PENDING: PENDING, NOT_COMPUTED: "unknown"}
_ROOT = QModelIndex()
_HEADER_ROLES = (Role.DisplayRole, Role.ToolTipRole)
_TEXT_ROLES = (Role.DisplayRole, Role.EditRole)
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _PLAIN | Qt.ItemFlag.ItemIsEditable
_FLAGS = {X: _EDITABLE, Y: _EDITABLE, PIN: _PLAIN | Qt.ItemFlag.ItemIsUserCheckable}


@dataclass(frozen=True)
class _Sensor:
    rank: int
    x: float
    y: float
    valid_fraction: float | None
    error_if_lost: float | str | None
    """For a first layout, words that say why there is no value."""
    pinned: bool
    window: tuple[int, ...]
    channel: str


class SensorRows(QAbstractTableModel):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.current = False
        """Whether the sensors match the present settings."""
        self._unit: str | None = None
        self._failure_meaning = ""
        self._training_values = False
        """Whether the errors if a window is lost were measured on the training snapshots."""
        self._shown: object = None
        self._sensors: list[_Sensor] = []
        # Prepared for each role, because a repaint asks for hundreds of values and must be fast.
        self._cells: list[list[dict[int, Any]]] = []

    def refresh(self) -> bool:
        """Update the rows from the session, and return whether they changed."""
        document, designer = self._session.document, self._session.designer
        layout, missing = designer.shown_layout, designer.missing
        sensors, self.current = designer.shown_sensors()
        shown = (sensors, self.current, layout, missing, document.plane, theme.colours())
        if shown == self._shown:
            return False
        self._shown, self._sensors = shown, _describe(sensors, layout, missing, document.plane)
        spacing, unit = (
            (document.plane.spacing, document.plane.unit) if document.plane else (1, None)
        )
        # Enough to tell neighbouring points apart, and the same in every row.
        decimals = max(0, 1 - math.floor(math.log10(spacing)))
        self._replace([_cells(sensor, decimals, self.current) for sensor in self._sensors])
        if unit != self._unit:
            self._unit = unit
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, X, Y)
        quality = layout and layout.quality
        if layout and missing:
            quality = replace(layout.quality, folds=layout.settings.folds)  # those that will run
        if quality and failure_meaning(quality) != self._failure_meaning:
            self._failure_meaning = failure_meaning(quality)
            self._training_values = not quality.folds
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, FAILURE, FAILURE)
        return True

    def _replace(self, cells: list[list[dict[int, Any]]]) -> None:
        """Add or remove rows only at the end, to preserve the scroll position and the cursor."""
        before, after = len(self._cells), len(cells)
        common = min(before, after)
        altered = cells[:common] != self._cells[:common]
        if after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
            self._cells = cells
            self.endInsertRows()
        elif after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
            self._cells = cells
            self.endRemoveRows()
        self._cells = cells
        if altered:
            self.dataChanged.emit(self.index(0, 0), self.index(common - 1, CHANNEL))

    @property
    def has_channels(self) -> bool:
        return any(sensor.channel for sensor in self._sensors)

    def spreadsheet(self) -> list[list[Cell]]:
        """A header, and every sensor at full precision."""
        header: list[Cell] = ["Rank", with_unit("x", self._unit), with_unit("y", self._unit)]
        kind = "Training error" if self._training_values else "Error"
        header += ["Valid fraction", f"{kind} if lost", "Pinned"]
        if any(sensor.window for sensor in self._sensors):
            header += [f"Window {side} (px)" for side in ("left", "top", "width", "height")]
        rows: list[list[Cell]] = [
            [s.rank, s.x, s.y, s.valid_fraction, s.error_if_lost, s.pinned, *s.window]
            for s in self._sensors
        ]
        if self.has_channels:
            header.append("Channel")
            rows = [[*row, s.channel] for row, s in zip(rows, self._sensors, strict=True)]
        return [header, *rows]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._cells)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role not in _HEADER_ROLES or orientation != Qt.Orientation.Horizontal:
            return None
        title, tip = _COLUMNS[section]
        if section in (X, Y):
            tip = f"{with_unit(title, self._unit)}. {tip}"
            title = with_unit(title, self._unit) if len(self._unit or "") <= _SHORT_UNIT else title
        elif section == FAILURE:
            title, tip = title + "\ntraining" * self._training_values, self._failure_meaning
        return title if role == Role.DisplayRole else plain_tip(tip)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return self._cells[index.row()][index.column()].get(role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS.get(index.column(), _PLAIN)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        editor, row = self._session.editor, index.row()
        if role == Role.CheckStateRole:
            editor.pin([row], Qt.CheckState(value) == Qt.CheckState.Checked)
        elif (number := parse_number(value)) is None:
            self._session.status_message.emit(f"'{value}' is not a number.")
        elif value != self.data(index):
            sensor = self._sensors[row]
            editor.move(row, (number, sensor.y) if index.column() == X else (sensor.x, number))
        return True


def _describe(
    sensors: SensorPositions, layout: Layout | None, missing: str, plane: Plane | None
) -> list[_Sensor]:
    """One row for each sensor, with the layout's values if these are its sensors."""
    if layout and sensors != SensorPositions.of(layout.sensor_points, layout.settings):
        layout = None
    windows = interrogation(layout).windows if layout else None
    failures = layout.quality.failure_errors if layout else ()
    channels = plane.channels_at(map(plane.nearest, sensors.positions)) if plane else []
    return [
        _Sensor(
            index + 1,
            x,
            y,
            float(layout.valid_fraction[index]) if layout else None,
            failures[index] if failures else missing or None,
            index in sensors.pins,
            () if windows is None else tuple(windows[index].tolist()),
            channels[index] if channels else "",
        )
        for index, (x, y) in enumerate(sensors.positions)
    ]


def _cells(sensor: _Sensor, decimals: int, current: bool) -> list[dict[int, Any]]:
    common: dict[int, Any] = {Role.TextAlignmentRole: RIGHT}
    if not current:
        common[Role.ForegroundRole] = QColor(theme.colours().disabled)
    if sensor.window:
        common[Role.ToolTipRole] = "Window: left {}, top {}, {} × {} pixels".format(*sensor.window)
    lost = sensor.error_if_lost
    texts = (
        str(sensor.rank),
        f"{sensor.x:z.{decimals}f}",
        f"{sensor.y:z.{decimals}f}",
        "" if sensor.valid_fraction is None else f"{100 * sensor.valid_fraction:.0f} %",
        format_value(lost) if isinstance(lost, float) else _IN_ONE_WORD[lost],
    )
    tick = Qt.CheckState.Checked if sensor.pinned else Qt.CheckState.Unchecked
    return [
        *(common | dict.fromkeys(_TEXT_ROLES, text) for text in texts),
        {Role.CheckStateRole: tick},
        common
        | dict.fromkeys(_TEXT_ROLES, printable(sensor.channel))
        | {Role.ToolTipRole: plain_tip(sensor.channel)},
    ]
