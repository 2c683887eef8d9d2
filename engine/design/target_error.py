"""The fewest sensors that reach a wanted error."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base.errors import ConstraintError, DataError, SettingsError
from engine.base.progress import Progress, part
from engine.design.case import Case
from engine.design.comparison import curve_of
from engine.evaluation.quality import Curve
from engine.layout import Layout
from engine.settings.settings import Settings


def fewest_sensors(
    case: Case, target: float, design: Callable[[Settings], Layout], progress: Progress
) -> int:
    """The fewest sensors, of at most the settings' number, whose layout reaches `target`.

    One sweep over the counts suggests the answer. A design for that count may be tuned differently,
    so `design` makes it, and its own cross-validated error decides.
    """
    if not 0 < target < np.inf:
        raise SettingsError(f"The target error must be above zero, not {target:g}.")
    settings = case.settings
    curve, crowded = _longest_curve(case, part(progress, "Finding the fewest sensors", 0, 1))
    if curve.cv_error[-1] is None:
        raise DataError(
            "A target error needs cross-validation, which these snapshots are too few or too "
            "incomplete for. A training error is too low to stand in for it."
        )
    errors = np.array(curve.cv_error, dtype=np.float64)
    errors[: max(len(settings.fixed) - 1, 0)] = np.inf
    first = int(np.argmax(errors <= target)) if (errors <= target).any() else len(errors)
    if crowded and settings.readout_rows:  # fewer sensors have room in better bands
        first = max(len(settings.fixed) - 1, 0)
    for index in range(first, len(errors)):
        error = design(replace(settings, sensors=index + 1)).quality.cv_error
        if error is not None and error <= target:
            return index + 1
        errors[index] = np.inf if error is None else error
    best = int(np.nanargmin(errors))
    remedy = "No more fit under the constraints: relax them" if crowded else "Allow more sensors"
    raise DataError(
        f"No layout of up to {len(errors)} sensors reaches an error of {target:g}. The best is "
        f"{errors[best]:.3f}, with {best + 1}. {remedy}, or ask for a recommendation "
        "(the method auto)."
    )


def _longest_curve(case: Case, progress: Progress) -> tuple[Curve, bool]:
    """The curve for as many of the case's sensors as fit, and whether those are fewer than all."""
    try:
        return curve_of(case, progress), False
    except ConstraintError as error:
        if not max(len(case.settings.fixed), 1) <= error.fitted < case.settings.sensors:
            raise
        fewer = replace(case, settings=replace(case.settings, sensors=error.fitted))
        return _longest_curve(fewer, progress)[0], True
