"""Loading snapshots, and asking the user when a file is ambiguous or damaged."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Literal, TypeVar

from PySide6.QtWidgets import QInputDialog, QWidget

from engine.base.errors import FewpointError
from engine.base.notices import Remedy
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from engine.data.source import Signal
from engine.settings.runs import timed
from engine.settings.settings import Settings
from engine.study import Study
from gui.model.actuators import OpenCommands, columns_of
from gui.model.data import OpenData
from gui.model.session import Session
from gui.model.targets import OpenTarget
from gui.support.file_choosers import choose_tables
from gui.support.messages import ask, show_dialog, show_error
from gui.support.numbers import parse_number
from gui.support.text import no_mnemonic
from io_formats.campaign.loading import load
from io_formats.campaign.targets.commands import CommandInput, load_commands
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, BadSnapshot
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.documents.project_paths import exists, relocated
from io_formats.readers.formats import FORMATS

Result = TypeVar("Result")

TITLE = "Cannot open the data"
_TARGET_TITLE, _COMMANDS_TITLE = "Cannot open the target", "Cannot open the commands"


class _TargetError(FewpointError):
    """The snapshots were read, but their target was not."""

    def __init__(self, target: TargetInput, error: FewpointError) -> None:
        super().__init__(f"The target cannot be read. {_cause(error)}")
        self.target, self.error = target, error


class _CommandsError(FewpointError):
    """The snapshots were read, but their commands were not."""

    def __init__(
        self, named: CommandInput, error: FewpointError, columns: tuple[Signal, ...]
    ) -> None:
        super().__init__(f"The commands cannot be read. {_cause(error)}")
        self.named, self.error, self.columns = named, error, columns


@dataclass(frozen=True)
class DataLoader(Generic[Result]):
    """One attempt to read `inputs`, which is repeated after each answer from the user."""

    session: Session
    window: QWidget
    inputs: tuple[str, ...]
    options: ImportOptions
    examine: Callable[[OpenData, Progress], Result]
    """Runs in the engine thread, and may refuse the data."""
    done: Callable[[Result], None]
    target: TargetInput | None = None
    settings: Settings = field(default_factory=Settings)
    """They give the snapshots their times for a table of signals or commands."""
    snapshots: Snapshots | None = None
    """Those of `inputs`, without commands, if they have been read already."""
    commands: CommandInput | None = None

    def start(
        self,
        failed: Callable[[FewpointError], None] | None = None,
        cancelled: Callable[[], None] | None = None,
    ) -> None:
        work = partial(self._read, self.session.memory)
        title = "Reading the data" if self.snapshots is None else "Reading the target or commands"
        self.session.submit_opening(title, work, self.done, failed or self._ask, cancelled)

    def choose_options(self, problem: FileError | None = None) -> None:
        from gui.dialogs.import_dialog import ImportDialog

        dialog = ImportDialog(self.inputs, self.options, self.session.files, problem, self.window)
        dialog.accepted.connect(lambda: replace(self, options=dialog.options()).start())
        show_dialog(dialog)

    def locate_commands(self) -> None:
        """Ask where the commands' tables are now, and start with those."""
        if self.commands and (found := choose_tables(self.window, "commands")):
            self._retry("commands", inputs=relocated(self.commands.inputs, NO_OPTIONS, found)[0])

    def _read(self, memory: int | None, progress: Progress) -> Result:
        snapshots, target, commands = self.snapshots, None, None
        if snapshots is None:
            snapshots = load(self.inputs, self.options, progress, memory)
        if self.commands:
            commands = self._read_commands(self.commands, snapshots, memory, progress)
            snapshots = snapshots.with_commands(commands.values)
        if self.target:
            at_rates = timed(snapshots, self.settings)
            try:
                target = OpenTarget.read(self.target, at_rates, progress, memory)
            except FewpointError as error:
                raise _TargetError(self.target, error) from error
        study = Study(snapshots, memory, target.values if target else None)
        data = OpenData(self.inputs, self.options, snapshots, study, memory, target, commands)
        return self.examine(data, progress)

    def _read_commands(
        self, named: CommandInput, snapshots: Snapshots, memory: int | None, progress: Progress
    ) -> OpenCommands:
        at_rates = timed(snapshots, self.settings)
        try:
            values = load_commands(named, at_rates, progress, memory)
        except FewpointError as error:
            columns = columns_of(named, at_rates, progress, memory)
            raise _CommandsError(named, error, columns) from error
        others = columns_of(named, at_rates, progress, memory) if named.variables else ()
        offered = tuple(dict.fromkeys((*others, *values.columns)))
        return OpenCommands(named, values, offered, snapshots)

    def _ask(self, error: FewpointError) -> None:
        if isinstance(error, _TargetError):
            self._ask_about_target(error.target, error.error)
        elif isinstance(error, _CommandsError):
            self._ask_about_commands(error)
        elif isinstance(error, AmbiguousImport):
            self.choose_options(error)
        elif isinstance(error, BadSnapshot) and not self.options.skip_bad:
            skipping = replace(self, options=replace(self.options, skip_bad=True))
            ask(self.window, TITLE, describe(error), {"Skip such files": skipping.start})
        elif isinstance(error, FileError) and self.options != ImportOptions():
            ask(self.window, TITLE, describe(error), {"Import options…": self.choose_options})
        else:
            show_error(self.window, TITLE, describe(error))

    def _ask_about_target(self, target: TargetInput, error: FewpointError) -> None:
        text = _cause(error)
        choices: dict[str, Callable[[], object]] = {}
        if isinstance(error, AmbiguousImport):
            question = error.questions[0]
            text = f"{error.path}: {question.prompt}"
            for choice in question.choices:
                answered = replace(target, options=replace(target.options, **choice.changes))
                choices[no_mnemonic(choice.label)] = replace(self, target=answered).start
        elif error.remedy == Remedy.giving("predict_start"):
            choices["Start time…"] = partial(self._ask_for_start, "target")
        self._offer(_TARGET_TITLE, text, choices)

    def _ask_about_commands(self, failure: _CommandsError) -> None:
        named, remedy = failure.named, failure.error.remedy
        choices: dict[str, Callable[[], object]] = {}
        if not all(map(exists, named.inputs)):
            choices["Locate…"] = self.locate_commands
        elif remedy == Remedy.giving("command_start"):
            choices["Start time…"] = partial(self._ask_for_start, "commands")
        elif len(failure.columns) > 1 and remedy in (None, Remedy.giving("command_variables")):
            # The fault may be in a column that is no command.
            choices["Columns…"] = partial(self._ask_for_columns, failure.columns)
        self._offer(_COMMANDS_TITLE, _cause(failure.error), choices)

    def _offer(self, title: str, text: str, choices: dict[str, Callable[[], object]]) -> None:
        if choices:
            ask(self.window, title, text, choices)
        else:
            show_error(self.window, title, text)

    def _retry(self, part: Literal["target", "commands"], **changes: Any) -> None:
        changed: dict[str, Any] = {part: replace(getattr(self, part), **changes)}
        replace(self, **changed).start()

    def _ask_for_columns(self, columns: tuple[Signal, ...]) -> None:
        label, names = "The commands, separated by commas", ", ".join(c.name for c in columns)
        text, accepted = QInputDialog.getText(self.window, "Columns", label, text=names)
        if accepted:
            self._retry("commands", variables=tuple(filter(None, map(str.strip, text.split(",")))))

    def _ask_for_start(self, part: Literal["target", "commands"]) -> None:
        label = "The table's time at the first snapshot, in seconds"
        text, accepted = QInputDialog.getText(self.window, "Start time", label)
        if accepted:
            self._retry(part, start=parse_number(text))


def describe(error: FewpointError) -> str:
    """The message for a box that has its own buttons."""
    if isinstance(error, AmbiguousImport):
        return f"{error.path}: can be read in more than one way. Choose Data ▸ Import options."
    return _cause(error)


def _cause(error: FewpointError) -> str:
    return f"{error.path}: {error.cause}" if isinstance(error, FileError) else str(error)


def data_filters(*leading: str) -> str:
    """For a file dialog. All files come first, since data is recognised by its content."""
    kinds = (f"{kind.title} ({' '.join('*' + e for e in kind.endings)})" for kind in FORMATS)
    return ";;".join(("All files (*)", *leading, *kinds))
