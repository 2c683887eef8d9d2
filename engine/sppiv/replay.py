"""Replay: running a layout on recorded image pairs, as the rig will."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import DataError, SettingsError
from engine.base.notices import Notice
from engine.base.options import option, require_within_limits
from engine.base.progress import Progress, Step, silent
from engine.data.commands import commands_at
from engine.data.search_areas import IMAGE_AXES
from engine.data.source import Signal
from engine.data.subsets import EVERY, SnapshotRange
from engine.estimation.estimator import Driven, EstimatorState, Output
from engine.estimation.gate import GateState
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
from engine.sppiv.pairs import Pair, read_pairs
from engine.sppiv.peak_tests import MIN_RATIO, default_min_ratios, valid_peaks
from engine.sppiv.replay_review import (
    PeakSeries,
    WindowQuality,
    monitor_warnings,
    rate_warnings,
    review,
)

_MAX_EXTRA_SEARCH = 256
# How many pairs are searched again over a wide area, to find out why a window failed.
_WIDE_SEARCH_PAIRS = 5
_WIDE_SEARCH_PIXELS = 2_000_000


@dataclass(frozen=True)
class ReplayOptions:
    """How far a replay searches, and which correlation peaks it accepts."""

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
    ratio_by_search: bool = True
    """Whether the minimum ratio is raised to the default for each window's search."""

    def __post_init__(self) -> None:
        require_within_limits(self, "The {noun}")

    def peak_test(self, shift_limits: Indices) -> Callable[[Peaks], Flags]:
        """The test of which peaks give a valid reading, for windows with these shift limits."""
        defaults = default_min_ratios(shift_limits) if self.ratio_by_search else 1.0
        min_ratios = np.maximum(defaults, self.least_ratio)
        return lambda peaks: valid_peaks(peaks, min_ratios, self.least_height)


@dataclass(frozen=True, eq=False)
class Replay:
    """The results of replaying m image pairs."""

    components: tuple[str, ...]
    amplitudes: Floats  # (m, r)
    readings: Floats  # (m, q) in the data's unit, NaN where they failed
    shifts: Floats  # (m, p, 2) of the highest peak, failed or not: columns right, rows down
    peak_heights: Floats  # (m, p)
    peak_ratios: Floats  # (m, p)
    failed: Flags  # (m, p) by the peak tests
    seconds: Floats  # (m,) from images in memory to amplitudes
    frame_period: float | None
    windows: tuple[WindowQuality, ...]
    warnings: tuple[Notice, ...]
    usable: Flags  # (m,) whether a controller may act on the amplitudes
    rejected: Flags | None = None  # (m, p) by the gate, if there is one. They keep their readings
    novelty: Floats | None = None  # (m,) the gate's: near 1 for a flow like the training data
    latency: int = 0
    """The amplitudes from pair k are the estimate of frame k + latency."""
    signals: tuple[Signal, ...] = ()
    signal_values: Floats = field(
        default_factory=lambda: np.empty((0, 0))
    )  # (m, k), in their units

    @property
    def median_novelty(self) -> float | None:
        return None if self.novelty is None else float(np.median(self.novelty))

    @property
    def summary(self) -> str:
        """Sentences on the failed and the rejected readings, the novelty and the latency."""
        text = f"{100 * self.failed.mean():.3g} % of the readings failed."
        if self.rejected is not None:
            text += (
                f" The gate rejected another {100 * self.rejected.mean():.3g} %. The flow's "
                f"novelty is {self.median_novelty:.3g}, where 1 is typical."
            )
        text += f" The estimate was usable in {100 * self.usable.mean():.3g} % of the pairs."
        if self.latency:
            text += f" The amplitudes from pair k are a forecast of frame k + {self.latency}."
        return text

    @property
    def frame_seconds(self) -> float:
        return float(np.median(self.seconds))

    @property
    def timing(self) -> str:
        """A sentence that compares the time per frame with the rig's frame period."""
        took = (
            f"A frame took {1e3 * self.frame_seconds:.3g} ms here "
            f"({1 / self.frame_seconds:,.0f} per second)"
        )
        if self.frame_period is None:
            return f"{took}; the rig's frame rate is not known."
        period = f"the rig's frame period of {1e3 * self.frame_period:.3g} ms"
        load = self.frame_seconds / self.frame_period
        if load > 1:
            return f"{took}, which is {load:,.1f} times {period}."
        return f"{took}, which is within {period}."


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

    def restart(self) -> None:
        """Forget the earlier frames, as at the start of a run."""
        self.state = EstimatorState(self._estimator)

    def __call__(
        self, first: Image, second: Image, driven: Driven | None = None
    ) -> tuple[Peaks, Floats, Floats]:
        """The peaks, the readings (q,) and the amplitudes (r,) of the next frame."""
        peaks = self._correlator(first, second)
        velocities = (peaks.shifts * self._factors)[:, self._axes]
        velocities[~self._peak_test(peaks)] = np.nan
        readings = velocities.ravel()
        return peaks, readings, self.state(readings, driven)


