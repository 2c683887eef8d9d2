"""Cost maps from text tables, bare matrices, JSON and array files."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.memory import default_budget
from engine.settings.settings import CostMap
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.common.json_text import decode, parse_json
from io_formats.common.plain_values import DocumentError, from_plain
from io_formats.common.windows.long_paths import reachable
from io_formats.readers.core.context import ReadContext
from io_formats.readers.dispatch import is_delimited_text, read_file
from io_formats.readers.text.side_table import SideTable


def parse_cost_map(content: bytes, path: Path) -> CostMap:
    """The cost map in a file with this content."""
    if re.match(r"\s*\[\s*[\[\]]", decode(content)):
        return cost_map_from_rows(parse_json(content, path), str(path))
    if not is_delimited_text(content):
        return _from_array_file(path)
    table = SideTable(ReadContext(path, NO_OPTIONS, default_budget()), content, "cost")
    if table.is_matrix:
        return _from_matrix(table.matrix().tolist(), str(path))
    return CostMap(tuple(map(tuple, table.samples().tolist())), str(path), table.unit)


def cost_map_from_rows(rows: Any, path: str = "") -> CostMap:
    """From JSON values: rows of x, y and cost, or the longer rows of a matrix."""
    matrix = from_plain(tuple[tuple[float, ...], ...], rows, "cost")
    if matrix and len(matrix[0]) > 3:
        return _from_matrix(rows, path)
    return CostMap(from_plain(tuple[tuple[float, float, float], ...], rows, "cost"), path)


def _from_matrix(rows: list[list[float]], path: str) -> CostMap:
    if len(set(map(len, rows))) > 1:
        raise DocumentError("The rows of a cost matrix must all have the same length.")
    samples = (
        (float(i), float(j), float(cost))
        for j, row in enumerate(rows)
        for i, cost in enumerate(row)
    )
    return CostMap(tuple(samples), path, on_grid=True)


def _from_array_file(path: Path) -> CostMap:
    options = ImportOptions(flag_rule="ignore")
    try:
        found = read_file(ReadContext(reachable(path), options, default_budget(), as_mask=True))
    except AmbiguousImport:
        found = None
    if found is None or (len(found), len(found.components)) != (1, 1):
        raise FileError(path, "is not a cost map: it must hold one value for each point.")
    costs = found.values[0:1, :][0, :, 0]
    if not found.has_coordinates and found.stored_order is not None:
        return _from_matrix(np.atleast_2d(costs[found.stored_order]).tolist(), str(path))
    samples = np.column_stack([found.plane.points, costs]).tolist()
    return CostMap(tuple(map(tuple, samples)), str(path), found.plane.unit)
