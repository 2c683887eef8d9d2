"""Measured fields: snapshots by points by components, with NaN where a vector is invalid."""

from dataclasses import dataclass, field, replace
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
        if not all(0 < row < shape[0] for row in self.breaks):
            raise DataError(f"Dropped frames must lie between the {shape[0]} snapshots.")

    def __len__(self) -> int:
        return self.values.shape[0]

    def at_rate(self, rate: float | None) -> "Snapshots":
        """The same snapshots, recorded at this rate whatever the files say. None keeps theirs."""
        stated, instants = self.rig.frame_rate, self.instants
        if rate is None or rate == stated:
            return self
        if stated and instants and instants.in_seconds:
            instants = replace(instants, values=tuple(t * stated / rate for t in instants.values))
        return replace(self, rig=replace(self.rig, frame_rate=rate), instants=instants)

    def frame(self, index: int) -> Floats:
        """One snapshot, (points, components)."""
        return self.values[index : index + 1, :][0]
