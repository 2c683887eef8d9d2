"""The options of a replay, and of a check on images."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Indices
from engine.base.options import option, require_within_limits
from engine.sppiv.correlation import Peaks
from engine.sppiv.peak_tests import MIN_RATIO, default_min_ratios, valid_peaks

_MAX_EXTRA_SEARCH = 256


@dataclass(frozen=True)
class ReplayOptions:
    """What a replay subtracts, how far it searches, and which correlation peaks it accepts."""

    extra_search: int = option(
        0,
        "Extra search",
        "Pixels added to every side of each search area.",
        "PIXELS",
        limits=(0, _MAX_EXTRA_SEARCH),
    )
    least_ratio: float = option(
        MIN_RATIO,
        "Minimum peak ratio",
        "A reading with a lower ratio to the second highest peak fails.",
        "R",
        limits=(1, math.inf),
        blank=f"{MIN_RATIO}, and more in a small search unless a minimum height is given",
    )
    least_height: float = option(
        0.0, "Minimum peak height", "A reading with a lower peak fails.", "C", limits=(0, 1)
    )
    subtract_background: bool = option(
        False,
        "Subtract the background",
        "Subtract each pixel's minimum over the pairs, which removes reflections.",
    )
    ratio_by_search: bool = True
    """Whether the minimum ratio is raised to the default for each window's search."""

    def __post_init__(self) -> None:
        require_within_limits(self, "The {noun}")

    @property
    def takes_weak_peaks(self) -> bool:
        """Whether a weak peak may count. Limits that the user states are applied as stated."""
        return self.ratio_by_search and (self.least_ratio, self.least_height) == (MIN_RATIO, 0)

    def peak_test(self, shift_limits: Indices) -> Callable[[Peaks], Flags]:
        """The test of which peaks give a valid reading, for windows with these shift limits."""
        defaults = default_min_ratios(shift_limits) if self.ratio_by_search else 1.0
        min_ratios = np.maximum(defaults, self.least_ratio)
        return lambda peaks: valid_peaks(peaks, min_ratios, self.least_height)
