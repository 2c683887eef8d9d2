"""The charts of a layout's plant."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from engine.base.arrays import Floats
from engine.layout import Layout
from io_formats.writers.figures.canvas import Box, add_axes
from io_formats.writers.figures.curves import draw_chart, draw_errors
from resources.drawing.axis_scales import Scale
from resources.drawing.plant import (
    ERRORS_AXIS,
    ERRORS_TITLE,
    POLES_TITLE,
    plant_error_series,
    pole_reach,
    pulse_responses,
)
from resources.drawing.styles import BORDER, CURVE_COLOURS, MUTED

_LABELS, _GAP = 0.55, 0.8  # inches for the labels of a y axis, and between two charts


def draw_plant(figure: Figure, box: Box, layout: Layout) -> None:
    """The poles beside the errors, and the responses below them."""
    plant = layout.estimator.plant
    assert plant is not None
    left, width, side = box.left + _LABELS, box.width - _LABELS, (box.height - _GAP) / 2
    _draw_poles(add_axes(figure, Box(left, box.top, side, side)), plant.poles)
    if errors := plant_error_series(layout):
        axes = add_axes(figure, Box(left + side + _GAP, box.top, width - side - _GAP, side))
        draw_errors(axes, errors, None)
        axes.set(title=ERRORS_TITLE, xlabel=ERRORS_AXIS.capitalize())
    title, x_label, series = pulse_responses(layout, plant)
    axes = add_axes(figure, Box(left, box.top + side + _GAP, width, side))
    draw_chart(axes, series, Scale())
    axes.set(title=title, xlabel=x_label[0].upper() + x_label[1:])
    # Given by hand, since matplotlib leaves out a name that starts with an underscore.
    names = [f" {each.label}" for each in series]
    axes.legend(axes.lines, names, loc="upper left", bbox_to_anchor=(0, -0.17), ncols=4)


def _draw_poles(axes: Axes, poles: Floats) -> None:
    reach = pole_reach(poles)
    axes.axhline(0, color=BORDER, linewidth=0.5)
    axes.axvline(0, color=BORDER, linewidth=0.5)
    axes.add_patch(Circle((0, 0), 1, fill=False, color=MUTED, linewidth=0.7, linestyle="--"))
    grows = np.abs(poles) >= 1
    for chosen, colour in ((poles[~grows], CURVE_COLOURS[0]), (poles[grows], CURVE_COLOURS[1])):
        axes.plot(chosen.real, chosen.imag, "x", color=colour, markersize=5)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xticks=(-1, 0, 1), yticks=(-1, 0, 1))
    axes.set(title=POLES_TITLE, xlabel="Real part", ylabel="Imaginary part")
