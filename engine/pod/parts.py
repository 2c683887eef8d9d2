"""A target in parts, each of which was measured in the same snapshots."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Part:
    """Some of a target's amplitudes, and the snapshots that measured them."""

    columns: Indices
    rows: Flags | None
    """None is all."""

    def of(self, inputs: Floats) -> Floats:
        """The part's rows of centred inputs (m, ...), centred again on their own mean."""
        if self.rows is None:
            return inputs
        own = inputs[self.rows]
        return np.asarray(own - own.mean(axis=0))

    def within(self, inputs: Floats) -> Floats:
        """The same among all m rows, with zeros in the others."""
        if self.rows is None:
            return inputs
        spread = np.zeros_like(inputs)
        spread[self.rows] = self.of(inputs)
        return spread

    @property
    def fraction(self) -> float:
        return 1.0 if self.rows is None else float(self.rows.mean())


def parts_of(measured: Flags) -> Iterator[Part]:
    """The parts of a target whose values (m, r) were measured where this is set."""
    if measured.all():
        yield Part(np.arange(measured.shape[1]), None)
        return
    patterns, which = np.unique(measured, axis=1, return_inverse=True)
    for index, rows in enumerate(patterns.T):
        if rows.sum() > 1:
            yield Part(np.flatnonzero(which == index), None if rows.all() else rows)
