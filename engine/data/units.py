"""Units of length, time and velocity, as PIV programs write them.

Every comparison and conversion starts from `normalised`. An unknown unit is never guessed.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from engine.base.errors import SettingsError
from engine.base.notices import Remedy
from engine.data.rig import Rig

LENGTH_PATTERN = r"(?:[mcuµμnk]?m|in|inch|ft|px|pix|pixels?)"
"""A regular expression for the units of length that file headers use."""

_PURPOSE = "Converting pixels to velocities"

# None is a pixel, whose size depends on the rig.
_METRES: dict[str, float | None] = {"px": None, "in": 0.0254, "ft": 0.3048}
_METRES |= {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
# None is the time between the two pulses of a pair, which PIV programs call a frame. A length
# with no unit of time is also a displacement in that time.
_SECONDS: dict[str, float | None] = {"": None, "frame": None}
_SECONDS |= {"h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SYMBOLS = {
    name: symbol
    for symbol, names in {
        "px": "pix pxl pixel pixels",
        "m": "metre metres meter meters",
        "cm": "centimetre centimetres centimeter centimeters",
        "mm": "millimetre millimetres millimeter millimeters",
        "um": "micron microns micrometre micrometres micrometer micrometers",
        "in": "inch inches",
        "ft": "feet",
        "frame": "fr pair dt δt",
        "s": "sec second seconds",
        "ms": "millisecond milliseconds",
        "us": "microsecond microseconds",
    }.items()
    for name in names.split()
}
_POWER_MINUS_ONE = r"(?:\^|\*\*)?\{?-1\}?$"


@lru_cache(maxsize=256)
def normalised(unit: str | None) -> str:
    """One spelling for each unit: `M/S`, `m s-1` and `metres per second` all give `m/s`.

    It is for comparing and converting, not for display. A unit that is not stated gives "".
    """
    text = unicodedata.normalize("NFKC", unit or "").lower().strip(" []()")
    text = text.replace("−", "-").replace("μ", "u")
    text = re.sub(rf"[ .·*]([^\W\d]{{1,6}}){_POWER_MINUS_ONE}", r"/\1", text)
    text = re.sub(rf"s{_POWER_MINUS_ONE}", "/s", text)
    text = re.sub(" per | a ", "/", text)
    text = re.sub(r"[^\W\d_]+", lambda word: _SYMBOLS.get(word[0], word[0]), text)
    return "".join(text.split())


def same_unit(first: str | None, second: str | None) -> bool:
    """Whether two spellings name the same unit. A unit that is not stated agrees with any."""
    return not first or not second or normalised(first) == normalised(second)


def common_unit(units: Sequence[str | None]) -> str | None:
    """The first stated unit, or None if none is stated or they disagree."""
    stated = [re.sub(r"(?<=degree)s?_?(east|north|E|N)$", "s", unit) for unit in units if unit]
    return stated[0] if stated and all(same_unit(stated[0], unit) for unit in stated) else None


def clean_unit(unit: str | None) -> str | None:
    """A file's unit as it is shown and stored, or None if the file states no unit."""
    unit = " ".join((unit or "").split())
    if unit.lower() in ("", "-", "none", "unitless"):
        return None
    # Headers in capitals spell millimetres MM.
    if re.fullmatch(rf"{LENGTH_PATTERN}(/(m?s|dt|frame))?", unit.lower()):
        return unit.lower().replace("μ", "µ")
    return unit


def is_in_pixels(unit: str | None) -> bool:
    """Whether a unit is pixels, or pixels per unit of time."""
    return normalised(unit).startswith(("px", "pix"))


def metres_in(unit: str | None) -> float | None:
    """A unit of length in metres. None for pixels and for unknown units."""
    return _METRES.get(normalised(unit))


def seconds_in(unit: str | None) -> float | None:
    """A unit of time in seconds, also in the form `ms since 2020-01-01`.

    None for unknown units, and for units longer than a second, which are not a camera's.
    """
    seconds = _SECONDS.get(normalised((unit or "").split(" since ")[0]))
    return seconds if seconds and seconds <= 1 else None


@dataclass(frozen=True)
class _VelocityUnit:
    metres: float | None
    """The unit's length, or None for a pixel."""
    seconds: float | None
    """The unit's time, or None for a displacement between the two pulses."""


def pixel_to_velocity(
    rig: Rig, position_unit: str | None, value_unit: str | None
) -> tuple[float, float]:
    """The velocities, in `value_unit`, of a shift of one pixel: u to the right and v down.

    The signs are those of the rig's scale, since u and v point along the data's x and y.
    """
    rig.require(("scale",), _PURPOSE)
    assert rig.scale is not None
    velocity, position = _velocity_unit(value_unit), _position_metres(position_unit)
    if velocity.metres is None:
        x, y = rig.scale if position is None else (math.copysign(1.0, step) for step in rig.scale)
    elif position is not None:
        x, y = (step * position / velocity.metres for step in rig.scale)
    else:
        raise SettingsError(
            f"{_PURPOSE} needs the size of a pixel, but the positions are in pixels and the "
            f"values in {value_unit}. Export the data with calibrated positions."
        )
    if velocity.seconds is None:
        return x, y
    rig.require(("pulse_separation",), _PURPOSE)
    assert rig.pulse_separation is not None
    factor = velocity.seconds / rig.pulse_separation
    return x * factor, y * factor


def velocity_factor(position_unit: str | None, value_unit: str | None) -> float | None:
    """One position unit per second in `value_unit`: 0.001 for mm and m/s. None if unknown."""
    try:
        position, velocity = _position_metres(position_unit), _velocity_unit(value_unit)
    except SettingsError:
        return None
    if velocity.seconds is None or (position is None) != (velocity.metres is None):
        return None
    return velocity.seconds * (position or 1.0) / (velocity.metres or 1.0)


def _required(unit: str | None, quantity: str) -> str:
    """The normalised unit of the positions or values, which must be stated."""
    if not unit or not unit.strip():
        raise SettingsError(
            f"{_PURPOSE} needs the unit of the {quantity}s, which the data does not state. "
            "It can be given when the data is read, or for a replay.",
            Remedy.giving(f"{quantity}_unit"),
        )
    return normalised(unit)


def _position_metres(unit: str | None) -> float | None:
    """A position unit in metres, or None for a pixel."""
    name = _required(unit, "position")
    if name not in _METRES:
        raise SettingsError(
            f"{_PURPOSE} needs positions in a length such as mm, m or pixels, not '{unit}'."
        )
    return _METRES[name]


def _velocity_unit(unit: str | None) -> _VelocityUnit:
    """The length and time of a unit such as m/s or px/frame, or of a length alone."""
    length, _, time = _required(unit, "value").partition("/")
    if length not in _METRES or time not in _SECONDS:
        raise SettingsError(
            f"{_PURPOSE} needs values in a unit such as m/s, mm/s, mm or pixels per frame, "
            f"not '{unit}'."
        )
    return _VelocityUnit(_METRES[length], _SECONDS[time])
