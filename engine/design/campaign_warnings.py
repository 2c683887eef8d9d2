"""Warnings about runs, sweeps and weights, where the usual error is not the one that applies."""

import math
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Floats
from engine.base.notices import Notice
from engine.data.folds import SWEEP, TIME
from engine.data.snapshots import common_rate
from engine.design.case import Case
from engine.evaluation.quality import Scores, is_much_higher
from engine.settings.runs import PER_RUN, runs_of
from engine.settings.settings import AREA

# A run is short with fewer snapshots than this, and under a quarter of those of the longest.
_SHORT_RUN = 30
# A measured angle has noise, so it may step back by this fraction of the way that it goes forward.
_BACKWARD_FRACTION = 0.05
_FEWEST_STEPS = 5


def flattery_warnings(scores: Scores) -> Iterator[Notice]:
    """If the error is much higher by area, or within the runs."""
    if is_much_higher(scores.by_area, scores.error):
        yield Notice(
            "error-by-area",
            f"The error is {scores.by_area:.3f} by area, and only {scores.error:.3f} by "
            "points, which favours the fine parts of the mesh. Design with weights by area.",
        )
    if is_much_higher(scores.within_runs, scores.error):
        yield Notice(
            "error-within-runs",
            f"The error is {scores.within_runs:.3f} within a run. The {scores.error:.3f} "
            "counts the differences between mean flows as recovered, which a rig at one "
            "condition does not gain from.",
        )


def campaign_warnings(case: Case) -> Iterator[Notice]:
    """Those about the settings for runs, folds and weights."""
    settings, snapshots = case.settings, case.snapshots
    runs = runs_of(snapshots, settings)
    is_numbered = settings.exclude_runs or any(getattr(settings, name) for name in PER_RUN)
    if is_numbered and any(each.code == "skipped-run" for each in snapshots.source.warnings):
        listed = ", ".join(f"{k} is {name}" for k, name in enumerate(snapshots.run_names, start=1))
        yield Notice("skipped-run", f"Runs are counted without those that were skipped: {listed}.")
    yield from _short_run_warnings(case)
    for run, stated in zip(runs, snapshots.rates, strict=True):
        if run.rate and stated and not math.isclose(run.rate, stated, rel_tol=0.01):
            yield Notice(
                "recording-rate",
                f"The files state {stated:g} Hz, but the recording rate is given as "
                f"{run.rate:g} Hz.",
            )
    has_times = snapshots.instants and snapshots.instants.in_seconds
    if settings.fold_by == SWEEP and (has_times or any(run.rate for run in runs)):
        yield Notice(
            "sweep-of-times",
            "The snapshots have times or a rate. If neighbouring ones are alike because the flow "
            "had no time to change, the folds of a sweep share them, and the error is too low.",
        )
    if settings.weights == AREA:
        yield from _weight_warnings(case)


def mixed_rate_warnings(case: Case) -> Iterator[Notice]:
    """For an estimator that depends on time."""
    runs = runs_of(case.snapshots, case.settings)
    if not (known := [run for run in runs if run.included and run.rate]):
        return
    if (rate := common_rate(run.rate for run in known)) is None:
        slow, *_, fast = sorted(known, key=lambda run: run.rate or 0.0)
        yield Notice(
            "mixed-rates",
            f"{slow.name} was recorded at {slow.rate:g} Hz and {fast.name} at {fast.rate:g} Hz. "
            "An estimator that uses earlier frames, or forecasts, holds for one rate only, so a "
            "rig will not reach this error. Include only runs of one rate, or use ridge with no "
            "latency.",
        )
        return
    if unknown := [run.name for run in runs if run.included and not run.rate]:
        text = f"No rate is known for {', '.join(unknown)}, so the others' {rate:g} Hz is assumed."
        yield Notice("mixed-rates", text)
    for run in runs:
        if run.rate and common_rate([run.rate, rate]) is None:
            yield Notice(
                "mixed-rates",
                f"The excluded run {run.name} was recorded at {run.rate:g} Hz, but the estimator "
                f"is for {rate:g} Hz. That raises this run's error.",
            )


def _short_run_warnings(case: Case) -> Iterator[Notice]:
    lengths = {number: len(run) for number, _, run in case.training.subset.by_run()}
    for run in runs_of(case.snapshots, case.settings):
        if 0 < lengths.get(run.number, 0) < min(_SHORT_RUN, max(lengths.values()) / 4):
            yield Notice(
                "short-run",
                f"{run.name} has only {lengths[run.number]} of the snapshots. Its mean is mostly "
                "fluctuation, so the error within runs is too high. Exclude it.",
            )


def sweep_hint(case: Case) -> Notice | None:
    """A warning if a signal only rises or only falls in each run, and the folds are blocks."""
    if not case.signals or case.settings.fold_by != TIME or not case.folds:
        return None
    signals = np.arange(len(case.signals))
    runs = [run.readings(signals) for _, _, run in case.training.target.subset.by_run()]
    for index, signal in enumerate(case.signals):
        if all(_is_monotonic(values[:, index]) for values in runs):
            return Notice(
                "try-sweep",
                f"The signal '{signal.name}' only rises or only falls, as in a sweep. Contiguous "
                "folds then ask for values that training never saw, so the error may be far too "
                "high. If this is no time series, fold it as a sweep.",
            )
    return None


def _is_monotonic(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    backward, forward = sorted((steps[steps > 0].sum(), -steps[steps < 0].sum()))
    is_long = np.count_nonzero(steps) >= _FEWEST_STEPS
    return bool(is_long and backward < _BACKWARD_FRACTION * forward)


def _weight_warnings(case: Case) -> Iterator[Notice]:
    target = case.training.target
    if target.weights is None and case.training.weights is None:
        yield Notice(
            "unused-setting",
            "The weights have no effect, because the points are named channels or evenly spaced.",
        )
    elif target.weights is not None and (count := (target.weights[target.estimated] == 0).sum()):
        yield Notice(
            "no-area",
            f"{count:,} points have no area, because they belong to no cell or lie apart from "
            "the others. They are estimated, but count in no error.",
        )
