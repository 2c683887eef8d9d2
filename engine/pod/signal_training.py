"""Signals as a target. They take the place of the mode amplitudes, scaled to unit variance.

Their error is the mean over the signals of Σ (x - x̂)² / Σ x², with sums over the snapshots. A ratio
for each snapshot, as a field has, would be infinite wherever a signal passes through its mean.
"""

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.progress import Progress, silent
from engine.data.subsets import SnapshotSubset
from engine.pod.pod import Pod
from engine.pod.scoring import Basis, average


class SignalScorer:
    """Scores amplitudes against the measured values of some signals."""

    def __init__(self, subset: SnapshotSubset, basis: Basis) -> None:
        self._modes = basis.modes[:, 0]
        self._deviations = _values(subset) - basis.mean[:, 0]

    def errors(
        self, amplitudes: Floats, progress: Progress = silent, rough: bool = False
    ) -> Floats:
        """(..., m) from (..., m, r): each snapshot's part, so that their mean is the error.

        The arguments are those of a field's `Scorer`. Signals are few, so it is always exact.
        """
        parts = self._parts(amplitudes)
        scored = ~np.isnan(parts)
        snapshots = scored.any(axis=-1).sum(axis=-1, keepdims=True)
        signals = np.maximum(scored.any(axis=-2).sum(axis=-1, keepdims=True), 1)
        errors = np.nansum(parts, axis=-1) * snapshots / signals
        return np.where(scored.any(axis=-1), errors, np.nan)

    def projection_errors(self, count: int, progress: Progress = silent) -> Floats:
        """(count, m) zeros, because each signal has an amplitude of its own."""
        return np.zeros((count, len(self._deviations)))

    def by_signal(self, amplitudes: Floats) -> Floats:
        """(2, k): each signal's error as a fraction of its variance, and its mean square error."""
        parts, squares = self._parts(amplitudes), np.square(self._misses(amplitudes))
        return np.array([average(parts.T) * (~np.isnan(parts)).sum(axis=0), average(squares.T)])

    def _misses(self, amplitudes: Floats) -> Floats:
        return self._deviations - amplitudes @ self._modes.T

    def _parts(self, amplitudes: Floats) -> Floats:
        """(..., m, k): (x - x̂)² over the signal's Σ x². NaN where it is not scored."""
        misses = self._misses(amplitudes)
        totals = np.where(np.isnan(misses), 0, self._deviations**2).sum(axis=-2, keepdims=True)
        return np.square(misses) / np.where(totals > 0, totals, np.nan)


class SignalTraining:
    """The mean and the scale of each signal, from these training snapshots alone."""

    def __init__(self, subset: SnapshotSubset, folds: int = 0) -> None:
        self.subset, self._folds = subset, folds
        values = _values(subset)
        self.points: Floats = np.column_stack(
            [np.arange(values.shape[1]), np.zeros(values.shape[1])]
        )
        self.estimated: Flags = np.ones(values.shape[1], dtype=bool)
        self._mean = np.nan_to_num(average(values.T))
        scale = np.sqrt(np.nan_to_num(average(np.square(values - self._mean).T)))
        # The mean of a constant has round-off, which must not be scaled up to a signal.
        self.varies: Flags = scale > 1e-12 * np.abs(self._mean)
        self._scale = np.where(self.varies, scale, 1.0)
        # Missing values count as the mean. The others count for more, so the gains do not shrink.
        measured = np.maximum(np.isfinite(values).mean(axis=0), 1 / len(values))
        self._amplitudes = np.nan_to_num(values - self._mean) / self._scale / measured

    def pod(self, count: int, progress: Progress) -> Pod:
        """One mode for each signal, whatever the `count`."""
        snapshots, signals = self._amplitudes.shape
        return Pod(np.full(signals, np.sqrt(snapshots)), self._amplitudes, np.eye(signals)[:, None])

    def basis(self, pod: Pod, progress: Progress) -> Basis:
        """Its modes hold the scales, so that estimates are in the signals' own units."""
        return Basis(self._mean[:, None], pod.modes * self._scale, self.estimated)

    def scorer(self, test: SnapshotSubset, count: int, progress: Progress) -> SignalScorer:
        return SignalScorer(self.subset.like(test), self.basis(self.pod(count, progress), progress))

    def truncated_ratio(self, count: int, progress: Progress) -> float:
        return 0.0

    def without_each_fold(self, progress: Progress) -> "list[SignalTraining]":
        return [
            SignalTraining(self.subset.outside(*ends)) for ends in self.subset.folds(self._folds)
        ]


def _values(subset: SnapshotSubset) -> Floats:
    return subset.readings(np.arange(subset.shape[1]))
