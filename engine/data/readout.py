"""The pixels that a camera must read. Its frame rate goes with the number of their rows.

A span is a first pixel, and the one after the last.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Indices


@dataclass(frozen=True)
class Band:
    top: int
    height: int


@dataclass(frozen=True)
class Readout:
    """A readout image is these bands, stacked from the top."""

    left: int
    width: int
    bands: tuple[Band, ...]

    @classmethod
    def holding(cls, spans: Indices, bands: int, image_size: tuple[int, int]) -> "Readout":
        """The smallest one of at most so many bands, for the `spans_of` some sensors."""
        columns, rows = np.minimum(spans, np.array(image_size)[:, None]).transpose(1, 0, 2)
        left, right = int(columns.min()), int(columns.max())
        found = (Band(top, bottom - top) for top, bottom in covering(rows, bands).tolist())
        return cls(left, right - left, tuple(found))

    @property
    def rows(self) -> int:
        return sum(band.height for band in self.bands)


def spans_of(windows: Indices, areas: Indices | None, steps: tuple[int, int]) -> Indices:
    """(p, 2, 2): the columns and the rows of each window and its search area, in whole steps."""
    # A window can lie partly outside its own search area.
    boxes = np.stack([windows] if areas is None else [windows, areas])
    first, last = boxes[..., :2].min(axis=0), (boxes[..., :2] + boxes[..., 2:]).max(axis=0)
    return np.stack([first // steps * steps, -(-last // steps) * steps], axis=2)


def covering(spans: Indices, bands: int) -> Indices:
    """At most so many spans, from the top, that hold these (k, 2) in the fewest rows."""
    tops, bottoms, gaps = _gaps(spans)
    cuts = np.argsort(-gaps, kind="stable")[: bands - 1]
    cuts = np.sort(cuts[gaps[cuts] > 0])
    return np.column_stack([tops[np.r_[0, cuts + 1]], bottoms[np.r_[cuts, -1]]])


def rows_needed(spans: Indices, bands: int) -> Indices:
    """The rows of `covering`, for each set of spans (..., k, 2): all but the widest gaps."""
    tops, bottoms, gaps = _gaps(spans)
    skipped = np.sort(gaps)[..., ::-1][..., : bands - 1].sum(axis=-1)
    return np.asarray(bottoms[..., -1] - tops[..., 0] - skipped)


def _gaps(spans: Indices) -> tuple[Indices, Indices, Indices]:
    """The tops and the bottoms, each in order, and the rows between them that no span covers."""
    tops, bottoms = np.sort(spans[..., 0]), np.sort(spans[..., 1])
    return tops, bottoms, np.maximum(tops[..., 1:] - bottoms[..., :-1], 0)
