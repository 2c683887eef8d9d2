"""The manual, from the Markdown pages that ship with the program."""

import re
from itertools import product
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from gui.support import theme
from gui.support.layouts import Grow, horizontal
from resources.about import NAME
from resources.manual import manual_folder

# In reading order. Any other page follows these.
_LEADING = (
    "first-layout",
    "window",
    "field-view",
    "formats",
    "choosing",
    "targets",
    "campaigns",
    "real-readings",
    "control",
    "sppiv",
    "camera",
    "layout-files",
    "images",
    "command-line",
    "python",
    "methods",
    "glossary",
)
_SIZE = QSize(1040, 800)
_IMAGE_WIDTH = 720


class Manual(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self.setWindowTitle(f"{NAME} manual")
        self._pages = sorted(manual_folder().glob("*.md"), key=_reading_order)
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(3)
        self.contents.addItems([_title(page) for page in self._pages])
        self.contents.setFixedWidth(220)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.browser = QTextBrowser(openLinks=False)
        self.browser.document().setDocumentMargin(20)
        self.setLayout(horizontal(self.contents, Grow(self.browser)))
        self.resize(_SIZE.boundedTo(window.screen().availableSize() * 0.8))
        self.contents.currentRowChanged.connect(self._show_page)
        self.browser.anchorClicked.connect(self._follow)
        theme.on_change(self._show_page)
        self.contents.setCurrentRow(0)

    def _show_page(self) -> None:
        page, document = self._pages[self.contents.currentRow()], self.browser.document()
        # Qt garbles the header of a table that comes straight after a block of code.
        text = page.read_text(encoding="utf-8").replace("```\n\n|", "```\n\n&nbsp;\n\n|")
        self.browser.setMarkdown(text)
        for block in _blocks(document):
            _style_block(block)
            self._fit_images(block, page.parent)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _style_table(frame)

    def _fit_images(self, block: QTextBlock, folder: Path) -> None:
        for span in block.textFormats():
            if not span.format.isImageFormat():
                continue
            place = span.format.toImageFormat()
            image, ratio = QImage(folder / place.name()), self.devicePixelRatioF()
            width = min(image.width(), _IMAGE_WIDTH)
            # Scaled here, because the browser's own scaling is coarse.
            smooth = Qt.TransformationMode.SmoothTransformation
            image = image.scaledToWidth(round(width * ratio), smooth)
            image.setDevicePixelRatio(ratio)
            kind = QTextDocument.ResourceType.ImageResource
            self.browser.document().addResource(kind, QUrl(place.name()), image)
            place.setWidth(width)
            cursor = QTextCursor(block)
            cursor.setPosition(block.position() + span.start)
            cursor.setPosition(cursor.position() + span.length, QTextCursor.MoveMode.KeepAnchor)
            cursor.setCharFormat(place)

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        names = [page.name for page in self._pages]
        if link.fileName() in names:
            self.contents.setCurrentRow(names.index(link.fileName()))
        document = self.browser.document()
        for block in _blocks(document):
            if block.blockFormat().headingLevel() and _anchor(block.text()) == link.fragment():
                top = document.documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))


def _reading_order(page: Path) -> tuple[int, str]:
    return (*_LEADING, page.stem).index(page.stem), page.stem


def _title(page: Path) -> str:
    heading = re.search(r"^# (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return heading[1].replace("`", "") if heading else page.stem


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _blocks(document: QTextDocument) -> list[QTextBlock]:
    return [document.findBlockByNumber(number) for number in range(document.blockCount())]


def _style_block(block: QTextBlock) -> None:
    style = block.blockFormat()
    if style.headingLevel():
        style.setTopMargin(18)
        style.setBottomMargin(6)
    elif style.hasProperty(QTextFormat.Property.BlockCodeFence):
        style.setBackground(QColor(theme.colours().hover))
        style.setNonBreakableLines(False)
    QTextCursor(block).setBlockFormat(style)


def _style_table(table: QTextTable) -> None:
    style = table.format()
    style.setBorderCollapse(True)
    style.setBorder(0)
    style.setCellPadding(5)
    style.setTopMargin(6)
    style.setBottomMargin(6)
    table.setFormat(style)
    for row, column in product(range(table.rows()), range(table.columns())):
        cell = table.cellAt(row, column)
        edge = cell.format().toTableCellFormat()
        edge.setBottomBorder(1)
        edge.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        edge.setBottomBorderBrush(QColor(theme.colours().border))
        cell.setFormat(edge)
