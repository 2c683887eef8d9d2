"""What is drawn over a field: zones, windows, and sensors with numbers that stay clear."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle
from matplotlib.patheffects import withStroke

from engine.base.arrays import Floats
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from io_formats.writers.figures.canvas import INK
from io_formats.writers.figures.field import NOT_ESTIMATED, is_line

_MIN_LABELS, _MAX_LABELS = 20, 100

_HALO = [withStroke(linewidth=1.9, foreground="white")]
_SENSOR: dict[str, Any] = {"marker": "o", "markersize": 4.5, "linestyle": "none"}
_SENSOR |= {"color": "#ff5a36", "markeredgecolor": INK, "markeredgewidth": 0.6}
_PINNED: dict[str, Any] = _SENSOR | {"marker": "D", "markersize": 4.2, "color": "white"}
_WINDOW: dict[str, Any] = {"fill": False, "edgecolor": INK, "linewidth": 0.7}
_ZONES: dict[str, tuple[str, dict[str, Any]]] = {
    "forbidden": ("Forbidden", {"edgecolor": "#d1242f", "hatch": "////"}),
    "allowed": ("Allowed", {"edgecolor": "#1a7f37"}),
    "interest": ("Region of interest", {"edgecolor": "#8250df", "linestyle": "--"}),
}
# In points: the room that a label needs, and how far from its sensor it is tried.
_LABEL_SIZE = np.array([13.0, 10.0])
_LABEL_DISTANCES = (12, 18, 25, 34, 44, 56, 70)


def draw_sensors(axes: Axes, layout: Layout, places: Floats, numbered: int = 0) -> None:
    """Mark the sensors and number the first. `places` is where the plane's points are drawn."""
    places, pins = places[layout.sensors], len(layout.settings.pins)
    small: dict[str, Any] = {} if len(places) <= numbered else {"markersize": 2.8}
    axes.plot(*places[pins:].T, **_SENSOR | small, zorder=5, clip_on=False)
    axes.plot(*places[:pins].T, **_PINNED | small, zorder=5, clip_on=False)
    if numbered:
        _draw_numbers(axes, places, numbered)


def draw_overlay(axes: Axes, layout: Layout, places: Floats) -> list[Artist]:
    """Draw zones, windows at their true size, and sensors. Returns a legend's entries."""
    room = (
        axes.bbox.width * axes.bbox.height * (72 / axes.figure.dpi) ** 2 / (4 * _LABEL_SIZE.prod())
    )
    numbered = int(np.clip(room, _MIN_LABELS, _MAX_LABELS))
    many = len(layout.sensors) > numbered
    label = f"Sensor, the first {numbered} numbered" if many else "Sensor, by rank"
    entries: list[Artist] = [Line2D([], [], label=label, **_SENSOR)]
    if layout.settings.pins:
        entries.append(Line2D([], [], label="Pinned", **_PINNED))
    if not is_line(layout.plane):
        entries += _draw_windows(axes, layout) + _draw_zones(axes, layout)
        if len(layout.field_points) < len(layout.plane):
            entries.append(Patch(label="Not estimated", color=NOT_ESTIMATED))
    draw_sensors(axes, layout, places, numbered)
    return entries


def _draw_windows(axes: Axes, layout: Layout) -> list[Artist]:
    windows = interrogation(layout).windows
    if windows is None:
        return []
    for window in windows.astype(np.float64):
        start, end = layout.rig.to_positions(np.array([window[:2], window[:2] + window[2:]]))
        width, height = end - start
        axes.add_patch(Rectangle(start, width, height, path_effects=_HALO, zorder=3, **_WINDOW))
    return [Patch(label="Window, {} x {} pixels".format(*windows[0, 2:]), **_WINDOW)]


def _draw_zones(axes: Axes, layout: Layout) -> list[Artist]:
    entries: list[Artist] = []
    for kind, (label, style) in _ZONES.items():
        polygons = getattr(layout.settings.zones, kind)
        for corners in polygons:
            axes.add_patch(Polygon(corners, fill=False, edgecolor="white", linewidth=2.2))
            axes.add_patch(Polygon(corners, fill=False, linewidth=1.1, **style))
        if polygons:
            entries.append(Patch(label=label, fill=False, **style))
    return entries


def _draw_numbers(axes: Axes, places: Floats, count: int) -> None:
    points_a_pixel = 72 / axes.figure.dpi
    anchors = axes.transData.transform(places) * points_a_pixel
    spots = place_labels(anchors, count, axes.bbox.get_points() * points_a_pixel)
    spots = axes.transData.inverted().transform(spots / points_a_pixel)
    leaders = list(np.stack([places[: len(spots)], spots], axis=1))
    axes.add_collection(
        LineCollection(leaders, colors=INK, linewidths=0.5, path_effects=_HALO, zorder=4),
        autolim=False,
    )
    plate = {"boxstyle": "round,pad=0.16", "facecolor": "white", "edgecolor": INK, "linewidth": 0.4}
    for rank, (x, y) in enumerate(spots, start=1):
        axes.text(
            x, y, str(rank), size=6.5, ha="center", va="center_baseline", bbox=plate, zorder=6
        )


def place_labels(anchors: Floats, count: int, bounds: Floats) -> Floats:
    """For each of the first sensors, the nearest spot that hides no sensor and no earlier label."""
    angles = np.pi / 4 + np.linspace(0, 2 * np.pi, 16, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.concatenate([distance * ring for distance in _LABEL_DISTANCES])
    distances = np.repeat(_LABEL_DISTANCES, len(ring))
    half = _LABEL_SIZE / 2
    spots = np.empty((0, 2))
    for anchor in anchors[:count]:
        tried = anchor + offsets
        hidden = (np.abs(tried[:, None] - anchors) < half + 2).all(axis=2).sum(axis=1)
        hidden += (np.abs(tried[:, None] - spots) < _LABEL_SIZE).all(axis=2).sum(axis=1)
        outside = ((tried - half < bounds[0]) | (tried + half > bounds[1])).any(axis=1)
        # Leaning away from other sensors leaves no doubt about whose number it is.
        crowding = np.exp(-np.linalg.norm(tried[:, None] - anchors, axis=2) / 10).sum(axis=1)
        cost = 1000 * hidden + 500 * outside + distances + 6 * crowding.round(3)
        spots = np.vstack([spots, tried[np.argmin(cost)]])
    return spots
