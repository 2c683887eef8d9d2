"""Adding and removing runs, and undoing that. The document changes only once the files are read."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from engine.base.errors import DataError, FewpointError, SettingsError
from engine.base.progress import Progress
from engine.settings.runs import runs_of
from engine.settings.settings import Settings
from gui.actions.loading import DataLoader, data_filters, describe
from gui.actions.opening import Opening
from gui.actions.targeting import ask_for_commands, ask_for_target
from gui.model.data import DataFiles, OpenData
from gui.model.run_edits import including, without_run
from gui.model.run_files import (
    Inseparable,
    files_with,
    files_without,
    shares_commands,
    shares_one_target,
)
from gui.model.session import Session
from gui.support.file_choosers import choose_paths
from gui.support.messages import ask, show_error
from io_formats.documents.project_paths import absolute

_CANNOT_ADD, _CANNOT_REMOVE = "Cannot add the run", "Cannot remove the run"
_OWN_TARGET = "The new run needs its target too. Choose it."
_SHARED_TARGET = (
    "The target is one for all runs. Choose one that holds the new run too, at its end."
)
_OWN_COMMANDS = "The new run needs its commands too. Choose their table."
_SHARED_COMMANDS = (
    "One table holds the commands of all runs. Choose one that holds the new run's too, at its end."
)
_NO_NEW_RUN = (
    "These files would be read as a part of a run that is open, and not as a new run. Put them in "
    "a folder of their own, or open all files together."
)
_LOOKING = "Looking at the files"


class ManagingRuns(QObject):
    def __init__(self, session: Session, window: QWidget, opening: Opening) -> None:
        super().__init__(window)
        self._session, self._document = session, session.document
        self._window, self._opening = window, opening
        session.run_removal_requested.connect(self.remove)

    def add(self, folder: bool) -> None:
        paths = choose_paths(self._window, "Add runs", data_filters(), folder)
        if not paths or (data := self._document.data) is None:
            return
        inputs = tuple(name for name in map(absolute, paths) if name not in data.inputs)
        if not inputs:
            show_error(self._window, _CANNOT_ADD, f"{paths[0]} is already open.")
        elif data.target:
            text = _SHARED_TARGET if shares_one_target(data) else _OWN_TARGET
            ask_for_target(self._window, text, partial(self._add_commands, data, inputs))
        else:
            self._add_commands(data, inputs, ())

    def _add_commands(
        self, data: OpenData, inputs: tuple[str, ...], targets: Sequence[Path]
    ) -> None:
        if data.commands:
            text = _SHARED_COMMANDS if shares_commands(data) else _OWN_COMMANDS
            ask_for_commands(self._window, text, partial(self._add, inputs, targets))
        else:
            self._add(inputs, targets, ())

    def _add(
        self, inputs: tuple[str, ...], targets: Sequence[Path], commands: tuple[str, ...]
    ) -> None:
        document, data = self._document, self._document.data
        assert data is not None, "the command should be disabled"
        before = data.snapshots.run_lengths

        def take(longer: OpenData) -> None:
            after = longer.snapshots.run_lengths
            if len(after) == len(before) or after[: len(before)] != before:
                known = data.snapshots.source.warnings
                news = (each for each in longer.snapshots.source.warnings if each not in known)
                raise DataError(
                    next((each for each in news if each.code == "skipped-run"), _NO_NEW_RUN)
                )
            text = "Add run" if len(after) == len(before) + 1 else "Add runs"
            document.change_runs(text, longer, document.settings)

        def read(files: DataFiles) -> None:
            self._loader(_CANNOT_ADD, files, document.settings, take).start()

        def failed(error: FewpointError) -> None:
            show_error(self._window, _CANNOT_ADD, describe(error))

        find = partial(files_with, data, inputs, tuple(map(absolute, targets)), commands=commands)
        self._session.submit_opening(_LOOKING, find, read, failed)

    def remove(self, number: int) -> None:
        """Remove a run, counted from 1."""
        document, data = self._document, self._document.data
        assert data is not None, "the table should be hidden"
        snapshots = data.snapshots
        run, lengths = runs_of(snapshots, document.settings)[number - 1], snapshots.run_lengths
        try:
            settings = without_run(document.settings, snapshots, number)
        except SettingsError as error:
            self._session.status_message.emit(str(error))
            return

        def take(shorter: OpenData) -> None:
            if shorter.snapshots.run_lengths != lengths[: number - 1] + lengths[number:]:
                raise DataError(
                    "Without its files, the other runs are no longer read as they were."
                )
            # From the present settings, which may have been edited during the reading.
            document.change_runs(
                "Remove run", shorter, without_run(document.settings, snapshots, number)
            )

        def exclude() -> None:
            document.edit("Exclude run", including(document.settings, snapshots, number, False))

        def failed(error: FewpointError) -> None:
            text = f"{run.name} cannot be removed. {describe(error)}"
            if isinstance(error, Inseparable) and run.included:
                text += " You can exclude it, so that the layout is not trained on it."
                ask(self._window, _CANNOT_REMOVE, text, {"&Exclude it": exclude})
            else:
                show_error(self._window, _CANNOT_REMOVE, text)

        def read(files: DataFiles) -> None:
            self._loader(_CANNOT_REMOVE, files, settings, take).start(failed)

        self._session.submit_opening(_LOOKING, partial(files_without, data, number), read, failed)

    def travel(self, back: bool) -> None:
        """Undo or redo one step. If it changes the runs, read them first."""
        document = self._document
        if (other := document.runs_needed(back)) is None:
            document.travel(back)
            return
        title, revision = "Cannot undo" if back else "Cannot redo", document.revision

        def take(data: OpenData) -> None:
            if document.revision != revision:
                raise DataError("Another edit was made while the runs were read.")
            if (count := len(data.snapshots.run_lengths)) != other.run_count:
                raise DataError(f"The files held {other.run_count} runs, and now hold {count}.")
            document.travel(back, data)

        def failed(error: FewpointError) -> None:
            text = f"The runs must be read again. {describe(error)} Nothing has changed."
            show_error(self._window, title, text)

        self._loader(title, other.files, other.state.plan.settings, take).start(failed)

    def _loader(
        self, title: str, files: DataFiles, settings: Settings, take: Callable[[OpenData], None]
    ) -> DataLoader[OpenData]:
        """`take` changes the document, or raises an error before it does."""

        def done(data: OpenData) -> None:
            try:
                if mismatch := self._opening.mismatch_with_document(data):
                    raise DataError(mismatch)
                take(data)
            except FewpointError as error:
                show_error(self._window, title, str(error))
            else:
                designer = self._session.designer
                (self._opening.design_or_refresh if designer.automatic else designer.refresh)()

        loader = DataLoader(self._session, self._window, files.inputs, files.options, _same, done)
        return replace(loader, target=files.target, commands=files.commands, settings=settings)


def _same(data: OpenData, _: Progress) -> OpenData:
    return data
