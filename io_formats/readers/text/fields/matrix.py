"""Text that is a matrix of values, and not columns of positions and values."""

import numpy as np

from engine.base.arrays import Floats
from io_formats.common.import_options import option_named
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import lone_component
from io_formats.readers.core.point_order import find_point_order
from io_formats.readers.text.fields.columns import MAX_UNNAMED_COLUMNS
from io_formats.readers.text.table import Table

# A list of points has many more rows than columns.
_MAX_ROWS_PER_COLUMN = 4


def values_of(table: Table) -> Floats:
    """(rows, columns)."""
    return np.column_stack([table.column(index) for index in range(table.width)])


def is_matrix(context: ReadContext, table: Table) -> bool:
    """Whether a table with no names is a matrix. The answer holds for the rest of its series."""
    if table.names or context.options.coordinates:
        return False
    if (key := ("is a matrix", table.width)) not in context.inferred:
        # More axes than a matrix has were meant for other files.
        context.inferred[key] = 0 < len(context.options.axes) <= 2 or _is_like_matrix(
            context, table
        )
    return bool(context.inferred[key])


def _is_like_matrix(context: ReadContext, table: Table) -> bool:
    if table.width < 5 or not (table.cells(0) and table.starts_with_number(0)):
        return False
    first, second, third = map(table.column, range(3))
    if _lists_grid(first, second):
        return False
    if table.width <= MAX_UNNAMED_COLUMNS:
        is_short = table.rows <= _MAX_ROWS_PER_COLUMN * table.width
        has_z = sum((column == column[0]).all() for column in (first, second, third)) == 1
        if has_z or not (is_short or lone_component(context.path.stem)):
            return False
    for edge, values in (("column", first), ("row", values_of(table)[0])):
        if _counts_evenly(values[1:]):
            raise context.error(
                f"has no column names, and its first {edge} may be times, positions or values. "
                "Add a row of names, such as time,P1,P2. If all its numbers are values, set the "
                f"{option_named('axes')}.",
                "axes",
            )
    return True


def _counts_evenly(values: Floats) -> bool:
    if len(values) < 4 or not (np.abs(values) < 1e100).all():
        return False
    steps = np.diff(values)
    return bool(np.ptp(steps) < 0.01 * abs(steps[0]))


def _lists_grid(x: Floats, y: Floats) -> bool:
    if not ((np.abs(x) < 1e100) & (np.abs(y) < 1e100)).all():
        return False
    order = find_point_order(x, y)
    grid = order.plane.grid
    return grid is not None and min(grid.shape) > 1 and order.repeated <= len(x) / 2
