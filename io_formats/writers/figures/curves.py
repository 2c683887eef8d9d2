"""Error and determinant against the number of sensors, for one layout or several methods."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from engine.base.arrays import Floats
from engine.design.results import Comparison
from engine.evaluation.quality import Curve
from io_formats.writers.figures.canvas import INK, MUTED, Box, add_axes, drawing, write
from io_formats.writers.wording import counted, printable

# Okabe and Ito's colours, which most colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^vDP<>Xh*"
# Least squares can reach errors in the thousands, which would flatten all that matters, so the
# axis stops at this many times the best error.
_ERROR_RANGE = 3.0


def write_comparison_figure(comparison: Comparison, path: Path, kind: str) -> None:
    curves = {
        printable(f"{method}, {comparison.estimators[method]}", 26): curve
        for method, curve in comparison.curves.items()
    }
    floor = (
        comparison.training_projection_error
        if comparison.cv_projection_error is None
        else comparison.cv_projection_error
    )
    with drawing(path, kind, (10, 4.3)) as figure:
        title = f"Methods compared on {counted(comparison.modes, 'mode')}"
        write(figure, 0.15, 0.15, title, size=10.5)
        errors = add_axes(figure, Box(0.7, 0.7, 4.1, 3.1))
        draw_errors(errors, curves, floor)
        determinants = add_axes(figure, Box(5.5, 0.7, 2.7, 3.1))
        for curve, style in zip(curves.values(), _styles(), strict=False):
            determinants.plot(curve.sensors, _numbers(curve.log_det), **style)
        _label(determinants, "Log determinant", "")
        figure.legend(*errors.get_legend_handles_labels(), loc=(0.83, 0.2))


def draw_errors(axes: Axes, curves: Mapping[str, Curve], floor: float | None) -> None:
    """Cross-validated errors with their spread, or else training errors."""
    validated = any(np.isfinite(_numbers(curve.cv_error)).any() for curve in curves.values())
    errors = [_numbers(c.cv_error if validated else c.training_error) for c in curves.values()]
    highest = float(np.nanmax(np.concatenate([*errors, [0.0]])))
    best = float(np.nanmin(np.concatenate([*errors, [np.inf]])))
    top = 1.08 * max(min(highest, _ERROR_RANGE * best), 1)
    for (name, curve), error, style in zip(curves.items(), errors, _styles(), strict=False):
        spread = np.nan_to_num(_numbers(curve.cv_error_std)) * (error < top)
        bars = spread if validated else None
        axes.errorbar(curve.sensors, error, bars, label=name, elinewidth=0.6, capsize=1.5, **style)
    axes.axhline(1, color=MUTED, linewidth=0.8, linestyle=":", label="the mean field")
    if floor is not None:
        axes.axhline(floor, color=INK, linewidth=0.8, linestyle="--", label="seeing every point")
    axes.set_ylim(0, top)
    title = "Cross-validated error, ± one standard deviation" if validated else "Training error"
    _label(axes, title, f"; errors above {top:.2g} are off the chart" if highest > top else "")


def _styles() -> Iterator[dict[str, Any]]:
    for colour, marker in zip(cycle(_COLOURS), cycle(_MARKERS)):
        yield {"color": colour, "marker": marker, "markersize": 3, "linewidth": 1}


def _numbers(figures: Sequence[float | None]) -> Floats:
    values = np.array(figures, dtype=np.float64)
    return np.where(np.isfinite(values), values, np.nan)


def _label(axes: Axes, title: str, note: str) -> None:
    axes.set(title=title, xlabel=f"Sensors{note}", axisbelow=True)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5], min_n_ticks=1))
    axes.grid()
    axes.spines[["top", "right"]].set_visible(False)
