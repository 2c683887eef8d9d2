"""Signals that were recorded with the snapshots, such as a force or an angle."""

from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.data.plane import Plane
from engine.data.snapshots import Snapshots
from engine.data.source import Signal, Source


@dataclass(frozen=True, eq=False)
class Signals:
    """One row for each snapshot, with NaN for a missing value."""

    values: Floats  # (m, k)
    columns: tuple[Signal, ...]
    source: Source = field(default_factory=Source)
    low_pass: bool | None = None
    """Whether a faster table was filtered. None if none was faster."""

    def __post_init__(self) -> None:
        names = [column.name for column in self.columns]
        if self.values.shape[1:] != (len(names),) or not names:
            raise DataError(f"Values of shape {self.values.shape} do not fit {len(names)} signals.")
        if repeated := [name for name in names if names.count(name) > 1]:
            raise DataError(f"Two signals are called '{repeated[0]}'. Rename one of them.")

    def __len__(self) -> int:
        return len(self.values)

    def as_field(self) -> Snapshots:
        """The signals as a scalar field on k points in a row, as the engine holds them."""
        plane = Plane.from_axes(np.arange(float(len(self.columns))), np.zeros(1))
        plane = replace(plane, channels=tuple(column.heading for column in self.columns))
        values = np.asarray(self.values, dtype=np.float64)[:, :, None]
        return Snapshots(values, plane, ("value",), source=self.source)


TargetData: TypeAlias = Snapshots | Signals
"""What the sensors can estimate in place of the field that they read."""


def target_field(target: TargetData, snapshots: Snapshots) -> Snapshots:
    """The target as a field, which must have one snapshot for each of the sensed ones."""
    if len(target) != len(snapshots):
        kind = "rows" if isinstance(target, Signals) else "snapshots"
        raise DataError(
            f"The target has {len(target):,} {kind}, but the data has {len(snapshots):,} "
            "snapshots. They must be recorded at the same instants."
        )
    return target.as_field() if isinstance(target, Signals) else target


def areas_of(estimated: TargetData) -> Floats | None:
    """The length or area of each estimated point. None for signals, or if all are the same."""
    return None if isinstance(estimated, Signals) else estimated.plane.weights
