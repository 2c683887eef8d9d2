"""What a VTK file holds, whatever its form: points, cells, and arrays on either."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Indices
from io_formats.readers.core.cell_sizes import CellGroup, structured_cells
from io_formats.readers.core.context import ReadContext
from io_formats.readers.text.numbers import Cells, NotANumber
from io_formats.readers.vtk.cell_shapes import cell_groups

Array: TypeAlias = NDArray[Any]
# The memory that it takes to compute the position of a point.
_BYTES_PER_POINT = 100
TIME_NAMES = ("timevalue", "time")
"""The names under which solvers and ParaView store a snapshot's time."""


@dataclass(frozen=True)
class Field:
    """An array with one row for each point or cell. It is decoded when it is needed."""

    components: int
    read: Callable[[], Array]


@dataclass(eq=False)
class Mesh:
    points: Floats
    """(n, 3)."""
    centres: Callable[[], Floats]
    """The centre of each cell."""
    cells: Callable[[], list[CellGroup]]
    """The cells that have an area."""
    on_points: dict[str, Field] = field(default_factory=dict)
    on_cells: dict[str, Field] = field(default_factory=dict)
    time: float = math.nan
    title: str = ""


def structured_mesh(context: ReadContext, points: Array, sizes: Sequence[int]) -> Mesh:
    """A mesh from its points with the first of its three sizes running fastest."""
    require_sizes(context, sizes)
    nodes = shaped(context, "the points", points, math.prod(sizes), 3).astype(np.float64)

    def centres() -> Floats:
        corners = nodes.reshape(*sizes[::-1], 3)
        for axis in np.flatnonzero(np.array(corners.shape[:3]) > 1):
            corners = (np.delete(corners, 0, axis) + np.delete(corners, -1, axis)) / 2
        return corners.reshape(-1, 3)

    return Mesh(nodes, centres, lambda: structured_cells(sizes[::-1]))


def rectilinear_mesh(context: ReadContext, axes: Sequence[Array]) -> Mesh:
    require_sizes(context, sizes := [len(axis) for axis in axes])
    z, y, x = np.meshgrid(*axes[::-1], indexing="ij")
    return structured_mesh(context, np.stack([x, y, z], axis=-1), sizes)


def image_mesh(context: ReadContext, sizes: Sequence[int], origin: Floats, steps: Floats) -> Mesh:
    """An even grid. The rows of `steps` lead from a point to the next along each axis."""
    require_sizes(context, sizes)
    indices = np.indices(sizes[::-1]).reshape(3, -1)[::-1].T
    return structured_mesh(context, origin + indices @ steps, sizes)


def unstructured_mesh(
    context: ReadContext,
    points: Array,
    cells: Callable[[], list[tuple[Array, Array]]],
    types: Callable[[], list[Array | int]],
) -> Mesh:
    """`cells` gives, for each kind of cell, the corners of all cells and where each cell ends.

    `types` gives, for the same kinds, the VTK type of each cell or of them all.
    """
    context.require_points(points.size // 3)
    nodes = shaped(context, "the points", points, points.size // 3, 3).astype(np.float64)

    @cache
    def listed() -> list[tuple[Indices, Indices]]:
        kinds = []
        for corners, ends in cells():
            bounds = np.r_[0, ends.astype(np.intp)]
            counts = np.diff(bounds)
            is_known = (corners >= 0) & (corners < len(nodes))
            if bounds[-1] != len(corners) or (counts <= 0).any() or not is_known.all():
                raise context.error("is corrupt in its list of cells.")
            kinds.append((corners.astype(np.intp), counts))
        return kinds

    def centres() -> Floats:
        parts = [np.empty((0, 3))]
        for corners, counts in listed():
            if len(counts):
                sums = np.add.reduceat(nodes[corners], np.cumsum(counts) - counts)
                parts.append(sums / counts[:, None])
        return np.concatenate(parts)

    def groups() -> list[CellGroup]:
        if not (kinds := listed()):
            return []
        each = [
            np.full(len(counts), kind) if isinstance(kind, int) else kind
            for (_, counts), kind in zip(kinds, types(), strict=True)
        ]
        corners, counts = map(np.concatenate, zip(*kinds, strict=True))
        stated = shaped(context, "the types of cells", np.concatenate(each), len(counts), 1)
        return list(cell_groups(corners, counts, stated.ravel()))

    return Mesh(nodes, centres, groups)


def require_sizes(context: ReadContext, sizes: Sequence[int]) -> None:
    """Refuse a volume. One layer of cells is a plane, as in a 2D simulation."""
    if min(sizes) > 2:
        raise context.volume_error(" x ".join(map(str, sizes)) + " points")
    count = math.prod(sizes) if min(sizes) > 0 else 0
    context.require_points(count)
    # Sizes alone take no room in the file, but each point must have at least a value there.
    stored = context.path.stat().st_size
    context.require_unpackable(_BYTES_PER_POINT * count, _BYTES_PER_POINT * stored)
    context.require_memory(_BYTES_PER_POINT * count)


def shaped(context: ReadContext, name: str, values: Array, rows: int, components: int) -> Array:
    if (found := values.size) != rows * components:
        raise context.count_error(f"it has {found:,} values for {name},", found, rows * components)
    return values.reshape(rows, components)


def text_numbers(context: ReadContext, cells: Cells) -> Floats:
    try:
        return cells.numbers() if len(cells) else np.empty(0)
    except NotANumber as error:
        raise context.error(f"is corrupt: {error}.") from None


def whole_numbers(context: ReadContext, words: Sequence[str], count: int) -> list[int]:
    """The sizes or indices in a header."""
    if len(words) != count or not all(re.fullmatch(r"-?[0-9]{1,12}", word) for word in words):
        raise context.error(f"is corrupt: {' '.join(words)[:40]!r} in its header is not a size.")
    return list(map(int, words))


def header_vector(context: ReadContext, text: str, count: int) -> Floats:
    values = text_numbers(context, Cells.split(text.encode(), b""))
    if len(values) != count or not (np.abs(values) < 1e100).all():
        raise context.error(f"is corrupt: {text[:40]!r} in its header is not {count} numbers.")
    return values
