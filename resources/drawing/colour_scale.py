"""The range and the colour map for the values of a field."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats


class ColourMap(NamedTuple):
    """The colours of unsigned and of signed fields.

    Each is a name that pyqtgraph and matplotlib both know, or colours at equal steps.
    """

    title: str
    sequential: str | tuple[str, ...]
    diverging: str | tuple[str, ...]


SEQUENTIAL_MAP = "viridis"
DIVERGING_COLOURS = (
    *("#004282", "#226cb7", "#5d9ad9", "#a7c7ea"),
    "#f3f3f3",
    *("#eeb8a2", "#de7b5f", "#bc3f35", "#821722"),
)
"""Opposite values have the same lightness."""
_PURPLE_ORANGE = ("#46247a", "#8f7cc0", "#f3f3f3", "#d0812a", "#6b3400")
_GREYS = ("#000000", "#ffffff")

DEFAULT_MAP = "viridis"
# Projects store these keys, so they must not change.
COLOUR_MAPS = {
    DEFAULT_MAP: ColourMap("Viridis; blue to red if signed", SEQUENTIAL_MAP, DIVERGING_COLOURS),
    "inferno": ColourMap("Inferno; purple to orange if signed", "inferno", _PURPLE_ORANGE),
    "turbo": ColourMap("Turbo (rainbow)", "turbo", "turbo"),
    "grey": ColourMap("Grey", _GREYS, _GREYS),
}

# This percentage is ignored at each end, so that a few outliers do not set the range.
_TRIMMED_PERCENT = 0.3
# A field is signed if its weaker sign reaches this fraction of its stronger sign.
_SIGNED_FRACTION = 0.15
# A positive range is extended to zero if it starts below this fraction of its maximum.
_NEAR_ZERO_FRACTION = 0.1
_MAX_SAMPLES = 100_000


@dataclass(frozen=True)
class ColourScale:
    low: float
    high: float
    diverging: bool = False

    @classmethod
    def covering(cls, values: Floats, signed: bool = False) -> "ColourScale":
        """The scale for these values. It is centred on zero if they have both signs or `signed`."""
        finite = values[np.isfinite(values)]
        if not len(finite):
            finite = np.zeros(1)
        sample = finite[:: len(finite) // _MAX_SAMPLES | 1].astype(np.float64)
        low, high = map(float, np.percentile(sample, (_TRIMMED_PERCENT, 100 - _TRIMMED_PERCENT)))
        if low == high:
            low, high = float(finite.min()), float(finite.max())
        limit = max(-low, high)
        if signed or min(-low, high) > _SIGNED_FRACTION * limit:
            return cls(-(limit or 1.0), limit or 1.0, diverging=True)
        if low == high:
            return cls(low, low + (0.01 * abs(low) or 1.0))
        return cls(0.0 if 0 < low < _NEAR_ZERO_FRACTION * high else low, high)
