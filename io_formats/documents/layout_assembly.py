"""Building a layout from the description and arrays of a file, with every value validated."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Indices
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Source
from engine.estimation.estimator import Estimator
from engine.evaluation.quality import Curve, Quality
from engine.layout import Layout
from io_formats.common.plain_values import DocumentError, entry
from io_formats.documents.layout_hyperparameters import read_hyperparameters
from io_formats.documents.layout_parts import describe_sensors
from io_formats.documents.settings_json import settings_from_document

_MAX_POINTS = 50_000_000
_MAX_LAG = 1_000_000

Arrays = Mapping[str, NDArray[Any]]


def assemble(description: Any, arrays: Arrays) -> Layout:
    """Build the layout, or raise a `FewpointError` that says which entry is missing or wrong."""
    components = entry(description, "components", tuple[str, ...])
    _require(0 < len(components) == len(set(components)), "'components' must be distinct names.")
    units = entry(description, "units", dict)
    plane = _plane(
        arrays, entry(units, "position", str | None, "units"), entry(description, "y_down", bool)
    )
    field_points = _indices(arrays, "field_points", len(plane))
    _require((np.diff(field_points) > 0).all(), "'field_points' must be in ascending order.")
    n, s, r = len(field_points), len(components), entry(description, "modes", int)
    sensors = _sensor_columns(entry(description, "sensors", list))
    points = _sensor_points(sensors, plane)
    p = len(points)
    settings = settings_from_document(entry(description, "settings", dict))
    estimator = _estimator(entry(description, "estimator", str), arrays, r, p * s)
    estimation = entry(description, "estimation", dict)
    noise_variance = entry(estimation, "noise_variance", float | None, "estimation")
    layout = Layout(
        settings=settings,
        hyperparameters=read_hyperparameters(description, settings, estimator, noise_variance),
        sensors=points,
        estimator=estimator,
        plane=plane,
        components=components,
        unit=entry(units, "value", str | None, "units"),
        field_points=field_points,
        mean=_floats(arrays, "mean", (n, s)),
        modes=_floats(arrays, "modes", (n, s, r)),
        singular_values=_floats(arrays, "singular_values", (r,)),
        rig=entry(description, "rig", Rig),
        reading_range=_floats(sensors, "reading_range", (p, s, 2)),
        valid_fraction=_floats(sensors, "valid_share", (p,)),
        expected_error=_shaped(arrays, "expected_error", (n,)),
        quality=_quality(description, p),
        source=entry(description, "input", Source),
        training_snapshots=entry(description, "training_snapshots", int),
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
        return Plane(_floats(arrays, "plane_points", (count, 2)), None, unit, y_down)
    x, y = _vector(arrays, "grid_x"), _vector(arrays, "grid_y")
    _require(
        (np.diff(x) > 0).all() and (np.diff(y) > 0).all(),
        "The grid's axes must be in ascending order.",
    )
    _require(len(x) * len(y) <= _MAX_POINTS, f"The grid has over {_MAX_POINTS:,} points.")
    return Plane.from_axes(x, y, unit, y_down)


def _sensor_columns(sensors: list[Any]) -> Arrays:
    _require(sensors, "'sensors' is empty.")
    kinds = {"rank": int, "point": int, "x": float, "y": float, "valid_share": float}
    return {
        key: to_array(
            [entry(sensor, key, kind, f"sensors[{i}]") for i, sensor in enumerate(sensors)], key
        )
        for key, kind in (*kinds.items(), ("reading_range", list))
    }


def _sensor_points(sensors: Arrays, plane: Plane) -> Indices:
    points = _indices(sensors, "point", len(plane))
    in_order = np.array_equal(sensors["rank"], np.arange(1, len(points) + 1))
    _require(in_order, "'sensors' must be in rank order, from 1.")
    _require(len(set(points)) == len(points), "Two sensors share a point.")
    offsets = np.abs(np.column_stack([sensors["x"], sensors["y"]]) - plane.points[points])
    moved = offsets.max(axis=1) > 1e-3 * plane.spacing
    _require(
        not moved.any(),
        f"Sensor {moved.argmax() + 1} is not where the estimator was fitted. "
        "To move a sensor, pin it and design again.",
    )
    return points


def _require_same_windows(sensors: list[Any], layout: Layout) -> None:
    """Refuse windows that disagree with `rig`: hardware reads the first, Fewpoint the second."""
    for sensor, expected in zip(sensors, describe_sensors(layout), strict=True):
        _require(
            sensor.get("window") == expected["window"],
            f"The window of sensor {expected['rank']} does not match the rig. "
            "To change the rig, export the layout again.",
        )


def _estimator(name: str, arrays: Arrays, r: int, q: int) -> Estimator:
    lags = _indices(arrays, "lags", _MAX_LAG + 1)
    precision = _floats(arrays, "reading_precision", (q, q))
    try:
        np.linalg.cholesky(precision)
    except np.linalg.LinAlgError as error:
        raise DocumentError("'reading_precision' must be positive definite.") from error
    return Estimator(
        name=name,
        feedback=_floats(arrays, "feedback", (r, r)),
        gains=_floats(arrays, "gains", (len(lags), r, q)),
        lags=lags,
        reading_mean=_floats(arrays, "reading_mean", (q,)),
        reading_precision=precision,
    )


def _quality(description: Any, sensors: int) -> Quality:
    quality: Quality = entry(description, "quality", Quality)
    _require(
        len(quality.failure_errors) in (0, sensors),
        "'quality.failure_errors' must hold one value per sensor.",
    )
    return quality


def _curve(description: Any) -> Curve | None:
    curve: Curve | None = entry(description, "curve", Curve | None)
    if curve is not None:
        lengths = {len(values) for values in vars(curve).values()}
        _require(len(lengths) == 1, "The lists of 'curve' differ in length.")
    return curve


def _shaped(arrays: Arrays, name: str, shape: tuple[int, ...]) -> Floats:
    _require(name in arrays, f"'{name}' is missing.")
    array = arrays[name]
    _require(array.dtype.kind in "fiu", f"'{name}' must hold numbers only.")
    # MATLAB adds and drops axes of length one.
    fits = array.size and array.squeeze().shape == tuple(size for size in shape if size != 1)
    _require(fits, f"'{name}' has shape {array.shape}, but {shape} is needed.")
    precision = np.float32 if array.dtype == np.float32 else np.float64
    return np.ascontiguousarray(array.reshape(shape), dtype=precision)


def _floats(arrays: Arrays, name: str, shape: tuple[int, ...]) -> Floats:
    array = _shaped(arrays, name, shape)
    _require(np.isfinite(array).all(), f"'{name}' must be finite.")
    return array


def _vector(arrays: Arrays, name: str) -> Floats:
    return _floats(arrays, name, (max(np.size(arrays.get(name, ())), 1),))


def _indices(arrays: Arrays, name: str, end: int) -> Indices:
    values = _vector(arrays, name)
    _require(
        ((values >= 0) & (values < end) & (values == np.floor(values))).all(),
        f"'{name}' must hold whole numbers from 0 to {end - 1}.",
    )
    return values.astype(np.intp)


def _require(condition: object, message: str) -> None:
    if not condition:
        raise DocumentError(message)
