"""Image pairs, and the snapshots that they belong to."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.notices import Notice
from engine.data.subsets import SnapshotRange
from engine.sppiv.correlation import Image
from engine.sppiv.robust import correlation

Pair: TypeAlias = tuple[Image, Image]

_MIN_PAIRS_TO_JUDGE = 8
_MIN_CORRELATION = 0.25
# Noise can make a neighbouring snapshot of a slow flow correlate this much better.
_CORRELATION_MARGIN = 0.02


def rows_with_images(snapshots: int, pairs: int, selection: SnapshotRange) -> range:
    """The numbers of the selected snapshots that have a pair. Pair k belongs to snapshot k."""
    chosen = range(snapshots)[slice(*selection)]
    rows = range(chosen.start, min(chosen.stop, pairs), chosen.step)
    if not rows:
        raise DataError(
            f"None of the selected snapshots has images: there are {snapshots:,} snapshots and "
            f"{pairs:,} image pairs, and pair k belongs to snapshot k."
        )
    return rows


def read_pairs(pairs: Sequence[Pair], rows: Sequence[int]) -> Iterator[Pair]:
    """The pairs with these ascending numbers."""
    # A recording that is read from end to end opens each file only once.
    return iter(pairs) if len(rows) == len(pairs) else (pairs[row] for row in rows)


def pairing_warnings(readings: Floats, vectors: Floats) -> Iterator[Notice]:
    """A warning if readings (m, q) from images do not follow the vectors of the same snapshots."""
    if len(readings) < _MIN_PAIRS_TO_JUDGE:
        return
    measured, given = readings.T[..., None], vectors.T[..., None]
    own = correlation(measured, given)
    neighbours = (
        correlation(measured[:, 1:], given[:, :-1]),
        correlation(measured[:, :-1], given[:, 1:]),
    )
    if max(neighbours) > max(own + _CORRELATION_MARGIN, _MIN_CORRELATION):
        finding = "follow the vectors of neighbouring snapshots better than their own"
    elif own < _MIN_CORRELATION:
        finding = f"do not follow the vectors at the sensors: their correlation is {own:z.2f}"
    else:
        return
    advice = "Check that pair k belongs to snapshot k, and calibrate the rig from these images."
    yield Notice("image-mismatch", f"The readings from the images {finding}. {advice}")
