"""Arranges widgets in columns, rows and scrolling areas."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QLayout, QScrollArea, QWidget


class Grow(NamedTuple):
    """An item that takes spare space, in proportion to its factor."""

    item: QWidget | QLayout | None
    factor: int = 1


SPACE = Grow(None, 0)
"""Empty space that takes what no other item needs."""

Item = QWidget | QLayout | Grow
Margins = int | tuple[int, int, int, int] | None
"""One for all sides, or left, top, right and bottom. None leaves them to the style."""


def vertical(*items: Item, margins: Margins = None, spacing: int = -1) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, items, margins, spacing)


def horizontal(*items: Item, margins: Margins = None, spacing: int = -1) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, items, margins, spacing)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(column: QLayout) -> QScrollArea:
    """An area without a frame that scrolls only up and down."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(holding(column))
    return area


def _box(
    direction: QBoxLayout.Direction, items: tuple[Item, ...], margins: Margins, spacing: int
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setSpacing(spacing)
    if margins is not None:
        layout.setContentsMargins(*(margins if isinstance(margins, tuple) else (margins,) * 4))
    for each in items:
        item, factor = each if isinstance(each, Grow) else (each, 0)
        if item is None:
            layout.addStretch(factor)
        elif isinstance(item, QLayout):
            layout.addLayout(item, factor)
        else:
            layout.addWidget(item, factor)
    return layout
