"""The monitor: whether a controller may act on a frame's estimate.

It changes no estimate. The C runtime and the loop in the manual follow this module step by step.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.estimation.estimator import Estimator, Output
from engine.estimation.gate import ADAPTATION

UNUSUAL_FLOW = 3.0
"""From this novelty on, the layout's errors do not apply."""
ALARM = 6.0
"""The minimum novelty while the rig is blind, or its estimate is beyond the amplitude limit. It is
also the most that a normal frame remembers, so after any past the novelty soon falls below 3."""
BLIND_FRAMES = 4
"""The rig is blind once this many more frames have lost most of their windows than have not."""
AMPLITUDE_LIMIT = 10.0
"""The limit on the length of the amplitudes, as a multiple of its RMS in training."""

_STILL_FRACTION = 0.25
_STILL_DISTANCE = 5.0  # standard deviations


@dataclass(frozen=True, eq=False)
class Monitored:
    """What the monitor found in m frames."""

    usable: Flags  # (m,)
    blind: Flags  # (m,) whether most windows had failed or were rejected, or nothing moved
    novelty: Floats | None  # (m,) near 1 for the flow of training. None without a gate


def still_fraction(estimator: Estimator) -> float:
    """Readings that are shorter than this fraction of their mean show no flow.

    In the dark, a camera's own pattern correlates at zero shift, and passes the peak tests. The
    fraction is 0 if the training flow itself comes near zero.
    """
    mean = estimator.reading_mean
    squared_distance = np.einsum("i,ij,j", mean, estimator.reading_precision, mean)
    return _STILL_FRACTION * bool(squared_distance > _STILL_DISTANCE**2)


def blind_frames(estimator: Estimator, readings: Floats, rejected: Flags | None) -> Flags:
    """(m,): whether most windows of the readings (m, p, s) are missing, or nothing moves."""
    measured = np.isfinite(readings)
    failed = ~measured.all(axis=2)
    missing = failed if rejected is None else failed | rejected
    length, mean_length = (
        np.hypot.reduce(np.where(measured, each, 0.0), axis=(1, 2), initial=0.0)
        for each in (readings, estimator.reading_mean.reshape(readings.shape[1:]))
    )
    blind: Flags = (missing.mean(axis=1) > 0.5) | (length < still_fraction(estimator) * mean_length)
    return blind


def monitor(
    estimator: Estimator, readings: Floats, output: Output, amplitude_limit: float
) -> Monitored:
    """Judge each frame of an estimator's output for the readings (m, p, s)."""
    gated, blind = output.distances is not None, blind_frames(estimator, readings, output.rejected)
    distances = np.zeros(len(blind)) if output.distances is None else output.distances
    too_large = ~(np.hypot.reduce(output.amplitudes, axis=1, initial=0.0) <= amplitude_limit)
    starts = set(np.cumsum((0, *output.run_lengths)).tolist())
    novelties = np.empty(len(blind))
    for k, distance in enumerate(distances.tolist()):
        if k in starts:
            novelty, blind_count = float(gated), 0
        if not blind[k]:
            novelty = min(novelty, ALARM) if distance < UNUSUAL_FLOW else novelty
            novelty = (1 - ADAPTATION) * novelty + ADAPTATION * distance
        blind_count = min(blind_count + 1, BLIND_FRAMES) if blind[k] else max(blind_count - 1, 0)
        if blind_count == BLIND_FRAMES or too_large[k]:
            novelty = max(novelty, ALARM)
        novelties[k] = novelty
    return Monitored(~blind & (novelties < UNUSUAL_FLOW), blind, novelties if gated else None)
