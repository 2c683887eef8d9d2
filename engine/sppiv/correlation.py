"""Cross-correlation of a few chosen windows, all in one batch.

Each window of the first image is slid over its search area in the second, and scored by the
correlation coefficient of the pixels that overlap. Unlike a circular correlation of two equal
windows this loses no particles at large shifts, so it has no bias towards zero.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import SettingsError

Image: TypeAlias = NDArray[Any]

# A shift is tried only if at least this fraction of the window stays inside the image.
_MIN_OVERLAP = 0.4
# A patch is blank if its variance is below this fraction of the largest mean square of its search.
_MIN_RELATIVE_VARIANCE = 1e-4
# Coefficients closer to the peak than this, in pixels, are part of the peak.
_PEAK_RADIUS = 3
_MAX_RATIO = 100.0
_MAX_PIXELS = 20_000_000


@dataclass(frozen=True, eq=False)
class Peaks:
    """The best match of each of p windows."""

    shifts: Floats  # (p, 2) columns right and rows down
    heights: Floats  # (p,) the correlation coefficient: 1 for a perfect match, 0 for a blank window
    ratios: Floats  # (p,) the height divided by that of the second highest peak
    interior: Flags  # (p,) False for a peak on the edge of the search: the true one may be outside


class Correlator:
    """Correlates fixed windows in image pairs. It reuses buffers, so it is not thread-safe."""

    def __init__(self, windows: Indices, shift_limits: Indices, image_size: Indices) -> None:
        """`windows` (p, 4) have one size and lie in the image. `shift_limits` is (p, 2, 2)."""
        from scipy import fft

        self._fft = fft
        area = np.ptp(shift_limits, axis=2).max(axis=0) + windows[0, 2:]
        if len(windows) * area.prod() > _MAX_PIXELS:
            raise SettingsError(
                f"{len(windows)} search areas of {area[0]} x {area[1]} pixels exceed the limit of "
                f"{_MAX_PIXELS:,} pixels in total. Check the rig, or design with outliers removed."
            )
        self._min_shifts = shift_limits[:, :, 0]
        across, down = (_Axis(windows[:, i::2], shift_limits[:, i], image_size[i]) for i in (0, 1))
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
        self._first = np.zeros((count, height, width), np.float32)
        self._second = np.zeros((count, down.length, across.length), np.float32)
        self._inside = _outer(down.inside, across.inside)
        self._inside_count = np.maximum(self._inside.sum(axis=(1, 2), keepdims=True), 1)
        overlap = _outer(down.window_sums.sum(axis=2), across.window_sums.sum(axis=2))
        self._tried = (_outer(down.tried, across.tried) > 0) & (
            overlap >= _MIN_OVERLAP * width * height
        )
        self._per_pixel = 1 / np.maximum(overlap, 1)

    def __call__(self, first: Image, second: Image) -> Peaks:
        peaks = _find_peaks(self.coefficients(first, second), self._tried)
        peaks.shifts[:] += self._min_shifts
        return peaks

    def coefficients(self, first: Image, second: Image) -> Floats:
        """The correlation planes (p, rows, columns). Entry (0, 0) is at the minimum shifts."""
        a, b = self._cut(first, second)
        down = self._down
        sum_a, sum_aa = (down.window_sums @ each @ self._window_columns for each in (a, a * a))
        sum_b, sum_bb = (down.area_sums @ each @ self._area_columns for each in (b, b * b))
        covariance = self._products(a, b) - sum_a * sum_b * self._per_pixel
        variance_a = sum_aa - sum_a * sum_a * self._per_pixel
        variance_b = sum_bb - sum_b * sum_b * self._per_pixel
        usable = self._tried & _varies(variance_a, sum_aa) & _varies(variance_b, sum_bb)
        scale = np.sqrt(np.abs(variance_a)) * np.sqrt(np.abs(variance_b))
        return np.divide(covariance, scale, out=np.zeros_like(scale), where=usable)

    def _cut(self, first: Image, second: Image) -> tuple[Floats, Floats]:
        """Windows and search areas minus their means, which keeps float32 sums accurate."""
        a, b = self._first, self._second
        for index, (window, area, place) in enumerate(self._copies):
            a[index] = first[window]
            b[index][place] = second[area]
        return (
            a - a.mean(axis=(1, 2), keepdims=True),
            (b - b.sum(axis=(1, 2), keepdims=True) / self._inside_count) * self._inside,
        )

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

    def __init__(self, windows: Indices, limits: Indices, image_size: int) -> None:
        from scipy.fft import next_fast_len

        size = int(windows[0, 1])
        counts = limits[:, 1] - limits[:, 0] + 1
        self.shifts = int(counts.max())
        self.length = next_fast_len(size + self.shifts - 1, real=True)
        self.tried = np.arange(self.shifts) < counts[:, None]
        origins = windows[:, 0] + limits[:, 0]
        starts = np.clip(origins, 0, image_size)
        ends = np.clip(origins + size + counts - 1, 0, image_size)
        pixels = origins[:, None] + np.arange(self.length)
        self.inside = ((pixels >= starts[:, None]) & (pixels < ends[:, None])).astype(np.float32)
        self.spans = [
            (slice(start, end), slice(start - origin, end - origin))
            for start, end, origin in np.column_stack([starts, ends, origins]).tolist()
        ]
        shifts = np.arange(self.shifts)[:, None]
        self.window_sums = self.inside.take(shifts + np.arange(size), axis=1)  # (p, shifts, size)
        offsets = np.arange(self.length) - shifts
        self.area_sums = ((offsets >= 0) & (offsets < size)).astype(np.float32)


def _outer(down: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
    return down[:, :, None] * across[:, None, :]


def _varies(variance: Floats, squares: Floats) -> Flags:
    return variance > _MIN_RELATIVE_VARIANCE * squares.max(axis=(1, 2), keepdims=True)


def _find_peaks(planes: Floats, tried: Flags) -> Peaks:
    count, height, width = planes.shape
    padded = np.full((count, height + 2, width + 2), -np.inf, np.float32)
    np.copyto(padded[:, 1:-1, 1:-1], planes, where=tried)
    flat = padded.reshape(count, -1)
    best = flat.argmax(axis=1)
    steps = np.array([0, -1, 1, -width - 2, width + 2])
    cross = flat[np.arange(count)[:, None], (best[:, None] + steps) % flat.shape[1]]
    heights = np.maximum(cross[:, 0], 0).astype(np.float64)
    interior = np.isfinite(cross).all(axis=1) & (heights > 0)
    row, column = np.divmod(best, width + 2)
    shifts = np.column_stack([column, row]) - 1.0
    shifts[interior] += _subpixel_offsets(cross[interior])
    second_heights = _second_peak_heights(padded, row - 1, column - 1)
    ratios = heights / np.maximum(second_heights, np.maximum(heights / _MAX_RATIO, 1e-9))
    return Peaks(shifts, heights, ratios, interior)


def _subpixel_offsets(cross: Floats) -> Floats:
    """Offsets (k, 2) of the maximum of a Gaussian through each peak and its neighbours.

    Where a neighbour is not positive, no Gaussian fits and a parabola is used.
    """
    triples = cross[:, [[1, 0, 2], [3, 0, 4]]].astype(np.float64)
    np.log(triples, out=triples, where=(triples > 0).all(axis=2, keepdims=True))
    before, peak, after = triples[..., 0], triples[..., 1], triples[..., 2]
    return (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-12)


def _second_peak_heights(padded: Floats, row: Indices, column: Indices) -> Floats:
    """The highest local maximum of each plane that is not part of its main peak."""
    planes = padded[:, 1:-1, 1:-1]
    wide = np.maximum(np.maximum(padded[:, :, :-2], padded[:, :, 2:]), padded[:, :, 1:-1])
    maxima = planes >= np.maximum(np.maximum(wide[:, :-2], wide[:, 2:]), wide[:, 1:-1])
    near = _outer(
        np.abs(np.arange(planes.shape[1]) - row[:, None]) < _PEAK_RADIUS,
        np.abs(np.arange(planes.shape[2]) - column[:, None]) < _PEAK_RADIUS,
    )
    second_heights: Floats = np.where(maxima & ~near, planes, 0).max(axis=(1, 2))
    return second_heights
