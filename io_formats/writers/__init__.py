"""The formats that results are exported in. A new one is a function and a line in a table here."""

from collections.abc import Sequence
from pathlib import Path

from engine.layout import Layout
from engine.results import Comparison
from engine.rig import Rig
from io_formats.layout_file import layout_to_bytes
from io_formats.layout_parts import reproducible
from io_formats.writers.array_files import write_layout_hdf5, write_layout_matlab
from io_formats.writers.comparison import (
    comparison_document,
    write_comparison_json,
    write_comparison_table,
)
from io_formats.writers.sensor_table import write_sensor_table
from io_formats.writers.table import Writer, check_paths, ending_of, write_all

__all__ = [
    "COMPARISON_WRITERS",
    "WRITERS",
    "Writer",
    "check_outputs",
    "check_paths",
    "comparison_document",
    "ending_of",
    "write_comparison",
    "write_layout",
]


def _write_layout_json(layout: Layout, path: Path) -> None:
    path.write_bytes(layout_to_bytes(layout))


WRITERS: dict[str, Writer[Layout]] = {
    ".json": Writer(
        "Rig configuration",
        "Everything: windows, estimator, quality and modes.",
        _write_layout_json,
    ),
    ".csv": Writer("Sensor table", "One row a sensor, for a spreadsheet.", write_sensor_table),
    ".h5": Writer("HDF5 arrays", "Everything, as named arrays.", write_layout_hdf5),
    ".mat": Writer("MATLAB arrays", "Everything, as MATLAB variables.", write_layout_matlab),
}

COMPARISON_WRITERS: dict[str, Writer[Comparison]] = {
    ".json": Writer("JSON", "Every figure of every method.", write_comparison_json),
    ".csv": Writer("Table", "One row a method and sensor count.", write_comparison_table),
}


def check_outputs(paths: Sequence[Path | str], rig: Rig | None = None) -> None:
    """Fail before a design if it could not be exported. With no rig, what needs one passes."""
    check_paths(paths, WRITERS, rig)


def write_layout(layout: Layout, paths: Sequence[Path | str]) -> None:
    """Export to each path in the format that its name asks for: to all of them, or to none."""
    check_outputs(paths, layout.rig)
    write_all(reproducible(layout), paths, WRITERS)


def write_comparison(comparison: Comparison, paths: Sequence[Path | str]) -> None:
    write_all(comparison, paths, COMPARISON_WRITERS)
