"""Whether one snapshot says anything about the next."""

import numpy as np

from engine.progress import Progress
from engine.training import Training


def is_time_resolved(training: Training, progress: Progress) -> bool:
    amplitudes = training.pod(10, progress).amplitudes
    follows = np.diff(training.observations.rows) == 1
    earlier, later = amplitudes[:-1][follows], amplitudes[1:][follows]
    return bool((earlier * later).sum() > 0.5 * np.square(earlier).sum())
