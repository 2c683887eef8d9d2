"""The actuators' commands that were recorded with the snapshots."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.data.source import Signal, Source


@dataclass(frozen=True, eq=False)
class Commands:
    """Row k acts between snapshots k and k + 1. They are known exactly, and have no gaps."""

    values: Floats  # (m, c)
    columns: tuple[Signal, ...]
    source: Source = field(default_factory=Source)

    def __post_init__(self) -> None:
        if (gaps := np.argwhere(~np.isfinite(self.values))).size:
            row, column = gaps[0]
            raise DataError(
                f"The command '{self.columns[column].name}' has no value at snapshot {row + 1:,}. "
                "Commands must be known in every frame."
            )


def commands_at(values: Floats, runs: Sequence[range]) -> Floats:
    """(m, c): what acts after each of these rows. With a step, the mean up to the next of them."""
    parts = []
    for run in runs:
        rows = np.arange(run.start, run.stop, run.step)[:, None] + np.arange(run.step)
        parts.append(values[np.minimum(rows, len(values) - 1)].mean(axis=1))
    return np.concatenate(parts)
