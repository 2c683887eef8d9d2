"""Numbers as users type them: with a decimal point or comma, and perhaps with a unit."""

import math
import re
from collections.abc import Callable
from functools import partial

from engine.base.errors import SettingsError
from engine.data.units import metres_in, normalised, seconds_in
from io_formats.readers.text.numbers import find_decimal_mark, number

_HERTZ = {"hz": 1.0, "khz": 1e3, "fps": 1.0}


def parse_number(text: str) -> float | None:
    """A finite number, read by the same rules as a cell of a data file."""
    mark = find_decimal_mark(text.encode(errors="replace"))
    value = number(text, mark) if mark else None
    return value if value is not None and math.isfinite(value) else None


def parse_seconds(text: str) -> float | None:
    """A time in seconds, from text such as `1e-4` or `100 µs`."""
    return _converted(*_split(text), seconds_in, "s, ms, µs or ns")


def parse_hertz(text: str) -> float | None:
    """A rate in Hz, from text such as `5000` or `5 kHz`."""
    return _converted(*_split(text), _HERTZ.get, "Hz or kHz")


def parse_length(text: str, position_unit: str | None) -> float | None:
    """A length in the data's position unit, from text such as `12` or `1.2 cm`."""
    factor_of = partial(_length_factor, position_unit=position_unit)
    return _converted(*_split(text), factor_of, position_unit or "no unit")


def parse_scale(text: str, position_unit: str | None) -> float | None:
    """Position units per pixel, from text such as `0.1`, `100 µm/px` or `10 px/mm`."""
    value, unit = _split(text)
    length, _, per = unit.partition("/")
    if length == "px" and per not in ("", "px") and value:
        length, per, value = per, length, 1 / value
    factor = _length_factor(length, position_unit) if per == "px" else None
    own = position_unit or "unit"
    return _converted(value, unit, lambda _: factor, f"{own}/px or px/{own}")


def _split(text: str) -> tuple[float | None, str]:
    """The number, and the normalised unit after it."""
    parts = re.fullmatch(r"(.*?[\d.,])\s*([^\W\d][^\d]*)", text)
    return (parse_number(parts[1]), normalised(parts[2])) if parts else (parse_number(text), "")


def _length_factor(unit: str, position_unit: str | None) -> float | None:
    if unit == normalised(position_unit or "unit"):
        return 1.0
    typed, own = metres_in(unit), metres_in(position_unit)
    return typed / own if typed and own else None


def _converted(
    value: float | None, unit: str, factor_of: Callable[[str], float | None], expected: str
) -> float | None:
    if value is None or not unit:
        return value
    if (factor := factor_of(unit)) is None:
        raise SettingsError(f"The unit '{unit}' cannot be converted here. Use {expected}.")
    return float(f"{value * factor:.12g}")  # so that 100 µs is exactly 1e-4 s
