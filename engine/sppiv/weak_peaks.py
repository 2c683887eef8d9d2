"""Weak peaks that agree with what the clear ones imply. The C runtime applies the same rule.

Such a peak is chosen for agreeing, so it is no evidence that the rig sees a flow, or that the flow
is usual. A frame that is blind by its clear peaks takes none, and the novelty leaves them out.
"""

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.estimation.estimator import Estimator
from engine.estimation.gate import GateState, Screening
from engine.estimation.monitor import blind_frames

GATE_FRACTION = 0.5
"""Of the gate's limit. A chance peak can lie anywhere, so a wider limit takes too many."""
UNGATED_LIMIT = 3.0
"""In standard deviations. It is wider than with a gate, because it cannot adapt to the noise."""


def screen_clear_peaks(
    estimator: Estimator, gate: GateState | None, clear: Floats, driven: Floats | float
) -> Screening:
    """What the readings (p, s) of the clear peaks imply, with the limits for weak ones."""
    if gate:
        frame = gate.preview(clear.ravel() - estimator.reading_mean, driven)
        return frame._replace(limits=GATE_FRACTION * frame.limits)
    repaired, lost = estimator.deviations(clear.reshape(1, -1))[0], np.isnan(clear[:, 0])
    limits = np.full(len(clear), UNGATED_LIMIT)
    return Screening(repaired, lost, np.zeros_like(lost), estimator.reading_precision, limits, 0.0)


def agreeing_peaks(
    estimator: Estimator, frame: Screening, clear: Floats, readings: Floats
) -> Flags:
    """(p,): the missing windows whose `readings` (p, s) lie within their limits.

    With F the missing readings, their covariance given the others is the inverse of P[F, F].
    """
    agrees = np.zeros(len(clear), dtype=bool)
    if blind_frames(estimator, clear[None], frame.missing[None])[0]:
        return agrees
    count, size = frame.missing.sum(), readings.shape[1]
    missing = frame.missing.repeat(size)
    covariance = np.linalg.inv(frame.precision[missing][:, missing])
    blocks = np.einsum("wiwj->wij", covariance.reshape(count, size, count, size))
    residuals = readings.ravel() - estimator.reading_mean - frame.repaired
    by_window = residuals[missing].reshape(count, size, 1)
    squares = (by_window * np.linalg.solve(blocks, by_window)).sum(axis=(1, 2))
    agrees[frame.missing] = squares <= frame.limits[frame.missing] ** 2
    return agrees
