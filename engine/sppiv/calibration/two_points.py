"""Calibration from two points whose pixels and positions are both known."""

import cmath
import math

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import SettingsError
from engine.data.rig import Rig

_MIN_DISTANCE = 20.0  # pixels; a click is good to about one
_MAX_ROTATION = 3.0  # degrees
# Points that are this close to a row or a column say nothing of the other axis's direction.
_MIN_SLOPE = math.sin(math.radians(2 * _MAX_ROTATION))


def rig_from_two_points(pixels: Floats, positions: Floats, y_down: bool) -> Rig:
    """The origin and scale of a camera with square pixels, whose rows run along x.

    `pixels` are two (column, row) and `positions` their (x, y). The points give the axes'
    directions. Where they cannot, x points right, and `y_down` says whether y points down.
    """
    (in_image,), (in_field,) = np.diff(pixels, axis=0), np.diff(positions, axis=0)
    distance, length = float(np.hypot(*in_image)), float(np.hypot(*in_field))
    if distance < _MIN_DISTANCE:
        raise SettingsError(f"The points must be at least {_MIN_DISTANCE:g} pixels apart.")
    if not length:
        raise SettingsError("The two points have the same position.")
    telling = (np.abs(in_image) > _MIN_SLOPE * distance) & (in_field != 0)
    signs = np.where(telling, np.sign(in_image * in_field), (1, 1 if y_down else -1))
    rotation = abs(math.degrees(cmath.phase(complex(*in_field) / complex(*signs * in_image))))
    if rotation > _MAX_ROTATION:
        raise SettingsError(
            f"These positions need an image that is rotated by {rotation:.0f}°, but its rows must "
            "run along x. Check the positions."
        )
    scale = signs * length / distance
    x, y = (positions.mean(axis=0) - scale * pixels.mean(axis=0)).tolist()
    return Rig(origin=(x, y), scale=(float(scale[0]), float(scale[1])))
