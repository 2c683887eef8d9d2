"""The actuators' commands that are open in the window."""

from dataclasses import dataclass, replace

from engine.base.errors import FewpointError
from engine.base.memory import default_budget
from engine.base.progress import Progress
from engine.data.commands import Commands
from engine.data.snapshots import Snapshots
from engine.data.source import Signal
from engine.design.compatibility import commands_for
from engine.layout import Layout
from io_formats.campaign.loading import ACTUATED_EXAMPLE
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.loading import read_tables

EXAMPLE_COMMANDS = CommandInput((ACTUATED_EXAMPLE,))


@dataclass(frozen=True, eq=False)
class OpenCommands:
    """Commands that have been read."""

    named: CommandInput
    values: Commands
    offered: tuple[Signal, ...]
    """The columns among which the user may choose."""
    recorded: Snapshots
    """The snapshots without them, which can take others with no new reading."""


def columns_of(
    named: CommandInput, snapshots: Snapshots, progress: Progress, memory: int | None
) -> tuple[Signal, ...]:
    """All columns of the first table, whichever are chosen. Empty if they cannot be read."""
    every = replace(named, inputs=named.inputs[:1], variables=()).as_signals
    try:
        budget = memory or default_budget()
        return read_tables(every, snapshots, progress, budget, keep_constant=True)[0].signals
    except FewpointError:
        return ()


def lack_of_commands(layout: Layout | None, snapshots: Snapshots | None) -> str:
    """Why the layout cannot run with the commands of these snapshots. Empty if it can."""
    try:
        if layout and snapshots:
            commands_for(layout, snapshots.commands)
    except FewpointError as error:
        return str(error)
    return ""
