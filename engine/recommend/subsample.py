"""A sample of the training data, small enough to try dozens of candidates on.

Its size is bounded, so that a recommendation for a campaign on disk costs one further pass.
The values are as measured, with their gaps: each inner fold finds its own mean, fill and modes.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.parallel import for_blocks
from engine.base.progress import Progress
from engine.data.subsets import SnapshotSubset
from engine.pod.training import FieldRule, Training
from engine.selection.methods.shortlist import draw
from engine.selection.placement import Placement
from engine.settings.hyperparameters import DEFAULT_MODES

STAGE = "Trying methods"
_MAX_SNAPSHOTS = 1200
_MAX_VALUES = 4_000_000
# The sample, its folds' modes and their working copies take about this many bytes a value.
_BYTES_A_VALUE = 64
_MIN_STRETCHES, _MAX_STRETCHES = 4, 12


@dataclass(frozen=True, eq=False)
class Subsample:
    subset: SnapshotSubset
    rule: FieldRule
    placement: Placement


def subsample(
    training: Training, placement: Placement, count: int, progress: Progress
) -> Subsample:
    """The sample, and the constraints on `count` sensors in it."""
    subset = _stretches(training.subset)
    snapshots, _, components = subset.shape
    room = min(_MAX_VALUES, subset.memory // _BYTES_A_VALUE) // (snapshots * components)
    candidates, targets = _points(training, placement, max(room, 4 * count), progress)
    kept = candidates | targets
    kept[list(placement.pinned)] = True
    points = np.flatnonzero(kept)

    edges = np.cumsum((0, *subset.run_lengths)).tolist()
    sample = SnapshotSubset(
        _gather(subset, kept, progress),
        tuple(map(range, edges[:-1], edges[1:])),
        tuple(range(components)),
        subset.memory,
    )
    # The points have passed the rules on valid fractions already.
    rule = FieldRule(training.points[points], 0.0, 0.0, targets[points])
    return Subsample(sample, rule, _within(placement, points, candidates[points]))


def _stretches(subset: SnapshotSubset) -> SnapshotSubset:
    """All the snapshots, or evenly spread stretches of them."""
    if len(subset) <= _MAX_SNAPSHOTS:
        return subset
    count = min(max(len(subset.runs), _MIN_STRETCHES), _MAX_STRETCHES)
    length = _MAX_SNAPSHOTS // count
    starts = np.linspace(0, len(subset) - length, count).astype(int).tolist()
    runs = [run for start in starts for run in subset.between(start, start + length).runs]
    return replace(subset, runs=tuple(runs))


def _points(
    training: Training, placement: Placement, room: int, progress: Progress
) -> tuple[Flags, Flags]:
    """Where sensors may go, and an even sample of the field on which to measure the error."""
    if (placement.allowed | training.estimated).sum() <= room:
        return placement.allowed, training.estimated
    candidates, targets = np.zeros((2, len(placement.allowed)), dtype=bool)
    candidates[draw(training.pod(DEFAULT_MODES, progress), placement, room // 2)] = True
    field = np.random.default_rng(1).permutation(np.flatnonzero(training.estimated))
    targets[field[: room - candidates.sum()]] = True
    return candidates, targets


def _gather(subset: SnapshotSubset, kept: Flags, progress: Progress) -> Floats:
    pieces: list[Floats] = []
    for_blocks(
        lambda block: subset.read(block).compress(kept[block], axis=1),
        [block for block in subset.blocks() if kept[block].any()],
        progress,
        STAGE,
        pieces.append,
    )
    # In float64, so that the search does not depend on how the values were stored.
    return np.concatenate(pieces, axis=1, dtype=np.float64)


def _within(placement: Placement, points: Indices, allowed: Flags) -> Placement:
    return Placement(
        allowed,
        tuple(np.searchsorted(points, placement.pinned).tolist()),
        tuple(rule.among(points) for rule in placement.separations),
        None if placement.costs is None else placement.costs[points],
        placement.limit,
    )
