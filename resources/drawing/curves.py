"""What a line chart contains: its series, its reference levels, their names and the y range."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.design.results import Comparison
from engine.estimation import ESTIMATORS
from engine.evaluation.quality import Curve
from engine.selection import METHODS
from engine.settings.settings import AUTO
from resources.drawing.axis_scales import ErrorScale, Scale

# The keys are fields of `Curve`.
METRICS = {
    "cv_error": "Cross-validated error",
    "training_error": "Training error",
    "log_det": "Log determinant",
    "seconds": "Time to select (s)",
}
MAIN_METHODS = ("qd", "bdg", "regression", "convex", "random")
METHOD_ORDER = tuple(dict.fromkeys((*MAIN_METHODS, *METHODS, AUTO)))
"""A method's index here is the index of its colour, whichever other methods are in the chart."""

_MAX_DOTS = 30
# Errors up to this value are drawn on a linear scale.
_MAX_LINEAR_ERROR = 2.0
# Modes with a smaller fraction of the energy are round-off, and would flatten the spectrum.
_MIN_ENERGY = 1e-10


@dataclass(frozen=True, eq=False)
class Series:
    """One line of a chart."""

    label: str
    x: Floats
    y: Floats
    """NaN where there is no value."""
    spread: Floats | None = None
    """Half the length of each error bar."""
    colour_index: int | None = 0
    """The index of its colour among the curve colours. None is the grey of a secondary series."""
    dashed: bool = False
    faint: bool = False

    def colour(self, colours: Sequence[str], grey: str) -> str:
        return grey if self.colour_index is None else colours[self.colour_index % len(colours)]

    def dots(self, scale: Scale) -> Flags:
        """The points that get a dot: all of a short solid line, and any without a neighbour."""
        known = np.isfinite(scale.forward(self.y))
        isolated = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
        return known if len(self.x) <= _MAX_DOTS and not self.dashed else isolated


@dataclass(frozen=True)
class Level:
    """A dashed horizontal reference line, with its name beside it."""

    label: str
    y: float


def method_title(name: str) -> str:
    if name == AUTO:
        return "Recommended"
    return METHODS[name].title if name in METHODS else name


def estimator_title(name: str) -> str:
    return ESTIMATORS[name].title if name in ESTIMATORS else name


def has_metric(curve: Curve, metric: str) -> bool:
    return any(value is not None for value in getattr(curve, metric))


def error_metric(curves: Collection[Curve]) -> str:
    """The error to compare curves by: cross-validated, unless that would hide one of them."""
    scored = [curve for curve in curves if has_metric(curve, "training_error")]
    validated = all(has_metric(curve, "cv_error") for curve in scored)
    return "cv_error" if validated else "training_error"


def projection_error_for(comparison: Comparison, metric: str) -> float | None:
    """The projection error on the same snapshots as the metric, so that it is its lower bound."""
    if metric == "cv_error":
        return comparison.cv_projection_error
    return comparison.training_projection_error


def metric_series(label: str, curve: Curve, metric: str, colour_index: int = 0) -> Series:
    """One of `METRICS` against the number of sensors."""
    spread = _finite(curve.cv_error_std) if metric == "cv_error" else None
    return Series(
        label, _finite(curve.sensors), _finite(getattr(curve, metric)), spread, colour_index
    )


def error_series(
    x: Floats, training: Floats, validated: Floats | None, spread: Floats | None = None
) -> list[Series]:
    """The training error, which is grey and dashed if there is also a cross-validated error."""
    series = Series("training", x, training)
    if validated is None:
        return [series]
    secondary = replace(series, colour_index=None, dashed=True)
    return [Series("cross-validated", x, validated, spread), secondary]


def layout_error_series(curve: Curve) -> list[Series]:
    """The errors of one layout against the number of sensors."""
    validated = _finite(curve.cv_error) if has_metric(curve, "cv_error") else None
    x, training = _finite(curve.sensors), _finite(curve.training_error)
    return error_series(x, training, validated, _finite(curve.cv_error_std))


def energy_series(fractions: Floats) -> Series:
    """The energy of each mode in percent, for a logarithmic scale."""
    percent = np.where(fractions > _MIN_ENERGY, 100 * fractions, np.nan)
    return Series("energy (%)", np.arange(1.0, len(percent) + 1), percent)


def error_levels(projection_error: float | None) -> list[Level]:
    levels = [Level("mean", 1.0)]
    if projection_error:  # signals have none
        levels.append(Level("projection error", projection_error))
    return levels


def error_scale(series: Sequence[Series]) -> Scale:
    """A scale that shows every error. Least squares can reach errors in the thousands."""
    tops = (
        each.y if each.spread is None else each.y + np.nan_to_num(each.spread) for each in series
    )
    maximum = float(max((np.nanmax(top, initial=0) for top in tops), default=0))
    return ErrorScale(maximum=maximum) if maximum > _MAX_LINEAR_ERROR else Scale()


def error_bars(series: Sequence[Series], scale: Scale) -> Iterator[tuple[Floats, Floats]]:
    """For each series, the x (k,) and the axis coordinates of the ends (k, 2) of its error bars.

    The bars of different series are moved apart in x, so that they do not hide each other.
    """
    count = sum(each.spread is not None for each in series)
    for index, each in enumerate(series):
        spread = np.full(len(each.y), np.nan) if each.spread is None else each.spread
        offset = 0.4 * ((index + 0.5) / count - 0.5) if count > 1 else 0.0
        known = np.isfinite(each.y + spread)
        ends = np.column_stack([np.maximum(each.y - spread, 0), each.y + spread])
        yield each.x[known] + offset, scale.forward(ends[known])


def x_range(series: Sequence[Series]) -> tuple[float, float]:
    x = np.concatenate([each.x for each in series])
    margin = max(0.5, 0.015 * np.ptp(x))
    return x.min() - margin, x.max() + margin


def y_range(series: Sequence[Series], scale: Scale, levels: Sequence[Level]) -> tuple[float, float]:
    """The axis coordinates to show. A chart with levels shows errors, and starts from zero."""
    values = [each.y for each in series]
    values += [each.y + each.spread for each in series if each.spread is not None]
    values += [np.array([0.0, level.y]) for level in levels]
    coordinates = scale.forward(np.concatenate(values))
    known = coordinates[np.isfinite(coordinates)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    margin = 0.06 * (high - low) if high - low > 1e-9 * abs(high) else 0.5
    return (0.0, high + 2.5 * margin) if levels else (low - margin, high + margin)


def _finite(values: Sequence[float | None]) -> Floats:
    """The values as an array, with NaN for None and infinity."""
    numbers = np.array(values, dtype=np.float64)
    return np.where(np.isfinite(numbers), numbers, np.nan)
