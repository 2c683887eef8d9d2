"""Units of length and velocity, as PIV programs write them. An unknown unit is never guessed."""

import math
import re
import unicodedata
from dataclasses import dataclass

from engine.errors import SettingsError
from engine.rig import Rig

_PIXELS = ("px", "pix", "pixel", "pixels", "pxl")
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9, "km": 1e3}
_METRES |= {"micron": 1e-6, "microns": 1e-6, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
_METRES |= {
    prefix + metre: size
    for prefix, size in (("", 1.0), ("centi", 1e-2), ("milli", 1e-3), ("micro", 1e-6))
    for metre in ("metre", "metres", "meter", "meters")
}
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6}
_SECONDS |= {"min": 60.0, "h": 3600.0}
# In PIV a "frame" of time is the interval between the two pulses of a pair.
_PAIR = ("frame", "fr", "dt", "pair", "δt")


@dataclass(frozen=True)
class _Motion:
    metres: float | None
    """The unit's length, or None for a pixel."""
    seconds: float | None
    """The unit's time, or None for a displacement between the two pulses."""


def pixel_to_velocity(
    rig: Rig, position_unit: str | None, value_unit: str | None
) -> tuple[float, float]:
    """The u of a shift of one pixel to the right, and the v of one pixel down, in `value_unit`.

    The signs are those of the rig's scale, since u and v point along the data's x and y.
    """
    purpose = "Turning pixels into velocities"
    rig.require(("scale",), purpose)
    assert rig.scale is not None
    motion = _motion(value_unit, purpose)
    position = _length(_tidy(position_unit, "positions", purpose))
    if position is None:
        raise SettingsError(
            f"{purpose} needs positions in a length such as mm, m or pixels, not '{position_unit}'."
        )
    if motion.metres is None and position.metres is not None:
        x, y = (math.copysign(1.0, step) for step in rig.scale)
    elif motion.metres is None:
        x, y = rig.scale
    elif position.metres is not None:
        x, y = (step * position.metres / motion.metres for step in rig.scale)
    else:
        raise SettingsError(
            f"{purpose} needs the size of a pixel, but the positions are in pixels and the values "
            f"in {value_unit}. Export the data with calibrated positions."
        )
    if motion.seconds is None:
        return x, y
    rig.require(("pulse_separation",), purpose)
    assert rig.pulse_separation is not None
    pairs = motion.seconds / rig.pulse_separation
    return x * pairs, y * pairs


def _tidy(unit: str | None, of: str, purpose: str) -> str:
    if not unit or not unit.strip():
        raise SettingsError(f"{purpose} needs the unit of the {of}, which the data does not state.")
    return unicodedata.normalize("NFKC", unit).lower().replace("−", "-").strip(" []()")


def _length(name: str) -> _Motion | None:
    if name in _PIXELS:
        return _Motion(None, None)
    return _Motion(_METRES[name], None) if name in _METRES else None


def _motion(unit: str | None, purpose: str) -> _Motion:
    """Read `m/s`, `m s-1`, `m·s^-1`, `pixels per frame`, or a bare length."""
    text = _tidy(unit, "velocities", purpose)
    text = re.sub(r"^ms(?=\^?-1$)", "m s", text)
    text = re.sub(r"[ .·*]+(\w+?)(?:\^|\*\*)?\{?-1\}?$", r"/\1", text)
    length_name, *time_names = re.split(r"\s*/\s*| per | a ", text, maxsplit=1)
    time_name = time_names[0] if time_names else _PAIR[0]
    length = _length(length_name)
    if length is None or (time_name not in _SECONDS and time_name not in _PAIR):
        raise SettingsError(
            f"{purpose} needs values in a unit such as m/s, mm/s, mm or pixels a frame, "
            f"not '{unit}'."
        )
    return _Motion(length.metres, _SECONDS.get(time_name))
