"""The gate: readings that the other readings make implausible are treated as failed.

Let e be a frame's readings minus their prediction, and P the inverse covariance of e. A window's
score is its distance from the values that the other good readings imply, in standard deviations:
√(gᵀ B⁻¹ g), where g is its part of P e, and B its block of P once the failed readings are
eliminated. While any score passes its limit, the window with the highest such score is rejected,
and the scores are computed again.

Three rules keep good readings from being locked out:

- If more than half of the windows would be rejected, the flow has changed, and none is. But if
  a score is then beyond 100 times its limit, the frame is no flow at all, and all are.
- Each window's limit widens while its scores stay high, and narrows again when they fall.
- The prediction from earlier frames is used only while those frames were really measured.

The C runtime and the loop in the manual follow this module step by step.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.cache import Cache

PREDICTION_FRAMES = 3
PATIENCE = 3
"""Frames in a row after which a missing window stops the prediction, and after which a rejected
window's tolerance doubles."""
ADAPTATION = 0.05
"""The weight of the latest frame in the tolerances and in the novelty."""
HEADROOM = 9.0
"""A tolerance settles where the mean square score is the squared limit over this."""
MAX_TOLERANCE = 1e4
"""A reading beyond 100 times its limit is not a flow, however long it stays there."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """A frame's deviations predicted from the last few frames: Σ gains[j] @ d[k - 1 - j]."""

    gains: Floats  # (PREDICTION_FRAMES, q, q)
    precision: Floats  # (q, q), the inverse covariance of the prediction's error
    limits: Floats  # (p,) the highest plausible score of each window
    command_gains: Floats | None = None
    """(PREDICTION_FRAMES, q, c): the same for the commands that acted after those frames."""


@dataclass(frozen=True, eq=False)
class Gate:
    """Without a `prediction`, e is the deviations d, and P is the estimator's reading precision."""

    limits: Floats  # (p,) the highest plausible score of each window, without a prediction
    typical_distance: float
    """The mean of dᵀ P d over unseen snapshots of the training flow."""
    prediction: Prediction | None = None


class Screening(NamedTuple):
    """What a frame's good readings imply about the others."""

    repaired: Floats  # (q,) the deviations, with the missing ones replaced
    lost: Flags  # (p,) the windows with a failed reading
    rejected: Flags  # (p,)
    precision: Floats  # (q, q) the P that was used
    limits: Floats  # (p,) those in use, in standard deviations
    distance: float
    """See `GateState.distance`."""

    @property
    def missing(self) -> Flags:
        return self.lost | self.rejected


