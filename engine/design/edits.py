"""The cross-validated error of an edited design.

Sensors or tuned values that are taken over from an earlier design were chosen with every fold in
view, so the folds score them too well. The error of an edit is therefore the earlier design's own
error, plus the change that the edit makes on the same folds.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from engine.evaluation.quality import SignalError
from engine.layout import Layout
from engine.settings.settings import ReportedErrors, Settings


def unedited_settings(settings: Settings, checksum: str | None) -> Settings | None:
    """The edit that takes over as much as `settings` do, and changes nothing.

    None if they take over nothing that was chosen on the data with this checksum.
    """
    earlier = settings.edit_of
    if earlier is None or earlier.checksum != checksum:
        return None
    if settings.fixes_sensors:
        return replace(
            earlier.settings, sensors=len(earlier.sensors), pins=(), kept=earlier.sensors
        )
    return earlier.settings if earlier.recommended else None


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

    failures = tuple(max(error + rise, 0.0) for error in quality.failure_errors)
    runs = tuple(replace(run, cv_error=raised(run.cv_error)) for run in quality.run_errors)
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
    """Each signal by its own rise. Older files give only the rise of their mean."""
    pairs = list(zip(reported.by_signal, unedited.by_signal, strict=False))
    if len(pairs) != len(signals):
        pairs = [(reported.cv_error, unedited.cv_error)] * len(signals)

    def raised(signal: SignalError, before: float | None, same: float | None) -> SignalError:
        if not signal.error or signal.rms is None or before is None or same is None:
            return signal
        error = max(before + (signal.error - same), 0.0)
        return replace(signal, error=error, rms=signal.rms * math.sqrt(error / signal.error))

    return tuple(raised(signal, *pair) for signal, pair in zip(signals, pairs, strict=True))


def without_unused_origin(settings: Settings) -> Settings:
    """The settings with no `edit_of`, unless they keep its sensors or its recommended method."""
    earlier = settings.edit_of
    refits = earlier and earlier.recommended and earlier.settings.method == settings.method
    return settings if refits or settings.fixes_sensors else replace(settings, edit_of=None)
