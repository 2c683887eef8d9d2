"""The menu bar, and the place of each command in it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QMenuBar

from gui.commands import Commands
from gui.support import recent, theme
from gui.support.preferences import recall, remember
from gui.support.text import no_mnemonic


class Menus:
    def __init__(
        self, bar: QMenuBar, commands: Commands, reopen: Callable[[recent.RecentEntry], None]
    ) -> None:
        self._reopen = reopen
        self._recent = QMenu("Open &recent", bar)
        self._recent.aboutToShow.connect(self._list_recent)
        c = commands
        self._close = c.close
        self._file = _fill(
            bar.addMenu("&File"),
            [c.open_folder, c.open_files, self._recent.menuAction()],
            [c.open_example, c.open_actuated],
            [c.save, c.save_as],
            [c.export, c.export_comparison],
            [c.close, c.quit],
        )
        self._edit = _fill(
            bar.addMenu("&Edit"),
            [c.undo, c.redo],
            [c.pin, c.remove, c.complete],
            [c.copy_sensors, c.copy_command],
        )
        targets = (
            [c.predict_own, c.predict_signals, c.predict_field, c.predict_example],
            [c.target_options, c.locate_target],
        )
        actuators = [c.remove_commands, c.choose_commands, c.example_commands], [c.locate_commands]
        _fill(
            bar.addMenu("&Data"),
            [_submenu("&Estimate", bar, *targets), _submenu("&Commands", bar, *actuators)],
            [c.add_run_folder, c.add_run_files],
            [c.import_options, c.edit_rate, c.reload],
            [c.locate_folder, c.locate_files],
        )
        zones = [c.load_zones, c.save_zones, c.clear_zones], [c.load_cost, c.clear_cost]
        rig = (
            [c.edit_rig, c.load_rig, c.save_rig],
            [c.calibrate_folder, c.calibrate_files, c.calibrate_by_points],
            [c.load_image, c.clear_image],
        )
        _fill(
            bar.addMenu("&Layout"),
            [c.run, c.recommend, c.cancel, c.revert],
            [_submenu("&Zones and cost", bar, *zones), _submenu("Ri&g", bar, *rig)],
            [c.store, c.compare],
            [c.check_folder, c.check_files],
            [c.check_image_folder, c.check_image_files, c.replay],
        )
        self._view = _fill(
            bar.addMenu("&View"),
            c.steps,
            [c.show_results, c.quality, _submenu("&Theme", bar, _themes(bar))],
        )
        _fill(bar.addMenu("&Help"), [c.manual, c.show_log], [c.about])

    def add_field_actions(
        self, tools: Sequence[QAction], views: Sequence[QAction], outputs: Sequence[QAction]
    ) -> None:
        self._file.insertActions(self._close, list(outputs))
        self._file.insertSeparator(self._close)
        _fill(self._edit, tools)
        _fill(self._view, views)

    def _list_recent(self) -> None:
        self._recent.clear()
        for entry in recent.entries():
            action = self._recent.addAction(no_mnemonic(f"{entry.name}  —  {entry.place}"))
            action.triggered.connect(lambda _=False, entry=entry: self._reopen(entry))
        self._recent.addSeparator()
        clear = self._recent.addAction("&Clear this list", recent.clear)
        clear.setEnabled(bool(recent.entries()))


def _fill(menu: QMenu, *groups: Sequence[QAction]) -> QMenu:
    for group in groups:
        if not menu.isEmpty():
            menu.addSeparator()
        menu.addActions(list(group))
    return menu


def _submenu(title: str, bar: QMenuBar, *groups: Sequence[QAction]) -> QAction:
    return _fill(QMenu(title, bar), *groups).menuAction()


def _themes(bar: QMenuBar) -> list[QAction]:
    group, chosen = QActionGroup(bar), recall("theme", "system")
    for name, title in theme.THEMES.items():
        action = group.addAction(title)
        action.setCheckable(True)
        action.setChecked(name == chosen)
        action.triggered.connect(partial(_choose_theme, name))
    return group.actions()


def _choose_theme(name: str, *_: bool) -> None:
    remember("theme", name)
    theme.apply(name)
