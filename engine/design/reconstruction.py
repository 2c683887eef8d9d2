"""A layout's estimated fields as a data set, whose values are computed as they are read."""

from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.notices import Notice
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.source import Source
from engine.data.subsets import SnapshotSubset
from engine.estimation.estimator import Output
from engine.evaluation.model import Model
from engine.evaluation.quality import forecast
from engine.layout import Layout

FORMAT = "reconstruction"


class _EstimatedValues:
    """`mean + modes @ a` for a block of snapshots and points, NaN where nothing is estimated."""

    def __init__(self, layout: Layout, amplitudes: Floats, like: SnapshotSubset) -> None:
        self._layout, self._amplitudes = layout, amplitudes
        self.shape: tuple[int, ...] = len(like), len(layout.estimated.plane), layout.mean.shape[1]
        self.dtype = like.dtype

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        layout, amplitudes = self._layout, self._amplitudes[key[0]]
        start, stop, _ = key[1].indices(self.shape[1])
        inside = slice(*np.searchsorted(layout.field_points, (start, stop)))
        fluctuations = np.tensordot(amplitudes, layout.modes[inside], axes=(1, 2))
        values = np.full((len(amplitudes), stop - start, self.shape[2]), np.nan, self.dtype)
        values[:, layout.field_points[inside] - start] = layout.mean[inside] + fluctuations
        return values


def reconstruct(
    layout: Layout, snapshots: Snapshots, subset: SnapshotSubset, amplitudes: Floats | None = None
) -> Snapshots:
    """The layout's estimates of a subset of the snapshots: snapshot k is the estimate of its k.

    `amplitudes` (m, r) are the estimator's output for other readings than the subset's own.
    With a latency, the first snapshots of each run have no estimate, and are NaN.
    """
    if amplitudes is None:
        estimates = Model(layout.sensors, layout.estimator).estimates(subset)
    else:
        estimates = Output(amplitudes, subset.run_lengths, layout.estimator.latency).estimates()
    runs, lengths = np.unique(subset.run_numbers - 1, return_counts=True)
    names, rate = snapshots.run_names, snapshots.rig.frame_rate
    return Snapshots(
        _EstimatedValues(layout, estimates, subset),
        layout.estimated.plane,
        layout.estimated.components,
        layout.target.unit if layout.target else layout.unit or snapshots.unit,
        run_lengths=tuple(lengths.tolist()),
        rig=replace(
            Rig() if layout.target else snapshots.rig,
            frame_rate=rate and rate / subset.runs[0].step,
        ),
        source=Source(
            FORMAT,
            tuple(f"{names[run]}, reconstructed" for run in runs),
            synthetic=snapshots.source.synthetic,
            warnings=(_notice(layout),),
        ),
        breaks=tuple(np.setdiff1d(np.cumsum(subset.run_lengths), np.cumsum(lengths)).tolist()),
    )


def _notice(layout: Layout) -> Notice:
    latency = layout.estimator.latency
    kind = forecast(latency) if latency else "an estimate"
    return Notice(
        "not-measured",
        f"These fields were not measured: each is {kind}, from {len(layout.sensors):,} of the "
        f"{len(layout.plane):,} points.",
    )
