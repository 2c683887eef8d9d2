"""The error of each signal by itself."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.data.signals import Signal
from engine.evaluation.quality import SignalError
from engine.pod.scoring import average, finite_or_none


def signal_errors(signals: Sequence[Signal], folds: Sequence[Floats]) -> tuple[SignalError, ...]:
    """From `SignalScorer.by_signal` of each fold, or of one set of snapshots."""
    fractions, squares = average(np.stack(folds, axis=-1))
    return tuple(
        SignalError(signal.name, signal.unit, finite_or_none(fraction), finite_or_none(rms))
        for signal, fraction, rms in zip(signals, fractions, np.sqrt(squares), strict=True)
    )
