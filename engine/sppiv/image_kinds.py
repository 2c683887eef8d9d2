"""The two kinds of image that a layout runs on: the camera's whole image, and its readout."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Indices
from engine.data.readout import Readout

Size = tuple[int, int]


@dataclass(frozen=True, eq=False)
class WindowPlaces:
    """Where the windows lie in one kind of image."""

    size: Size
    windows: Indices  # (p, 4) left, top, width and height
    bounds: Indices  # (p, 2, 2) by axis, the span of pixels that each window's search may read


def in_whole_image(windows: Indices, size: Size) -> WindowPlaces:
    bounds = np.broadcast_to([(0, size[0]), (0, size[1])], (len(windows), 2, 2))
    return WindowPlaces(size, windows, bounds)


def in_readout(windows: Indices, readout: Readout) -> WindowPlaces:
    """A search ends at the edge of its band, because the next row is from somewhere else."""
    tops, heights = band_rectangles(readout)[:, 1::2].T
    band = np.searchsorted(tops, windows[:, 1], side="right") - 1
    ends = np.cumsum(heights)[band]
    starts = ends - heights[band]
    moved = windows.copy()
    moved[:, 0] -= readout.left
    moved[:, 1] += starts - tops[band]
    columns = np.broadcast_to([0, readout.width], (len(windows), 2))
    bounds = np.stack([columns, np.column_stack([starts, ends])], axis=1)
    return WindowPlaces((readout.width, readout.rows), moved, bounds)


def band_rectangles(readout: Readout) -> Indices:
    """(b, 4): the left, top, width and height of each band in the whole image."""
    return np.array([(readout.left, b.top, readout.width, b.height) for b in readout.bands])


def frame_sizes(image_size: Size | None, readout: Readout | None) -> list[Size]:
    """The sizes that a frame may have, the whole image's first. Empty if that is not known."""
    sizes = image_size, (readout.width, readout.rows) if readout else None
    return list(dict.fromkeys(filter(None, sizes)))


def accepted_sizes(sizes: list[Size]) -> str:
    """The `frame_sizes`, as the end of a sentence on a frame of another size."""
    whole, *readout = (f"{width} x {height}" for width, height in sizes)
    return f"the rig's are {whole}" + "".join(f", or {s} for the layout's readout" for s in readout)
