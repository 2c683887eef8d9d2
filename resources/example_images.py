"""Synthetic particle images of the built-in example, drawn when they are needed."""

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats
from engine.data.units import pixel_to_velocity
from engine.sppiv.pairs import Pair
from resources.example import synthetic_wake

_SEED = 21
_PARTICLES_PER_PIXEL = 0.015
_RADIUS = 0.7  # the standard deviation of a particle's image, in pixels
_BRIGHTNESS, _DARK_LEVEL, _NOISE = 150, 12, 3  # grey levels
# A particle is one of a table of small images, by its position within a pixel.
_SPOT, _SUBPIXELS = 4, 16
# Particles also start this many pixels outside the image, so that some flow into it.
_MARGIN = 12


class ExampleCamera:
    """Films the example's snapshots with the example's rig, as 8-bit images."""

    def __init__(self) -> None:
        self._wake = wake = synthetic_wake()
        assert wake.rig.image_size and wake.plane.grid
        self.image_size = wake.rig.image_size
        self._grid_shape = wake.plane.grid.shape
        self._first_and_last_point = wake.rig.to_pixels(wake.plane.points[[0, -1]])
        self._velocity_per_pixel = pixel_to_velocity(wake.rig, wake.plane.unit, wake.unit)
        # The canvas has room for every particle, before and after its shift.
        self._width, self._height = (size + 6 * _MARGIN for size in self.image_size)
        noise = np.random.default_rng(_SEED).normal(
            _DARK_LEVEL, _NOISE, 2 * self._width * self._height
        )
        self._noise = noise.clip(0).astype(np.uint16)
        self._spots = _spots()
        self._spot_pixels = (self._width * np.arange(_SPOT)[:, None] + np.arange(_SPOT)).ravel()

    def __len__(self) -> int:
        return len(self._wake)

    def pair(self, index: int) -> Pair:
        """The two images of one snapshot, the same on every call. The airfoil is dark."""
        random = np.random.default_rng([_SEED, index])
        extent = np.add(self.image_size, 2 * _MARGIN)[:, None]
        starts = random.random((2, int(_PARTICLES_PER_PIXEL * extent.prod()))) * extent - _MARGIN
        shifts = self._shifts(index, starts)
        in_flow = np.isfinite(shifts[0])
        starts, shifts = starts.compress(in_flow, axis=1), shifts.compress(in_flow, axis=1)
        return self._draw(starts, random), self._draw(starts + shifts, random)

    def _shifts(self, index: int, pixels: Floats) -> Floats:
        """The shifts (2, n) of particles at `pixels` (2, n). NaN at the airfoil."""
        from scipy.ndimage import map_coordinates

        first, last = self._first_and_last_point[:, :, None]
        cells = ((pixels - first) / (last - first))[::-1] * (np.array(self._grid_shape) - 1)[
            :, None
        ]
        shifts = (self._wake.frame(index) / self._velocity_per_pixel).T.reshape(
            2, *self._grid_shape
        )
        return np.array([map_coordinates(each, cells, order=1, mode="nearest") for each in shifts])

    def _draw(self, pixels: Floats, random: np.random.Generator) -> NDArray[np.uint8]:
        border, area = 3 * _MARGIN, self._width * self._height
        start = random.integers(area)
        canvas = self._noise[start : start + area].copy()
        fine = ((pixels + border - (_SPOT - 1) / 2) * _SUBPIXELS).astype(np.intp)
        (left, top), (right, down) = np.divmod(fine, _SUBPIXELS)
        covered = (top * self._width + left)[:, None] + self._spot_pixels
        np.add.at(canvas, covered.ravel(), self._spots.take(down * _SUBPIXELS + right, 0).ravel())
        image = canvas.reshape(self._height, self._width)[border:-border, border:-border]
        return image.clip(0, 255).astype(np.uint8)


def _spots() -> NDArray[np.uint16]:
    """A Gaussian particle's pixels, one row for each position of its centre within a pixel."""
    centres = (_SPOT - 1) / 2 + (np.arange(_SUBPIXELS) + 0.5) / _SUBPIXELS
    profiles = np.exp(-0.5 * np.square((np.arange(_SPOT) + 0.5 - centres[:, None]) / _RADIUS))
    return np.round(_BRIGHTNESS * np.kron(profiles, profiles)).astype(np.uint16)
