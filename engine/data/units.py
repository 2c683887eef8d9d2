"""Units of length and velocity, as PIV programs write them. An unknown unit is never guessed."""

import math
import re
import unicodedata
from dataclasses import dataclass

from engine.base.errors import SettingsError
from engine.data.rig import Rig

_PURPOSE = "Turning pixels into velocities"

# None is a pixel, whose size only a rig knows.
_METRES: dict[str, float | None] = {
    name: size
    for names, size in (
        ("px pix pxl pixel pixels", None),
        ("m metre metres meter meters", 1.0),
        ("cm centimetre centimetres centimeter centimeters", 1e-2),
        ("mm millimetre millimetres millimeter millimeters", 1e-3),
        ("um μm micron microns micrometre micrometres micrometer micrometers", 1e-6),
        ("km", 1e3),
        ("in inch inches", 0.0254),
        ("ft feet", 0.3048),
    )
    for name in names.split()
}
# None is the time between the two pulses of a pair, which PIV calls a frame. A bare length, with
# no time at all, is a displacement in that time too.
_SECONDS: dict[str, float | None] = dict.fromkeys(("", "frame", "fr", "pair", "dt", "δt"))
_SECONDS |= {"s": 1.0, "sec": 1.0, "second": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6}
_SECONDS |= {"min": 60.0, "h": 3600.0}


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
    rig.require(("scale",), _PURPOSE)
    assert rig.scale is not None
    motion, position = _motion(value_unit), _position(position_unit)
    if motion.metres is None:
        x, y = rig.scale if position is None else (math.copysign(1.0, step) for step in rig.scale)
    elif position is not None:
        x, y = (step * position / motion.metres for step in rig.scale)
    else:
        raise SettingsError(
            f"{_PURPOSE} needs the size of a pixel, but the positions are in pixels and the "
            f"values in {value_unit}. Export the data with calibrated positions."
        )
    if motion.seconds is None:
        return x, y
    rig.require(("pulse_separation",), _PURPOSE)
    assert rig.pulse_separation is not None
    pairs = motion.seconds / rig.pulse_separation
    return x * pairs, y * pairs


def velocity_factor(position_unit: str | None, value_unit: str | None) -> float | None:
    """One position unit a second, in `value_unit`: 0.001 for mm and m/s. None if it is unknown."""
    try:
        position, motion = _position(position_unit), _motion(value_unit)
    except SettingsError:
        return None
    if motion.seconds is None or (position is None) != (motion.metres is None):
        return None
    return motion.seconds * (position or 1.0) / (motion.metres or 1.0)


def _tidy(unit: str | None, of: str) -> str:
    if not unit or not unit.strip():
        raise SettingsError(
            f"{_PURPOSE} needs the unit of the {of}s, which the data does not state. "
            f"Give it among the import options, or as --{of}-unit."
        )
    return unicodedata.normalize("NFKC", unit).lower().replace("−", "-").strip(" []()")


def _position(unit: str | None) -> float | None:
    """A position unit in metres, or None for a pixel."""
    name = _tidy(unit, "position")
    if name not in _METRES:
        raise SettingsError(
            f"{_PURPOSE} needs positions in a length such as mm, m or pixels, not '{unit}'."
        )
    return _METRES[name]


def _motion(unit: str | None) -> _Motion:
    """Read `m/s`, `m s-1`, `m·s^-1`, `pixels per frame`, or a bare length."""
    text = re.sub(r"^([cm]?m)s(?=\^?-1$)", r"\1 s", _tidy(unit, "value"))
    text = re.sub(r"[ .·*]([^\W\d]{1,6})(?:\^|\*\*)?\{?-1\}?$", r"/\1", text)
    length, _, time = re.sub(" per | a ", "/", text).partition("/")
    length, time = length.strip(), time.strip()
    if length not in _METRES or time not in _SECONDS:
        raise SettingsError(
            f"{_PURPOSE} needs values in a unit such as m/s, mm/s, mm or pixels a frame, "
            f"not '{unit}'."
        )
    return _Motion(_METRES[length], _SECONDS[time])
