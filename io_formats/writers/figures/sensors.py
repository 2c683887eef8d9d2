"""Draws the camera's image, zones, interrogation windows and numbered sensors over a field."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle
from matplotlib.patheffects import withStroke

from engine.base.arrays import Floats
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from io_formats.writers.figures.canvas import (
    PIXELS_PER_INCH,
    data_to_pixels,
    pixel_size,
    text_width,
)
from io_formats.writers.figures.field import NOT_ESTIMATED
from resources.drawing.camera import TOP_LEFT_PIXEL, coverage_text, misses_field, readout_outlines
from resources.drawing.extent import line_axis
from resources.drawing.label_placement import number_sizes, place_labels
from resources.drawing.styles import CAMERA, OUTLINE, PINNED_SENSOR, SENSOR, ZONE_KINDS

_OUTLINED = [withStroke(linewidth=1.8, foreground=OUTLINE)]
_SENSOR: dict[str, Any] = {"marker": "o", "markersize": 4.8, "linestyle": "none"}
_SENSOR |= {"color": SENSOR, "markeredgecolor": OUTLINE, "markeredgewidth": 0.8}
_PINNED: dict[str, Any] = _SENSOR | {"marker": "D", "markersize": 4.5, "color": PINNED_SENSOR}
_WINDOW: dict[str, Any] = {"fill": False, "linewidth": 0.7, "path_effects": _OUTLINED}
_NUMBER_FONT_SIZE = 6.5
_DIGIT_HEIGHT = 0.73  # as a fraction of the font size
# Numbers may extend beyond a field that is narrower than this, in screen pixels.
_MIN_LABEL_AREA = 110


def draw_overlay(axes: Axes, layout: Layout, coordinates: Floats) -> list[Artist]:
    """Draw zones, windows at their true size, and numbered sensors. Returns the legend entries.

    `coordinates` (n, 2) say where the points of the plane are on the axes.
    """
    complete = _draw_numbers(axes, layout, coordinates[layout.sensors]) == len(layout.sensors)
    draw_sensors(axes, layout, coordinates, small=not complete)
    label = "Sensor, by rank" if complete else "Sensor (some not numbered)"
    entries: list[Artist] = [Line2D([], [], label=label, **_SENSOR)]
    if layout.settings.pins:
        entries.append(Line2D([], [], label="Pinned", **_PINNED))
    if line_axis(layout.plane) is None:
        entries += (
            _draw_windows(axes, layout) + _draw_readout(axes, layout) + _draw_zones(axes, layout)
        )
        _draw_camera(axes, layout)
        if len(layout.fingerprint_points) < len(layout.plane):
            label = "Masked" if layout.target else "Not estimated"
            entries.append(Patch(label=label, **NOT_ESTIMATED))
    return entries


def draw_sensors(axes: Axes, layout: Layout, coordinates: Floats, small: bool) -> None:
    """Draw the markers. `coordinates` (n, 2) say where the points of the plane are on the axes."""
    sensors, pins = coordinates[layout.sensors], sorted(layout.settings.pinned)
    size: dict[str, Any] = {"markersize": 3, "markeredgewidth": 0.5} if small else {}
    axes.plot(*np.delete(sensors, pins, axis=0).T, **_SENSOR | size, zorder=5, clip_on=False)
    axes.plot(*sensors[pins].T, **_PINNED | size, zorder=5, clip_on=False)


def _sensor_colour(layout: Layout, index: int) -> str:
    return PINNED_SENSOR if index in layout.settings.pinned else SENSOR


def _draw_windows(axes: Axes, layout: Layout) -> list[Artist]:
    windows = interrogation(layout).windows
    if windows is None:
        return []
    for index, window in enumerate(windows.astype(np.float64)):
        start, end = layout.rig.to_positions(np.array([window[:2], window[:2] + window[2:]]))
        width, height = end - start
        colour = _sensor_colour(layout, index)
        axes.add_patch(Rectangle(start, width, height, edgecolor=colour, zorder=3, **_WINDOW))
    label = "Window, {} x {} pixels".format(*windows[0, 2:])
    return [Patch(label=label, edgecolor=SENSOR, **_WINDOW)]


def _draw_readout(axes: Axes, layout: Layout) -> list[Artist]:
    style: dict[str, Any] = _WINDOW | {"edgecolor": CAMERA, "linestyle": "--"}
    for corners in (outlines := readout_outlines(layout)):
        axes.add_patch(Polygon(corners, zorder=3, **style))
    return [Patch(label="Readout", **style)] if len(outlines) else []


def _draw_camera(axes: Axes, layout: Layout) -> None:
    """Outline an image that misses the field, which explains where the sensors are not."""
    if not misses_field(layout.plane, layout.rig):
        return
    corners = layout.rig.image_corners()
    axes.add_patch(Polygon(corners, edgecolor=CAMERA, zorder=3, **_WINDOW))
    mark: dict[str, Any] = _SENSOR | {"marker": "s", "color": CAMERA}
    label = f"Image {TOP_LEFT_PIXEL}. {coverage_text(layout.plane, layout.rig)}."
    handles = axes.plot(*corners[0], label=label, zorder=4, **mark)
    axes.legend(handles=handles, loc="best", fontsize=6.5, frameon=True, handletextpad=0.1)


def _draw_zones(axes: Axes, layout: Layout) -> list[Artist]:
    entries: list[Artist] = []
    for name, kind in ZONE_KINDS.items():
        if name == "interest" and layout.target:
            continue  # it lies in the target's plane
        polygons = getattr(layout.settings.zones, name)
        style: dict[str, Any] = {
            "edgecolor": kind.colour,
            "facecolor": to_rgba(kind.colour, kind.fill_opacity),
            "hatch": 4 * "\\" if kind.hatched else None,
            "linestyle": "--" if kind.dashed else "-",
            "linewidth": 1.1,
        }
        for corners in polygons:
            axes.add_patch(Polygon(corners, fill=False, edgecolor=OUTLINE, linewidth=2.1))
            axes.add_patch(Polygon(corners, **style))
        if polygons:
            entries.append(Patch(label=kind.title, **style))
    return entries


def _draw_numbers(axes: Axes, layout: Layout, sensors: Floats) -> int:
    """Write each sensor's rank beside it, if there is space. Returns how many were written."""
    to_pixels, size = data_to_pixels(axes), np.array(pixel_size(axes))
    margin = np.maximum(_MIN_LABEL_AREA - size, 0) / 2
    digit = np.array([text_width("0", _NUMBER_FONT_SIZE), _DIGIT_HEIGHT * _NUMBER_FONT_SIZE / 72])
    sizes = number_sizes(len(sensors), *digit * PIXELS_PER_INCH)
    anchors = to_pixels.transform(sensors) + margin
    boxes = place_labels(anchors, sizes, range(len(sensors)), *size + 2 * margin)
    leaders = []
    for index, box in boxes.items():
        x, y = to_pixels.inverted().transform(box.centre - margin)
        leaders.append([sensors[index], (x, y)])
        frame = {"boxstyle": "round,pad=0.16", "edgecolor": OUTLINE, "linewidth": 0.4}
        axes.text(
            x,
            y,
            str(index + 1),
            size=_NUMBER_FONT_SIZE,
            ha="center",
            va="center_baseline",
            bbox=frame | {"facecolor": _sensor_colour(layout, index)},
            zorder=6,
        )
    colours = [_sensor_colour(layout, index) for index in boxes]
    lines = LineCollection(leaders, colors=colours, linewidths=0.7, path_effects=_OUTLINED)
    lines.set(zorder=4, clip_on=False)
    axes.add_collection(lines, autolim=False)
    return len(boxes)
