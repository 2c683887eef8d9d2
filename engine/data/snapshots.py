"""Measured fields: snapshots by points by components, with NaN where a vector is invalid."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Any, Protocol

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.notices import Notice
from engine.data.plane import Plane
from engine.data.rig import Rig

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
class Source:
    """Where snapshots came from, for the record."""

    format: str = "array"
    names: tuple[str, ...] = ()
    """The name of each run's file or folder, without its parents."""
    checksum: str | None = None
    """`sha256:` and a digest that changes when the input's content does."""
    synthetic: bool = False
    warnings: tuple[Notice, ...] = ()
    """What was skipped or assumed in reading."""


@dataclass(frozen=True)
class Instants:
    """When each snapshot was taken. The field names are JSON keys of converted files."""

    values: tuple[float, ...]
    in_seconds: bool
    """Otherwise the values are frame numbers, which skip the dropped frames."""


def joint_checksum(source: Source, target: Source | None) -> str | None:
    """One checksum for the sensed data and, if there is one, the target."""
    return source.checksum if target is None else f"{source.checksum} {target.checksum}"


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

    def frame(self, index: int) -> Floats:
        """One snapshot, (points, components)."""
        return self.values[index : index + 1, :][0]


def common_rate(rates: Iterable[float | None]) -> float | None:
    """The rate of runs that all have the same one, or else None."""
    first, *others = rates
    return first if all(math.isclose(r or 0, first or 0, rel_tol=1e-4) for r in others) else None
