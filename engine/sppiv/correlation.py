"""Cross-correlation of a few chosen windows, all in one batch.

Each window of the first image is slid over its search area in the second, and scored by the
correlation coefficient of the pixels that overlap. Unlike a circular correlation of two equal
windows this loses no particles at large shifts, so it has no bias towards zero.

For images of whole numbers every sum is exact. The C runtime computes the same sums and compares
the same scores, so even a tie between two shifts falls the same way in both.
"""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import SettingsError

Image: TypeAlias = NDArray[Any]

# A shift is tried only if at least this fraction of the window stays inside the image.
_MIN_OVERLAP = 0.4
# A variance below this fraction of the search's largest mean square is round-off: a blank patch.
_MIN_RELATIVE_VARIANCE = 1e-13
_MAX_PIXELS = 20_000_000

PEAK_RADIUS = 3
"""Coefficients closer to the peak than this, in pixels, are part of the peak."""
MAX_RATIO = 100.0
"""The peak ratio where there is no second peak, or only a very low one."""


def min_overlap(width: int, height: int) -> int:
    """The pixels of a window that must stay inside the image for a shift to be tried."""
    return math.ceil(_MIN_OVERLAP * width * height)


@dataclass(frozen=True, eq=False)
class Peaks:
    """The best match of each of p windows."""

    shifts: Floats  # (p, 2) columns right and rows down
    heights: Floats  # (p,) the correlation coefficient: 1 for a perfect match, 0 for a blank window
    ratios: Floats  # (p,) the height divided by that of the second highest peak
    interior: Flags  # (p,) False for a peak on the edge of the search: the true one may be outside


class Correlator:
    """Correlates fixed windows in image pairs. It reuses buffers, so it is not thread-safe."""

    def __init__(self, windows: Indices, shift_limits: Indices, bounds: Indices) -> None:
        """`windows` (p, 4) have one size and lie in the image. `shift_limits` is (p, 2, 2).

        `bounds` is the image's size (2,), or the columns and the rows that each window's search
        may read (p, 2, 2), as a first pixel and the one after the last.
        """
        from scipy import fft

        self._fft = fft
        area = np.ptp(shift_limits, axis=2).max(axis=0) + windows[0, 2:]
        if len(windows) * area.prod() > _MAX_PIXELS:
            raise SettingsError(
                f"{len(windows)} search areas of {area[0]} x {area[1]} pixels exceed the limit of "
                f"{_MAX_PIXELS:,} pixels in total. Check the rig, or design with outliers removed."
            )
        self._min_shifts = shift_limits[:, :, 0]
        spans = bounds if np.ndim(bounds) == 3 else np.outer(bounds, [0, 1])[None]
        across, down = (_Axis(windows[:, i::2], shift_limits[:, i], spans[:, i]) for i in (0, 1))
        self._across, self._down = across, down
        self._window_columns = np.ascontiguousarray(across.window_sums.mT)
        self._area_columns = np.ascontiguousarray(across.area_sums.T)
        count, (width, height) = len(windows), windows[0, 2:]
        self._copies = [
            ((slice(top, top + height), slice(left, left + width)), (rows, columns), (to_y, to_x))
            for (left, top), (columns, to_x), (rows, to_y) in zip(
                windows[:, :2].tolist(), across.spans, down.spans, strict=True
            )
        ]
        self._first = np.zeros((count, height, width))
        self._second = np.zeros((count, down.length, across.length))
        self._background: tuple[Floats, Floats] | None = None
        self._inside = _outer(down.inside, across.inside)
        self._inside_count = np.maximum(self._inside.sum(axis=(1, 2), keepdims=True), 1)
        self._overlap = _outer(down.window_sums.sum(axis=2), across.window_sums.sum(axis=2))
        self._tried = (_outer(down.tried, across.tried) > 0) & (
            self._overlap >= min_overlap(width, height)
        )

    def __call__(self, first: Image, second: Image) -> Peaks:
        peaks = _find_peaks(self._scores(first, second), self._tried)
        peaks.shifts[:] += self._min_shifts
        return peaks

    def subtract(self, first: Image, second: Image) -> None:
        """Take these backgrounds from all later pairs. A pixel below its background gives 0."""
        a, b = self._copy(first, second)
        self._background = a.copy(), b.copy()

    def coefficients(self, first: Image, second: Image) -> Floats:
        """The correlation planes (p, rows, columns). Entry (0, 0) is at the minimum shifts."""
        return _coefficients(self._scores(first, second))

    def _scores(self, first: Image, second: Image) -> Floats:
        """c |c| for each coefficient c. It has the same order as c, and needs no square root."""
        whole = first.dtype.kind in "iu" and second.dtype.kind in "iu"
        a, b = self._cut(first, second, whole)
        down, count = self._down, self._overlap
        sum_a, sum_aa = (down.window_sums @ each @ self._window_columns for each in (a, a * a))
        sum_b, sum_bb = (down.area_sums @ each @ self._area_columns for each in (b, b * b))
        products = self._products(a, b)
        covariance = count * (np.rint(products) if whole else products) - sum_a * sum_b
        variance = _variance(sum_a, sum_aa, count) * _variance(sum_b, sum_bb, count)
        square = np.copysign(np.minimum(covariance * covariance, variance), covariance)
        usable = self._tried & (variance > 0)
        return np.divide(square, variance, out=np.zeros_like(square), where=usable)

    def _copy(self, first: Image, second: Image) -> tuple[Floats, Floats]:
        """The windows and the search areas, in the buffers."""
        a, b = self._first, self._second
        for index, (window, area, place) in enumerate(self._copies):
            a[index] = first[window]
            b[index][place] = second[area]
        return a, b

    def _cut(self, first: Image, second: Image, whole: bool) -> tuple[Floats, Floats]:
        """Windows and search areas minus their means, which keeps the sums small."""
        a, b = self._copy(first, second)
        if self._background:
            a, b = np.maximum(a - self._background[0], 0), np.maximum(b - self._background[1], 0)
        mean_a = a.mean(axis=(1, 2), keepdims=True)
        mean_b = b.sum(axis=(1, 2), keepdims=True) / self._inside_count
        if whole:
            mean_a, mean_b = np.rint(mean_a), np.rint(mean_b)
        return a - mean_a, (b - mean_b) * self._inside

    def _products(self, a: Floats, b: Floats) -> Floats:
        """The sum of a * b at each shift. Rows of padding and of unused shifts are skipped."""
        fft, (height, width) = self._fft, b.shape[1:]
        spectrum = fft.fft(fft.rfft(a, width), height, axis=1)
        np.conjugate(spectrum, out=spectrum)
        spectrum *= fft.rfft2(b)
        rows = fft.ifft(spectrum, axis=1, overwrite_x=True)[:, : self._down.shifts]
        products: Floats = fft.irfft(rows, width)[:, :, : self._across.shifts]
        return products


