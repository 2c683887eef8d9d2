import re
from pathlib import Path

import pytest
from PySide6.QtGui import QColor, QImage, QTextDocument

from gui.support import theme
from gui.support.text import plain_label, plain_tip
from gui.views.charts.charts import ErrorChart
from gui.views.field.picture.canvas import FieldCanvas
from resources.icons import FOLDER


@pytest.fixture(autouse=True)
def unstyled_afterwards(qapp):
    yield
    theme.apply("light")
    qapp.setStyleSheet("")


def contrast(first, second):
    """The ratio of the Web Content Accessibility Guidelines."""

    def luminance(name):
        parts = QColor(name).getRgbF()[:3]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    darker, lighter = sorted(map(luminance, (first, second)))
    return lighter / darker


def test_open_plots_follow_a_change_of_theme(qtbot):
    plots = [ErrorChart(), FieldCanvas()]
    for plot in plots:
        qtbot.addWidget(plot)
        plot.show()
    for name, dark in (("dark", True), ("light", False), ("dark", True)):
        theme.apply(name)
        for plot in plots:
            assert (plot.grab().toImage().pixelColor(2, 2).lightness() < 128) == dark


@pytest.mark.parametrize("name", ["light", "dark"])
def test_all_text_is_legible(name):
    theme.apply(name)
    colours = theme.colours()
    for text_colour in ("text", "muted", "accent", "good", "warning", "error"):
        for background in ("window", "panel", "base"):
            assert contrast(getattr(colours, text_colour), getattr(colours, background)) >= 4.5, (
                text_colour,
                background,
            )
    assert contrast("white", colours.accent_fill) >= 4.5


def test_every_icon_that_is_named_can_be_drawn():
    sources = Path(theme.__file__).parents[1].rglob("*.py")
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    names = set(re.findall(r'(?:theme\.icon\("|\$icons/)(\w+)', text))
    assert len(names) > 5
    assert [name for name in names if theme.icon(name).pixmap(16).isNull()] == []
    assert not theme.app_icon().pixmap(32).isNull()
    assert not QImage(str(FOLDER / "fewpoint.ico")).isNull()


def test_markup_in_a_name_stays_text(qtbot):
    name = "<b>run</b> & <img src=x>"
    tip = QTextDocument()
    tip.setHtml(plain_tip(name))
    assert tip.toPlainText() == name
    label = plain_label(name, wrap=False)
    assert label.sizeHint().width() >= label.fontMetrics().horizontalAdvance(name) - 1
