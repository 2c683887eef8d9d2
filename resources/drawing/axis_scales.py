"""Linear, logarithmic and error scales for an axis, with their ticks and tick labels."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats


@dataclass(frozen=True)
class Scale:
    """A linear scale, and the base of the others. It maps values to coordinates along an axis."""

    integer: bool = False
    """Put ticks only at integers."""

    def forward(self, values: Floats) -> Floats:
        """The axis coordinates of values."""
        return values

    def inverse(self, coordinate: float) -> float:
        """The value at an axis coordinate."""
        return coordinate

    def ticks(self, low: float, high: float, count: float) -> list[float]:
        """The coordinates of about `count` to twice `count` round values in a coordinate range."""
        step = round_down((high - low) / count)
        if self.integer:
            step = max(step, 1.0)
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return [step * multiple for multiple in multiples]


class LogScale(Scale):
    def forward(self, values: Floats) -> Floats:
        return np.log10(np.where(values > 0, values, np.nan))

    def inverse(self, coordinate: float) -> float:
        return 10**coordinate

    def ticks(self, low: float, high: float, count: float) -> list[float]:
        if high - low >= 2:
            return Scale(integer=True).ticks(low, high, count)
        if high - low < 0.8:
            return [math.log10(value) for value in Scale().ticks(10**low, 10**high, count)]
        powers = range(math.floor(low), math.ceil(high) + 1)
        ticks = (power + math.log10(step) for power in powers for step in (1, 3))
        return [tick for tick in ticks if low <= tick <= high]


@dataclass(frozen=True)
class ErrorScale(Scale):
    """Linear up to 1 and compressed above, so that errors of 0.7, 2 and 1e6 can all be read."""

    maximum: float = 10.0

    @property
    def _stretch(self) -> float:
        """The factor that puts the maximum error at the coordinate 1.6."""
        return 0.6 / math.log1p(math.log(max(self.maximum, 5.0)))

    def forward(self, values: Floats) -> Floats:
        return np.minimum(values, 1) + self._stretch * np.log1p(np.log(np.maximum(values, 1)))

    def inverse(self, coordinate: float) -> float:
        if coordinate <= 1:
            return coordinate
        return math.exp(math.expm1((coordinate - 1) / self._stretch))

    def ticks(self, low: float, high: float, count: float) -> list[float]:
        spacing = (high - low) / count
        ticks = Scale().ticks(0, 1, 2 if spacing > 0.3 else 5)
        values = [2, 5, 10] if self.maximum < 10 else [2, 10, 100, 1e3, 1e6, 1e12, 1e24]
        for tick in self.forward(np.array(values)).tolist():
            if ticks[-1] + 0.27 * spacing <= tick <= high:
                ticks.append(tick)
        return ticks


def tick_text(value: float) -> str:
    if value and not 0.999e-3 <= abs(value) < 0.999e6:
        mantissa, exponent = f"{value:.7e}".split("e")
        text = f"{float(mantissa):.8g}e{int(exponent)}"
    else:
        text = f"{value + 0.0:.8g}"
    return text.replace("-", "−")


def round_down(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is not above `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * next((step for step in (5, 2) if step * power <= value), 1)
