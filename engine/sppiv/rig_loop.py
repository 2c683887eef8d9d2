"""A rig's work on each frame. The C runtime does the same."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.errors import DataError, SettingsError
from engine.data.search_areas import IMAGE_AXES
from engine.estimation.estimator import Driven, EstimatorState
from engine.layout import Layout
from engine.sppiv.correlation import Correlator, Image, Peaks
from engine.sppiv.image_kinds import (
    WindowPlaces,
    accepted_sizes,
    frame_sizes,
    in_readout,
    in_whole_image,
)
from engine.sppiv.interrogation import interrogation
from engine.sppiv.pairs import Pair
from engine.sppiv.replay_options import ReplayOptions
from engine.sppiv.weak_peaks import agreeing_peaks, screen_clear_peaks


class Frame(NamedTuple):
    """What one image pair gave."""

    peaks: Peaks
    weak: Flags  # (p,) the peaks that give a reading only because they agree with the others
    readings: Floats  # (q,) NaN where they failed
    amplitudes: Floats  # (r,)
    rejected: Flags | None = None  # (p,) by the gate, if there is one
    distance: float = 0.0
    """The gate's, from the clear peaks alone."""


class RigLoop:
    """One pass of a rig's loop: an image pair in, mode amplitudes out."""

    def __init__(self, layout: Layout, options: ReplayOptions) -> None:
        camera = interrogation(layout)
        if camera.image_obstacles:
            raise SettingsError(" ".join(camera.image_obstacles), camera.image_obstacles[-1].remedy)
        assert camera.windows is not None and camera.shift_limits is not None
        assert camera.readout and layout.rig.image_size
        self._sizes = frame_sizes(layout.rig.image_size, camera.readout)
        self._kinds = (
            in_whole_image(camera.windows, layout.rig.image_size),
            in_readout(camera.windows, camera.readout),
        )
        self.shift_limits = camera.shift_limits + options.extra_search * np.array([-1, 1])
        self._use(self._kinds[0])
        self._axes = [IMAGE_AXES[name] for name in layout.components]
        self._factors = np.asarray(camera.pixel_to_velocity)
        self._peak_test = options.peak_test(self.shift_limits)
        self._takes_weak_peaks = options.takes_weak_peaks
        self._estimator = layout.estimator
        self.restart()

    def _use(self, places: WindowPlaces) -> None:
        self.places = places
        self._correlator = Correlator(places.windows, self.shift_limits, places.bounds)

    def expect(self, image: Image) -> None:
        """Take whole images or readout images from now on, whichever has the size of this one."""
        for places in self._kinds:
            if places.size == image.shape[::-1]:
                self._use(places)
                break

    def require_size(self, pair: Pair, row: int) -> None:
        for size in (image.shape[::-1] for image in pair):
            if size != self.places.size:
                earlier = "the images before it are {} x {}".format(*self.places.size)
                wanted = earlier if size in self._sizes else accepted_sizes(self._sizes)
                pixels = " x ".join(map(str, size))
                raise DataError(f"Pair {row + 1} has an image of {pixels} pixels, but {wanted}.")

    def subtract(self, background: Pair) -> None:
        """Take this from all later pairs, which are of its kind."""
        self.expect(background[0])
        self._correlator.subtract(*background)

    def restart(self) -> None:
        """Forget the earlier frames, as at the start of a run."""
        self.state = EstimatorState(self._estimator)

    def __call__(self, first: Image, second: Image, driven: Driven | None = None) -> Frame:
        peaks, estimator, gate = self._correlator(first, second), self._estimator, self.state.gate
        velocities = (peaks.shifts * self._factors)[:, self._axes]
        is_clear = self._peak_test(peaks)
        weak, screening = peaks.interior & ~is_clear & self._takes_weak_peaks, None
        if weak.any():
            clear = np.where(is_clear[:, None], velocities, np.nan)
            predicted = driven.predictions if driven else 0.0
            screening = screen_clear_peaks(estimator, gate, clear, predicted)
            weak &= agreeing_peaks(estimator, screening, clear, velocities)
        readings = np.where((is_clear | weak)[:, None], velocities, np.nan).ravel()
        amplitudes = self.state(readings, driven)
        if gate is None:
            return Frame(peaks, weak, readings, amplitudes)
        return Frame(peaks, weak, readings, amplitudes, gate.rejected, (screening or gate).distance)
