"""Line charts: the errors of one layout, and the comparison of several methods."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from engine.design.results import Comparison
from engine.evaluation.quality import forecast
from io_formats.writers.figures.canvas import (
    PIXELS_PER_INCH,
    Box,
    add_axes,
    data_to_pixels,
    drawing,
    pixel_size,
    text_width,
    write,
)
from resources.drawing.axis_scales import ErrorScale, Scale, tick_text
from resources.drawing.curves import (
    METHOD_ORDER,
    METRICS,
    Level,
    Series,
    error_bars,
    error_levels,
    error_metric,
    error_scale,
    metric_series,
    projection_error_for,
    x_range,
    y_range,
)
from resources.drawing.label_placement import Rectangle, place_level_name
from resources.drawing.styles import CURVE_COLOURS, MUTED
from resources.wording import counted, printable

# Each colour has its own marker, so that curves can be told apart in a greyscale print.
_MARKERS = "os^vDP<>Xh*"
_LEVEL_FONT_SIZE = 7
_TICK_SPACING = 45  # screen pixels


def write_comparison_figure(comparison: Comparison, path: Path, kind: str) -> None:
    metric = error_metric(comparison.curves.values())
    with drawing(path, kind, (10, 4.3)) as figure:
        title = f"Methods compared on {counted(comparison.modes, 'mode')}"
        if comparison.latency:
            title += f". Every error is of {forecast(comparison.latency)}."
        write(figure, 0.15, 0.15, title, size=10.5)
        errors = add_axes(figure, Box(0.7, 0.7, 4.1, 3.1))
        projection_error = projection_error_for(comparison, metric)
        draw_errors(errors, _method_series(comparison, metric), projection_error)
        spread = ", ± one standard deviation" if metric == "cv_error" else ""
        errors.set(title=METRICS[metric] + spread)
        determinants = add_axes(figure, Box(5.5, 0.7, 2.7, 3.1))
        draw_chart(determinants, _method_series(comparison, "log_det"), Scale())
        determinants.set(title=METRICS["log_det"], xlabel="Sensors")
        figure.legend(*errors.get_legend_handles_labels(), loc=(0.83, 0.2))


def draw_errors(axes: Axes, series: Sequence[Series], projection_error: float | None) -> None:
    """Draw errors against the number of sensors, on the error scale and with its levels."""
    scale = error_scale(series)
    draw_chart(axes, series, scale, error_levels(projection_error))
    axes.set(xlabel="Sensors", ylabel="Compressed above 1" if isinstance(scale, ErrorScale) else "")


def draw_chart(
    axes: Axes, series: Sequence[Series], scale: Scale, levels: Sequence[Level] = ()
) -> None:
    """Draw series with integer x values. The y data of `axes` are the coordinates of `scale`."""
    for each, (bar_x, bar_ends) in zip(series, error_bars(series, scale), strict=True):
        colour, dots = each.colour(CURVE_COLOURS, MUTED), each.dots(scale)
        axes.vlines(bar_x, *bar_ends.T, color=colour, linewidth=0.7, alpha=0.55)
        axes.plot(
            each.x,
            scale.forward(each.y),
            label=each.label,
            color=colour,
            linewidth=1,
            linestyle="--" if each.dashed else "-",
            marker=_MARKERS[(each.colour_index or 0) % len(_MARKERS)] if dots.any() else "",
            markersize=3,
            markevery=dots.tolist(),
            zorder=2 if each.dashed else 3,
        )
    width, height = pixel_size(axes)
    x_limits, y_limits = x_range(series), y_range(series, scale, levels)
    x_ticks = Scale(integer=True).ticks(*x_limits, max(width / _TICK_SPACING / 2, 2))
    y_ticks = scale.ticks(*y_limits, max(height / _TICK_SPACING, 2))
    axes.set_xticks(x_ticks, map(tick_text, x_ticks))
    axes.set_yticks(y_ticks, [tick_text(scale.inverse(tick)) for tick in y_ticks])
    axes.set(xlim=x_limits, ylim=y_limits, axisbelow=True)
    axes.grid(axis="y")
    axes.spines[["top", "right"]].set_visible(False)
    _draw_levels(axes, series, scale, levels)


def _draw_levels(
    axes: Axes, series: Sequence[Series], scale: Scale, levels: Sequence[Level]
) -> None:
    to_pixels, frame = data_to_pixels(axes), Rectangle(0, 0, *pixel_size(axes))
    lines = (np.column_stack([each.x, scale.forward(each.y)]) for each in series)
    curves = [to_pixels.transform(line[np.isfinite(line[:, 1])]) for line in lines]
    names: list[Rectangle] = []
    for level in levels:
        y = float(scale.forward(np.array([level.y]))[0])
        axes.axhline(y, color=MUTED, linewidth=0.7, linestyle="--", alpha=0.7, zorder=1)
        inches = text_width(level.label, _LEVEL_FONT_SIZE), 1.4 * _LEVEL_FONT_SIZE / 72
        size = inches[0] * PIXELS_PER_INCH, inches[1] * PIXELS_PER_INCH
        names.append(place_level_name(frame, to_pixels.transform((0, y))[1], size, curves, names))
        x, y = to_pixels.inverted().transform(names[-1].centre)
        axes.text(x, y, level.label, size=_LEVEL_FONT_SIZE, color=MUTED, ha="center", va="center")


def _method_series(comparison: Comparison, metric: str) -> list[Series]:
    return [
        metric_series(
            printable(f"{method}, {comparison.estimators[method]}", 26),
            curve,
            metric,
            METHOD_ORDER.index(method),
        )
        for method, curve in comparison.curves.items()
    ]
