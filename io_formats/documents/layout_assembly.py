"""Building a layout from the description and arrays of a file, with every value validated."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Indices
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Source
from engine.evaluation.quality import Curve, Quality
from engine.layout import Layout
from io_formats.common.plain_values import DocumentError, entry, from_plain
from io_formats.documents.layout_arrays import (
    Arrays,
    finite_array,
    index_array,
    require,
    shaped_array,
    vector,
)
from io_formats.documents.layout_estimator import read_estimator
from io_formats.documents.layout_hyperparameters import read_hyperparameters
from io_formats.documents.layout_parts import describe_sensors
from io_formats.documents.settings_json import settings_from_document

_MAX_POINTS = 50_000_000


def assemble(description: Any, arrays: Arrays) -> Layout:
    """Build the layout, or raise a `FewpointError` that says which entry is missing or wrong."""
    components = entry(description, "components", tuple[str, ...])
    require(0 < len(components) == len(set(components)), "'components' must be distinct names.")
    units = entry(description, "units", dict)
    plane = _plane(
        arrays, entry(units, "position", str | None, "units"), entry(description, "y_down", bool)
    )
    channels = from_plain(tuple[str, ...], description.get("channels", []), "channels")
    require(len(channels) in (0, len(plane)), "'channels' must hold one name per point.")
    field_points = index_array(arrays, "field_points", len(plane))
    require((np.diff(field_points) > 0).all(), "'field_points' must be in ascending order.")
    n, s, r = len(field_points), len(components), entry(description, "modes", int)
    sensors = _sensor_columns(entry(description, "sensors", list))
    points = _sensor_points(sensors, plane)
    p = len(points)
    settings = settings_from_document(entry(description, "settings", dict))
    estimation = entry(description, "estimation", dict)
    estimator = read_estimator(entry(description, "estimator", str), estimation, arrays, r, p, s)
    snapshots = entry(description, "training_snapshots", int)
    recorded_rate = estimation.get("recorded_frame_rate")
    noise_variance = entry(estimation, "noise_variance", float | None, "estimation")
    layout = Layout(
        settings=settings,
        hyperparameters=read_hyperparameters(description, settings, estimator, noise_variance),
        sensors=points,
        estimator=estimator,
        plane=replace(plane, channels=channels),
        components=components,
        unit=entry(units, "value", str | None, "units"),
        field_points=field_points,
        mean=finite_array(arrays, "mean", (n, s)),
        modes=finite_array(arrays, "modes", (n, s, r)),
        singular_values=finite_array(arrays, "singular_values", (r,)),
        rig=entry(description, "rig", Rig),
        reading_range=finite_array(sensors, "reading_range", (p, s, 2)),
        valid_fraction=finite_array(sensors, "valid_share", (p,)),
        expected_error=shaped_array(arrays, "expected_error", (n,)),
        quality=_quality(description, p),
        source=entry(description, "input", Source),
        training_snapshots=snapshots,
        training_fingerprints=_fingerprints(arrays, snapshots),
        recorded_frame_rate=from_plain(Rig, {"frame_rate": recorded_rate}, "estimation").frame_rate,
        noise_variance=noise_variance,
        curve=_curve(description),
        warnings=entry(description, "warnings", tuple[str, ...]),
    )
    _require_same_windows(description["sensors"], layout)
    return layout


def to_array(value: Any, name: str) -> NDArray[Any]:
    """Convert nested lists to an array. `name` is the entry that an error names."""
    try:
        return np.asarray(value)
    except ValueError as error:
        raise DocumentError(f"The rows of '{name}' differ in length.") from error


def _plane(arrays: Arrays, unit: str | None, y_down: bool) -> Plane:
    if "plane_points" in arrays:
        count = arrays["plane_points"].size // 2
        return Plane(finite_array(arrays, "plane_points", (count, 2)), None, unit, y_down)
    x, y = vector(arrays, "grid_x"), vector(arrays, "grid_y")
    require(
        (np.diff(x) > 0).all() and (np.diff(y) > 0).all(),
        "The grid's axes must be in ascending order.",
    )
    require(len(x) * len(y) <= _MAX_POINTS, f"The grid has over {_MAX_POINTS:,} points.")
    return Plane.from_axes(x, y, unit, y_down)


def _sensor_columns(sensors: list[Any]) -> Arrays:
    require(sensors, "'sensors' is empty.")
    kinds = {"rank": int, "point": int, "x": float, "y": float, "valid_share": float}
    return {
        key: to_array(
            [entry(sensor, key, kind, f"sensors[{i}]") for i, sensor in enumerate(sensors)], key
        )
        for key, kind in (*kinds.items(), ("reading_range", list))
    }


def _sensor_points(sensors: Arrays, plane: Plane) -> Indices:
    points = index_array(sensors, "point", len(plane))
    in_order = np.array_equal(sensors["rank"], np.arange(1, len(points) + 1))
    require(in_order, "'sensors' must be in rank order, from 1.")
    require(len(set(points)) == len(points), "Two sensors share a point.")
    offsets = np.abs(np.column_stack([sensors["x"], sensors["y"]]) - plane.points[points])
    moved = offsets.max(axis=1) > 1e-3 * plane.spacing
    require(
        not moved.any(),
        f"Sensor {moved.argmax() + 1} is not where the estimator was fitted. "
        "To move a sensor, pin it and design again.",
    )
    return points


def _require_same_windows(sensors: list[Any], layout: Layout) -> None:
    """Refuse windows that disagree with `rig`: hardware reads the first, Fewpoint the second."""
    for sensor, expected in zip(sensors, describe_sensors(layout), strict=True):
        require(
            sensor.get("window") == expected["window"],
            f"The window of sensor {expected['rank']} does not match the rig. "
            "To change the rig, export the layout again.",
        )


def _fingerprints(arrays: Arrays, snapshots: int) -> NDArray[np.int32] | None:
    if "training_fingerprints" not in arrays:
        return None
    prints = shaped_array(arrays, "training_fingerprints", (snapshots, 2))
    return prints.astype(np.int32)


def _quality(description: Any, sensors: int) -> Quality:
    quality: Quality = entry(description, "quality", Quality)
    require(
        len(quality.failure_errors) in (0, sensors),
        "'quality.failure_errors' must hold one value per sensor.",
    )
    return quality


def _curve(description: Any) -> Curve | None:
    curve: Curve | None = entry(description, "curve", Curve | None)
    if curve is not None:
        lengths = {len(values) for values in vars(curve).values()}
        require(len(lengths) == 1, "The lists of 'curve' differ in length.")
    return curve
