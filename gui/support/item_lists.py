"""Combo boxes and plain tables, filled from mappings."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QHeaderView, QTreeWidget

from gui.support.text import named, plain_tip


def combo_box(titles: Mapping[Any, str], max_width: int | None = None) -> QComboBox:
    """A box whose data are the keys. With `max_width`, its width follows its titles up to that."""
    box = QComboBox()
    offer(box, titles)
    if max_width:
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        box.setMaximumWidth(max_width)
    return box


def offer(box: QComboBox, titles: Mapping[Any, str]) -> None:
    """Refill the box without a signal. If nothing changes, its choice and its open list stay."""
    offered = [(box.itemData(row), box.itemText(row)) for row in range(box.count())]
    if offered != list(titles.items()):
        with QSignalBlocker(box):
            box.clear()
            for value, title in titles.items():
                box.addItem(title, value)


def list_table(name: str, columns: Mapping[str, str]) -> QTreeWidget:
    """A table of rows without children. `columns` gives each heading and its meaning."""
    table = named(QTreeWidget(), name)
    table.setRootIsDecorated(False)
    table.setHeaderLabels(list(columns))
    table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    for column, meaning in enumerate(columns.values()):
        table.headerItem().setToolTip(column, plain_tip(meaning))
    return table
