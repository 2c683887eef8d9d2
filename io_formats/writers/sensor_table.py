"""The sensors as a table, with one row per sensor in rank order."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from io_formats.writers.spreadsheet import write_rows

_SIDES = ("left", "top", "width", "height")


def write_sensor_table(layout: Layout, path: Path) -> None:
    columns = _columns(layout)
    write_rows([list(columns), *zip(*columns.values(), strict=True)], path)


def _columns(layout: Layout) -> dict[str, Sequence[Any]]:
    count = len(layout.sensors)
    camera = interrogation(layout)
    x, y = layout.sensor_points.T.tolist()
    columns = {"rank": range(1, count + 1), "x": x, "y": y}
    columns["position_unit"] = [layout.plane.unit] * count
    for prefix, rectangles in (("", camera.windows), ("search_", camera.search_areas)):
        if rectangles is not None:
            columns |= {prefix + side: rectangles[:, i].tolist() for i, side in enumerate(_SIDES)}
    means = layout.estimator.reading_mean.reshape(count, -1)
    for index, name in enumerate(layout.components):
        columns[f"mean_{name}"] = _rounded(means[:, index])
        columns[f"min_{name}"] = _rounded(layout.reading_range[:, index, 0])
        columns[f"max_{name}"] = _rounded(layout.reading_range[:, index, 1])
    columns["value_unit"] = [layout.unit] * count
    columns["valid_share"] = _rounded(layout.valid_fraction)
    if layout.quality.failure_errors:
        columns["error_if_failed"] = _rounded(np.array(layout.quality.failure_errors))
        columns["error_measured_on"] = ["held-out" if layout.quality.folds else "training"] * count
    columns["latency"] = [layout.estimator.latency] * count
    # Empty if any rate serves.
    unstated = "unknown" if layout.estimator.depends_on_time else None
    rate = layout.required_frame_rate
    columns["required_frame_rate"] = _rounded([rate] * count) if rate else [unstated] * count
    if channels := layout.plane.channels_at(layout.sensors):
        columns["channel"] = channels
    return columns


def _rounded(values: Any) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
