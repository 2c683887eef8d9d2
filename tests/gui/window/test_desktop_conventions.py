"""What any desktop program is expected to do."""

import logging
import sys
from collections import Counter

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from engine.study import Study
from gui.dialogs.about import About
from gui.dialogs.manual import Manual
from gui.support import recent, theme
from gui.support.faults import FaultDialog, FaultReporter
from gui.support.file_choosers import last_folder
from gui.support.preferences import recall, remember
from resources.about import CITATION
from resources.manual import manual_folder


def test_every_command_is_in_a_menu_and_no_shortcut_is_used_twice(user):
    menus = user.window.menuBar().findChildren(QMenu)
    listed = {action for menu in menus for action in menu.actions()}
    commands = [item for item in vars(user.window.commands).values() if isinstance(item, QAction)]
    assert len(commands) > 30 and listed.issuperset(commands)
    keys = Counter(key.toString() for action in listed for key in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []


def test_the_window_fits_a_small_laptop_with_any_step_and_drawer_open(user):
    for index, name in enumerate(("Data", "Modes", "Sensors", "Export")):
        user.step(name, "")
        user.click(user.bench.drawer.tabs[index])
        minimum = user.window.minimumSizeHint()
        assert minimum.width() <= 1280 and minimum.height() <= 680


def test_the_field_regains_its_height_when_the_drawer_closes(user):
    heights = [user.bench.field.height()]
    for _ in range(2):
        user.click(user.bench.drawer.tabs[0])
        user.wait()
        heights.append(user.bench.field.height())
    assert heights[1] < heights[0] == heights[2]


def test_theme_size_and_folders_are_remembered(newcomer, start, run):
    light = theme.colours()
    newcomer.menu("View", "Theme", "Dark")
    assert theme.colours() != light and recall("theme", "") == "dark"
    newcomer.will_choose(run)
    newcomer.press("Ctrl+Shift+O")
    newcomer.wait()
    newcomer.press("Ctrl+W")
    newcomer.window.resize(newcomer.window.width(), 701)
    newcomer.press("Ctrl+Q")
    assert start().window.height() == 701
    assert last_folder("data") == run.parent


def test_damaged_preferences_read_as_defaults(start):
    for key in ("recent", "geometry", "columns", "memory", "automatic"):
        remember(key, [[1, 2, 3], "é"])
    user = start()
    assert recent.entries() == [] and user.session.memory is None and user.designer.automatic


def test_about_gives_the_citation(newcomer):
    newcomer.menu("Help", "About")
    about = newcomer.dialog(About)
    newcomer.click(about.copy)
    assert QGuiApplication.clipboard().text() == CITATION
    QTest.keyClick(about, Qt.Key.Key_Escape)


def test_the_manual_opens_offline_and_its_links_lead_between_pages(newcomer):
    newcomer.press("F1")
    manual = newcomer.window.findChild(Manual)
    assert manual.browser.toPlainText().startswith("A first layout")
    assert manual.contents.count() == len(list(manual_folder().glob("*.md")))
    manual.browser.anchorClicked.emit(QUrl("window.md#projects"))
    assert manual.browser.toPlainText().startswith("The window")
    assert manual.browser.verticalScrollBar().value() > 0
    for _ in range(manual.contents.count()):
        QTest.keyClick(manual.contents, Qt.Key.Key_Down)
        assert manual.browser.toPlainText().startswith(manual.contents.currentItem().text())
    manual.close()


def test_an_unexpected_error_is_shown_and_logged_and_the_program_continues(
    user, monkeypatch, caplog
):
    with monkeypatch.context() as patch, caplog.at_level(logging.ERROR):
        patch.setattr(sys, "excepthook", FaultReporter(user.window).report)
        patch.setattr(Study, "design", lambda *_, **__: 1 / 0)
        user.type(user.step("Modes").modes, 5)
        user.wait()
    dialog = user.window.findChild(FaultDialog)
    user.click(dialog.copy)
    assert "ZeroDivisionError" in QGuiApplication.clipboard().text()
    assert "ZeroDivisionError" in caplog.text
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    user.press("F5")
    user.wait()
    assert user.document.layout.mode_count == 5
