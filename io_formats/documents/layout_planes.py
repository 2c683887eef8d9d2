"""The planes of a layout file: that of the sensors, and that of a target with its description."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.data.plane import Plane
from engine.data.source import Signal, Source
from engine.layout import Layout, LayoutTarget
from io_formats.common.plain_values import entry, from_plain
from io_formats.documents.layout_arrays import Arrays, finite_array, require, shaped_array, vector

_TARGET = "target_"
_PLANE_ARRAYS = ("grid_x", "grid_y", "plane_points")
PLANE_ARRAYS = (*_PLANE_ARRAYS, *(_TARGET + name for name in _PLANE_ARRAYS), "sensed_mean")
_MAX_POINTS = 50_000_000


def describe_quantity(field: Layout | LayoutTarget) -> dict[str, Any]:
    """The entries that say what is read or estimated, for the sensed field and a target alike."""
    plane = field.plane
    return {
        "components": field.components,
        "units": {"position": plane.unit, "value": field.unit},
        "y_down": plane.y_down,
        **({"channels": plane.channels} if plane.channels else {}),
    }


def describe_target(target: LayoutTarget) -> dict[str, Any]:
    means = {"signal_means": target.signal_means} if target.signal_means else {}
    signals = {"signals": target.signals, **means, "low_pass": target.low_pass}
    return {**signals, **describe_quantity(target), "input": target.source}


def plane_arrays(layout: Layout) -> dict[str, NDArray[Any]]:
    """A grid is given by its axes alone."""
    arrays = _positions(layout.plane)
    if target := layout.target:
        arrays |= {_TARGET + name: array for name, array in _positions(target.plane).items()}
        arrays["sensed_mean"] = target.sensed_mean
    return arrays


def read_quantity(
    description: Any, arrays: Arrays, prefix: str = ""
) -> tuple[Plane, tuple[str, ...], str | None]:
    """The plane, the components and the unit that `describe_quantity` has described."""
    components = entry(description, "components", tuple[str, ...])
    require(0 < len(components) == len(set(components)), "'components' must be distinct names.")
    units = entry(description, "units", dict)
    position_unit = entry(units, "position", str | None, "units")
    plane = _plane(arrays, prefix, position_unit, entry(description, "y_down", bool))
    channels = from_plain(tuple[str, ...], description.get("channels", []), "channels")
    require(len(channels) in (0, len(plane)), "'channels' must hold one name per point.")
    return replace(plane, channels=channels), components, entry(units, "value", str | None, "units")


def read_target(
    description: Any, arrays: Arrays, sensed_shape: tuple[int, int]
) -> LayoutTarget | None:
    """The target, if there is one. The sensed field has `sensed_shape` (points, components)."""
    if "target" not in description and "sensed_mean" not in arrays:
        return None
    target = entry(description, "target", dict)
    plane, components, unit = read_quantity(target, arrays, _TARGET)
    signals = entry(target, "signals", tuple[Signal, ...], "target")
    names = {signal.name for signal in signals}
    require(
        not signals or (len(names) == len(signals) == len(plane) and len(components) == 1),
        "'target.signals' must hold one distinct name for each point of the target.",
    )
    source = entry(target, "input", Source, "target")
    sensed_mean = shaped_array(arrays, "sensed_mean", sensed_shape)
    means = from_plain(tuple[float, ...], target.get("signal_means", []), "target.signal_means")
    require(len(means) in (0, len(signals)), "'target.signal_means' must hold one for each signal.")
    low_pass: bool | None = from_plain(bool | None, target.get("low_pass"), "target.low_pass")
    return LayoutTarget(plane, components, unit, signals, source, sensed_mean, means, low_pass)


def _positions(plane: Plane) -> dict[str, NDArray[Any]]:
    grid = plane.grid
    return {"grid_x": grid.x, "grid_y": grid.y} if grid else {"plane_points": plane.points}


def _plane(arrays: Arrays, prefix: str, unit: str | None, y_down: bool) -> Plane:
    if (name := f"{prefix}plane_points") in arrays:
        return Plane(finite_array(arrays, name, (arrays[name].size // 2, 2)), None, unit, y_down)
    x, y = vector(arrays, f"{prefix}grid_x"), vector(arrays, f"{prefix}grid_y")
    require(
        (np.diff(x) > 0).all() and (np.diff(y) > 0).all(),
        "The grid's axes must be in ascending order.",
    )
    require(len(x) * len(y) <= _MAX_POINTS, f"The grid has over {_MAX_POINTS:,} points.")
    return Plane.from_axes(x, y, unit, y_down)
