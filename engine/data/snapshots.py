"""Measured fields: snapshots by points by components, with NaN where a vector is invalid."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Any, Protocol

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.data.commands import Commands
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.source import Source, joint_checksum

VELOCITY_COMPONENTS = ("u", "v", "w")


class Values(Protocol):
    """A float32 or float64 (snapshots, points, components) array, in memory or on disk.

    The engine asks only for `values[a:b, c:d]`, from several threads, and never writes to what it
    gets. A pass over the data takes many snapshots of a few thousand points at a time; playback
    takes all points of one snapshot.
    """

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats: ...


@dataclass(frozen=True)
class Instants:
    """When each snapshot was taken. The field names are JSON keys of converted files."""

    values: tuple[float, ...]
    in_seconds: bool
    """Otherwise the values are frame numbers, which skip the dropped frames."""


@dataclass(frozen=True, eq=False)
class Snapshots:
    """One or more runs on one plane. Time does not run from one run into the next."""

    values: Values
    plane: Plane
    components: tuple[str, ...]
    unit: str | None = None
    run_lengths: tuple[int, ...] = ()
    """Snapshots in each run. Left empty, all are one run."""
    rig: Rig = field(default_factory=Rig)
    """As much of the camera as the files state."""
    source: Source = field(default_factory=Source)
    breaks: tuple[int, ...] = ()
    """The snapshots that follow dropped frames. Time stops there too, but the run goes on."""
    instants: Instants | None = None
    """As far as the files say. Signals are brought to these times."""
    run_rates: tuple[float | None, ...] = ()
    """The rate of each run, if the rig's frame rate does not give them all. See `rates`."""
    commands: Commands | None = None
    """If an actuator was driven. `source` then has their checksum and their warnings too."""

    def __post_init__(self) -> None:
        shape = self.values.shape
        if shape[1:] != (len(self.plane), len(self.components)):
            raise DataError(
                f"Values of shape {shape} do not fit {len(self.plane)} points "
                f"of {len(self.components)} components."
            )
        if self.instants and len(self.instants.values) != shape[0]:
            # They are of other snapshots, as after some were skipped.
            object.__setattr__(self, "instants", None)
        if not self.run_lengths:
            object.__setattr__(self, "run_lengths", (shape[0],))
        if sum(self.run_lengths) != shape[0]:
            raise DataError(f"Runs of {self.run_lengths} do not add up to {shape[0]} snapshots.")
        if self.commands and len(self.commands.values) != shape[0]:
            raise DataError(f"There must be one row of commands for each of {shape[0]} snapshots.")
        if len(self.run_rates) not in (0, len(self.run_lengths)):
            raise DataError(f"There must be one rate for each of {len(self.run_lengths)} runs.")
        if not all(0 < row < shape[0] for row in self.breaks):
            raise DataError(f"Dropped frames must lie between the {shape[0]} snapshots.")

    def __len__(self) -> int:
        return self.values.shape[0]

    @property
    def run_rows(self) -> tuple[range, ...]:
        """The snapshots of each run."""
        return tuple(range(*ends) for ends in pairwise(accumulate(self.run_lengths, initial=0)))

    @property
    def run_names(self) -> tuple[str, ...]:
        names, count = self.source.names, len(self.run_lengths)
        return names if len(names) == count else tuple(f"Run {k + 1}" for k in range(count))

    @property
    def rates(self) -> tuple[float | None, ...]:
        """The snapshots per second of each run, as far as that is known."""
        return self.run_rates or (self.rig.frame_rate,) * len(self.run_lengths)

    def at_rates(self, given: Sequence[float | None]) -> "Snapshots":
        """The same snapshots with a rate for each run, whatever the files say. None keeps its."""
        stated, instants = self.rates, self.instants
        rates = tuple(new or old for new, old in zip(given, stated, strict=True))
        if rates == stated:
            return self
        if instants and instants.in_seconds:
            times = (
                instants.values[row] * old / new if old and new else instants.values[row]
                for rows, old, new in zip(self.run_rows, stated, rates, strict=True)
                for row in rows
            )
            instants = replace(instants, values=tuple(times))
        rig = replace(self.rig, frame_rate=common_rate(rates))
        return replace(self, rig=rig, instants=instants, run_rates=rates * (not rig.frame_rate))

    def assuming_rate(self, rate: float | None) -> "Snapshots":
        """The same snapshots, with this rate for each run whose own is not known."""
        return self.at_rates([own or rate for own in self.rates])

    def with_commands(self, commands: Commands) -> "Snapshots":
        """These snapshots, which have none yet, with one row of commands for each."""
        source = replace(
            self.source,
            checksum=joint_checksum(self.source, commands.source),
            warnings=(*self.source.warnings, *commands.source.warnings),
        )
        return replace(self, commands=commands, source=source)

    def frame(self, index: int) -> Floats:
        """One snapshot, (points, components)."""
        return self.values[index : index + 1, :][0]


def common_rate(rates: Iterable[float | None]) -> float | None:
    """The rate of runs that all have the same one, or else None."""
    first, *others = rates
    return first if all(math.isclose(r or 0, first or 0, rel_tol=1e-4) for r in others) else None
