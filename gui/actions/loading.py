"""Loading snapshots, and asking the user when a file is ambiguous or damaged."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtWidgets import QWidget

from engine.base.errors import FewpointError
from engine.base.progress import Progress
from engine.study import Study
from gui.model.data import Data
from gui.model.session import Session
from gui.support.messages import ask, show_error
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, BadSnapshot
from io_formats.common.import_options import ImportOptions
from io_formats.documents.input_files import DATA
from io_formats.readers.formats import FORMATS

Result = TypeVar("Result")

TITLE = "Cannot open the data"


@dataclass(frozen=True)
class DataLoader(Generic[Result]):
    """One attempt to read `inputs`, which is repeated after each answer from the user."""

    session: Session
    window: QWidget
    inputs: tuple[str, ...]
    options: ImportOptions
    examine: Callable[[Data, Progress], Result]
    """Runs in the engine thread, and may refuse the data."""
    done: Callable[[Result], None]

    def start(self, failed: Callable[[FewpointError], None] | None = None) -> None:
        input_files = self.session.document.input_files
        input_files.add(DATA, self.inputs)
        input_files.add("mask", [self.options.mask])
        work = partial(self._read, self.session.memory)
        self.session.submit_opening("Reading the data", work, self.done, failed or self._ask)

    def choose_options(self, problem: FileError | None = None) -> None:
        from gui.dialogs.import_dialog import ImportDialog

        dialog = ImportDialog(self.inputs, self.options, self.session.files, problem, self.window)
        dialog.accepted.connect(lambda: replace(self, options=dialog.options()).start())
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _read(self, memory: int | None, progress: Progress) -> Result:
        snapshots = load(self.inputs, self.options, progress, memory, tolerated=self.options)
        data = Data(self.inputs, self.options, snapshots, Study(snapshots, memory), memory)
        return self.examine(data, progress)

    def _ask(self, error: FewpointError) -> None:
        if isinstance(error, AmbiguousImport):
            self.choose_options(error)
        elif isinstance(error, BadSnapshot) and not self.options.skip_bad:
            skipping = replace(self, options=replace(self.options, skip_bad=True))
            ask(self.window, TITLE, describe(error), {"Skip such files": skipping.start})
        elif isinstance(error, FileError) and self.options != ImportOptions():
            ask(self.window, TITLE, describe(error), {"Import options…": self.choose_options})
        else:
            show_error(self.window, TITLE, describe(error))


def describe(error: FewpointError) -> str:
    """The message without the advice that is meant for the command line."""
    if isinstance(error, AmbiguousImport):
        return f"{error.path}: can be read in more than one way. Choose Data ▸ Import options."
    return f"{error.path}: {error.cause}" if isinstance(error, FileError) else str(error)


def data_filters(*leading: str) -> str:
    """For a file dialog. All files come first, since data is recognised by its content."""
    kinds = (f"{kind.title} ({' '.join('*' + e for e in kind.endings)})" for kind in FORMATS)
    return ";;".join(("All files (*)", *leading, *kinds))
