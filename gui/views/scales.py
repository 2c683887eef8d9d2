"""How values are spread along an axis, and which of them are marked."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from gui.views.drawing import round_down


@dataclass(frozen=True)
class Scale:
    """Linear. A `place` is a distance along the axis."""

    whole: bool = False
    """Marks only whole numbers."""

    def places(self, values: Floats) -> Floats:
        return values

    def value(self, place: float) -> float:
        return place

    def ticks(self, low: float, high: float, least: float) -> list[float]:
        """The places of round values between two places: about `least`, or up to twice that."""
        step = round_down((high - low) / least)
        if self.whole:
            step = max(step, 1.0)
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return [step * multiple for multiple in multiples]


class LogScale(Scale):
    def places(self, values: Floats) -> Floats:
        return np.log10(np.where(values > 0, values, np.nan))

    def value(self, place: float) -> float:
        return 10**place

    def ticks(self, low: float, high: float, least: float) -> list[float]:
        if high - low >= 2:
            return Scale(whole=True).ticks(low, high, least)
        if high - low < 0.8:
            return [math.log10(value) for value in Scale().ticks(10**low, 10**high, least)]
        powers = range(math.floor(low), math.ceil(high) + 1)
        places = (power + math.log10(step) for power in powers for step in (1, 3))
        return [place for place in places if low <= place <= high]


@dataclass(frozen=True)
class ErrorScale(Scale):
    """Linear up to 1 and logarithmic above, so that an error of 1000 leaves the rest legible."""

    greatest: float = 10.0

    @property
    def _decade(self) -> float:
        return 0.55 / max(math.log10(self.greatest), 1.0)

    def places(self, values: Floats) -> Floats:
        return np.minimum(values, 1) + self._decade * np.log10(np.maximum(values, 1))

    def value(self, place: float) -> float:
        return place if place <= 1 else 10 ** ((place - 1) / self._decade)

    def ticks(self, low: float, high: float, least: float) -> list[float]:
        pitch = (high - low) / least
        below = Scale().ticks(0, 1, 2 if pitch > 0.3 else 5)
        decades = math.ceil(0.5 * pitch / self._decade)
        above = np.arange(1, high + 1e-9, decades * self._decade)[1:].tolist()
        return [*below, *above] if above else [*below, 1 + self._decade * math.log10(2)]


def error_scale(greatest: float) -> Scale:
    return ErrorScale(greatest=greatest) if greatest > 2 else Scale()
