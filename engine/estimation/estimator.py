"""The one form in which every estimator is run and exported."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.base.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Estimator:
    """A causal linear filter from q readings to r mode amplitudes.

        a[k] = feedback @ a[k-1] + sum over j of gains[j] @ (y[k - lags[j]] - reading_mean)

    Terms from before frame 0 are zero. Readings go sensor by sensor in rank order, components
    together. With d = y - reading_mean and P = reading_precision, the failed readings F of a frame
    are first replaced by their expected value given the good ones G: P[F, F] d[F] = -P[F, G] d[G].
    """

    name: str
    feedback: Floats  # (r, r)
    gains: Floats  # (L, r, q)
    lags: Indices  # (L,)
    reading_mean: Floats  # (q,)
    reading_precision: Floats  # (q, q), symmetric positive definite

    def amplitudes(self, readings: Floats, run_lengths: tuple[int, ...] = ()) -> Floats:
        """Amplitudes (frames, r) from readings (frames, q), with NaN for those that failed.

        The filter starts again at each of the runs that the frames are divided into.
        """
        deviations = self.deviations(readings)
        edges = np.cumsum((0, *(run_lengths or (len(deviations),))))
        return np.concatenate([self._filter(deviations[a:b]) for a, b in pairwise(edges)])

    def deviations(self, readings: Floats) -> Floats:
        """Readings minus their mean, with the failed ones replaced."""
        deviations = np.asarray(readings, dtype=np.float64) - self.reading_mean
        failed = ~np.isfinite(deviations)
        if not failed.any():
            return deviations
        deviations[failed] = 0.0
        pull = deviations @ self.reading_precision
        counts = failed.sum(axis=1)
        for count in np.unique(counts[counts > 0]):
            frames = np.flatnonzero(counts == count)[:, None]
            lost = np.nonzero(failed[frames[:, 0]])[1].reshape(-1, count)
            blocks = self.reading_precision[lost[:, :, None], lost[:, None, :]]
            solved = np.linalg.solve(blocks, -pull[frames, lost][:, :, None])
            deviations[frames, lost] = solved[:, :, 0]
        return deviations

    def _filter(self, deviations: Floats) -> Floats:
        frames = len(deviations)
        amplitudes = np.zeros((frames, len(self.feedback)))
        for gain, lag in zip(self.gains, self.lags, strict=True):
            if lag < frames:
                amplitudes[lag:] += deviations[: frames - lag] @ gain.T
        if self.feedback.any():
            for k in range(1, frames):
                amplitudes[k] += self.feedback @ amplitudes[k - 1]
        return amplitudes
