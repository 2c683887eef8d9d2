"""What the charts of a plant contain: its poles, its responses and its errors."""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.estimation.plant import Plant
from engine.layout import Layout
from resources.drawing.curves import Series
from resources.wording import printable, with_unit

PLANT_MEANING = (
    "The linear model a[k+1] = A a[k] + B c[k] of the modes' amplitudes a under the commands c. "
    "A pole outside the unit circle grows. A pulse is a command of 1, in its unit, for one frame."
)
POLES_TITLE, ERRORS_TITLE, ERRORS_AXIS = "Poles", "Held-out error", "frames ahead"

_MIN_FRAMES, _MAX_FRAMES = 20, 300
# A response is drawn until it has decayed, or an unstable one has grown, by this factor.
_RANGE = 50


class Responses(NamedTuple):
    title: str
    x_label: str
    series: list[Series]


def pole_reach(poles: Floats) -> float:
    """Half the side of a square about 0 that holds the poles and the unit circle."""
    return 1.12 * max(float(np.abs(poles).max()), 1.0)


def pulse_responses(layout: Layout, plant: Plant) -> Responses:
    """For each command, the RMS length of the vectors in the field, and dashed at the sensors."""
    amplitudes = plant.responses(_horizon(plant))
    # The modes are orthonormal, so the amplitudes have the length of the field.
    field = np.linalg.norm(amplitudes, axis=1) / math.sqrt(len(layout.field_points))
    sensed = np.linalg.norm(plant.c @ amplitudes, axis=1) / math.sqrt(len(layout.sensors))
    lasting = np.flatnonzero((_RANGE * field > field.max(axis=0)).any(axis=1))
    count = max(int(lasting.max(initial=0)) + 1, _MIN_FRAMES)
    frames, series = np.arange(1.0, count + 1), []
    for k, command in enumerate(layout.commands):
        name = printable(with_unit(command.name, command.unit), 24)
        series += [
            Series(f"{name}, field", frames, field[:count, k], colour_index=k),
            Series(f"{name}, sensors", frames, sensed[:count, k], colour_index=k, dashed=True),
        ]
    rate = layout.required_frame_rate
    title = with_unit("RMS response", layout.unit and printable(layout.unit, 12))
    return Responses(title, "frames after a pulse" + (f", at {rate:g} Hz" if rate else ""), series)


def plant_error_series(layout: Layout) -> list[Series]:
    """The plant's error against the frames ahead. Empty if it was not cross-validated."""
    scored = [each for each in layout.quality.plant_errors if each.cv_error is not None]
    frames = np.array([each.frames for each in scored], dtype=float)
    errors = np.array([each.cv_error for each in scored], dtype=float)
    return [Series("error", frames, errors)] if scored else []


def _horizon(plant: Plant) -> int:
    largest = float(np.abs(plant.poles).max())
    frames = math.log(_RANGE, largest) if largest > 1 else _MAX_FRAMES
    return round(min(max(frames, _MIN_FRAMES), _MAX_FRAMES))
