"""The pieces of a VTK plane as one table of positions and values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.base.arrays import Flags, Floats
from io_formats.readers.core.cell_sizes import CellGroup, MeshCells
from io_formats.readers.core.context import NotSnapshots, ReadContext
from io_formats.readers.core.names import (
    UNRELATED,
    coordinate_axis,
    find_vectors,
    parse_label,
    vector_name,
)
from io_formats.readers.core.volumes import normal_of
from io_formats.readers.text.fields.columns import is_bookkeeping
from io_formats.readers.text.table import Table
from io_formats.readers.vtk.mesh import Field, Mesh, shaped

FORMAT = "VTK"
_DUPLICATE_CELL, _HIDDEN_POINT, _HIDDEN_CELL = 1, 2, 32


def _is_visible(ghost_types: Floats) -> Flags:
    return (np.nan_to_num(ghost_types).astype(np.int64) & (_HIDDEN_POINT | _HIDDEN_CELL)) == 0


FLAGS = {"vtkghosttype": _is_visible}


@dataclass(frozen=True)
class _Place:
    """The points or the cells of all pieces, and the arrays on them."""

    on_cells: bool
    pieces: Sequence[Mesh]

    def fields(self, piece: Mesh) -> dict[str, Field]:
        return piece.on_cells if self.on_cells else piece.on_points

    def positions(self) -> list[Floats]:
        return [piece.centres() if self.on_cells else piece.points for piece in self.pieces]

    def columns(self) -> dict[str, tuple[str, int]]:
        """The array and the component of each column. Vectors come first; tensors are left out."""
        first, *others = map(self.fields, self.pieces)
        columns = {}
        for name, field in sorted(first.items(), key=lambda item: item[1].components == 1):
            label = parse_label(name)
            if (
                any(name not in other for other in others)
                or coordinate_axis(label.name) is not None
            ):
                continue
            if field.components == 1:
                columns[name] = name, 0
            elif field.components in (2, 3):
                unit = f" [{label.unit}]" if label.unit else ""
                axes = enumerate("xyz"[: field.components])
                columns |= {f"{label.name}_{axis}{unit}": (name, k) for k, axis in axes}
        return columns

    def merit(self, asked: Sequence[str]) -> tuple[bool, bool, bool]:
        """Whether the arrays hold what the user asks for, a velocity, and anything at all."""
        labels = [parse_label(name) for name in self.columns()]
        names = {name for label in labels for name in (label.name, vector_name(label.name))}
        vectors = find_vectors(labels, any_name=True)
        has_velocity = any(vector.rank[0] != UNRELATED for vector in vectors)
        has_any = not all(map(is_bookkeeping, labels))
        return bool(names & set(asked)), has_velocity and not asked, has_any


def table_of(context: ReadContext, pieces: Sequence[Mesh]) -> Table:
    if not pieces:
        raise NotSnapshots(context.path, "a VTK file with no points", may_be_damaged=True)
    place = _place(context, pieces)
    positions, columns = place.positions(), place.columns()
    points, sources = np.concatenate(positions), list(columns.values())
    context.require_points(len(points))

    @cache
    def array(name: str) -> Floats:
        fields = [place.fields(piece)[name] for piece in pieces]
        parts = [
            shaped(context, repr(name), field.read(), len(part), fields[0].components)
            for field, part in zip(fields, positions, strict=True)
        ]
        with np.errstate(invalid="ignore"):
            return np.concatenate(parts, dtype=np.result_type(np.float32, *parts))

    def column(index: int) -> Floats:
        if index < 3:
            return points[:, index]
        name, component = sources[index - 3]
        return array(name)[:, component]

    def mesh(axes: tuple[int, ...]) -> MeshCells | None:
        if max(axes) > 2:
            return None
        groups, first_node, first_row = [], 0, 0
        for piece, rows in zip(pieces, positions, strict=True):
            groups += [
                CellGroup(group.numbers + first_row, group.nodes + first_node, group.outline)
                for group in _own_cells(piece)
            ]
            first_node, first_row = first_node + len(piece.points), first_row + len(rows)
        nodes = np.concatenate([piece.points for piece in pieces])
        return MeshCells(nodes, groups, place.on_cells, normal_of(points))

    names, title = ("x", "y", "z", *columns), pieces[0].title
    return Table(FORMAT, title, names, len(names), len(points), column, is_whole=True, mesh=mesh)


def _own_cells(piece: Mesh) -> Iterator[CellGroup]:
    """A piece's cells, without its copies of the cells of other pieces."""
    ghosts = piece.on_cells.get("vtkGhostType")
    copies = np.flatnonzero(ghosts.read() % 2 == _DUPLICATE_CELL) if ghosts else np.empty(0)
    for group in piece.cells():
        if (is_own := ~np.isin(group.numbers, copies)).any():
            yield CellGroup(group.numbers[is_own], group.nodes[is_own], group.outline)


def _place(context: ReadContext, pieces: Sequence[Mesh]) -> _Place:
    """Where the field is. If on both, the points are used unless only the cells form a plane."""
    points, cells = _Place(False, pieces), _Place(True, pieces)
    on_points, on_cells = (place.merit(context.options.variables) for place in (points, cells))
    if not any(on_points + on_cells):
        raise NotSnapshots(context.path, "a VTK mesh with no values", may_be_damaged=True)
    if on_points != on_cells:
        return points if on_points > on_cells else cells
    return cells if normal_of(np.concatenate(points.positions())) is None else points
