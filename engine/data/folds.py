"""The ways to cut snapshots into folds. A fold is always a start and a stop in its subset."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import TypeAlias

from engine.base.errors import SettingsError
from engine.base.notices import Remedy
from engine.data.subsets import SnapshotSubset

FoldEnds: TypeAlias = tuple[tuple[int, int], ...]

TIME, RUN, SWEEP = "time", "run", "sweep"
DEFAULT_FOLDS = 5
FOLD_BY_TIME = Remedy.setting("Fold by time", fold_by=TIME)


def in_folds(subset: SnapshotSubset, fold_by: str, wanted: int) -> tuple[SnapshotSubset, FoldEnds]:
    """The snapshots, in an order in which each fold is contiguous, and the folds."""
    if fold_by == RUN:
        lengths = [len(run) for _, _, run in subset.by_run()]
        if len(lengths) < 2:
            raise SettingsError(
                "Folds by run need two or more runs, but the chosen snapshots are of one. Add or "
                "include another run, as a folder or a file of its own.",
                FOLD_BY_TIME,
            )
        return subset, _ends(lengths) if wanted else ()
    contiguous = contiguous_folds(len(subset), wanted)
    if fold_by == TIME:
        return subset, contiguous
    # Whatever tunes itself on contiguous fifths of this order is then interleaved too.
    count = len(contiguous) or DEFAULT_FOLDS
    folds = [subset.every(count, k) for k in sorted(range(count), key=lambda k: k % DEFAULT_FOLDS)]
    dealt = replace(subset, runs=tuple(r for fold in folds for r in fold.runs), in_time_order=False)
    return dealt, _ends(map(len, folds)) if contiguous else ()


def contiguous_folds(snapshots: int, wanted: int) -> FoldEnds:
    """As many as are wanted, if each can hold out one snapshot and train on two.

    The first ones are a snapshot longer where that is needed.
    """
    count = min(wanted, snapshots)
    if not count or snapshots - math.ceil(snapshots / count) < 2:
        return ()
    return _ends(len(range(k, snapshots, count)) for k in range(count))


def _ends(lengths: Iterable[int]) -> FoldEnds:
    return tuple(pairwise(accumulate(lengths, initial=0)))