def replay(
    layout: Layout,
    pairs: Sequence[Pair],
    options: ReplayOptions | None = None,
    progress: Progress = silent,
    selection: SnapshotRange = EVERY,
    commands: Floats | None = None,
) -> Replay:
    """Correlate the layout's windows in each selected pair, and run its gate and estimator.

    `commands` has a row for each of the pairs, selected or not.
    """
    rows = range(len(pairs))[slice(*selection)]
    if not rows:
        among = f" in this range of the {len(pairs):,}" if len(pairs) else ""
        raise DataError(f"There are no image pairs to replay{among}.")
    acting = None if commands is None else commands_at(commands, (rows,))
    result, _ = replay_runs(layout, pairs, (rows,), options or ReplayOptions(), progress, acting)
    return replace(result, warnings=(*result.warnings, *rate_warnings(layout, rows.step)))


def replay_runs(
    layout: Layout,
    pairs: Sequence[Pair],
    runs: Sequence[range],
    options: ReplayOptions,
    progress: Progress,
    commands: Floats | None = None,
) -> tuple[Replay, Output]:
    """Replay the pairs with these numbers, starting afresh at each run. Rates are not judged."""
    loop, rows = RigLoop(layout, options), [row for run in runs for row in run]
    starts, lengths = {run.start for run in runs}, tuple(map(len, runs))
    driven = list(map(Driven, *layout.estimator.driven(commands, lengths)))
    frames, seconds, gated = [], [], []
    for index, (row, pair) in enumerate(zip(rows, read_pairs(pairs, rows), strict=True)):
        progress(Step("Replaying", index, len(rows)))
        if index == 0:
            loop.expect(pair[0])
        loop.require_size(pair, row)
        if row in starts:
            loop(*pair)  # not timed, because the first call plans the FFTs
            loop.restart()
        start = time.perf_counter()
        frames.append(loop(*pair, driven[index]))
        seconds.append(time.perf_counter() - start)
        if isinstance(gate := loop.state.gate, GateState):
            gated.append((gate.rejected.copy(), gate.distance))
    peaks, readings, amplitudes = zip(*frames, strict=True)
    rejected, distances = map(np.array, zip(*gated, strict=True)) if gated else (None, None)
    latency = layout.estimator.latency
    output = Output(np.array(amplitudes), lengths, latency, rejected, distances)
    monitored = layout.monitor(np.array(readings), output)
    series = _gather(peaks, loop.shift_limits, options)
    wide = None if series.good.all() else _wide_search(loop, pairs, rows, options, progress)
    windows, warnings = review(layout, loop.shift_limits, series, wide, rejected)
    progress(Step("Replaying", len(rows), len(rows)))
    result = Replay(
        components=layout.components,
        amplitudes=output.amplitudes,
        readings=np.array(readings),
        shifts=series.shifts,
        peak_heights=series.heights,
        peak_ratios=series.ratios,
        failed=~series.good,
        seconds=np.array(seconds),
        frame_period=1 / layout.rig.frame_rate if layout.rig.frame_rate else None,
        windows=windows,
        warnings=(*warnings, *monitor_warnings(monitored)),
        usable=monitored.usable,
        rejected=rejected,
        novelty=monitored.novelty,
        latency=latency,
    )
    if layout.signals:
        values = layout.mean[:, 0] + output.amplitudes @ layout.modes[:, 0].T
        result = replace(result, signals=layout.signals, signal_values=values)
    return result, output


def _gather(peaks: Sequence[Peaks], shift_limits: Indices, options: ReplayOptions) -> PeakSeries:
    tests = (each.peak_test(shift_limits) for each in (options, ReplayOptions()))
    good, clear = (np.array([test(frame) for frame in peaks]) for test in tests)
    return PeakSeries(
        shifts=np.array([frame.shifts for frame in peaks]),
        heights=np.array([frame.heights for frame in peaks]),
        ratios=np.array([frame.ratios for frame in peaks]),
        good=good,
        clear=clear,
    )


def _wide_search(
    loop: RigLoop,
    pairs: Sequence[Pair],
    rows: Sequence[int],
    options: ReplayOptions,
    progress: Progress,
) -> PeakSeries:
    """Search a few pairs over an area wide enough to find the peaks of a wrong calibration."""
    windows = loop.places.windows
    radius = min(max(2 * np.abs(loop.shift_limits).max(), windows[0, 2:].max()), 128)
    # Very many windows get a shorter search, to bound the memory.
    radius = max(min(radius, math.isqrt(_WIDE_SEARCH_PIXELS // len(windows)) // 2), 1)
    limits = np.broadcast_to([-radius, radius], loop.shift_limits.shape)
    correlator = Correlator(windows, limits, loop.places.bounds)
    peaks = []
    for index in np.linspace(0, len(rows) - 1, min(len(rows), _WIDE_SEARCH_PAIRS)):
        progress(Step("Replaying", len(rows) - 1, len(rows)))
        peaks.append(correlator(*pairs[rows[round(index)]]))
    return _gather(peaks, limits, options)
