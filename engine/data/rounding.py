"""How far stored coordinates may lie from the true ones, judged from their own digits.

Files do not state their precision. But coordinates that were stored as float32, or printed with a
few digits, still show it: in their last digit, and in the uneven steps of an even grid.
"""

import numpy as np

from engine.base.arrays import Floats

_SINGLE_DIGITS, _MOST_DIGITS = 7, 12
# The round-off of float64 arithmetic, relative to the coordinates' range and to their size.
_OF_RANGE, _OF_SIZE = 1e-9, 4e-15
# As fractions of a step. A last digit up to the first is always taken as rounded. Up to the second
# it is only if the steps show it, because round numbers such as 2, 4 and 6 are exact.
_FINE_DIGIT, _COARSE_DIGIT = 1e-3, 0.2


def rounding_error(coordinates: Floats, step: float) -> float:
    """The largest error of the x or the y of points that are about `step` apart."""
    lines = np.unique(coordinates)
    size = float(np.abs(lines).max())
    error = max(_OF_RANGE * float(np.ptp(lines)), _OF_SIZE * size)
    if not 1e-30 < size < 1e30:
        return error
    uneven = float(np.abs(lines - np.linspace(lines[0], lines[-1], len(lines))).max())

    def explains_steps(unit: float) -> bool:
        return 2 * error < uneven <= unit + 2 * error

    single = is_single_precision(lines)
    # Twice the last bit, since coordinates are often computed in float32 as well as stored in it.
    unit = 2 * float(np.spacing(np.float32(size)))
    if (single and _digits(lines) > _SINGLE_DIGITS) or explains_steps(2 * unit):
        error += min(unit, _COARSE_DIGIT * step) / 2
    digits = _digits(lines.astype(np.float32) if single else lines)
    unit = 10 ** (np.ceil(np.log10(size)) - digits)
    if unit <= (_COARSE_DIGIT if explains_steps(unit) else _FINE_DIGIT) * step:
        error += unit / 2
    return float(error)


def is_single_precision(values: Floats) -> bool:
    """Whether float32 holds the values exactly, however they are stored now."""
    with np.errstate(over="ignore"):
        return np.array_equal(values.astype(np.float32), values, equal_nan=True)


def _digits(values: Floats) -> int:
    """The fewest significant digits that print all the values, to their own precision."""
    sizes = np.abs(values[np.abs(values) > 1e-30], dtype=np.float64)
    mantissas = sizes / 10 ** np.ceil(np.log10(sizes))
    slack = mantissas * max(float(np.finfo(values.dtype).eps) / 2, _OF_SIZE)
    for digits in range(1, _MOST_DIGITS + 1):
        if (np.abs(mantissas - mantissas.round(digits)) <= slack).all():
            return digits
    return np.finfo(np.float64).precision
