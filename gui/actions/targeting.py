"""Choosing what the sensors estimate. If the target cannot be read, the document is unchanged."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from engine.estimation import ESTIMATORS
from engine.settings.runs import timed
from gui.actions.loading import DataLoader, data_filters
from gui.model.data import OpenData
from gui.model.session import Session
from gui.support.file_choosers import choose_files, choose_paths
from gui.support.messages import ask, show_dialog
from io_formats.campaign.targets.target_input import FIELD, SIGNALS, TargetInput
from io_formats.documents.project_paths import absolute, relocated

_TABLES = "All files (*);;Tables (*.csv *.txt *.tsv *.dat);;Arrays (*.mat *.npy *.npz *.h5 *.nc)"


class Targeting(QObject):
    def __init__(
        self, session: Session, window: QWidget, attach: Callable[[OpenData], None]
    ) -> None:
        """`attach` gives the document its data with the new target, and designs if need be."""
        super().__init__(window)
        self._session, self._document = session, session.document
        self._window, self._attach = window, attach
        self._settings = self._document.settings
        session.target_requested.connect(self.use)
        self._document.settings_changed.connect(self._follow_frame_rate)

    def choose_signals(self) -> None:
        if files := choose_files(self._window, "A table of signals, or one for each run", _TABLES):
            self.use(TargetInput(tuple(map(absolute, files)), kind=SIGNALS))

    def choose_field(self) -> None:
        def take(paths: list[Path]) -> None:
            self.use(TargetInput(tuple(map(absolute, paths)), kind=FIELD))

        ask_for_target(self._window, "Choose the field to estimate.", take)

    def locate(self) -> None:
        target = self._document.target
        assert target is not None, "the command should be disabled"

        def take(paths: list[Path]) -> None:
            inputs, options = relocated(target.inputs, target.options, paths)
            self.use(replace(target, inputs=inputs, options=options))

        ask_for_target(self._window, f"Locate the target, which was at {target.inputs[0]}.", take)

    def choose_options(self) -> None:
        from gui.dialogs.import_dialog import ImportDialog

        target = self._document.target
        assert target is not None, "the command should be disabled"
        files = self._session.files
        dialog = ImportDialog(target.inputs, target.options, files, None, self._window)
        dialog.accepted.connect(lambda: self.use(replace(target, options=dialog.options())))
        show_dialog(dialog)

    def use(self, target: TargetInput | None) -> None:
        """Estimate this target or, with None, the field that the sensors read."""
        document = self._document
        DataLoader(
            self._session,
            self._window,
            document.inputs,
            document.options,
            lambda data, _: data,
            self._take,
            target,
            settings=document.settings,
            snapshots=document.snapshots,
        ).start()

    def _take(self, data: OpenData) -> None:
        before = self._document.settings
        self._attach(data)
        after, news = self._document.settings, []
        if data.target and after.method != before.method:
            news.append(f"The method is now {after.method}, which chooses sensors for the target.")
        if data.target and before.estimator and after.estimator is None:
            title = ESTIMATORS[before.estimator].title
            news.append(f"{title} cannot estimate a target, so the default estimator is used.")
        if news:
            self._session.status_message.emit(" ".join(news))

    def _follow_frame_rate(self) -> None:
        """Read a table again if a new frame rate may move the snapshots among its rows."""
        data, before, self._settings = self._document.data, self._settings, self._document.settings
        rates = data and {timed(data.snapshots, each).rates for each in (before, self._settings)}
        target = data.target if data and rates and len(rates) > 1 else None
        # A table that was interpolated always has a warning that says so.
        if target and target.offered and target.values.source.warnings:
            self.use(target.named)


def ask_for_target(window: QWidget, text: str, take: Callable[[list[Path]], None]) -> None:
    """Let the user choose a target's files or its folder."""

    def choose(folder: bool) -> None:
        if paths := choose_paths(window, "The target", data_filters(), folder):
            take(paths)

    choices = {"&Files…": partial(choose, folder=False), "F&older…": partial(choose, folder=True)}
    ask(window, "Target", text, choices)
