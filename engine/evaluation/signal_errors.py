"""The error of each signal by itself."""

from collections.abc import Sequence

import numpy as np

from engine.data.source import Signal
from engine.evaluation.quality import SignalError
from engine.pod.errors import Errors, average, finite_or_none


def signal_errors(signals: Sequence[Signal], errors: Errors) -> tuple[SignalError, ...]:
    """Both values of a signal are of the same snapshots. Empty without signals."""
    columns = zip(signals, errors.by_quantity, np.sqrt(average(errors.squares.T)), strict=False)
    return tuple(
        SignalError(signal.name, signal.unit, finite_or_none(fraction), finite_or_none(rms))
        for signal, fraction, rms in columns
    )
