"""Replay: running a layout on recorded image pairs, as the rig will."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import DataError
from engine.base.notices import Notice
from engine.base.progress import Progress, Step, silent
from engine.data.commands import commands_at
from engine.data.source import Signal
from engine.data.subsets import EVERY, SnapshotRange
from engine.estimation.estimator import Driven, Output
from engine.layout import Layout
from engine.sppiv.background import background_warnings, learn_background
from engine.sppiv.correlation import Correlator, Peaks
from engine.sppiv.pairs import Pair, read_pairs
from engine.sppiv.replay_options import ReplayOptions
from engine.sppiv.replay_review import (
    PeakSeries,
    WindowQuality,
    monitor_warnings,
    rate_warnings,
    review,
)
from engine.sppiv.rig_loop import Frame, RigLoop

# How many pairs are searched again over a wide area, to find out why a window failed.
_WIDE_SEARCH_PAIRS = 5
_WIDE_SEARCH_PIXELS = 2_000_000


@dataclass(frozen=True, eq=False)
class Replay:
    """The results of replaying m image pairs."""

    components: tuple[str, ...]
    amplitudes: Floats  # (m, r)
    readings: Floats  # (m, q) in the data's unit, NaN where they failed
    shifts: Floats  # (m, p, 2) of the highest peak, failed or not: columns right, rows down
    peak_heights: Floats  # (m, p)
    peak_ratios: Floats  # (m, p)
    failed: Flags  # (m, p) where the peak gave no reading
    weak: Flags  # (m, p) the peaks that gave one only because they agree with the others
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
        if self.weak.any():
            text += f" Weak peaks that agree with the others gave {100 * self.weak.mean():.3g} %."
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
    lengths = tuple(map(len, runs))
    notes = tuple(background_warnings(lengths)) if options.subtract_background else ()
    driven = map(Driven, *layout.estimator.driven(commands, lengths))
    loop.expect(pairs[rows[0]][0])

    def read(run: range, stage: str, done: int) -> Iterator[Pair]:
        for index, (row, pair) in enumerate(zip(run, read_pairs(pairs, run), strict=True)):
            progress(Step(stage, done + index, len(rows)))
            loop.require_size(pair, row)
            yield pair

    frames, seconds = list[Frame](), list[float]()
    backgrounds: dict[range, Pair] = {}
    for run in runs:
        if options.subtract_background:
            backgrounds[run] = learn_background(read(run, "Finding the background", len(seconds)))
            loop.subtract(backgrounds[run])
        for index, pair in enumerate(read(run, "Replaying", len(seconds))):
            if index == 0:
                loop(*pair)  # not timed, because the first call plans the FFTs
                loop.restart()
            start = time.perf_counter()
            frames.append(loop(*pair, next(driven)))
            seconds.append(time.perf_counter() - start)
    peaks, weak, readings, amplitudes, *gated = zip(*frames, strict=True)
    rejected, distances = map(np.array, gated) if layout.estimator.gate else (None, None)
    latency = layout.estimator.latency
    output = Output(np.array(amplitudes), lengths, latency, rejected, distances)
    monitored = layout.monitor(np.array(readings), output)
    series = _gather(peaks, loop.shift_limits, options)
    series, wide = replace(series, good=series.good | weak), None
    if not series.good.all():
        wide = _wide_search(loop, pairs, rows, backgrounds, options, progress)
    windows, warnings = review(
        layout, loop.shift_limits, series, wide, rejected, options.subtract_background
    )
    progress(Step("Replaying", len(rows), len(rows)))
    result = Replay(
        components=layout.components,
        amplitudes=output.amplitudes,
        readings=np.array(readings),
        shifts=series.shifts,
        peak_heights=series.heights,
        peak_ratios=series.ratios,
        failed=~series.good,
        weak=np.array(weak),
        seconds=np.array(seconds),
        frame_period=1 / layout.rig.frame_rate if layout.rig.frame_rate else None,
        windows=windows,
        warnings=(*warnings, *notes, *monitor_warnings(monitored)),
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
    backgrounds: dict[range, Pair],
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
        row = rows[round(index)]
        for run, background in backgrounds.items():
            if row in run:
                correlator.subtract(*background)
        peaks.append(correlator(*pairs[row]))
    return _gather(peaks, limits, options)
