"""The one form in which every estimator is run and exported."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import SettingsError
from engine.base.notices import Remedy
from engine.estimation.gate import PREDICTION_FRAMES, Gate, GateState
from engine.estimation.lags import advanced, ages, delayed, lagged
from engine.estimation.plant import Plant


@dataclass(frozen=True, eq=False)
class CommandTerm:
    """The sum over i of gains[i] @ (c[k - lags[i]] - mean), where c[k] was decided from a[k]."""

    gains: Floats  # (I, r, c)
    lags: Indices  # (I,) all 1 or more
    mean: Floats  # (c,)


class Driven(NamedTuple):
    """What the commands add to one frame, or to each of several."""

    amplitudes: Floats  # (..., r)
    predictions: Floats  # (..., q) of the gate


@dataclass(frozen=True, eq=False)
class Estimator:
    """A causal linear filter from q readings to r mode amplitudes.

        a[k] = feedback @ a[k-1] + sum over j of gains[j] @ (y[k - lags[j]] - reading_mean)

    With commands there is one more term. Terms from before frame 0 are zero.
    Readings go sensor by sensor in rank order, components
    together. With d = y - reading_mean and P = reading_precision, the failed readings F of a frame
    are first replaced by their expected value given the good ones G: P[F, F] d[F] = -P[F, G] d[G].
    A gate does that itself, also for the readings that it rejects.
    """

    name: str
    feedback: Floats  # (r, r)
    gains: Floats  # (L, r, q)
    lags: Indices  # (L,)
    reading_mean: Floats  # (q,)
    reading_precision: Floats  # (q, q), symmetric positive definite
    gate: Gate | None = None
    latency: int = 0
    """a[k] is the estimate of frame k + latency."""
    command: CommandTerm | None = None
    plant: Plant | None = None
    """The model of a Kalman filter that takes commands. Running the filter does not need it."""

    @property
    def depends_on_time(self) -> bool:
        """Whether it is right only at the frame rate of its training snapshots."""
        return bool(self.latency or self.command or self.lags.any() or self.feedback.any())

    def amplitudes(
        self, readings: Floats, run_lengths: tuple[int, ...] = (), commands: Floats | None = None
    ) -> Floats:
        """What a rig computes: amplitudes (frames, r) from readings (frames, q), NaN if failed.

        The gate and the filter start again at each of the runs that the frames are divided into.
        Row k of `commands` (frames, c) acts between frames k and k + 1, so it is c[k - latency].
        """
        return self.run(readings, run_lengths, commands).amplitudes

    def run(
        self, readings: Floats, run_lengths: tuple[int, ...] = (), commands: Floats | None = None
    ) -> "Output":
        """The same, with what the gate found."""
        lengths = run_lengths or (len(readings),)
        runs, amplitudes, predictions = (
            np.split(np.asarray(each, dtype=np.float64), np.cumsum(lengths)[:-1])
            for each in (readings, *self.driven(commands, lengths))
        )
        deviations, rejected, distances = zip(*map(self._repair, runs, predictions), strict=True)
        filtered = np.concatenate(list(map(self._filter, deviations, amplitudes)))
        if self.gate is None:
            return Output(filtered, lengths, self.latency)
        found = np.concatenate(rejected), np.concatenate(distances)
        return Output(filtered, lengths, self.latency, *found)

    def driven(self, commands: Floats | None, run_lengths: tuple[int, ...]) -> Driven:
        """For each frame. It is zero for an estimator that takes no commands."""
        frames, term = sum(run_lengths), self.command
        driven = Driven(*(np.zeros((frames, size)) for size in self.gains.shape[1:]))
        if term is None:
            return driven
        if commands is None:
            raise SettingsError(
                "This layout needs the actuators' commands. Without them, its estimate would be "
                "wrong.",
                Remedy.giving("commands"),
            )
        decided = advanced(commands - term.mean, run_lengths, self.latency)

        def total(gains: Floats, lags: Indices) -> Floats:
            past = lagged(decided, ages(run_lengths), lags.tolist())
            return np.tensordot(past, gains, axes=((1, 2), (0, 2)))

        driven = driven._replace(amplitudes=total(term.gains, term.lags))
        if self.gate and self.gate.prediction and self.gate.prediction.command_gains is not None:
            lags = self.latency + 1 + np.arange(PREDICTION_FRAMES)
            driven = driven._replace(predictions=total(self.gate.prediction.command_gains, lags))
        return driven

    def deviations(self, readings: Floats) -> Floats:
        """Readings (frames, q) minus their mean, with the failed ones replaced, without a gate."""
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

    def _repair(
        self, readings: Floats, driven: Floats
    ) -> tuple[Floats, Flags | None, Floats | None]:
        """One run's deviations and, with a gate, its rejected windows and its distances."""
        if self.gate is None:
            return self.deviations(readings), None, None
        state = GateState(self.gate, self.reading_precision)
        deviations, distances = readings - self.reading_mean, np.empty(len(readings))
        rejected = np.empty((len(readings), len(state.rejected)), dtype=bool)
        for k, frame in enumerate(deviations):
            deviations[k] = state(frame, driven[k])
            rejected[k], distances[k] = state.rejected, state.distance
        return deviations, rejected, distances

    def _filter(self, deviations: Floats, driven: Floats) -> Floats:
        frames, amplitudes = len(deviations), driven.copy()
        for gain, lag in zip(self.gains, self.lags, strict=True):
            if lag < frames:
                amplitudes[lag:] += deviations[: frames - lag] @ gain.T
        if self.feedback.any():
            for k in range(1, frames):
                amplitudes[k] += self.feedback @ amplitudes[k - 1]
        return amplitudes


@dataclass(frozen=True, eq=False)
class Output:
    """What an estimator gave for m frames."""

    amplitudes: Floats  # (m, r) a[k], as computed in frame k
    run_lengths: tuple[int, ...]
    latency: int
    rejected: Flags | None = None  # (m, p) by the gate, if there is one
    distances: Floats | None = None  # (m,) see `GateState.distance`

    def estimates(self, late: int = 0) -> Floats:
        """(m, r): row k is the estimate of frame k, or NaN if the run had not yet given one.

        `late` is how many frames later than designed each estimate is used.
        """
        return delayed(self.amplitudes, self.run_lengths, self.latency + late, np.nan)


class EstimatorState:
    """An estimator run on one frame after another, as a rig runs it."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        gate = estimator.gate
        self.gate = GateState(gate, estimator.reading_precision) if gate else None
        self._gains = np.hstack(list(estimator.gains))
        self._has_feedback = estimator.feedback.any()
        self._history = np.zeros((estimator.lags.max() + 1, len(estimator.reading_mean)))
        self._amplitudes = np.zeros(len(estimator.feedback))
        self._frame = 0

    def __call__(self, readings: Floats, driven: Driven | None = None) -> Floats:
        """The amplitudes (r,) from the next frame's readings (q,)."""
        estimator, depth = self._estimator, len(self._history)
        self._history[self._frame % depth] = (
            self.gate(readings - estimator.reading_mean, driven.predictions if driven else 0.0)
            if self.gate
            else estimator.deviations(readings[None])[0]
        )
        amplitudes = self._gains @ self._history[(self._frame - estimator.lags) % depth].ravel()
        if driven:
            amplitudes += driven.amplitudes
        if self._has_feedback:
            amplitudes += estimator.feedback @ self._amplitudes
        self._amplitudes = amplitudes
        self._frame += 1
        return amplitudes
