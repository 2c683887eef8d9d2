"""Choosing the target and the commands. If they cannot be read, the document is unchanged."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from engine.base.errors import FewpointError
from engine.estimation import ESTIMATORS
from engine.settings.runs import timed
from gui.actions.loading import DataLoader, data_filters, describe
from gui.model.data import OpenData
from gui.model.session import Session
from gui.support.file_choosers import choose_paths, choose_tables
from gui.support.messages import ask, show_dialog, show_error
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import FIELD, SIGNALS, TargetInput
from io_formats.documents.project_paths import absolute, relocated


class Targeting(QObject):
    def __init__(
        self, session: Session, window: QWidget, attach: Callable[[OpenData], None]
    ) -> None:
        """`attach` gives the document the data that was read, and designs if need be."""
        super().__init__(window)
        self._session, self._document = session, session.document
        self._window, self._attach = window, attach
        self._settings = self._document.settings
        session.target_requested.connect(self.use)
        session.commands_requested.connect(self.use_commands)
        self._read_with = session.document.settings
        session.document.data_changed.connect(self._note_rates)
        self._document.settings_changed.connect(self._follow_frame_rate)

    def choose_signals(self) -> None:
        if files := choose_tables(self._window, "signals"):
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

    def choose_commands(self) -> None:
        if files := choose_tables(self._window, "commands"):
            self.use_commands(CommandInput(tuple(map(absolute, files))))

    def locate_commands(self) -> None:
        self._loader().locate_commands()

    def use(self, target: TargetInput | None) -> None:
        """Estimate this target or, with None, the field that the sensors read."""
        replace(self._loader(), target=target).start()

    def use_commands(self, commands: CommandInput | None) -> None:
        replace(self._loader(), commands=commands).start()

    def _loader(self) -> DataLoader[OpenData]:
        """Reads the target and the commands again, but not snapshots that are open."""
        document = self._document
        return DataLoader(
            self._session,
            self._window,
            document.inputs,
            document.options,
            lambda data, _: data,
            self._take,
            document.target,
            document.settings,
            document.data.recorded if document.data else None,
            document.commands,
        )

    def _take(self, data: OpenData) -> None:
        before = self._document.settings
        self._attach(data)
        after, news = self._document.settings, []
        if data.target and after.method != before.method:
            news.append(f"The method is now {after.method}, which chooses sensors for the target.")
        if (data.target or data.commands) and before.estimator and after.estimator is None:
            kind = ESTIMATORS[before.estimator]
            task = "estimate a target" if data.target and not kind.serves_targets else ""
            task = task or ("take commands" if data.commands and not kind.needs_time else "")
            news += [f"{kind.title} cannot {task}, so the default estimator is used."] * bool(task)
        if news:
            self._session.status_message.emit(" ".join(news))

    def _follow_frame_rate(self) -> None:
        """Read the tables again if a new frame rate may move the snapshots among their rows."""
        data, before, self._settings = self._document.data, self._settings, self._document.settings
        rates = data and {timed(data.snapshots, each).rates for each in (before, self._settings)}
        parts = (data.target, data.commands) if data and rates and len(rates) > 1 else ()
        # A table that was interpolated or averaged always has a warning that says so.
        if any(part and part.offered and part.values.source.warnings for part in parts):
            self._loader().start(self._refuse_rate, self._restore_rate)

    def _note_rates(self) -> None:
        self._read_with = self._document.settings

    def _refuse_rate(self, error: FewpointError) -> None:
        self._restore_rate()
        show_error(self._window, "Cannot change the rate", describe(error))

    def _restore_rate(self) -> None:
        """The open tables are right only at the rates that they were read with."""
        settings, old = self._document.settings, self._read_with
        rig = replace(settings.rig, frame_rate=old.rig.frame_rate)
        self._settings = replace(
            settings, recording_rate=old.recording_rate, run_rates=old.run_rates, rig=rig
        )
        self._document.edit("Restore the rate", self._settings)


def ask_for_commands(window: QWidget, text: str, take: Callable[[tuple[str, ...]], None]) -> None:
    """Say why commands are needed, and let the user choose their tables."""

    def choose() -> None:
        if files := choose_tables(window, "commands"):
            take(tuple(map(absolute, files)))

    ask(window, "Commands", text, {"&Table…": choose})


def ask_for_target(window: QWidget, text: str, take: Callable[[list[Path]], None]) -> None:
    """Let the user choose a target's files or its folder."""

    def choose(folder: bool) -> None:
        if paths := choose_paths(window, "The target", data_filters(), folder):
            take(paths)

    choices = {"&Files…": partial(choose, folder=False), "F&older…": partial(choose, folder=True)}
    ask(window, "Target", text, choices)
