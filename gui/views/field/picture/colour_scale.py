"""From values to colours: perceptually uniform, and centred on zero for signed fields."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg

from engine.base.arrays import Floats
from gui.views.common.raster import Argb

# A few wild vectors must not wash out the picture.
_TRIMMED_PERCENT = 0.3
# A field is signed if its weaker sign reaches this share of its stronger.
_SIGNED_FRACTION = 0.15
_MAX_SAMPLES = 100_000


@dataclass(frozen=True)
class ColourScale:
    low: float
    high: float
    diverging: bool = False

    @classmethod
    def covering(cls, values: Floats, signed: bool = False) -> "ColourScale":
        """The scale for these values, centred on zero if they are, or are said to be, signed."""
        finite = values[np.isfinite(values)]
        if not len(finite):
            finite = np.zeros(1)
        sample = finite[:: len(finite) // _MAX_SAMPLES | 1].astype(np.float64)
        low, high = map(float, np.percentile(sample, (_TRIMMED_PERCENT, 100 - _TRIMMED_PERCENT)))
        if low == high:
            low, high = float(finite.min()), float(finite.max())
        reach = max(-low, high)
        if signed or min(-low, high) > _SIGNED_FRACTION * reach:
            return cls(-(reach or 1.0), reach or 1.0, diverging=True)
        if low == high:
            return cls(low, low + (0.01 * abs(low) or 1.0))
        return cls(0.0 if 0 < low < 0.1 * high else low, high)

    def through_zero(self) -> "ColourScale":
        """Widened so that differences, which lie about zero, can share it."""
        if self.low >= 0:
            return ColourScale(0.0, self.high)
        reach = max(-self.low, self.high)
        return ColourScale(-reach, reach, diverging=True)

    @property
    def far_from_zero(self) -> bool:
        """Whether the values lie farther from zero than from each other."""
        return max(self.low, -self.high) > self.high - self.low

    @property
    def ramp(self) -> Argb:
        """The colours from `low` to `high`."""
        return _ramp("CET-D1A" if self.diverging else "viridis")

    def colours(self, values: Floats) -> Argb:
        """A colour for each value, transparent for NaN."""
        steps = len(self.ramp)
        levels = np.clip((values - self.low) / (self.high - self.low), 0, 1 - 0.5 / steps) * steps
        table = np.append(self.ramp, np.uint32(0))
        return table[np.where(np.isnan(levels), steps, levels).astype(np.intp)]


def is_dark(colours: Argb) -> np.ndarray:
    red, green, blue = (colours >> 16) & 255, (colours >> 8) & 255, colours & 255
    return 30 * red + 59 * green + 11 * blue < 100 * 125


@cache
def _ramp(name: str) -> Argb:
    table = pg.colormap.get(name).getLookupTable(nPts=255, alpha=False).astype(np.uint32)
    ramp: Argb = np.uint32(0xFF000000) | table[:, 0] << 16 | table[:, 1] << 8 | table[:, 2]
    return ramp
