"""The cross-validated error of an edited design.

Sensors or tuned values that are taken over from an earlier design were chosen with every fold in
view, so the folds score them too well. The error of an edit is therefore the earlier design's own
error, plus the change that the edit makes on the same folds.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from engine.evaluation.predecessor import ReportedErrors
from engine.evaluation.quality import RunError, SignalError
from engine.layout import Layout


def corrected(layout: Layout, reported: ReportedErrors, unedited: ReportedErrors) -> Layout:
    """The layout with its errors raised by as much as `unedited` is below what was `reported`."""
    quality = layout.quality
    if quality.cv_error is None:
        return layout
    changes: dict[str, Any] = {}
    for name, before in reported.overall().items():
        own, same = getattr(quality, name), getattr(unedited, name)
        if None not in (own, before, same):
            changes[name] = max(before + (own - same), 0.0)
    signals = _corrected_signals(quality.signal_errors, reported, unedited)
    if scored := [signal.error for signal in signals if signal.error is not None]:
        changes["cv_error"] = float(np.mean(scored))
    rise = changes["cv_error"] - quality.cv_error

    def raised(error: float | None) -> float | None:
        return None if error is None else max(error + rise, 0.0)

    # Earlier releases did not report these, and weights make the first the error itself.
    for name in ("cv_error_by_area", "cv_error_within_runs"):
        changes.setdefault(name, raised(getattr(quality, name)))
    if layout.weights is not None:
        changes["cv_error_by_area"] = changes["cv_error"]

    excluded_before = layout.predecessor.settings.exclude_runs if layout.predecessor else ()

    def raised_run(run: RunError) -> RunError:
        if not run.included and run.number in excluded_before:
            return run  # No design has seen it.
        within = raised(run.cv_error_within_run)
        return replace(run, cv_error=raised(run.cv_error), cv_error_within_run=within)

    failures = tuple(max(error + rise, 0.0) for error in quality.failure_errors)
    runs = tuple(map(raised_run, quality.run_errors))
    changes |= {"failure_errors": failures, "run_errors": runs, "signal_errors": signals}
    curve = layout.curve
    expected = layout.expected_error * np.sqrt(1 + rise / (quality.cv_error or np.inf))
    return replace(
        layout,
        quality=replace(quality, **changes),
        curve=curve and replace(curve, cv_error=tuple(map(raised, curve.cv_error))),
        expected_error=np.array([each.rms for each in signals], float) if signals else expected,
    )


def _corrected_signals(
    signals: tuple[SignalError, ...], reported: ReportedErrors, unedited: ReportedErrors
) -> tuple[SignalError, ...]:
    pairs = zip(reported.by_signal, unedited.by_signal, strict=True)

    def raised(signal: SignalError, before: float | None, same: float | None) -> SignalError:
        if not signal.error or signal.rms is None or before is None or same is None:
            return signal
        error = max(before + (signal.error - same), 0.0)
        return replace(signal, error=error, rms=signal.rms * math.sqrt(error / signal.error))

    return tuple(raised(signal, *pair) for signal, pair in zip(signals, pairs, strict=True))