class _Axis:
    """The search along one axis. Sums over an overlap are products with band matrices."""

    def __init__(self, windows: Indices, limits: Indices, bounds: Indices) -> None:
        from scipy.fft import next_fast_len

        size = int(windows[0, 1])
        counts = limits[:, 1] - limits[:, 0] + 1
        self.shifts = int(counts.max())
        self.length = next_fast_len(size + self.shifts - 1, real=True)
        self.tried = np.arange(self.shifts) < counts[:, None]
        origins = windows[:, 0] + limits[:, 0]
        starts = np.clip(origins, *bounds.T)
        ends = np.clip(origins + size + counts - 1, *bounds.T)
        pixels = origins[:, None] + np.arange(self.length)
        self.inside = ((pixels >= starts[:, None]) & (pixels < ends[:, None])).astype(float)
        self.spans = [
            (slice(start, end), slice(start - origin, end - origin))
            for start, end, origin in np.column_stack([starts, ends, origins]).tolist()
        ]
        shifts = np.arange(self.shifts)[:, None]
        self.window_sums = self.inside.take(shifts + np.arange(size), axis=1)  # (p, shifts, size)
        offsets = np.arange(self.length) - shifts
        self.area_sums = ((offsets >= 0) & (offsets < size)).astype(float)


def _outer(down: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
    return down[:, :, None] * across[:, None, :]


def _variance(sums: Floats, squares: Floats, count: Floats) -> Floats:
    """The variance of each patch of `count` pixels, times count². Zero for a blank one."""
    variance = count * squares - sums * sums
    round_off = _MIN_RELATIVE_VARIANCE * count * squares.max(axis=(1, 2), keepdims=True)
    return np.where(variance > round_off, variance, 0.0)


def _coefficients(scores: Floats) -> Floats:
    coefficients: Floats = np.copysign(np.sqrt(np.abs(scores)), scores)
    return coefficients


def _find_peaks(scores: Floats, tried: Flags) -> Peaks:
    count, height, width = scores.shape
    padded = np.full((count, height + 2, width + 2), -np.inf)
    np.copyto(padded[:, 1:-1, 1:-1], scores, where=tried)
    flat = padded.reshape(count, -1)
    best = flat.argmax(axis=1)
    steps = np.array([0, -1, 1, -width - 2, width + 2])
    cross = _coefficients(flat[np.arange(count)[:, None], (best[:, None] + steps) % flat.shape[1]])
    heights = np.maximum(cross[:, 0], 0)
    interior = np.isfinite(cross).all(axis=1) & (heights > 0)
    row, column = np.divmod(best, width + 2)
    shifts = np.column_stack([column, row]) - 1.0
    shifts[interior] += _subpixel_offsets(cross[interior])
    second_heights = np.sqrt(_second_peak_scores(padded, row - 1, column - 1))
    ratios = heights / np.maximum(second_heights, np.maximum(heights / MAX_RATIO, 1e-9))
    return Peaks(shifts, heights, ratios, interior)


def _subpixel_offsets(cross: Floats) -> Floats:
    """Offsets (k, 2) of the maximum of a Gaussian through each peak and its neighbours.

    Where a neighbour is not positive, no Gaussian fits and a parabola is used.
    """
    triples = cross[:, [[1, 0, 2], [3, 0, 4]]]
    np.log(triples, out=triples, where=(triples > 0).all(axis=2, keepdims=True))
    before, peak, after = triples[..., 0], triples[..., 1], triples[..., 2]
    return (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-12)


def _second_peak_scores(padded: Floats, row: Indices, column: Indices) -> Floats:
    """The highest local maximum of each plane that is not part of its main peak."""
    planes = padded[:, 1:-1, 1:-1]
    wide = np.maximum(np.maximum(padded[:, :, :-2], padded[:, :, 2:]), padded[:, :, 1:-1])
    maxima = planes >= np.maximum(np.maximum(wide[:, :-2], wide[:, 2:]), wide[:, 1:-1])
    near = _outer(
        np.abs(np.arange(planes.shape[1]) - row[:, None]) < PEAK_RADIUS,
        np.abs(np.arange(planes.shape[2]) - column[:, None]) < PEAK_RADIUS,
    )
    second_scores: Floats = np.where(maxima & ~near, planes, 0).max(axis=(1, 2))
    return second_scores
