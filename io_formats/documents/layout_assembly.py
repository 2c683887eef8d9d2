"""Building a layout from the description and arrays of a file, with every value validated."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Indices
from engine.base.notices import Notice
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.source import Signal, Source
from engine.evaluation.quality import Curve, Quality
from engine.layout import OUTDATED_ERROR, Layout
from io_formats.common.plain_values import DocumentError, entry, from_plain
from io_formats.documents.layout_arrays import (
    Arrays,
    finite_array,
    index_array,
    require,
    shaped_array,
)
from io_formats.documents.layout_estimator import read_estimator
from io_formats.documents.layout_hyperparameters import read_hyperparameters
from io_formats.documents.layout_parts import describe_sensors
from io_formats.documents.layout_planes import read_quantity, read_target
from io_formats.documents.settings_json import settings_from_document


def assemble(description: Any, arrays: Arrays) -> Layout:
    """Build the layout, or raise a `FewpointError` that says which entry is missing or wrong."""
    plane, components, unit = read_quantity(description, arrays)
    target = read_target(description, arrays, (len(plane), len(components)))
    signals = target.signals if target else ()
    field_points = index_array(arrays, "field_points", len(target.plane if target else plane))
    require(len(signals) in (0, len(field_points)), "'field_points' must list every signal.")
    require((np.diff(field_points) > 0).all(), "'field_points' must be in ascending order.")
    n, s, r = len(field_points), len(components), entry(description, "modes", int)
    estimated = len(target.components) if target else s
    sensors = _sensor_columns(entry(description, "sensors", list))
    points = _sensor_points(sensors, plane)
    p = len(points)
    settings, predecessor = settings_from_document(entry(description, "settings", dict))
    estimation = entry(description, "estimation", dict)
    commands = from_plain(tuple[Signal, ...], description.get("commands", []), "commands", False)
    name = entry(description, "estimator", str)
    estimator = read_estimator(name, estimation, arrays, r, p, s, len(commands))
    snapshots = entry(description, "training_snapshots", int)
    recorded_rate = estimation.get("recorded_frame_rate")
    noise_variance = entry(estimation, "noise_variance", float | None, "estimation")
    layout = Layout(
        settings=settings,
        hyperparameters=read_hyperparameters(
            description, settings, estimator, noise_variance, len(signals)
        ),
        sensors=points,
        estimator=estimator,
        plane=plane,
        components=components,
        unit=unit,
        field_points=field_points,
        mean=finite_array(arrays, "mean", (n, estimated)),
        modes=finite_array(arrays, "modes", (n, estimated, r)),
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
        warnings=entry(description, "warnings", tuple[Notice, ...]),
        target=target,
        predecessor=predecessor,
        weights=_weights(arrays, n),
        commands=commands,
    )
    _require_same_windows(description["sensors"], layout)
    return layout if "notices" in description else _with_doubt_of_signal_errors(layout)


def _with_doubt_of_signal_errors(layout: Layout) -> Layout:
    """Version 1.1.0 averaged a signal's error over the folds, which could make it far too low."""
    errors, stated = layout.quality.signal_errors, layout.quality.cv_error
    if stated is None or not errors or len(errors) != len(layout.modes):
        return layout
    squares = np.square(layout.modes[:, 0] * layout.singular_values).sum(axis=1)
    variances = np.maximum(squares / max(layout.training_snapshots, 1), 1e-300)
    pooled = np.mean(np.square([each.rms or 0.0 for each in errors]) / variances)
    # Each fold has its own mean, so even a right error is a little below this one.
    if pooled <= 1.1 * stated + 0.02:
        return layout
    text = (
        f"The stored error of {stated:.3f} is too low, because an earlier release averaged it over "
        f"the folds. Its RMS values mean about {pooled:.2f}. Design the layout again."
    )
    return replace(layout, warnings=(Notice(OUTDATED_ERROR, text), *layout.warnings))


def to_array(value: Any, name: str) -> NDArray[Any]:
    """Convert nested lists to an array. `name` is the entry that an error names."""
    try:
        return np.asarray(value)
    except ValueError as error:
        raise DocumentError(f"The rows of '{name}' differ in length.") from error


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


def _weights(arrays: Arrays, points: int) -> Floats | None:
    if "weights" not in arrays:
        return None
    weights = finite_array(arrays, "weights", (points,))
    require((weights >= 0).all() and weights.any(), "'weights' must be 0 or more, and not all 0.")
    return weights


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
