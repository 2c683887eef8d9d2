"""A layout's numbers as C macros and arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.estimation import gate, monitor
from engine.estimation.estimator import Estimator
from engine.layout import Layout
from engine.sppiv.correlation import MAX_RATIO, PEAK_RADIUS, min_overlap
from engine.sppiv.peak_tests import MIN_RATIO
from engine.sppiv.weak_peaks import GATE_FRACTION, UNGATED_LIMIT
from io_formats.documents.rig_arrays import RIG_ARRAYS, rig_arrays
from io_formats.writers.c_signals import signal_macros, signal_strings

_NUMBERS_PER_LINE = 4

_GATE_MACROS = {
    "UNUSUAL_FLOW": monitor.UNUSUAL_FLOW,
    "NOVELTY_ALARM": monitor.ALARM,
    "BLIND_FRAMES": monitor.BLIND_FRAMES,
    "GATE_PREDICTION_FRAMES": gate.PREDICTION_FRAMES,
    "GATE_PATIENCE": gate.PATIENCE,
    "GATE_ADAPTATION": gate.ADAPTATION,
    "GATE_HEADROOM": gate.HEADROOM,
    "GATE_MAX_TOLERANCE": gate.MAX_TOLERANCE,
}


def c_data(layout: Layout) -> str:
    """The text that takes the place of resources/c_runtime/layout_data.h in an export."""
    values = rig_arrays(layout)
    macros = {name: value for name, value in _macros(layout, values).items() if value is not None}
    definitions = "\n".join(f"#define FEWPOINT_{name} {value}" for name, value in macros.items())
    strings = signal_strings("signal", layout.signals) + signal_strings("command", layout.commands)
    arrays = (_declare(name, array) for name, array in values.items())
    return "\n\n".join([definitions, *arrays, *strings])


def _macros(layout: Layout, values: dict[str, NDArray[Any]]) -> dict[str, float | str | None]:
    rig, estimator, rate = layout.rig, layout.estimator, layout.required_frame_rate
    width, height = rig.image_size or (None, None)
    return {
        "SENSORS": len(layout.sensors),
        "COMPONENTS": len(layout.components),
        "READINGS": len(estimator.reading_mean),
        "MODES": layout.mode_count,
        "LAGS": len(estimator.lags),
        "HISTORY": estimator.lags.max() + 1,
        "LATENCY": estimator.latency,
        "FRAME_STEP": layout.frame_step,
        "HAS_FEEDBACK": int(estimator.feedback.any()),
        "HAS_WINDOWS": int("windows" in values),
        "HAS_SEARCH_AREAS": int("search_areas" in values),
        "HAS_SHIFTS": int("component_axes" in values),
        "HAS_GATE": int("gate_limits" in values),
        "HAS_IMAGES": int("min_ratios" in values),
        "IMAGE_WIDTH": width,
        "IMAGE_HEIGHT": height,
        "PULSE_SEPARATION": rig.pulse_separation and float(rig.pulse_separation),
        "FRAME_RATE": rig.frame_rate and float(rig.frame_rate),
        "REQUIRED_FRAME_RATE": rate and float(rate),
        "GATE_PREDICTS": int("gate_prediction_gains" in values),
        **(_readout_macros(values["readout_bands"]) if "readout_bands" in values else {}),
        **signal_macros(layout.signals),
        **_command_macros(estimator),
        **_GATE_MACROS,
        **(_correlation_macros(values) if "min_ratios" in values else {}),
    }


def _readout_macros(bands: NDArray[Any]) -> dict[str, int]:
    return {
        "READOUT_LEFT": bands[0, 0],
        "READOUT_TOP": bands[0, 1],
        "READOUT_WIDTH": bands[0, 2],
        "READOUT_HEIGHT": bands[:, 3].sum(),
        "READOUT_BANDS": len(bands),
    }


def _command_macros(estimator: Estimator) -> dict[str, int]:
    if (term := estimator.command) is None:
        return {}
    oldest = max(term.lags.max(), estimator.latency + gate.PREDICTION_FRAMES)
    return {
        "COMMANDS": len(term.mean),
        "COMMAND_LAGS": len(term.lags),
        "COMMAND_HISTORY": oldest + 1,
    }


def _correlation_macros(values: dict[str, NDArray[Any]]) -> dict[str, float]:
    width, height = values["windows"][0, 2:]
    columns, rows = np.ptp(values["shift_limits"], axis=2).max(axis=0) + 1
    return {
        "WINDOW_WIDTH": width,
        "WINDOW_HEIGHT": height,
        "SEARCH_COLUMNS": columns,
        "SEARCH_ROWS": rows,
        "MIN_OVERLAP": min_overlap(width, height),
        "PEAK_RADIUS": PEAK_RADIUS,
        "BASE_RATIO": MIN_RATIO,
        "MAX_RATIO": MAX_RATIO,
        "WEAK_GATE_FRACTION": GATE_FRACTION,
        "WEAK_UNGATED_LIMIT": UNGATED_LIMIT,
    }


def _declare(name: str, array: NDArray[Any]) -> str:
    sizes = RIG_ARRAYS[name].shape
    shape = "".join(f"[{s}]" if s.isdigit() else f"[FEWPOINT_{s}]" for s in sizes.split())
    kind = "int" if array.dtype.kind in "iu" else "double"
    body = _braces(array, "") if array.any() else "{" * array.ndim + "0" + "}" * array.ndim
    return (
        f"/* {RIG_ARRAYS[name].meaning}. */\nFEWPOINT_DATA {kind} fewpoint_{name}{shape} = {body};"
    )


def _braces(array: NDArray[Any], indent: str) -> str:
    inner = indent + "    "
    if array.ndim > 1:
        rows = [_braces(row, inner) for row in array]
    else:
        words = list(map(repr, array.tolist()))
        step = _NUMBERS_PER_LINE
        rows = [", ".join(words[start : start + step]) for start in range(0, len(words), step)]
    if array.size <= _NUMBERS_PER_LINE:
        return "{" + ", ".join(rows) + "}"
    return f"{{\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}}}"
