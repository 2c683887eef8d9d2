"""Whether a layout can be used on some data, and on some target."""

import numpy as np

from engine.base.errors import DataError, SettingsError
from engine.base.notices import Remedy
from engine.data.signals import Signals, TargetData, target_field
from engine.data.snapshots import Snapshots
from engine.data.subsets import SnapshotSubset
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
        target = _in_order_of(layout, target)
    else:
        require_same_field(layout.target, target, "target")
    field = target_field(target, snapshots)
    return SnapshotSubset.of(field, layout.target.components, memory=sensed.memory).like(sensed)


def _in_order_of(layout: Layout, given: Signals) -> Signals:
    """The layout's signals among those that are given."""
    places = {signal.name: index for index, signal in enumerate(given.columns)}
    for signal in layout.signals:
        if signal.name not in places:
            raise DataError(
                f"The layout estimates '{signal.name}', but the target has only "
                f"{', '.join(places)}."
            )
        if not same_unit(signal.unit, unit := given.columns[places[signal.name]].unit):
            raise DataError(
                f"The layout estimates '{signal.name}' in {signal.unit}, but the target gives it "
                f"in {unit}."
            )
    order = np.array([places[signal.name] for signal in layout.signals])
    return Signals(given.values[:, order], layout.signals, given.source)
