"""The monitor: whether a controller may act on a frame's estimate.

It changes no estimate. The C runtime and the loop in the manual follow this module step by step.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.estimation.estimator import Output
from engine.estimation.gate import ADAPTATION

UNUSUAL_FLOW = 3.0
"""From this novelty on, the layout's errors do not apply."""
ALARM = 6.0
"""The minimum novelty while the rig is blind, or its estimate is beyond the amplitude limit."""
BLIND_FRAMES = 4
"""The rig is blind once this many more frames have lost most of their windows than have not."""
MEMORY = 15.0
"""The novelty remembers at most this many times the present distance, or 1. After any past, it is
therefore back to normal in about 40 good frames."""
AMPLITUDE_LIMIT = 10.0
"""The limit on the length of the amplitudes, as a multiple of its RMS in training."""


@dataclass(frozen=True, eq=False)
class Monitored:
    """What the monitor found in m frames."""

    usable: Flags  # (m,)
    blind: Flags  # (m,) whether most windows had failed or were rejected
    novelty: Floats | None  # (m,) near 1 for the flow of training. None without a gate


def monitor(output: Output, failed: Flags, amplitude_limit: float) -> Monitored:
    """Judge each frame of an estimator's output. `failed` (m, p) marks the failed windows."""
    gated = output.distances is not None
    missing = failed if output.rejected is None else failed | output.rejected
    counts, windows = missing.sum(axis=1), missing.shape[1]
    blind = 2 * counts > windows
    distances = np.zeros(len(blind)) if output.distances is None else output.distances
    too_large = ~(np.hypot.reduce(output.amplitudes, axis=1, initial=0.0) <= amplitude_limit)
    starts = set(np.cumsum((0, *output.run_lengths)).tolist())
    novelties = np.empty(len(blind))
    for k, distance in enumerate(distances.tolist()):
        if k in starts:
            novelty, blind_count = float(gated), 0
        if counts[k] < windows:
            novelty = min(novelty, MEMORY * max(distance, 1.0))
            novelty += ADAPTATION * (distance - novelty)
        blind_count = min(blind_count + 1, BLIND_FRAMES) if blind[k] else max(blind_count - 1, 0)
        if blind_count == BLIND_FRAMES or too_large[k]:
            novelty = max(novelty, ALARM)
        novelties[k] = novelty
    return Monitored(~blind & (novelties < UNUSUAL_FLOW), blind, novelties if gated else None)
