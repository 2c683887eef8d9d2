"""Measuring the particles' shifts on a grid of windows, with no knowledge of the camera."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, Step
from engine.sppiv.calibration.deformation import DeformedWindows
from engine.sppiv.calibration.errors import PairsError
from engine.sppiv.calibration.vector_field import lattice
from engine.sppiv.correlation import Correlator
from engine.sppiv.pairs import Pair
from engine.sppiv.peak_tests import default_min_ratios, valid_peaks

_WINDOWS = 500
# The survey finds the range of the shifts, by a wide search of a few windows in a few pairs.
_SURVEY_WINDOWS, _SURVEY_PAIRS, _SURVEY_RADIUS = 80, 4, 80
# Noise almost never reaches this peak ratio in so wide a search.
_SURVEY_RATIO = 1.5
_MIN_SURVEY_PEAKS = 10
_SMALL_WINDOW, _LARGE_WINDOW = 32, 64
_SEARCH_MARGIN = 6
# The pixels of the search areas that are correlated at once, which bounds the memory.
_BATCH_PIXELS = 500_000


@dataclass(frozen=True, eq=False)
class Shifts:
    """The shifts of n square windows in m pairs."""

    centres: Floats  # (n, 2) in the first image
    values: Floats  # (n, m, 2) columns right and rows down, NaN without a valid peak
    window: int


class ShiftMeter:
    """Correlates pairs of one recording, with a window and a search that suit them."""

    def __init__(self, pairs: Sequence[Pair], progress: Progress) -> None:
        self._pairs, self._progress = pairs, progress
        shapes = {image.shape for pair in pairs for image in pair}
        self.image_size: Indices = np.array(pairs[0][0].shape[::-1])
        if len(shapes) > 1 or self.image_size.min() < _LARGE_WINDOW:
            raise PairsError(
                f"The images must have one size, of at least {_LARGE_WINDOW} pixels each way."
            )
        # What does not move would put a peak at zero shift. The two frames' backgrounds come from
        # different pairs, or they would correlate with each other and pull towards the mean shift.
        half = len(pairs) // 2
        self._backgrounds = [
            sum(pair[frame].astype(np.float32) for pair in some) / len(some)
            for frame, some in enumerate((pairs[:half], pairs[half:]))
        ]
        self._window, self._limits = self._survey()

    def measure(self) -> Shifts:
        """The shifts all over the image."""
        windows = self._grid(self._window, _WINDOWS)
        values = _correlate(self._moving(), windows, self._limits, self.image_size)
        return Shifts(windows[:, :2] + self._window / 2, values, self._window)

    def measure_again(self, area: Floats, predict: Callable[[Floats], Floats]) -> Shifts:
        """More exact shifts between the pixels `area` (2, 2), by window deformation.

        `predict` gives rough shifts (k, m, 2) at pixels (k, 2). The result stays near them, so
        it is no evidence that they are right.
        """
        windows = self._grid(self._window, _WINDOWS, area)
        deformed = DeformedWindows(windows, predict)
        pairs = (deformed.images(index, pair) for index, pair in enumerate(self._moving()))
        rest = _correlate(pairs, deformed.windows, deformed.shift_limits, deformed.image_size)
        return Shifts(windows[:, :2] + self._window / 2, deformed.shifts + rest, self._window)

    def _moving(self, step: int = 1) -> Iterator[Pair]:
        """One pair in `step`, without the background."""
        first_background, second_background = self._backgrounds
        for index in range(0, len(self._pairs), step):
            self._progress(Step("Correlating", index, len(self._pairs)))
            first, second = self._pairs[index]
            yield first - first_background, second - second_background

    def _survey(self) -> tuple[int, Indices]:
        """The window size, and the lowest and highest shift (2, 2) to try along each axis."""
        pairs = list(self._moving(step=-(-len(self._pairs) // _SURVEY_PAIRS)))
        wide = np.minimum(self.image_size // 3, _SURVEY_RADIUS)[:, None] * np.array([-1, 1])

        def clear_shifts(window: int) -> Floats:
            windows = self._grid(window, _SURVEY_WINDOWS)
            shifts = _correlate(pairs, windows, wide, self.image_size, _SURVEY_RATIO).reshape(-1, 2)
            return shifts[np.isfinite(shifts[:, 0])]

        window, shifts = _SMALL_WINDOW, clear_shifts(_SMALL_WINDOW)
        if 2 * len(shifts) < _SURVEY_WINDOWS * len(pairs):  # dim or sparse particles
            larger = clear_shifts(_LARGE_WINDOW)
            if len(larger) > 2 * len(shifts):
                window, shifts = _LARGE_WINDOW, larger
        if len(shifts) < _MIN_SURVEY_PEAKS:
            raise PairsError(
                "The images show no particles that move from the first frame of a pair to the "
                f"second, by up to {wide.max()} pixels."
            )
        low, high = np.percentile(shifts, [2, 98], axis=0)
        margin = _SEARCH_MARGIN + (high - low) / 4
        limits = np.column_stack([low - margin, high + margin]).clip(wide[:, :1], wide[:, 1:])
        return window, np.round(limits).astype(np.intp)

    def _grid(self, window: int, count: int, area: Floats | None = None) -> Indices:
        """About `count` windows (n, 4), evenly spread, and at least a quarter window apart."""
        low, high = np.zeros(2), self.image_size - float(window)
        if area is not None:
            low, high = np.clip(area - window / 2, low, high)
        spacing = max(np.sqrt(np.prod(high - low + window) / count), window / 4)
        counts = np.round((high - low) / spacing).astype(int) + 1
        corners = np.round(lattice(low, high, counts).points)
        return np.hstack([corners, np.full_like(corners, window)]).astype(np.intp)


def _correlate(
    pairs: Iterable[Pair],
    windows: Indices,
    limits: Indices,
    image_size: Indices,
    min_ratio: float = 1.0,
) -> Floats:
    """The shifts (n, m, 2), NaN without a valid peak. All windows have the `limits` (2, 2)."""
    size = max(_BATCH_PIXELS // np.prod(np.ptp(limits, axis=1) + windows[0, 2:]), 1)
    correlators = [
        Correlator(batch, np.broadcast_to(limits, (len(batch), 2, 2)), image_size)
        for batch in np.split(windows, range(size, len(windows), size))
    ]
    min_ratio = max(min_ratio, default_min_ratios(limits[None])[0])
    shifts = []
    for pair in pairs:
        batches = (correlator(*pair) for correlator in correlators)
        valid = [np.where(valid_peaks(p, min_ratio)[:, None], p.shifts, np.nan) for p in batches]
        shifts.append(np.concatenate(valid))
    return np.stack(shifts, axis=1)
