"""A quantity over the plane, in true proportion, with a colour bar."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.snapshots import VELOCITY_COMPONENTS
from engine.layout import Layout
from io_formats.writers.figures.canvas import ACCENT, TITLE_SIZE, Box, add_axes, wrap
from io_formats.writers.wording import with_unit

NOT_ESTIMATED = "#c8ccd0"
# A thinner field is stretched to this, and says so.
_MAX_ELONGATION = 6.0
_LINE_SHAPE = 0.45
_RASTER = 900
# Inches for the ticks and labels on each side of the field.
_LEFT, _RIGHT, _BELOW = 0.62, 0.75, 0.42


@dataclass(frozen=True, eq=False)
class PlottedField:
    label: str
    values: Floats  # over the whole plane, NaN where nothing is estimated
    colours: str = "viridis"
    signed: bool = False


def mean_quantity(layout: Layout) -> PlottedField:
    """The mean speed, or the mean of the first component."""
    if len(layout.components) > 1 and set(layout.components) <= set(VELOCITY_COMPONENTS):
        speed = np.linalg.norm(layout.mean, axis=1)
        return PlottedField(
            with_unit("Speed of the mean flow", layout.unit), layout.on_plane(speed)
        )
    values = layout.mean[:, 0]
    label = with_unit(f"Mean {layout.components[0]}", layout.unit)
    signed = bool(min(-values.min(), values.max()) > 0.1 * np.abs(values).max())
    return PlottedField(label, layout.on_plane(values), "RdBu_r" if signed else "viridis", signed)


def is_line(plane: Plane) -> bool:
    """Whether the points lie along one axis, so that a graph shows them better than a map."""
    narrow, wide = np.sort(np.ptp(plane.points, axis=0))
    return bool(narrow <= 1e-9 * wide)


def height_for(plane: Plane, width: float, most: float) -> float:
    """The inches that `draw_field` needs at this width."""
    return min((width - _LEFT - _RIGHT) * _shape(plane) + _BELOW, most)


def draw_field(
    figure: Figure, box: Box, plane: Plane, quantity: PlottedField
) -> tuple[Axes, Floats]:
    """Draw in `box`, with a title above it. Returns the axes, and where on them each point is."""
    room, shape = box.width - _LEFT - _RIGHT, _shape(plane)
    width = min(room, (box.height - _BELOW) / shape)
    frame = Box(box.left + _LEFT + (room - width) / 2, box.top, width, width * shape)
    axes = add_axes(figure, frame)
    axes.set_title("".join(wrap(quantity.label, box.left + box.width - frame.left, TITLE_SIZE)))
    if is_line(plane):
        return axes, _draw_graph(axes, plane, quantity)
    colours = _draw_map(axes, plane, quantity)
    bar = add_axes(figure, frame._replace(left=frame.left + frame.width + 0.1, width=0.11))
    bar.set_zorder(-1)  # under the numbers of sensors that spill out of a narrow field
    figure.colorbar(colours, cax=bar)
    (left, bottom), (right, top) = _bounds(plane)
    axes.set(xlim=(left, right), ylim=(top, bottom) if plane.y_down else (bottom, top))
    stretch = shape * (right - left) / (top - bottom)
    note = "" if abs(stretch - 1) < 0.01 else f"; y is drawn at {stretch:.2g} times this scale"
    axes.set(xlabel=with_unit("x", plane.unit) + note, ylabel=with_unit("y", plane.unit))
    return axes, plane.points


def _bounds(plane: Plane) -> Floats:
    margin = plane.spacing / 2
    return np.array([plane.points.min(axis=0) - margin, plane.points.max(axis=0) + margin])


def _shape(plane: Plane) -> float:
    if is_line(plane):
        return _LINE_SHAPE
    width, height = np.ptp(_bounds(plane), axis=0)
    return float(np.clip(height / width, 1 / _MAX_ELONGATION, _MAX_ELONGATION))


def _colour_range(quantity: PlottedField) -> tuple[float, float]:
    finite = quantity.values[np.isfinite(quantity.values)]
    # A few wild points would otherwise take the whole scale.
    low, high = np.percentile(finite, [0.2, 99.8]) if finite.size else (0.0, 1.0)
    return (-max(-low, high), max(-low, high)) if quantity.signed else (low, high)


def _draw_map(axes: Axes, plane: Plane, quantity: PlottedField) -> QuadMesh:
    if plane.grid is not None:
        cells = plane.grid.x, plane.grid.y, quantity.values.reshape(plane.grid.shape)
    else:
        cells = _nearest_cells(plane, quantity.values)
    axes.set_facecolor(NOT_ESTIMATED)
    low, high = _colour_range(quantity)
    return axes.pcolormesh(
        *cells, shading="nearest", cmap=quantity.colours, vmin=low, vmax=high, rasterized=True
    )


def _nearest_cells(plane: Plane, values: Floats) -> tuple[Floats, Floats, Floats]:
    """Scattered points as the cells nearest to each, leaving a body or a gap empty."""
    low, high = _bounds(plane)
    shape = _shape(plane)
    x = np.linspace(low[0], high[0], round(_RASTER * min(1, 1 / shape)))
    y = np.linspace(low[1], high[1], round(_RASTER * min(1, shape)))
    tree = KDTree(plane.points)
    distance, nearest = tree.query(np.stack(np.meshgrid(x, y), axis=2))
    reach = tree.query(plane.points, k=[min(12, len(plane))])[0][:, 0]
    return x, y, np.where(distance <= reach[nearest], values[nearest], np.nan)


def _draw_graph(axes: Axes, plane: Plane, quantity: PlottedField) -> Floats:
    axis = int(np.argmax(np.ptp(plane.points, axis=0)))
    along = plane.points[:, axis]
    order = np.argsort(along)
    axes.plot(along[order], quantity.values[order], color=ACCENT, linewidth=0.9)
    axes.set(xlabel=with_unit("xy"[axis], plane.unit))
    axes.margins(0.03, 0.15)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    return np.column_stack([along, np.nan_to_num(quantity.values, nan=axes.get_ylim()[0])])
