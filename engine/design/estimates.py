"""A layout's estimate of each snapshot, made without training on that snapshot where possible."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.parallel import sum_blocks
from engine.base.progress import Progress, Step, part
from engine.data.fingerprints import count_known, fingerprints
from engine.data.signals import TargetData
from engine.data.snapshots import Snapshots
from engine.data.subsets import EVERY, SnapshotSubset, zero_gaps
from engine.design.compatibility import inputs_for, truth_for
from engine.evaluation.model import Model
from engine.evaluation.outcome import Outcome
from engine.layout import Layout
from engine.pod.basis import Basis
from engine.pod.errors import Errors
from engine.settings.runs import runs_of

_STAGE = "Estimating each snapshot"


class Origin(Enum):
    """What made an estimate, and whether it had seen the snapshot."""

    HELD_OUT = "held out"
    """The design was repeated without the snapshot's fold."""
    UNSEEN = "not in the design"
    """The layout itself, which was not trained on the snapshot."""
    TRAINING = "training"
    """The layout itself, on snapshots of which it was trained on some or all."""


class FrameEstimate(NamedTuple):
    """The estimate of one snapshot over the whole plane, NaN where nothing is estimated."""

    field: Floats  # (n, s)
    mean: Floats  # (n, s) of the training snapshots; the error is relative to the fluctuation
    origin: Origin | None = None
    weights: Floats | None = None  # (n,) of the points in the error


class Trace(NamedTuple):
    """Measured and estimated values (m, k) of the same k quantities, NaN where there are none."""

    measured: Floats
    estimated: Floats


@dataclass(frozen=True, eq=False)
class _Stretch:
    """Snapshots that one estimator has estimated."""

    origin: Origin
    subset: SnapshotSubset
    """The measured values of what is estimated."""
    basis: Basis
    amplitudes: Floats  # (m, r) row k is of snapshot k, also with a latency
    errors: Errors

    def at_point(self, point: int) -> Trace:
        estimated = self.basis.mean[point] + self.amplitudes @ self.basis.modes[point].T
        if not self.basis.estimated[point]:
            estimated[:] = np.nan
        return Trace(self.subset.readings(np.array([point])), estimated)

    def projected_on(self, other: Basis, progress: Progress) -> Trace:
        """The amplitudes of another basis' modes. A gap counts in neither of the two fields."""
        own, subset = self.basis, self.subset
        common = Basis(other.mean, other.modes, other.estimated & own.estimated, other.weights)
        amplitudes = self.amplitudes.astype(subset.dtype)

        def project(block: slice) -> Floats:
            measured, gaps = common.deviations(subset, block)
            estimated = amplitudes @ own.rows(block, measured).T
            estimated += (own.mean[block] - other.mean[block]).ravel()
            vectors = estimated.reshape(len(subset), -1, subset.shape[2])
            vectors[:, ~common.estimated[block]] = 0
            if gaps is not None:
                zero_gaps(vectors, gaps)
            modes = common.rows(block, measured)
            return np.array(
                [common.weighted(each, block) @ modes for each in (measured, estimated)]
            )

        shape = 2, len(subset), other.modes.shape[2]
        measured, estimated = sum_blocks(project, common.blocks(subset), shape, progress, _STAGE)
        estimated[np.isnan(self.errors.by_snapshot)] = np.nan
        return Trace(measured, estimated)


