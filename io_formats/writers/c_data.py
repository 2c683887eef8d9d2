"""A layout's numbers as C macros and arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.estimation import gate, monitor
from engine.layout import Layout
from engine.sppiv.correlation import MAX_RATIO, PEAK_RADIUS, min_overlap
from engine.sppiv.interrogation import IMAGE_AXES, Interrogation
from engine.sppiv.peak_tests import MIN_RATIO, default_min_ratios
from io_formats.documents.layout_estimator import estimator_arrays
from io_formats.writers.c_signals import signal_macros, signal_strings

_NUMBERS_PER_LINE = 4

_ARRAYS = {
    "sensor_points": ("SENSORS 2", "x and y, in rank order."),
    "windows": ("SENSORS 4", "Left, top, width and height in the first image, from its top left."),
    "search_areas": ("SENSORS 4", "Left, top, width and height in the second image."),
    "shift_limits": ("SENSORS 2 2", "Minimum and maximum shift to try: right, then down."),
    "min_ratios": ("SENSORS", "A peak with a lower ratio to the second highest one fails."),
    "pixel_to_velocity": ("2", "The u of one pixel to the right, and the v of one pixel down."),
    "component_axes": ("COMPONENTS", "Whether each component comes from right (0) or down (1)."),
    "lags": ("LAGS", "a[k] = feedback a[k-1] + sum of gains[j] (y[k - lags[j]] - reading_mean)"),
    "reading_mean": ("READINGS", ""),
    "feedback": ("MODES MODES", ""),
    "gains": ("LAGS MODES READINGS", ""),
    "reading_precision": ("READINGS READINGS", "For failed readings and the gate."),
    "amplitude_limit": ("1", "Longer amplitudes are not usable."),
    "gate_limits": ("SENSORS", "The highest plausible scores, in standard deviations."),
    "gate_typical_distance": ("1", ""),
    "gate_prediction_gains": ("GATE_PREDICTION_FRAMES READINGS READINGS", ""),
    "gate_prediction_precision": ("READINGS READINGS", ""),
    "gate_prediction_limits": ("SENSORS", ""),
    "signal_mean": ("SIGNALS", "signals = signal_mean + signal_modes a[k], in their units"),
    "signal_modes": ("SIGNALS MODES", ""),
}
_GATE_MACROS = {
    "UNUSUAL_FLOW": monitor.UNUSUAL_FLOW,
    "NOVELTY_ALARM": monitor.ALARM,
    "NOVELTY_MEMORY": monitor.MEMORY,
    "BLIND_FRAMES": monitor.BLIND_FRAMES,
    "GATE_PREDICTION_FRAMES": gate.PREDICTION_FRAMES,
    "GATE_PATIENCE": gate.PATIENCE,
    "GATE_ADAPTATION": gate.ADAPTATION,
    "GATE_HEADROOM": gate.HEADROOM,
    "GATE_MAX_TOLERANCE": gate.MAX_TOLERANCE,
}


def c_data(layout: Layout, camera: Interrogation) -> str:
    """The text that takes the place of resources/c_runtime/layout_data.h in an export."""
    values = _arrays(layout, camera)
    macros = {name: value for name, value in _macros(layout, values).items() if value is not None}
    definitions = "\n".join(f"#define FEWPOINT_{name} {value}" for name, value in macros.items())
    arrays = (_declare(name, array) for name, array in values.items())
    return "\n\n".join([definitions, *arrays, *signal_strings(layout.signals)])


def _arrays(layout: Layout, camera: Interrogation) -> dict[str, NDArray[Any]]:
    values = estimator_arrays(layout.estimator) | vars(camera)
    values |= {"sensor_points": layout.sensor_points, "amplitude_limit": [layout.amplitude_limit]}
    if layout.signals:
        values |= {"signal_mean": layout.mean[:, 0], "signal_modes": layout.modes[:, 0]}
    if camera.pixel_to_velocity and set(layout.components) <= IMAGE_AXES.keys():
        values["component_axes"] = [IMAGE_AXES[name] for name in layout.components]
    if not camera.image_obstacles:
        values["min_ratios"] = default_min_ratios(values["shift_limits"])
    return {name: np.asarray(values[name]) for name in _ARRAYS if values.get(name) is not None}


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
        **signal_macros(layout.signals),
        **_GATE_MACROS,
        **(_correlation_macros(values) if "min_ratios" in values else {}),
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
    }


def _declare(name: str, array: NDArray[Any]) -> str:
    sizes, note = _ARRAYS[name]
    shape = "".join(f"[{s}]" if s.isdigit() else f"[FEWPOINT_{s}]" for s in sizes.split())
    kind = "int" if array.dtype.kind in "iu" else "double"
    body = _braces(array, "") if array.any() else "{" * array.ndim + "0" + "}" * array.ndim
    comment = f"/* {note} */\n" if note else ""
    return f"{comment}FEWPOINT_DATA {kind} fewpoint_{name}{shape} = {body};"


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