class GateState:
    """The gate, run on one frame after another."""

    def __init__(self, gate: Gate, reading_precision: Floats) -> None:
        self._gate, self._precision = gate, reading_precision
        windows, readings = len(gate.limits), len(reading_precision)
        self.rejected: Flags = np.zeros(windows, dtype=bool)
        """The windows that were rejected in the latest frame."""
        self.distance = 0.0
        """Its dᵀ P d, as repaired, over the typical value: near 1 for the flow of training."""
        self._components = readings // windows
        self._tolerance = np.ones(windows)  # the factor on each squared limit, where above 1
        self._missing_for, self._rejected_for = np.zeros((2, windows), dtype=int)
        self._past = np.zeros((PREDICTION_FRAMES, readings))
        self._steady_frames = 0
        self._eliminations = Cache(4)

    def __call__(self, deviations: Floats, driven: Floats | float = 0.0) -> Floats:
        """The next frame's deviations (q,), with failed and rejected readings replaced.

        `driven` is the commands' part of the prediction.
        """
        frame, ratios = self._judge(deviations, driven)
        self.rejected, self.distance = frame.rejected, frame.distance
        if ratios is not None:
            self._adapt(ratios, frame.lost)
        self._past[1:], self._past[0] = self._past[:-1], frame.repaired
        self._missing_for = (self._missing_for + 1) * frame.missing
        self._steady_frames = 0 if self._missing_for.max() >= PATIENCE else self._steady_frames + 1
        return frame.repaired

    def preview(self, deviations: Floats, driven: Floats | float = 0.0) -> Screening:
        """What a call would find. The frame is not taken."""
        return self._judge(deviations, driven)[0]

    def _judge(self, deviations: Floats, driven: Floats | float) -> tuple[Screening, Floats | None]:
        """Also each score over its limit, unless one is wild."""
        prediction = self._gate.prediction if self._steady_frames >= PREDICTION_FRAMES else None
        expected = (
            np.einsum("jik,jk->i", prediction.gains, self._past) + driven if prediction else 0.0
        )
        precision = prediction.precision if prediction else self._precision
        limits = (prediction or self._gate).limits * np.sqrt(np.maximum(self._tolerance, 1))
        failed = ~np.isfinite(deviations)
        lost = np.asarray(failed.reshape(-1, self._components).any(axis=1))
        residuals, ratios, rejected = self._screen(
            deviations - expected, failed, lost, precision, limits
        )
        if is_wild := ratios.max() > np.sqrt(MAX_TOLERANCE):
            rejected, residuals = ~lost, np.zeros_like(residuals)
        repaired = expected + residuals
        distance = float(repaired @ self._precision @ repaired / self._gate.typical_distance)
        if prediction and prediction.command_gains is not None:
            # A controller is meant to change the flow. Only what was not foreseen is unusual.
            distance = min(distance, float(residuals @ precision @ residuals / len(residuals)))
        frame = Screening(repaired, lost, rejected, precision, limits, distance)
        return frame, None if is_wild else ratios

    def _screen(
        self, residuals: Floats, failed: Flags, lost: Flags, precision: Floats, limits: Floats
    ) -> tuple[Floats, Floats, Flags]:
        """The repaired residuals, each score over its limit, and the windows to reject."""

        def without(missing: Flags) -> tuple[Floats, Floats]:
            key = precision is self._precision, missing.tobytes()
            fill, whiteners = self._eliminations.get(
                key, lambda: eliminate(precision, missing, len(limits))
            )
            repaired = np.where(missing, 0.0, residuals)
            repaired[missing] = fill @ repaired
            return repaired, window_scores(whiteners, precision @ repaired)

        rejected = np.zeros_like(lost)
        repaired, scores = none_rejected = without(failed)
        while (beyond := scores > limits).any():
            if rejected.sum() == max((~lost).sum() // 2, 1):
                rejected[:] = False
                repaired, scores = none_rejected
                break
            # A wrong window raises its neighbours' scores too, but never above its own.
            rejected[(scores * beyond).argmax()] = True
            repaired, scores = without(failed | rejected.repeat(self._components))
        return repaired, scores / limits, rejected

    def _adapt(self, ratios: Floats, lost: Flags) -> None:
        """A single rejection changes no tolerance, so spurious vectors do not open the gate."""
        tolerance, rejected = self._tolerance, self.rejected
        in_use = np.maximum(tolerance, 1)
        target = np.where(lost, 1.0, HEADROOM * np.minimum(ratios, 1) ** 2 * in_use)
        self._rejected_for = (self._rejected_for + rejected) * (lost | rejected)
        if_rejected = np.where(self._rejected_for >= PATIENCE, 2 * in_use, tolerance)
        if_accepted = tolerance + ADAPTATION * (target - tolerance)
        self._tolerance = np.minimum(np.where(rejected, if_rejected, if_accepted), MAX_TOLERANCE)


def eliminate(precision: Floats, missing: Flags, windows: int) -> tuple[Floats, Floats]:
    """The matrix that gives the missing residuals from the others, and each window's whitener.

    A whitener W (s, s) has Wᵀ W = B⁻¹ for the readings that are present, and is zero for the rest.
    """
    rows, size = precision[missing], len(precision) // windows
    fill = -np.linalg.solve(rows[:, missing], rows)
    blocks = np.einsum("wiwj->wij", precision.reshape(windows, size, windows, size)) + np.einsum(
        "fwi,fwj->wij", rows.reshape(-1, windows, size), fill.reshape(-1, windows, size)
    )
    present = ~missing.reshape(windows, 1, size)
    blocks = np.where(present & present.mT, blocks, np.eye(size))
    return fill, np.linalg.inv(np.linalg.cholesky(blocks)) * present


def window_scores(whiteners: Floats, pulls: Floats) -> Floats:
    """(..., p) from P e (..., q). No square is formed, so a huge reading cannot overflow."""
    by_window = pulls.reshape(*pulls.shape[:-1], len(whiteners), -1, 1)
    scores: Floats = np.hypot.reduce((whiteners @ by_window)[..., 0], axis=-1, initial=0.0)
    return scores
