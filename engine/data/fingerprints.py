"""Short digests of snapshots, by which a layout knows the snapshots that it was trained on."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Indices
from engine.data.subsets import SnapshotSubset

_POINTS = 16


def fingerprints(subset: SnapshotSubset, field_points: Indices) -> NDArray[np.int32]:
    """(m, 2): 64 bits for each snapshot, from its values at a few of the field's points.

    They do not depend on the file, the run or the precision that a snapshot is stored in. They are
    zero for a snapshot that has no value at those points.
    """
    places = np.unique(np.linspace(0, len(field_points) - 1, _POINTS).round().astype(np.intp))
    readings = subset.as_measured().readings(field_points[places])
    with np.errstate(over="ignore"):
        # Adding zero turns -0 into 0.
        rows = np.where(np.isnan(readings), np.inf, readings + 0.0).astype("<f4")
    digests = b"".join(hashlib.blake2b(row.tobytes(), digest_size=8).digest() for row in rows)
    prints = np.frombuffer(digests, "<i4").reshape(-1, 2)
    return np.where(np.isnan(readings).all(axis=1, keepdims=True), 0, prints).astype(np.int32)


def count_known(prints: NDArray[np.int32], known: NDArray[np.int32]) -> int:
    """How many of the snapshots are among the known ones."""
    ours, theirs = (np.ascontiguousarray(each).view(np.int64) for each in (prints, known))
    return int((np.isin(ours, theirs) & (ours != 0)).sum())
