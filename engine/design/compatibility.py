"""Whether a layout can be used on some data, and on some target."""

from collections.abc import Sequence
from dataclasses import replace

from engine.base.arrays import Floats
from engine.base.errors import DataError, SettingsError
from engine.base.notices import Notice, Remedy
from engine.data.commands import Commands
from engine.data.signals import Signals, TargetData, target_field
from engine.data.snapshots import Snapshots
from engine.data.source import Signal
from engine.data.subsets import EVERY, SnapshotRange, SnapshotSubset
from engine.data.units import same_unit
from engine.layout import Layout, LayoutTarget


def require_same_field(
    layout: Layout | LayoutTarget, snapshots: Snapshots, name: str = "data"
) -> None:
    """Refuse data on another grid, in other units or without the layout's components."""
    ours, theirs = layout.plane, snapshots.plane
    for kind, made_in, given_in in (
        ("positions", ours.unit, theirs.unit),
        ("values", layout.unit, snapshots.unit),
    ):
        if not same_unit(made_in, given_in):
            raise DataError(
                f"The layout's {kind} are in {made_in}, but the {name}'s in {given_in}."
            )
    if len(ours) == len(theirs) and (names := ours.other_channel(theirs)):
        raise DataError(
            f"The layout has the channel '{names[0]}' where the {name} has '{names[1]}'."
        )
    if not ours.matches(theirs):
        other = "lie elsewhere" if len(ours) == len(theirs) else f"are {theirs.describe()}"
        raise DataError(
            f"The layout was made on another grid ({ours.describe()}): the {name}'s points {other}."
        )
    if absent := [name for name in layout.components if name not in snapshots.components]:
        raise DataError(
            f"The layout reads {', '.join(absent)}, but the {name} has only "
            f"{', '.join(snapshots.components)}."
        )


def inputs_for(
    layout: Layout,
    snapshots: Snapshots,
    selection: SnapshotRange = EVERY,
    memory: int | None = None,
) -> SnapshotSubset:
    """The snapshots as the layout runs on them: its components, and its commands in its order."""
    require_same_field(layout, snapshots)
    subset = SnapshotSubset.of(snapshots, layout.components, selection, memory)
    return replace(subset, all_commands=commands_for(layout, snapshots.commands))


def commands_for(layout: Layout, given: Commands | None) -> Floats | None:
    """The values of the commands that the layout takes. None if it takes none."""
    if not layout.commands:
        return None
    if given is None:
        names = ", ".join(command.name for command in layout.commands)
        raise SettingsError(
            f"This layout needs the actuators' commands ({names}). Without them, its estimate "
            "would be wrong.",
            Remedy.giving("commands"),
        )
    return given.values[:, _places(layout.commands, given.columns, "takes", "table of commands")]


def unused_commands(layout: Layout) -> list[Notice]:
    """For commands that were given: a warning if the layout takes none."""
    text = "The layout takes no commands, so they have no effect."
    return [] if layout.commands else [Notice("unused-setting", text)]


def truth_for(
    layout: Layout, snapshots: Snapshots, sensed: SnapshotSubset, target: TargetData | None
) -> SnapshotSubset:
    """What the layout's estimates are scored against, at the snapshots that `sensed` holds."""
    if layout.target is None:
        if target is not None:
            raise SettingsError(
                "This layout estimates the field that it reads, and takes no target."
            )
        return sensed
    names = ", ".join(signal.name for signal in layout.signals)
    if target is None or isinstance(target, Signals) != bool(names):
        wanted = f"a table with the signals {names}" if names else "that other field"
        raise SettingsError(
            f"This layout estimates {'signals' if names else 'another field'}. To score it, give "
            f"{wanted} as the target.",
            Remedy.giving("predict"),
        )
    if isinstance(target, Signals):
        order = _places(layout.signals, target.columns, "estimates", "target")
        target = Signals(target.values[:, order], layout.signals, target.source)
    else:
        require_same_field(layout.target, target, "target")
    field = target_field(target, snapshots)
    return SnapshotSubset.of(field, layout.target.components, memory=sensed.memory).like(sensed)


def _places(wanted: Sequence[Signal], given: Sequence[Signal], verb: str, table: str) -> list[int]:
    """Where a layout's signals or commands are among those that are given."""
    places = {signal.name: index for index, signal in enumerate(given)}
    for signal in wanted:
        if signal.name not in places:
            raise DataError(
                f"The layout {verb} '{signal.name}', but the {table} has only {', '.join(places)}."
            )
        if not same_unit(signal.unit, unit := given[places[signal.name]].unit):
            raise DataError(
                f"The layout {verb} '{signal.name}' in {signal.unit}, but the {table} gives it "
                f"in {unit}."
            )
    return [places[signal.name] for signal in wanted]
