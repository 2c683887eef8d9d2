"""The arrays that a rig runs a layout with. Every writer, the schema and the manual read this list.

After a change, run `python -m scripts.generate`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.data.search_areas import IMAGE_AXES
from engine.estimation.monitor import still_fraction
from engine.layout import Layout
from engine.sppiv.image_kinds import band_rectangles, in_readout
from engine.sppiv.interrogation import interrogation
from engine.sppiv.peak_tests import default_min_ratios


@dataclass(frozen=True)
class RigArray:
    shape: str
    """Numbers, and the names of C macros without `FEWPOINT_`."""
    meaning: str


ESTIMATION_ARRAYS = {
    "lags": RigArray("LAGS", "In frames"),
    "reading_mean": RigArray("READINGS", "Sensor by sensor, components together"),
    "feedback": RigArray("MODES MODES", "Zero unless the estimator is kalman"),
    "gains": RigArray("LAGS MODES READINGS", "One matrix per lag"),
    "reading_precision": RigArray("READINGS READINGS", "For failed readings and the gate"),
    "command_lags": RigArray("COMMAND_LAGS", "With commands: in frames, all 1 or more"),
    "command_mean": RigArray("COMMANDS", "With commands, in their units"),
    "command_gains": RigArray("COMMAND_LAGS MODES COMMANDS", "With commands: one matrix per lag"),
    "amplitude_limit": RigArray("1", "Longer amplitudes are not usable"),
    "still_fraction": RigArray("1", "Readings below this fraction of their mean are not usable"),
    "gate_limits": RigArray("SENSORS", "With a gate: the highest scores, in standard deviations"),
    "gate_typical_distance": RigArray("1", "With a gate: the distance at which the novelty is 1"),
    "gate_prediction_gains": RigArray(
        "GATE_PREDICTION_FRAMES READINGS READINGS", "If the gate also uses earlier frames"
    ),
    "gate_prediction_precision": RigArray("READINGS READINGS", "With gate_prediction_gains"),
    "gate_prediction_limits": RigArray("SENSORS", "With gate_prediction_gains"),
    "gate_prediction_command_gains": RigArray(
        "GATE_PREDICTION_FRAMES READINGS COMMANDS", "With gate_prediction_gains and commands"
    ),
    "plant_a": RigArray("MODES MODES", "With commands and kalman: the plant's A"),
    "plant_b": RigArray("MODES COMMANDS", "Its B"),
    "plant_c": RigArray("READINGS MODES", "Its C"),
    "plant_q": RigArray("MODES MODES", "The covariance of its disturbance"),
    "plant_r": RigArray("READINGS READINGS", "The covariance of its readings' noise"),
}
"""A `.json` holds these under `estimation`. The rest follows from its other entries."""

RIG_ARRAYS = {
    "sensor_points": RigArray("SENSORS 2", "x and y, in rank order"),
    "windows": RigArray("SENSORS 4", "With a rig: left, top, width and height in the first image"),
    "search_areas": RigArray("SENSORS 4", "With a rig and units: the same in the second image"),
    "shift_limits": RigArray("SENSORS 2 2", "The minimum and maximum shift: right, then down"),
    "readout_bands": RigArray(
        "READOUT_BANDS 4", "With a rig: left, top, width and height of each band of the readout"
    ),
    "readout_windows": RigArray("SENSORS 4", "The windows in a readout image"),
    "min_ratios": RigArray("SENSORS", "A peak with a lower ratio to the second highest one fails"),
    "pixel_to_velocity": RigArray("2", "The u of one pixel to the right, and the v of one down"),
    "component_axes": RigArray("COMPONENTS", "Whether each is the shift right (0) or down (1)"),
    "latency": RigArray("1", "How many frames ahead the estimate is"),
    "frame_rate": RigArray("1", "In Hz, if the estimator needs one rate and that is known"),
    **ESTIMATION_ARRAYS,
    "signal_mean": RigArray("SIGNALS", "With signals: they are signal_mean + signal_modes a[k]"),
    "signal_modes": RigArray("SIGNALS MODES", "With signals, in their units"),
}


def rig_arrays(layout: Layout) -> dict[str, NDArray[Any]]:
    """Those of `RIG_ARRAYS` that the layout has, in that order."""
    estimator, camera = layout.estimator, interrogation(layout)
    values = vars(estimator) | vars(camera)
    values |= {
        "sensor_points": layout.sensor_points,
        "frame_rate": layout.required_frame_rate,
        "amplitude_limit": layout.amplitude_limit,
        "still_fraction": still_fraction(estimator),
    }
    for prefix, part in (
        ("command", estimator.command),
        ("plant", estimator.plant),
        ("gate", estimator.gate),
        ("gate_prediction", estimator.gate and estimator.gate.prediction),
    ):
        values |= {f"{prefix}_{name}": value for name, value in vars(part).items()} if part else {}
    if layout.signals:
        values |= {"signal_mean": layout.mean[:, 0], "signal_modes": layout.modes[:, 0]}
    if camera.pixel_to_velocity and set(layout.components) <= IMAGE_AXES.keys():
        values["component_axes"] = [IMAGE_AXES[name] for name in layout.components]
    if camera.readout and camera.windows is not None:
        values["readout_bands"] = band_rectangles(camera.readout)
        values["readout_windows"] = in_readout(camera.windows, camera.readout).windows
    if not camera.image_obstacles:
        values["min_ratios"] = default_min_ratios(values["shift_limits"])
    present = (name for name in RIG_ARRAYS if values.get(name) is not None)
    return {name: np.atleast_1d(values[name]) for name in present}
