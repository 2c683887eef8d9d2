"""The range and the colour map for the values of a field."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats

SEQUENTIAL_MAP = "viridis"
"""The colour map of unsigned fields, by the name that pyqtgraph and matplotlib both give it."""
DIVERGING_COLOURS = (
    *("#004282", "#226cb7", "#5d9ad9", "#a7c7ea"),
    "#f3f3f3",
    *("#eeb8a2", "#de7b5f", "#bc3f35", "#821722"),
)
"""The colour map of signed fields, at equal steps. Opposite values have the same lightness."""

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

    def through_zero(self) -> "ColourScale":
        """This scale, widened to include zero, so that it can also show differences."""
        if self.low >= 0:
            return ColourScale(0.0, self.high)
        limit = max(-self.low, self.high)
        return ColourScale(-limit, limit, diverging=True)

    @property
    def far_from_zero(self) -> bool:
        """Whether the values lie farther from zero than from each other."""
        return max(self.low, -self.high) > self.high - self.low
