"""The snapshots that are open in the window."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from engine.data.signals import TargetData
from engine.data.snapshots import Snapshots
from engine.data.source import joint_checksum
from engine.layout import Layout
from engine.study import Study
from gui.model.actuators import OpenCommands
from gui.model.state import Reading
from gui.model.targets import OpenTarget
from io_formats.campaign.loading import ACTUATED_EXAMPLE, EXAMPLE
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions


@dataclass(frozen=True)
class DataFiles:
    """All that is needed to read some data, its target and its commands again."""

    inputs: tuple[str, ...]
    options: ImportOptions
    target: TargetInput | None
    commands: CommandInput | None = None


@dataclass(frozen=True, eq=False)
class OpenData:
    """Snapshots that have been read, and the study that only the engine thread may call."""

    inputs: tuple[str, ...]
    options: ImportOptions
    snapshots: Snapshots
    study: Study
    memory: int | None
    """The memory budget in bytes with which the snapshots were read."""
    target: OpenTarget | None = None
    commands: OpenCommands | None = None
    """The snapshots hold their values too, and have a checksum of both."""

    @property
    def files(self) -> DataFiles:
        return DataFiles(self.inputs, self.options, self.named_target, self.named_commands)

    @property
    def recorded(self) -> Snapshots:
        """The snapshots without commands."""
        return self.commands.recorded if self.commands else self.snapshots

    @property
    def named_commands(self) -> CommandInput | None:
        return self.commands.named if self.commands else None

    @property
    def checksum(self) -> str | None:
        """Of the snapshots and the target together, as `Layout.checksum` is."""
        return joint_checksum(
            self.snapshots.source, self.target.values.source if self.target else None
        )

    @property
    def target_values(self) -> TargetData | None:
        return self.target.values if self.target else None

    @property
    def named_target(self) -> TargetInput | None:
        return self.target.named if self.target else None

    @property
    def target_checksum(self) -> str | None:
        return self.target.values.source.checksum if self.target else None

    def differs_only_in_units(self, other: Reading) -> bool:
        """Whether another reading gave the same numbers. Units only name them."""
        options, checksums = other.options, (self.snapshots.source.checksum, self.target_checksum)
        own = replace(
            self.options, position_unit=options.position_unit, value_unit=options.value_unit
        )
        same_files = checksums == (other.checksum, other.target_checksum)
        return same_files and own == options != self.options

    def in_its_units(self, layout: Layout) -> Layout:
        """A layout of the same numbers, with the units that this data states."""
        return replace(layout, plane=self.snapshots.plane, unit=self.snapshots.unit)


@lru_cache(maxsize=1)  # called at every edit, and the data may be on a slow network drive
def name_of(inputs: tuple[str, ...]) -> str:
    """A short name for the data at these paths."""
    if not inputs:
        return "layout"
    if inputs == (EXAMPLE,):
        return "synthetic-wake"
    if inputs == (ACTUATED_EXAMPLE,):
        return "synthetic-shear-layer"
    first = Path(inputs[0])
    if first.is_dir():
        return first.name or "data"  # a drive has no name
    return first.parent.name if len(inputs) > 1 or set(first.name) & set("*?") else first.stem
