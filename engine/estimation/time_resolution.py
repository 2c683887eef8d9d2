"""Whether the data is time-resolved: whether one snapshot helps to predict the next."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.base.errors import DataError
from engine.base.progress import Progress, silent
from engine.data.snapshots import Snapshots
from engine.data.subsets import SnapshotSubset
from engine.estimation.lags import ages
from engine.estimation.ridge import regress
from engine.pod.field_rule import FieldRule
from engine.pod.training import Training
from engine.settings.hyperparameters import DEFAULT_MODES

_PAIRS_A_MODE = 5
_MIN_PAIRS = 10
# Once their mean is removed, the snapshots of a shorter run always predict each other.
_SHORTEST_RUN = 6
_FOLDS = 5
# The fraction of the leading modes' energy that the previous snapshot must predict.
_MIN_SKILL = 0.2
_SAMPLE_SNAPSHOTS, _SAMPLE_POINTS = 500, 2000


def is_time_resolved(training: Training, progress: Progress, modes: int = 0) -> bool:
    """Whether the leading amplitudes can be predicted from the previous snapshot's.

    A prediction, tried on pairs that it was not fitted to, also finds a wave that moves a quarter
    of its length a frame, whose snapshots are uncorrelated. Give the design's number of `modes`, if
    it is known, so that its POD serves here too.
    """
    lengths = training.subset.run_lengths
    later = np.flatnonzero((ages(lengths) > 0) & (np.repeat(lengths, lengths) >= _SHORTEST_RUN))
    if len(later) < _MIN_PAIRS or not training.subset.in_time_order:
        return False
    count = max(modes, min(DEFAULT_MODES, training.affordable_modes()))
    amplitudes = training.pod(count, progress).amplitudes
    amplitudes = amplitudes[:, :DEFAULT_MODES].copy()
    # Runs of different conditions differ in their means, which is no sign of time resolution.
    for start, stop in pairwise(np.cumsum((0, *lengths))):
        amplitudes[start:stop] -= amplitudes[start:stop].mean(axis=0)
    amplitudes = amplitudes[:, : len(later) // _PAIRS_A_MODE]
    before, after = amplitudes[later - 1], amplitudes[later]
    noise = np.square(before).mean() * before.shape[1] / len(later)
    missed = 0.0
    for held in np.array_split(np.arange(len(later)), _FOLDS):
        step = regress(np.delete(before, held, axis=0), np.delete(after, held, axis=0), noise)
        missed += np.square(after[held] - before[held] @ step).sum()
    return bool(missed < (1 - _MIN_SKILL) * np.square(after).sum())


def seems_time_resolved(snapshots: Snapshots) -> bool:
    """The same test on a sample from the start of a recording, before any design."""
    start = SnapshotSubset.of(snapshots, snapshots.components, (0, _SAMPLE_SNAPSHOTS, None))
    step = -(-len(snapshots.plane) // _SAMPLE_POINTS)
    # Each block is copied, so that the rest of it can be freed.
    pieces = [start.read(block)[:, -block.start % step :: step].copy() for block in start.blocks()]
    sample = replace(start, values=np.concatenate(pieces, axis=1))
    try:
        training = Training(sample, FieldRule(snapshots.plane.points[::step]), silent)
        return is_time_resolved(training, silent)
    except DataError:
        return False  # the design says what is wrong with such data
