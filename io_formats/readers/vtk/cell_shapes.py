"""VTK's types of cells, as polygons and solids."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.base.arrays import Indices
from io_formats.readers.core.cell_sizes import CellGroup

_VERTICES, _LINE, _STRIP, _POLYGON = 2, 4, 6, 7
POLYDATA_TYPES = (_VERTICES, _LINE, _POLYGON, _STRIP)
"""The types of the four lists of cells in polygonal data."""
# Vertices and lines, also of higher order.
_NO_AREA = (0, 1, _VERTICES, 3, _LINE, 21, 35, 68, 75)
# The corners of triangles and quadrilaterals, also of higher order, and of a pixel.
_OUTLINES: dict[int, tuple[int, ...]] = {8: (0, 1, 3, 2)}
_OUTLINES |= dict.fromkeys((5, 22, 34, 69, 76), (0, 1, 2))
_OUTLINES |= dict.fromkeys((9, 23, 28, 30, 70, 77), (0, 1, 2, 3))


def cell_groups(corners: Indices, counts: Indices, types: Indices) -> Iterator[CellGroup]:
    """The cells that have an area, from the corners of all and the count and type of each."""
    starts, has_area = np.cumsum(counts) - counts, ~np.isin(types, _NO_AREA) & (counts > 2)
    for kind in np.unique(types[has_area]).tolist():
        for count in np.unique(counts[has_area & (types == kind)]).tolist():
            numbers = np.flatnonzero((types == kind) & (counts == count))
            nodes = corners[starts[numbers, None] + np.arange(count)]
            if kind == _STRIP:
                triangles = sliding_window_view(nodes, 3, axis=1).reshape(-1, 3)
                yield CellGroup(np.repeat(numbers, count - 2), triangles, range(3))
            elif kind in _OUTLINES:
                yield CellGroup(numbers, nodes, [k for k in _OUTLINES[kind] if k < count])
            else:
                yield CellGroup(numbers, nodes, range(count) if kind == _POLYGON else None)
