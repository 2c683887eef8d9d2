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
from engine.pod.field_rule import FieldRule
from engine.pod.training import Target, Training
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
    target: tuple[SnapshotSubset, FieldRule | None] | None
    """A target's own sample, for `train_target`."""


def subsample(
    training: Training, placement: Placement, count: int, progress: Progress
) -> Subsample:
    """The sample, and the constraints on `count` sensors in it."""
    subset = _stretches(training.subset)
    room, candidates = max(_room(subset), 4 * count), placement.allowed
    if (candidates | training.estimated).sum() > room:
        candidates = np.zeros_like(candidates)
        candidates[draw(training.pod(DEFAULT_MODES, progress), placement, room // 2)] = True
        room -= int(candidates.sum())
    scored, weights = _some_of(training, room)
    kept = candidates | scored
    kept[list(placement.pinned)] = True
    points = np.flatnonzero(kept)
    # The points have passed the rules on valid fractions already.
    rule = FieldRule(training.points[points], 0.0, 0.0, scored[points], _at(weights, points))
    return Subsample(
        _gather(subset, kept, progress),
        rule,
        replace(placement.among(points), allowed=candidates[points]),
        None if training.target is training else _target_sample(training.target, subset, progress),
    )


def _room(subset: SnapshotSubset) -> int:
    """How many points of these snapshots a sample may hold."""
    snapshots, _, components = subset.shape
    return min(_MAX_VALUES, subset.memory // _BYTES_A_VALUE) // (snapshots * components)


def _target_sample(
    target: Target, sensed: SnapshotSubset, progress: Progress
) -> tuple[SnapshotSubset, FieldRule | None]:
    subset = target.subset.like(sensed)
    if not isinstance(target, Training):
        return _gather(subset, target.estimated, progress), None
    kept, weights = _some_of(target, max(_room(subset), 1))
    rule = FieldRule(target.points[kept], 0.0, 0.0, weights=_at(weights, kept))
    return _gather(subset, kept, progress), rule


def _some_of(field: Training, count: int) -> tuple[Flags, Floats | None]:
    """A sample of the estimated points, and the weights with which it stands for them all."""
    points, weights = np.flatnonzero(field.estimated), field.weights
    some, random = np.zeros_like(field.estimated), np.random.default_rng(1)
    if weights is None or count >= len(points):
        some[random.permutation(points)[:count]] = True
        return some, weights
    # Priority sampling (Duffield et al., 2007): large cells are kept, and small ones drawn.
    priorities = weights[points] / (1 - random.random(len(points)))
    order = np.argsort(-priorities)
    some[points[order[:count]]] = True
    return some, np.maximum(weights, priorities[order[count]])


def _at(weights: Floats | None, points: Indices | Flags) -> Floats | None:
    return None if weights is None else weights[points]


def _stretches(subset: SnapshotSubset) -> SnapshotSubset:
    """All the snapshots, or evenly spread stretches of them."""
    if len(subset) <= _MAX_SNAPSHOTS:
        return subset
    count = min(max(len(subset.runs), _MIN_STRETCHES), _MAX_STRETCHES)
    length = _MAX_SNAPSHOTS // count
    starts = np.linspace(0, len(subset) - length, count).astype(int).tolist()
    runs = [run for start in starts for run in subset.between(start, start + length).runs]
    return replace(subset, runs=tuple(runs))


def _gather(subset: SnapshotSubset, kept: Flags, progress: Progress) -> SnapshotSubset:
    """A copy in memory of the kept points."""
    pieces: list[Floats] = []
    for_blocks(
        lambda block: subset.read(block).compress(kept[block], axis=1),
        [block for block in subset.blocks() if kept[block].any()],
        progress,
        STAGE,
        pieces.append,
    )
    # In float64, so that the search does not depend on how the values were stored.
    values = np.concatenate(pieces, axis=1, dtype=np.float64)
    edges = np.cumsum((0, *subset.run_lengths)).tolist()
    runs = tuple(map(range, edges[:-1], edges[1:]))
    components = tuple(range(values.shape[2]))
    return SnapshotSubset(values, runs, components, subset.memory, all_commands=subset.commands)
