"""Signals as a target. They take the place of the mode amplitudes, scaled to unit variance."""

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.progress import Progress, silent
from engine.data.folds import FoldEnds
from engine.data.statistics import RunMeans
from engine.data.subsets import SnapshotSubset
from engine.pod.basis import Basis
from engine.pod.errors import Errors, average
from engine.pod.pod import Pod

# The mean of a constant has round-off, which must not be taken for a fluctuation.
_ROUND_OFF = 1e-12


class SignalScorer:
    """Scores amplitudes against the measured values of some signals."""

    def __init__(self, subset: SnapshotSubset, basis: Basis, training_mean: Floats) -> None:
        self._subset, self._values, self._modes = subset, _values(subset), basis.modes[:, 0]
        self._deviations = self._values - basis.mean[:, 0]
        self._fluctuations = np.square(self._values - training_mean)

    def errors(
        self, amplitudes: Floats, progress: Progress = silent, rough: bool = False
    ) -> Errors:
        """The arguments are those of a field's `Scorer`. Signals are few, so it is always exact."""
        squares = np.square(self._deviations - amplitudes @ self._modes.T)
        return Errors(squares, np.where(np.isnan(squares), np.nan, self._fluctuations))

    def within_runs(self, errors: Errors, means: RunMeans, progress: Progress) -> Errors:
        """As of a field's `Scorer`. A signal that is constant in each run has no such error."""
        own = np.array([means[number][:, 0] for number in self._subset.run_numbers.tolist()])
        deviations = self._values - own
        squares = np.square(deviations) * (np.abs(deviations) > _ROUND_OFF * np.abs(own))
        return Errors(errors.squares, np.where(np.isnan(errors.squares), np.nan, squares))

    def projection_errors(self, count: int, progress: Progress = silent) -> Floats:
        """(count, m) zeros, because each signal has an amplitude of its own."""
        return np.zeros((count, len(self._deviations)))


class SignalTraining:
    """The mean and the scale of each signal, from these training snapshots alone."""

    def __init__(self, subset: SnapshotSubset, folds: FoldEnds = ()) -> None:
        self.subset, self._folds = subset, folds
        self.weights: Floats | None = None
        values = _values(subset)
        self.points: Floats = np.column_stack(
            [np.arange(values.shape[1]), np.zeros(values.shape[1])]
        )
        self.estimated: Flags = np.ones(values.shape[1], dtype=bool)
        self._mean = np.nan_to_num(average(values.T))
        scale = np.sqrt(np.nan_to_num(average(np.square(values - self._mean).T)))
        self.varies: Flags = scale > _ROUND_OFF * np.abs(self._mean)
        self._scale = np.where(self.varies, scale, 1.0)
        self._amplitudes = (values - self._mean) / self._scale
        self.valid_fraction: Floats = np.isfinite(values).mean(axis=0)

    def amplitudes(self, count: int, progress: Progress) -> Floats:
        """(m, k), NaN in the gaps."""
        return self._amplitudes

    def pod(self, count: int, progress: Progress) -> Pod:
        """One mode for each signal, whatever the `count`."""
        snapshots, signals = self._amplitudes.shape
        filled = np.nan_to_num(self._amplitudes)
        return Pod(np.full(signals, np.sqrt(snapshots)), filled, np.eye(signals)[:, None])

    def basis(self, pod: Pod, progress: Progress) -> Basis:
        """Its modes hold the scales, so that estimates are in the signals' own units."""
        return Basis(self._mean[:, None], pod.modes * self._scale, self.estimated)

    def scorer(self, test: SnapshotSubset, count: int, progress: Progress) -> SignalScorer:
        basis = self.basis(self.pod(count, progress), progress)
        return SignalScorer(self.subset.like(test), basis, self._mean)

    def truncated_ratio(self, count: int, progress: Progress) -> float:
        return 0.0

    def without_each_fold(self, progress: Progress) -> "list[SignalTraining]":
        return [SignalTraining(self.subset.outside(*ends)) for ends in self._folds]


def _values(subset: SnapshotSubset) -> Floats:
    return subset.readings(np.arange(subset.shape[1]))
