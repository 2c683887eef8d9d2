"""The export formats. To add one, write a function and add a line to a table here."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from engine.data.rig import WINDOW_FIELDS
from engine.data.snapshots import Snapshots
from engine.design.results import Comparison
from engine.layout import Layout
from engine.sppiv.replay import Replay
from io_formats.common.file_kinds import SENSOR_TABLE_START, hdf5_text, starts_with
from io_formats.common.json_text import json_pieces
from io_formats.documents.layout_file import layout_to_document
from io_formats.writers import camera_file, replay_results
from io_formats.writers.array_files import write_layout_hdf5, write_layout_matlab, write_npy
from io_formats.writers.c_header import write_c_header
from io_formats.writers.comparison import write_comparison_json, write_comparison_table
from io_formats.writers.fields import is_reconstruction, write_fields_hdf5
from io_formats.writers.fmu import is_fmu, write_fmu
from io_formats.writers.mask import write_mask
from io_formats.writers.sensor_table import write_sensor_table
from io_formats.writers.writer import Writer

_FIGURE_FORMATS = ("png", "svg", "pdf")


def _starting(pattern: bytes) -> Callable[[Path], bool]:
    return partial(starts_with, pattern)


def _is_hdf5_result(path: Path) -> bool:
    return hdf5_text(path, "format") in ("fewpoint-layout", "fewpoint-replay")


_is_matlab_result = _starting(rb"MATLAB[ -~]*fewpoint-")


def _write_json(layout: Layout, path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(json_pieces(layout_to_document(layout)))


def _write_amplitudes(replay: Replay, path: Path) -> None:
    write_npy(replay.amplitudes, path)


def _write_figure(layout: Layout, path: Path, kind: str) -> None:
    from io_formats.writers.figures.layout_figure import write_layout_figure

    write_layout_figure(layout, path, kind)


def _write_report(layout: Layout, path: Path) -> None:
    from io_formats.writers.figures.report import write_report

    write_report(layout, path)


def _write_curves(comparison: Comparison, path: Path, kind: str) -> None:
    from io_formats.writers.figures.curves import write_comparison_figure

    write_comparison_figure(comparison, path, kind)


WRITERS: dict[str, Writer[Layout]] = {
    ".json": Writer("Rig configuration", "Everything; opens again in Fewpoint.", _write_json),
    ".csv": Writer(
        "Sensor table",
        "One row per sensor, for a spreadsheet.",
        write_sensor_table,
        _starting(SENSOR_TABLE_START),
    ),
    ".h5": Writer(
        "HDF5 arrays", "Everything, as named arrays.", write_layout_hdf5, _is_hdf5_result
    ),
    ".mat": Writer(
        "MATLAB arrays", "Everything, as MATLAB variables.", write_layout_matlab, _is_matlab_result
    ),
    ".h": Writer(
        "C header", "The loop from image pair to estimate.", write_c_header, _starting(rb"/\*")
    ),
    ".fmu": Writer("FMI unit", "A block for Simulink, dSPACE and others.", write_fmu, is_fmu),
    ".pfs": Writer(
        "Camera file",
        "The rows and columns to read, for a Basler camera.",
        camera_file.write_camera_file,
        _starting(re.escape(camera_file.FIRST_LINE).encode()),
        WINDOW_FIELDS,
    ),
    ".report.pdf": Writer("Report", "One page for the test plan.", _write_report),
    **{
        f".{kind}": Writer(
            f"Figure, {kind.upper()}",
            "The mean field with the layout on it.",
            partial(_write_figure, kind=kind),
        )
        for kind in _FIGURE_FORMATS
    },
    **{
        f".mask.{ending}": Writer(
            f"Mask, {kind}",
            "White windows on black, at the camera's size.",
            partial(write_mask, kind=kind),
            needs=WINDOW_FIELDS,
        )
        for ending, kind in (("png", "PNG"), ("tif", "TIFF"), ("bmp", "BMP"))
    },
}

COMPARISON_WRITERS: dict[str, Writer[Comparison]] = {
    ".json": Writer("JSON", "Every value of every method.", write_comparison_json),
    ".csv": Writer(
        "Table",
        "One row per method and sensor count.",
        write_comparison_table,
        _starting(rb'"?method\W+estimator\W'),
    ),
    **{
        f".{kind}": Writer(
            f"Figure, {kind.upper()}",
            "Errors, with their spread, and determinants.",
            partial(_write_curves, kind=kind),
        )
        for kind in _FIGURE_FORMATS
    },
}

REPLAY_WRITERS: dict[str, Writer[Replay]] = {
    ".csv": Writer(
        "Table",
        "Amplitudes and readings.",
        replay_results.write_replay_table,
        _starting(rb'"?frame\W+a1\W'),
    ),
    ".npy": Writer("NumPy array", "Amplitudes only.", _write_amplitudes),
    ".h5": Writer(
        "HDF5 arrays", "Every result.", replay_results.write_replay_hdf5, _is_hdf5_result
    ),
    ".mat": Writer(
        "MATLAB arrays", "Every result.", replay_results.write_replay_matlab, _is_matlab_result
    ),
    ".json": Writer("JSON", "Every result.", replay_results.write_replay_json),
}

FIELD_WRITERS: dict[str, Writer[Snapshots]] = {
    ".h5": Writer(
        "Reconstructed fields",
        "Every snapshot; opens again in Fewpoint.",
        write_fields_hdf5,
        is_reconstruction,
    ),
}


def is_export(path: Path) -> bool:
    """Whether any writer recognises a file as its own."""
    tables = WRITERS, COMPARISON_WRITERS, REPLAY_WRITERS, FIELD_WRITERS
    tests = (writer.recognises for table in tables for writer in table.values())
    return any(test(path) for test in tests if test)
