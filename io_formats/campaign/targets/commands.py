"""The actuators' commands, which are read like a table of signals."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from engine.base.errors import DataError, FewpointError
from engine.base.memory import default_budget
from engine.base.notices import Notice, Remedy
from engine.base.options import option
from engine.base.progress import Progress, silent
from engine.data.commands import Commands
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.screening.fill_values import FAR
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from io_formats.campaign.targets.columns import SignalTable
from io_formats.campaign.targets.loading import read_tables, signals_from
from io_formats.campaign.targets.target_input import SIGNALS, TargetInput
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions

_CODES, _HUGE = [10**digits - 1 for digits in range(3, 10)], 1e15
_OWN_OPTIONS = {"predict_start": "command_start", "predict_variables": "command_variables"}


@dataclass(frozen=True)
class CommandInput:
    """Commands as the user names them. The field names are JSON keys of a project."""

    inputs: tuple[str, ...] = option(
        (),
        "Commands",
        "A table of the actuators' commands, whose row k acts between snapshots k and k + 1. Give "
        "one, or one for each run.",
        "TABLE",
        keyword="commands",
        repeated=True,
    )
    variables: tuple[str, ...] = option(
        (),
        "Columns",
        "The commands among the table's columns, by name or by number from 1.",
        "A,B",
        keyword="command_variables",
    )
    start: float | None = option(
        None,
        "Start time",
        "For a table that is sampled faster: its time at the first snapshot, in seconds.",
        "SECONDS",
        unit="s",
        keyword="command_start",
    )

    def for_layout(self, layout: Layout) -> "CommandInput":
        """The same files, read for the commands that a layout takes."""
        return replace(self, variables=self.variables or tuple(c.name for c in layout.commands))

    @property
    def as_signals(self) -> TargetInput:
        # A rare pulse would look like a fill value, so commands have a test of their own.
        options = ImportOptions(keep_fill_values=True)
        return TargetInput(self.inputs, self.variables, SIGNALS, self.start, options)


def load_commands(
    named: CommandInput,
    snapshots: Snapshots,
    progress: Progress = silent,
    memory: int | None = None,
) -> Commands:
    """One row for each snapshot. `source.warnings` say what was assumed."""
    with _as_commands():
        budget = memory or default_budget()
        tables = read_tables(named.as_signals, snapshots, progress, budget, keep_constant=True)
    return commands_from(tables, snapshots, named)


def frames_of(layout: Layout, count: int) -> Snapshots:
    """Empty snapshots that stand for so many frames of the layout's rig, to read commands for."""
    rig, plane = (
        Rig(frame_rate=layout.rig.frame_rate or layout.training_rate),
        Plane(np.zeros((1, 2))),
    )
    return Snapshots(np.zeros((count, 1, 1)), plane, ("none",), rig=rig)


def commands_from(
    tables: Sequence[SignalTable], snapshots: Snapshots, named: CommandInput
) -> Commands:
    for table in tables:
        _refuse_fill_values(table)
    with _as_commands():
        signals = signals_from(tables, snapshots, named.as_signals, are_commands=True)
    notes = (Notice("command-input", n, _own(n.remedy)) for n in signals.source.warnings)
    source = replace(signals.source, format="Commands", warnings=tuple(notes))
    try:
        return Commands(signals.values, signals.columns, source)
    except DataError as error:
        raise FileError(" and ".join(source.names), f"has a gap. {error}") from error


def _refuse_fill_values(table: SignalTable) -> None:
    """One that is far beyond a command's other values, of which there are several."""
    for signal, column in zip(table.signals, table.values.T, strict=True):
        values = np.unique(column[np.isfinite(column)])
        codes = np.isin(np.abs(values), _CODES) | (np.abs(values) > _HUGE)
        others = values[~codes]
        if codes.any() and len(others) > 1:
            worst = max(values[codes], key=abs)
            if abs(worst - others.mean()) > FAR * np.ptp(others):
                raise FileError(
                    table.path,
                    f"has the fill value {worst:g} in '{signal.name}', first in row "
                    f"{np.argmax(column == worst) + 1:,}. Commands must be known in every frame.",
                )


@contextmanager
def _as_commands() -> Iterator[None]:
    try:
        yield
    except FewpointError as error:
        error.remedy, error.answers = _own(error.remedy), ()
        raise


def _own(remedy: Remedy | None) -> Remedy | None:
    """A remedy for a table of signals, in the options of the commands. Those have fewer."""
    if remedy is None or "recording_rate" in remedy.changes:
        return remedy
    own = _OWN_OPTIONS.get(next(iter(remedy.changes), ""))
    return Remedy.giving(own) if own else None
