"""The commands' part of the estimator `history`.

Gains that are regressed freely, one for each lag, carry the noise of all that the readings miss.
That hardly shows in the error, but a controller feeds it back, and can then be unstable. The
`Dynamics` imply far steadier gains, since they are fitted one frame at a time. So the gains are
those, plus whatever departure from them stands out of the noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress
from engine.estimation import ridge
from engine.estimation.dynamics import dynamics
from engine.estimation.estimator import CommandTerm
from engine.estimation.known_commands import KnownCommands
from engine.estimation.plant import pulse_responses
from engine.pod.training import Training

# Times the largest singular value of white noise. Misses in successive frames are alike.
_STANDS_OUT = 1.5
_ROUND_OFF = 1e-7


@dataclass(frozen=True, eq=False)
class PastCommands:
    training: Training
    sensors: Indices
    known: KnownCommands
    lags: Indices
    columns: Floats  # (m, I c) the standard commands at those lags
    size: float
    """The readings' RMS. Commands of that size suit the same ridge term."""

    @classmethod
    def of(
        cls, training: Training, sensors: Indices, latency: int, progress: Progress
    ) -> "PastCommands | None":
        if (known := KnownCommands.of(training.subset)) is None:
            return None
        lags, size = known.lags(latency), training.data(progress).readings(sensors).std()
        return cls(training, sensors, known, lags, known.before(lags, latency), float(size) or 1.0)

    def beside(self, inputs: Floats) -> Floats:
        return np.hstack([inputs, self.size * self.columns])

    def term(
        self, gains: Floats, delays: Sequence[int], modes: int, progress: Progress
    ) -> CommandTerm:
        """For gains (L, q, r) on the readings of so many frames before the estimated one."""
        training, known = self.training, self.known
        implied = self._implied(gains, delays, modes, progress)
        readings = ridge.lagged_inputs(
            training, self.sensors, delays, np.ones(len(delays)), progress
        )
        misses = training.target.amplitudes(modes, progress) - readings @ np.concatenate(gains)
        rms = 1 / np.where(known.inverse_rms > 0, known.inverse_rms, np.inf)
        misses -= self.columns @ np.concatenate((implied * rms).mT)
        departure = _significant(self.columns, np.nan_to_num(misses))
        return CommandTerm(implied + known.by_lag(departure), self.lags, known.mean)

    def _implied(
        self, gains: Floats, delays: Sequence[int], modes: int, progress: Progress
    ) -> Floats:
        """(I, r, c): the target's response to a command, less what the readings add of it."""
        training = self.training
        pod, model = training.pod(modes, progress), dynamics(training, modes, progress)
        responses = pulse_responses(model.transition, model.drive, len(self.lags))
        implied, read = responses.copy(), pod.at(self.sensors) @ responses
        if training.target is not training:
            targets = training.target.amplitudes(modes, progress)
            implied = ridge.Regression(pod.amplitudes, targets).solve(0.0).T @ responses
        for gain, delay in zip(gains, delays, strict=True):
            implied[delay:] -= gain.T @ read[: max(len(read) - delay, 0)]
        return implied


def _significant(inputs: Floats, misses: Floats) -> Floats:
    """The regression of `misses` on `inputs`, as far as it stands out of the noise."""
    basis, lengths, turn = np.linalg.svd(inputs, full_matrices=False)
    excited = lengths > _ROUND_OFF * lengths[0]
    along = basis[:, excited].T @ misses
    variances, axes = np.linalg.eigh((misses.T @ misses - along.T @ along) / len(misses))
    noise = np.sqrt(np.maximum(variances, _ROUND_OFF**2 * (np.square(misses).mean() or 1.0)))
    left, sizes, right = np.linalg.svd(along @ axes / noise, full_matrices=False)
    edge = _STANDS_OUT * np.sqrt(along.shape).sum()
    sizes *= 1 - (edge / np.maximum(sizes, edge)) ** 2
    kept = (left * sizes @ right * noise) @ axes.T
    return np.asarray(turn[excited].T / lengths[excited] @ kept)
