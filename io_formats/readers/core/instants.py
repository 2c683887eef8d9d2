"""When each snapshot was taken, as far as its files say. Signals are brought to these times."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.data.snapshots import Snapshots


@dataclass(frozen=True)
class Instants:
    """One value for each snapshot. The field names are JSON keys of converted files."""

    values: tuple[float, ...]
    in_seconds: bool
    """Otherwise the values are frame numbers, which skip the dropped frames."""


@dataclass(frozen=True, eq=False)
class TimedSnapshots(Snapshots):
    """Snapshots whose instants do not follow from a frame rate alone."""

    instants: Instants | None = None


def with_instants(snapshots: Snapshots, instants: Instants | None) -> Snapshots:
    if instants is None or len(instants.values) != len(snapshots):
        return snapshots
    return TimedSnapshots(**vars(snapshots), instants=instants)


def instants_of(snapshots: Snapshots) -> Instants | None:
    return snapshots.instants if isinstance(snapshots, TimedSnapshots) else None


def joined_instants(runs: Sequence[Instants | None]) -> Instants | None:
    """The instants of several runs, if all have them in the same form."""
    stated = [run for run in runs if run]
    if len(stated) < len(runs) or len({run.in_seconds for run in stated}) != 1:
        return None
    return Instants(tuple(value for run in stated for value in run.values), stated[0].in_seconds)
