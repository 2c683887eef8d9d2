"""Connects each command to its action."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QDesktopServices
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QWidget

from gui.actions.calibrating import Calibrating
from gui.actions.exporting import Exporting
from gui.actions.managing_runs import ManagingRuns
from gui.actions.opening import Opening
from gui.actions.saving import Saving
from gui.actions.side_files import SideFileActions
from gui.actions.targeting import Targeting
from gui.commands import Commands
from gui.model.actuators import EXAMPLE_COMMANDS
from gui.model.session import Session
from gui.support.faults import log_file
from gui.support.messages import show_dialog
from io_formats.campaign.loading import ACTUATED_EXAMPLE, EXAMPLE
from io_formats.campaign.targets.target_input import TargetInput


def wire(
    commands: Commands, session: Session, window: QWidget, opening: Opening, saving: Saving
) -> None:
    exporting = Exporting(session, window, commands.edit_rig.trigger)
    side_files = SideFileActions(session, window)
    calibrating = Calibrating(session, window, side_files)
    targeting = Targeting(session, window, opening.replace_data)
    runs = ManagingRuns(session, window, opening)
    for action in (commands.undo, commands.redo):
        action.triggered.disconnect()  # from the history, since a step may have to read runs first
    commands.undo.triggered.connect(lambda: runs.travel(back=True))
    commands.redo.triggered.connect(lambda: runs.travel(back=False))
    editor = session.editor
    work: dict[QAction, Callable[[], object]] = {
        commands.open_folder: opening.choose_folder,
        commands.open_files: opening.choose_files,
        commands.open_example: partial(opening.open, [EXAMPLE]),
        commands.open_actuated: partial(opening.open, [ACTUATED_EXAMPLE]),
        commands.add_run_folder: partial(runs.add, folder=True),
        commands.add_run_files: partial(runs.add, folder=False),
        commands.import_options: opening.choose_options,
        commands.reload: opening.reload,
        commands.locate_folder: partial(opening.locate, folder=True),
        commands.locate_files: partial(opening.locate, folder=False),
        commands.predict_own: partial(targeting.use, None),
        commands.predict_signals: targeting.choose_signals,
        commands.predict_field: targeting.choose_field,
        commands.predict_example: partial(targeting.use, TargetInput((EXAMPLE,))),
        commands.target_options: targeting.choose_options,
        commands.locate_target: targeting.locate,
        commands.choose_commands: targeting.choose_commands,
        commands.example_commands: partial(targeting.use_commands, EXAMPLE_COMMANDS),
        commands.remove_commands: partial(targeting.use_commands, None),
        commands.locate_commands: targeting.locate_commands,
        commands.close: opening.close,
        commands.quit: window.close,
        commands.save: saving.save,
        commands.save_as: saving.save_as,
        commands.export: exporting.export_layout,
        commands.export_comparison: exporting.export_comparison,
        commands.copy_command: exporting.copy_command,
        commands.check_folder: partial(exporting.check, folder=True),
        commands.check_files: partial(exporting.check, folder=False),
        commands.replay: exporting.replay,
        commands.pin: editor.toggle_pins,
        commands.remove: lambda: editor.remove(editor.selection),
        commands.complete: editor.complete,
        commands.run: session.designer.run,
        commands.cancel: session.cancel,
        commands.recommend: session.analyses.recommend,
        commands.revert: session.document.revert,
        commands.store: session.document.store,
        commands.load_zones: side_files.load_zones,
        commands.save_zones: side_files.save_zones,
        commands.clear_zones: side_files.clear_zones,
        commands.load_cost: side_files.load_cost,
        commands.clear_cost: side_files.clear_cost,
        commands.load_rig: side_files.load_rig,
        commands.save_rig: side_files.save_rig,
        commands.calibrate_folder: partial(calibrating.calibrate, folder=True),
        commands.calibrate_files: partial(calibrating.calibrate, folder=False),
        commands.calibrate_by_points: calibrating.calibrate_by_points,
        commands.check_image_folder: partial(calibrating.check, folder=True),
        commands.check_image_files: partial(calibrating.check, folder=False),
        commands.load_image: side_files.load_image,
        commands.clear_image: side_files.clear_image,
        commands.manual: lambda: _show_manual(window),
        commands.about: lambda: _show_about(window),
        commands.show_log: _show_log,
    }
    for action, do in work.items():
        action.triggered.connect(partial(_run_command, action, do))


def _run_command(action: QAction, do: Callable[[], object], *_: bool) -> None:
    # A shortcut does not finish the text being typed. Finishing it may make the layout stale.
    if isinstance(entry := QApplication.focusWidget(), QLineEdit | QAbstractSpinBox):
        entry.clearFocus()
        entry.setFocus()
    if action.isEnabled():
        do()


def _show_manual(window: QWidget) -> None:
    from gui.dialogs.manual import Manual

    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.raise_()
    manual.activateWindow()


def _show_about(window: QWidget) -> None:
    from gui.dialogs.about import About

    show_dialog(About(window))


def _show_log() -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(log_file().parent))
