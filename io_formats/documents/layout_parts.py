"""A layout as the two parts that all of its files hold: a description and named arrays."""

from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Indices
from engine.layout import Layout
from engine.settings.settings import Settings
from engine.sppiv.interrogation import Interrogation, interrogation
from io_formats.common.plain_values import to_plain
from io_formats.documents.layout_planes import (
    PLANE_ARRAYS,
    describe_quantity,
    describe_target,
    plane_arrays,
)
from io_formats.documents.rig_arrays import rig_arrays
from io_formats.documents.settings_json import settings_to_document, settings_version
from resources.about import NAME, VERSION

FORMAT = "fewpoint-layout"
FORMAT_VERSION = 3
"""The newest version. `version_of` gives that of a layout's files."""

FIELD_ARRAYS = (
    *PLANE_ARRAYS,
    "field_points",
    "singular_values",
    "weights",
    "expected_error",
    "training_fingerprints",
    "mean",
    "modes",
)
DESCRIPTION = "description"
"""The name under which HDF5 and MATLAB files hold the description, as JSON text."""

_RULES = {
    "readings": "y[k] is frame k's readings, sensor by sensor in rank order, components together.",
    "equation": (
        "a[k] = feedback @ a[k-1] + sum over j of gains[j] @ (y[k - lags[j]] - reading_mean); "
        "field[k + latency] = mean + modes @ a[k]. Terms from before frame 0 are zero."
    ),
    "failed_reading": (
        "With d = y[k] - reading_mean, P = reading_precision, F the failed readings and G the good "
        "ones, solve P[F, F] @ d[F] = -P[F, G] @ d[G], and use that d now and at later lags. "
        "A rig with no time for this sets d[F] = 0, which puts reading_mean in their place."
    ),
}
_COMMAND_RULE = (
    "Add to a[k] the sum over i of command_gains[i] @ (c[k - command_lags[i]] - command_mean). "
    "c[k] is decided from a[k], and acts between frames k + latency and k + latency + 1."
)
_GATE_RULE = (
    "The gate_ arrays find implausible readings in y[k], which are then treated as failed. "
    "The manual gives the loop. A rig that leaves the gate out still works on good readings."
)


def version_of(layout: Layout) -> int:
    """The lowest version whose programs read the layout rightly. Older ones must refuse it."""
    own = 3 if layout.commands else 2 if layout.target else 1
    return max(settings_version(layout.settings), own)


def mat_title(format_name: str) -> bytes:
    """The first bytes of a MATLAB file that Fewpoint writes."""
    return f"MATLAB 5.0 MAT-file, {format_name}".encode("ascii")


def reproducible(layout: Layout) -> Layout:
    """The layout without timings and folder names, so that equal inputs export equal bytes."""
    curve, predecessor = layout.curve, layout.predecessor
    if curve is not None:
        curve = replace(curve, seconds=(None,) * len(curve.sensors))
    predecessor = predecessor and replace(
        predecessor, settings=_without_folders(predecessor.settings)
    )
    return replace(
        layout, curve=curve, settings=_without_folders(layout.settings), predecessor=predecessor
    )


def _without_folders(settings: Settings) -> Settings:
    if settings.cost is None:
        return settings
    name = PureWindowsPath(settings.cost.path).name  # splits at either kind of slash
    return replace(settings, cost=replace(settings.cost, path=name))


def describe(layout: Layout) -> dict[str, Any]:
    """Everything in a layout except its arrays, as JSON values."""
    camera = interrogation(layout)
    description: dict[str, Any] = to_plain(
        {
            "format": FORMAT,
            "version": version_of(layout),
            "program": {"name": NAME, "version": VERSION},
            "method": layout.method,
            "estimator": layout.estimator.name,
            "modes": layout.mode_count,
            **describe_quantity(layout),
            **({"target": describe_target(layout.target)} if layout.target else {}),
            **({"commands": layout.commands} if layout.commands else {}),
            "rig": layout.rig,
            "pixel_to_velocity": camera.pixel_to_velocity,
            "readout": camera.readout,
            "obstacles": camera.obstacles,
            "warnings": layout.warnings,
            "quality": layout.quality,
            "sensors": describe_sensors(layout),
            "input": layout.source,
            "training_snapshots": layout.training_snapshots,
            "settings": settings_to_document(layout.settings, layout.predecessor),
            "hyperparameters": layout.hyperparameters,
            "curve": layout.curve,
            "estimation": {
                **_RULES,
                **({"commands": _COMMAND_RULE} if layout.commands else {}),
                "gate": layout.estimator.gate and _GATE_RULE,
                "latency": layout.estimator.latency,
                "frame_rate": layout.required_frame_rate,
                "recorded_frame_rate": layout.recorded_frame_rate,
                "frame_step": layout.frame_step,
                "noise_variance": layout.noise_variance,
            },
        }
    )
    return description


def describe_sensors(layout: Layout) -> list[dict[str, Any]]:
    """The `sensors` entry of a layout file, in rank order."""
    camera = interrogation(layout)
    return [to_plain(_sensor(layout, camera, index)) for index in range(len(layout.sensors))]


def arrays(layout: Layout) -> dict[str, NDArray[Any]]:
    """The arrays of a `.h5` or `.mat`: those of the rig, and those of the field."""
    prints = layout.training_fingerprints
    return {
        **rig_arrays(layout),
        **plane_arrays(layout),
        "points": layout.estimated.plane.points[layout.field_points],
        "field_points": layout.field_points.astype(np.int32),
        "singular_values": layout.singular_values,
        **({} if layout.weights is None else {"weights": layout.weights}),
        "expected_error": layout.expected_error,
        **({} if prints is None else {"training_fingerprints": prints}),
        "mean": layout.mean,
        "modes": layout.modes,
    }


def _sensor(layout: Layout, camera: Interrogation, index: int) -> dict[str, Any]:
    x, y = layout.sensor_points[index]
    limits, channels = camera.shift_limits, layout.plane.channels
    return {
        "rank": index + 1,
        "x": x,
        "y": y,
        "window": _rectangle(camera.windows, index),
        "search_area": _rectangle(camera.search_areas, index),
        "shift_limits": None if limits is None else limits[index],
        "reading_range": layout.reading_range[index],
        "valid_share": layout.valid_fraction[index],
        "point": layout.sensors[index],
        **({"channel": channels[layout.sensors[index]]} if channels else {}),
    }


def _rectangle(rectangles: Indices | None, index: int) -> dict[str, int] | None:
    if rectangles is None:
        return None
    return dict(zip(("left", "top", "width", "height"), rectangles[index], strict=True))
