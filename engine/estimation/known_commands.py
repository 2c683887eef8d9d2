"""The training commands as further inputs of a regression."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.data.subsets import SnapshotSubset
from engine.estimation.lags import advanced, ages, lagged

# How many frames a command's effect is followed for, beyond any latency.
_MEMORY = 16
_ROUND_OFF = 1e-12


@dataclass(frozen=True, eq=False)
class KnownCommands:
    standard: Floats  # (m, c) centred, with an RMS of 1. Row k acts after snapshot k
    mean: Floats  # (c,)
    inverse_rms: Floats  # (c,) 0 for a constant command, which then gets no gain
    run_lengths: tuple[int, ...]

    @classmethod
    def of(cls, subset: SnapshotSubset) -> "KnownCommands | None":
        if (values := subset.commands) is None:
            return None
        mean, rms = values.mean(axis=0), values.std(axis=0)
        inverse = 1 / np.where(rms > _ROUND_OFF * np.abs(mean), rms, np.inf)
        return cls((values - mean) * inverse, mean, inverse, subset.run_lengths)

    def lags(self, latency: int) -> Indices:
        """Those that an estimate so many frames ahead can learn. All are 1 or more."""
        return np.arange(1, max(min(_MEMORY + latency, max(self.run_lengths) - latency - 1), 1) + 1)

    def before(self, lags: Indices, latency: int = 0) -> Floats:
        """(m, L c): the standard commands so many frames before each snapshot.

        A rig with a latency has decided none of those of a run's first frames, so they are zero.
        """
        decided = advanced(self.standard, self.run_lengths, latency)
        stack = lagged(decided, ages(self.run_lengths), (lags + latency).tolist())
        return stack.reshape(len(stack), -1)

    def by_lag(self, gains: Floats) -> Floats:
        """(L, r, c) for commands in their own units, from the gains (L c, r) on `before`."""
        stack = gains.reshape(-1, len(self.mean), gains.shape[1])
        return np.ascontiguousarray(stack.mT * self.inverse_rms)
