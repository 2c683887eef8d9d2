"""The area of each point of a plane, from the cells of the file's mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.parallel import slices
from engine.data.areas import node_shares, polygon_areas, section_areas
from engine.data.weights import are_equal
from io_formats.readers.core.point_order import PointOrder

# Cells measured at a time, which bounds the work arrays.
_BATCH = 1 << 15


@dataclass(frozen=True, eq=False)
class CellGroup:
    """Cells of one shape."""

    numbers: Indices
    """Which cells of the mesh they are."""
    nodes: Indices
    """(m, k): the nodes of each."""
    outline: Sequence[int] | None
    """Which of the k nodes are a polygon's corners, in order. None for solid cells."""


@dataclass(frozen=True, eq=False)
class MeshCells:
    """The cells of a table whose rows are the nodes of a mesh, or else its cells."""

    nodes: Floats
    groups: Sequence[CellGroup]
    rows_are_cells: bool
    normal: Floats | None = None
    """Of the plane in which solid cells form one layer."""


def structured_cells(sizes: Sequence[int]) -> list[CellGroup]:
    """The cells of a structured mesh whose last size runs fastest. A line has none."""
    corners = [np.arange(np.prod(sizes)).reshape(sizes).squeeze()]
    if (dimensions := corners[0].ndim) < 2:
        return []
    for axis in range(dimensions):
        corners = [np.delete(corner, end, axis) for end in (-1, 0) for corner in corners]
    nodes = np.stack(corners, axis=-1).reshape(-1, len(corners))
    return [CellGroup(np.arange(len(nodes)), nodes, (0, 1, 3, 2) if dimensions == 2 else None)]


def point_sizes(mesh: MeshCells, order: PointOrder) -> Floats | None:
    """Each point's cell, or its share of the cells around it. None if there are no cells."""
    # Beside a layer of solid cells, polygons are only its boundary.
    groups = [group for group in mesh.groups if group.outline is None] or mesh.groups
    if not groups or not (np.abs(mesh.nodes) < 1e50).all():
        return None
    rows, areas = np.zeros(len(order.slots)), []
    for group in groups:
        areas.append(np.concatenate(list(_areas(mesh, group))))
        if mesh.rows_are_cells:
            np.add.at(rows, group.numbers, areas[-1])
        else:
            np.add.at(rows, group.nodes, node_shares(group.nodes, areas[-1]))
    # Blocks that meet list their common nodes twice.
    sizes = np.bincount(order.slots, rows, len(order.plane)).astype(np.float64)
    if not mesh.rows_are_cells and are_equal(np.concatenate(areas)):
        # As on a uniform grid, the nodes at the edge weigh as much as the others.
        sizes[sizes > 0] = sizes[sizes > 0].mean()
    return sizes


def _areas(mesh: MeshCells, group: CellGroup) -> Iterator[Floats]:
    for part in slices(len(group.nodes), _BATCH):
        corners = mesh.nodes[group.nodes[part]]
        if group.outline is not None:
            yield polygon_areas(corners[:, list(group.outline)])
        else:
            yield section_areas(corners, np.eye(3)[2] if mesh.normal is None else mesh.normal)
