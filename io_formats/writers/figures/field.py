"""Draws a quantity over the plane, with equal x and y scales and a colour bar."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.spatial import KDTree

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.layout import Layout
from io_formats.writers.figures.canvas import TITLE_SIZE, Box, add_axes, wrap
from resources.drawing.camera import bounds_with_camera
from resources.drawing.colour_scale import DIVERGING_COLOURS, SEQUENTIAL_MAP, ColourScale
from resources.drawing.extent import is_image, line_axis, map_bounds
from resources.drawing.quantities import Quantity, default_variable, variable_values
from resources.drawing.styles import BORDER, CURVE_COLOURS, HATCH
from resources.wording import with_unit

NOT_ESTIMATED: dict[str, Any] = {
    "facecolor": BORDER,
    "edgecolor": HATCH,
    "hatch": "////",
    "linewidth": 0,
}
_DIVERGING_MAP = LinearSegmentedColormap.from_list("diverging", DIVERGING_COLOURS, 255)
# A field that is more elongated is stretched to this ratio, with a note on the x axis.
_MAX_ELONGATION = 6.0
_NO_RIG = Rig()
_GRAPH_ASPECT = 0.45
_RESAMPLED_CELLS = 900
# Inches for the ticks and labels on each side of the field.
_LEFT, _RIGHT, _BELOW = 0.62, 0.75, 0.42


@dataclass(frozen=True, eq=False)
class PlottedField:
    label: str
    values: Floats  # over the whole plane, NaN where nothing is estimated
    signed: bool = False
    """Centre the colours on zero, even if all values have the same sign."""


def mean_field(layout: Layout) -> PlottedField:
    """The mean of the field that the sensors read."""
    mean = layout.target.sensed_mean if layout.target else layout.on_plane(layout.mean)
    return _mean(mean, layout.components, layout.unit)


def target_mean_field(layout: Layout) -> PlottedField:
    """The mean of the field that is estimated."""
    mean = _mean(layout.on_plane(layout.mean), layout.estimated.components, layout.estimated.unit)
    return replace(mean, label=f"Target: {mean.label}")


def _mean(mean: Floats, components: tuple[str, ...], unit: str | None) -> PlottedField:
    """The speed of the mean flow, or the mean of the first component if there is no speed."""
    quantity = Quantity("mean", default_variable("mean", components))
    values = variable_values(quantity.variable, mean, components)
    return PlottedField(with_unit(quantity.caption, unit), values, quantity.signed)


def expected_error_field(layout: Layout) -> PlottedField:
    label = with_unit(Quantity("expected_error").caption, layout.estimated.unit)
    return PlottedField(label, layout.on_plane(layout.expected_error))


def height_for(plane: Plane, width: float, maximum: float, rig: Rig = _NO_RIG) -> float:
    """The height in inches that `draw_field` needs at this width, up to `maximum`."""
    return min((width - _LEFT - _RIGHT) * _aspect(plane, rig) + _BELOW, maximum)


def draw_field(
    figure: Figure, box: Box, plane: Plane, quantity: PlottedField, rig: Rig = _NO_RIG
) -> tuple[Axes, Floats]:
    """Draw in `box`, with a title above. Returns the axes and each point's coordinates on them.

    With a rig whose image misses the field, the map has room for the image too.
    """
    available, aspect = box.width - _LEFT - _RIGHT, _aspect(plane, rig)
    width = min(available, (box.height - _BELOW) / aspect)
    frame = Box(box.left + _LEFT + (available - width) / 2, box.top, width, width * aspect)
    axes = add_axes(figure, frame)
    axes.set_title("".join(wrap(quantity.label, box.left + box.width - frame.left, TITLE_SIZE)))
    if (axis := line_axis(plane)) is not None:
        return axes, _draw_graph(axes, plane, quantity, axis)
    colours = _draw_map(axes, plane, quantity)
    bar = add_axes(figure, frame._replace(left=frame.left + frame.width + 0.1, width=0.11))
    bar.set_zorder(-1)  # under the numbers of sensors that extend beyond a narrow field
    figure.colorbar(colours, cax=bar)
    (left, bottom), (right, top) = bounds_with_camera(plane, rig)
    axes.set(xlim=(left, right), ylim=(top, bottom) if plane.y_down else (bottom, top))
    stretch = aspect * (right - left) / (top - bottom)
    note = "" if abs(stretch - 1) < 0.01 else f"; y is drawn at {stretch:.2g} times this scale"
    axes.set(xlabel=with_unit("x", plane.unit) + note, ylabel=with_unit("y", plane.unit))
    return axes, plane.points


def _aspect(plane: Plane, rig: Rig = _NO_RIG) -> float:
    """The height of the drawn field divided by its width."""
    if line_axis(plane) is not None:
        return _GRAPH_ASPECT
    width, height = np.ptp(bounds_with_camera(plane, rig), axis=0)
    return float(np.clip(height / width, 1 / _MAX_ELONGATION, _MAX_ELONGATION))


def _draw_map(axes: Axes, plane: Plane, quantity: PlottedField) -> QuadMesh:
    if plane.grid is not None and is_image(plane):
        cells = plane.grid.x, plane.grid.y, quantity.values.reshape(plane.grid.shape)
    else:
        cells = _nearest_cells(plane, quantity.values)
    if np.isnan(cells[2]).any():
        low, high = map_bounds(plane)
        axes.add_patch(Rectangle(low, *high - low, zorder=0, **NOT_ESTIMATED))
    scale = ColourScale.covering(quantity.values, quantity.signed)
    colours = _DIVERGING_MAP if scale.diverging else SEQUENTIAL_MAP
    return axes.pcolormesh(
        *cells, shading="nearest", cmap=colours, vmin=scale.low, vmax=scale.high, rasterized=True
    )


def _nearest_cells(plane: Plane, values: Floats) -> tuple[Floats, Floats, Floats]:
    """Resample scattered values to a grid by nearest neighbour. Cells far from a point are NaN."""
    low, high = map_bounds(plane)
    aspect = _aspect(plane)
    x = np.linspace(low[0], high[0], round(_RESAMPLED_CELLS * min(1, 1 / aspect)))
    y = np.linspace(low[1], high[1], round(_RESAMPLED_CELLS * min(1, aspect)))
    tree = KDTree(plane.points)
    distance, nearest = tree.query(np.stack(np.meshgrid(x, y), axis=2))
    max_distance = tree.query(plane.points, k=[min(12, len(plane))])[0][:, 0]
    return x, y, np.where(distance <= max_distance[nearest], values[nearest], np.nan)


def _draw_graph(axes: Axes, plane: Plane, quantity: PlottedField, axis: int) -> Floats:
    along = plane.points[:, axis]
    order = np.argsort(along)
    axes.plot(along[order], quantity.values[order], color=CURVE_COLOURS[0], linewidth=0.9)
    axes.set(xlabel=with_unit("xy"[axis], plane.unit))
    axes.margins(0.03, 0.15)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    return np.column_stack([along, np.nan_to_num(quantity.values, nan=axes.get_ylim()[0])])