class Estimates:
    """The estimates of m snapshots, in the order of time. Only `at_point` reads the data."""

    def __init__(
        self,
        layout: Layout,
        whole: SnapshotSubset,
        stretches: Sequence[_Stretch],
        progress: Progress,
    ) -> None:
        self.layout = layout
        self._stretches = stretches
        self._starts = np.cumsum([0, *(len(each.subset) for each in stretches)])
        rows = np.concatenate([each.subset.rows for each in stretches])
        self._order = np.argsort(rows)
        self.rows: Indices = rows[self._order]
        """(m,): the number of each snapshot in the whole data set."""
        runs = [run for each in stretches for run in each.subset.runs]
        if not all(each.subset.in_time_order for each in stretches):
            runs = list(whole.runs)
        self.run_lengths = tuple(map(len, sorted(runs, key=lambda run: run.start)))
        """The estimator starts again after each of these numbers of snapshots."""
        self.origins = frozenset(each.origin for each in stretches)
        self.errors = Errors.joined([each.errors for each in stretches]).by_snapshot[self._order]
        basis = layout.basis()
        self.amplitudes = self._joined(
            [
                each.projected_on(basis, part(progress, _STAGE, index, len(stretches)))
                for index, each in enumerate(stretches)
            ]
        )
        """Of the layout's modes. Each fold has modes of its own, which could not be joined."""

    def at_point(self, point: int, progress: Progress) -> Trace:
        """The components at one point of the plane."""
        traces = []
        for done, stretch in enumerate(self._stretches):
            progress(Step("Reading the point", done, len(self._stretches)))
            traces.append(stretch.at_point(point))
        return self._joined(traces)

    def frame(self, row: int) -> FrameEstimate | None:
        """The estimate of one snapshot of the data set, or None if it is not among `rows`."""
        index = int(np.searchsorted(self.rows, row))
        if index == len(self.rows) or self.rows[index] != row:
            return None
        index = int(self._order[index])
        which = int(np.searchsorted(self._starts, index, side="right")) - 1
        stretch = self._stretches[which]
        basis, amplitudes = stretch.basis, stretch.amplitudes[index - self._starts[which]]
        mean = np.where(basis.estimated[:, None], basis.mean, np.nan)
        modes = basis.rows(slice(None), basis.modes)
        fluctuation = (modes @ amplitudes.astype(modes.dtype)).reshape(mean.shape)
        return FrameEstimate(mean + fluctuation, mean, stretch.origin, basis.weights)

    def _joined(self, traces: Sequence[Trace]) -> Trace:
        return Trace(*(np.concatenate(parts)[self._order] for parts in zip(*traces, strict=True)))


def designed_on(layout: Layout, snapshots: Snapshots) -> bool:
    """Whether the layout's training snapshots were chosen from this data set."""
    return layout.source.checksum == snapshots.source.checksum


def snapshots_to_estimate(
    layout: Layout, snapshots: Snapshots, memory: int | None = None
) -> SnapshotSubset:
    """All snapshots or, of the layout's own data, all that are in step with its training."""
    own = layout.settings.snapshots if designed_on(layout, snapshots) else EVERY
    start, _, step = slice(*own).indices(len(snapshots))
    selection = start % step, None, step
    return inputs_for(layout, snapshots, selection, memory)


def estimate_each(
    layout: Layout,
    snapshots: Snapshots,
    folds: Sequence[Outcome],
    progress: Progress,
    memory: int | None = None,
    target: TargetData | None = None,
) -> Estimates:
    """The folds estimate the training snapshots, if there are folds, and the layout the others."""
    subset = snapshots_to_estimate(layout, snapshots, memory)

    def by_layout(places: Flags, origin: Origin) -> list[_Stretch]:
        chosen = subset.only(places)
        if not len(chosen):
            return []
        truth = truth_for(layout, snapshots, chosen, target)
        return [_by_layout(layout, chosen, truth, origin, progress)]

    trained = np.isin(subset.rows, training_rows(layout, snapshots))
    if not trained.any() and _holds_training_snapshots(layout, subset):
        trained[:] = True
    seen = [_by_fold(fold, progress) for fold in folds] or by_layout(trained, Origin.TRAINING)
    return Estimates(layout, subset, [*seen, *by_layout(~trained, Origin.UNSEEN)], progress)


def training_rows(layout: Layout, snapshots: Snapshots) -> Indices:
    """The snapshots that the layout was trained on. Empty for another data set."""
    if not designed_on(layout, snapshots):
        return np.empty(0, np.intp)
    settings = layout.settings
    rows = np.arange(len(snapshots))[slice(*settings.snapshots)]
    excluded = (run.rows for run in runs_of(snapshots, settings) if not run.included)
    return np.setdiff1d(rows, [row for run in excluded for row in run])


def _holds_training_snapshots(layout: Layout, subset: SnapshotSubset) -> bool:
    known = layout.training_fingerprints
    return (
        known is not None
        and count_known(fingerprints(subset, layout.fingerprint_points), known) > 0
    )


def _by_fold(fold: Outcome, progress: Progress) -> _Stretch:
    trial, target = fold.trial, fold.trial.training.target
    basis = target.basis(target.pod(trial.hyperparameters.modes, progress), progress)
    truth = target.subset.like(trial.test)
    return _Stretch(Origin.HELD_OUT, truth, basis, fold.output.estimates(), fold.errors)


def _by_layout(
    layout: Layout,
    sensed: SnapshotSubset,
    truth: SnapshotSubset,
    origin: Origin,
    progress: Progress,
) -> _Stretch:
    amplitudes = Model(layout.sensors, layout.estimator).estimates(sensed)
    errors = layout.scorer(truth, progress).errors(amplitudes, progress)
    return _Stretch(origin, truth, layout.basis(), amplitudes, errors)
