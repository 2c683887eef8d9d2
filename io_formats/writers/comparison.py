"""A comparison of methods as JSON and as a table."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from engine.design.results import Comparison
from engine.evaluation.quality import Curve
from io_formats.common.json_text import format_json
from io_formats.common.plain_values import to_plain
from io_formats.writers.spreadsheet import write_rows


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    """The comparison as JSON values. `methods` holds lists with one value per sensor count."""
    document: dict[str, Any] = to_plain(
        {
            "methods": comparison.curves,
            "estimators": comparison.estimators,
            "efficiency": comparison.efficiency,
            "points": comparison.sensors,
            "modes": comparison.modes,
            "latency": comparison.latency,
            "training_floor": comparison.training_projection_error,
            "cv_floor": comparison.cv_projection_error,
            "warnings": comparison.warnings,
        }
    )
    return document


def write_comparison_json(comparison: Comparison, path: Path) -> None:
    path.write_bytes(format_json(comparison_document(comparison)))


def write_comparison_table(comparison: Comparison, path: Path) -> None:
    """One row for each method and sensor count."""
    names = [item.name for item in fields(Curve)]
    rows: list[list[object]] = [["method", "estimator", "modes", *names, "latency"]]
    for method, curve in comparison.curves.items():
        columns = (getattr(curve, name) for name in names)
        start = [method, comparison.estimators[method], comparison.modes]
        rows += [[*start, *values, comparison.latency] for values in zip(*columns, strict=True)]
    write_rows(rows, path)
