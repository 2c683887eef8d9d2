"""The position and value under the pointer, as text."""

import math

import numpy as np

from engine.base.arrays import Floats
from gui.views.common.projection import is_profile
from gui.views.field.picture.canvas import FieldCanvas


def readout(canvas: FieldCanvas, pixel: Floats, hint: str | None = None) -> str:
    """The position at a pixel, followed by the values there or else by `hint`."""
    plane = canvas.plane
    if plane is None:
        return ""
    profile = is_profile(plane)
    # In the graph of a profile, use the point in the colour strip below the pointer.
    probe = np.array([pixel[0], canvas.projection.height - 1]) if profile else pixel
    point = canvas.panel.raster.point_at(probe)
    position = canvas.projection.to_positions(pixel) if point is None else plane.points[point]
    # Enough digits to tell neighbouring points apart.
    digits = 2 + int(math.log10(max(np.abs(position).max() / plane.spacing, 100)))
    axes = zip("x" if profile else "xy", position, strict=False)
    parts = [f"{name} {_number(value, digits, plane.unit)}" for name, value in axes]
    if hint:
        parts.append(hint)
    elif point is not None:
        for picture in canvas.pictures:
            if picture.values is not None:
                name = picture.title.lower() if len(canvas.pictures) > 1 else "value"
                parts.append(f"{name} {_number(picture.values[point], 4, canvas.legend.unit)}")
    return "     ".join(parts)


def _number(value: float, digits: int, unit: str | None) -> str:
    if math.isnan(value):
        return "missing"
    return " ".join([f"{value:.{digits}g}", *(unit or "").split()])
