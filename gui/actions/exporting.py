"""Exporting a layout, copying its command line, and checking or replaying it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from engine.base.progress import Progress
from engine.data.rig import Rig
from engine.design.checking import check_layout
from engine.design.results import Check
from engine.layout import Layout
from engine.settings.settings import Settings
from gui.actions.loading import DataLoader, data_filters
from gui.actions.targeting import ask_for_commands, ask_for_target
from gui.model.data import OpenData
from gui.model.session import Session
from gui.support.file_choosers import (
    choose_output,
    choose_paths,
    last_folder,
    remember_folder,
    writer_filters,
)
from gui.support.messages import show_dialog
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.documents.command_line import design_command
from io_formats.documents.project_paths import absolute


class Exporting:
    def __init__(self, session: Session, window: QWidget, edit_rig: Callable[[], None]) -> None:
        self._session, self._document, self._window = session, session.document, window
        self._edit_rig = edit_rig

    def _layout(self) -> Layout:
        layout = self._document.current_layout
        assert layout is not None, "the command should be disabled"
        return layout

    def export_layout(self) -> None:
        from gui.dialogs.export_dialog import ExportDialog
        from io_formats.writers import write_layout

        layout, name = self._layout(), f"{self._document.name}-layout".removeprefix("layout-")
        doubts = self._session.designer.rig_doubts
        dialog = ExportDialog(layout, last_folder("export"), name, self._window, doubts)
        write = partial(write_layout, layout)
        dialog.accepted.connect(lambda: self._write(write, dialog.paths()))
        dialog.rig_requested.connect(dialog.reject)
        dialog.rig_requested.connect(self._edit_rig)
        show_dialog(dialog)

    def export_comparison(self) -> None:
        from io_formats.writers import write_comparison
        from io_formats.writers.table import COMPARISON_WRITERS

        comparison = self._session.analyses.comparison
        if comparison is None or self._session.analyses.comparison_stale:
            return
        filters = writer_filters(COMPARISON_WRITERS)
        name = f"{self._document.name}-comparison".replace(".", "-")
        if path := choose_output(self._window, "Export the comparison", filters, name):
            self._write(partial(write_comparison, comparison), [path])

    def _write(self, write: Callable[[list[Path]], None], paths: list[Path]) -> None:
        remember_folder("export", paths[0].parent)
        message = f"Exported {', '.join(path.name for path in paths)} to {paths[0].parent}."
        self._session.files.submit(
            f"export {paths}",
            "Exporting",
            lambda _: write(paths),
            lambda _: self._session.status_message.emit(message),
        )

    def copy_command(self) -> None:
        document = self._document
        command = design_command(
            document.inputs, document.options, document.settings, document.target, document.commands
        )
        QGuiApplication.clipboard().setText(command)
        notice = "Copied the command line that repeats this design."
        if document.plan.predecessor:
            notice += " Its error will differ: a command does not know the design before the edit."
        self._session.status_message.emit(notice)

    def replay(self) -> None:
        from gui.dialogs.replay_dialog import ReplayDialog

        jobs, files = self._session.jobs, self._session.files
        show_dialog(ReplayDialog(self._layout(), jobs, files, self._window))

    def check(self, folder: bool) -> None:
        layout, title = self._layout(), "Check the layout on another run"
        if not (paths := choose_paths(self._window, title, data_filters(), folder)):
            return

        def score(data: OpenData, progress: Progress) -> Check:
            snapshots, target = data.snapshots, data.target_values
            check = check_layout(
                layout, snapshots, progress=progress, memory=data.memory, target=target
            )
            of_target = () if target is None else target.source.warnings
            return replace(check, warnings=check.warnings + snapshots.source.warnings + of_target)

        def report(check: Check) -> None:
            from gui.dialogs.check_dialog import CheckDialog

            name = paths[0].name if len(paths) == 1 else paths[0].parent.name
            show_dialog(CheckDialog(layout, check, name, self._window))

        inputs, options = tuple(map(absolute, paths)), self._document.options
        loader = DataLoader(self._session, self._window, inputs, options, score, report)
        loader = replace(loader, settings=Settings(rig=Rig(frame_rate=layout.training_rate)))

        def start(loader: DataLoader[Check]) -> None:
            def with_commands(tables: tuple[str, ...]) -> None:
                replace(loader, commands=CommandInput(tables).for_layout(layout)).start()

            if layout.commands:
                text = "This layout takes commands. Choose those that were recorded with this run."
                ask_for_commands(self._window, text, with_commands)
            else:
                loader.start()

        def with_target(found: list[Path]) -> None:
            known = self._document.target if self._document.editable_layout else None
            # The start time belongs to one recording, but the import options to all of a kind.
            target = replace(
                known or TargetInput(()), inputs=tuple(map(absolute, found)), start=None
            )
            start(replace(loader, target=target.for_layout(layout)))

        if layout.target:
            text = "This layout estimates a target. Choose the one that was recorded with this run."
            ask_for_target(self._window, text, with_target)
        else:
            start(loader)
