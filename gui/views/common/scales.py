"""How values are spread along an axis, and which of them are marked."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from gui.views.common.drawing import round_down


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
    """Linear up to 1, then ever more compressed: errors of 0.7, 2 and a million all stay apart."""

    greatest: float = 10.0

    @property
    def _stretch(self) -> float:
        """Puts the greatest error a little over half as far above 1 as 1 is above 0."""
        return 0.6 / math.log1p(math.log(max(self.greatest, 5.0)))

    def places(self, values: Floats) -> Floats:
        return np.minimum(values, 1) + self._stretch * np.log1p(np.log(np.maximum(values, 1)))

    def value(self, place: float) -> float:
        return place if place <= 1 else math.exp(math.expm1((place - 1) / self._stretch))

    def ticks(self, low: float, high: float, least: float) -> list[float]:
        pitch = (high - low) / least
        ticks = Scale().ticks(0, 1, 2 if pitch > 0.3 else 5)
        marks = [2, 5, 10] if self.greatest < 10 else [2, 10, 100, 1e3, 1e6, 1e12, 1e24]
        for place in self.places(np.array(marks)).tolist():
            if ticks[-1] + 0.27 * pitch <= place <= high:
                ticks.append(place)
        return ticks


def error_scale(greatest: float) -> Scale:
    return ErrorScale(greatest=greatest) if greatest > 2 else Scale()
