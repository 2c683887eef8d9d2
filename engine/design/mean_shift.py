"""Whether the mean flow of a checked run is still the one that a layout was trained on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base.notices import Notice
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from engine.data.statistics import RunMeans
from engine.data.subsets import SnapshotSubset, gaps_in
from engine.layout import Layout
from engine.pod.basis import Basis, snapshot_squares

# The shift's energy, over that of the fluctuations.
_MOVED = 0.2
# The mean of m independent snapshots is off by 1 / m. Neighbours are alike, so allow several times.
_CHANCE = 10.0
_SNAPSHOTS_FOR_SCALE = 100


def mean_shift_warnings(
    layout: Layout,
    snapshots: Snapshots,
    sensed: SnapshotSubset,
    means: RunMeans,
    progress: Progress,
) -> Iterator[Notice]:
    """One warning that names the run whose mean has moved most. `means` are those of `sensed`."""
    if layout.target and layout.has_several_runs:
        return  # It does not record how far the means of its own runs lay apart.
    basis = _sensed_basis(layout)
    shifts = {}
    for number, _, run in sensed.by_run():
        shift = np.nan_to_num(means[number] - basis.mean)[basis.estimated]
        weights = np.ones(len(shift)) if layout.target or layout.weights is None else layout.weights
        if layout.has_several_runs:
            # The differences between the training runs' means lie in the modes.
            shift -= layout.modes @ np.einsum("n,ns,nsr->r", weights, shift, layout.modes)
        about_own, sample = replace(basis, mean=means[number]), run.between(0, _SNAPSHOTS_FOR_SCALE)
        fluctuation = snapshot_squares(sample, about_own, None, progress).mean()
        energy = weights @ np.square(shift).sum(axis=1)
        if energy > (_MOVED + _CHANCE / len(run)) * fluctuation > 0:
            shifts[number] = energy / fluctuation
    if shifts:
        worst = max(shifts, key=shifts.__getitem__)
        which = f" of {snapshots.run_names[worst - 1]}" if len(snapshots.run_lengths) > 1 else ""
        yield Notice(
            "mean-moved",
            f"The mean flow{which} has moved from the layout's, by {np.sqrt(shifts[worst]):.2g} "
            "times the RMS fluctuation. Check the condition and the camera, or train on this "
            "condition too.",
        )


def _sensed_basis(layout: Layout) -> Basis:
    if layout.target is None:
        return layout.basis()
    mean = layout.target.sensed_mean
    return Basis(np.nan_to_num(mean), np.empty((*mean.shape, 0)), ~gaps_in(mean))
