"""Telling a truncated table from one that leaves out some of its points."""

from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.point_order import PointOrder
from io_formats.readers.text.fields.columns import Columns

_WHOLE, _SHORT = "lists a whole grid", "files that end within a line"


def require_whole(columns: Columns, point_order: PointOrder) -> None:
    """Refuse a truncated table. A table may still leave out its masked rows."""
    context, rows, stated = columns.context, columns.table.rows, columns.conventions.rows
    if not point_order.omitted:
        context.series_cache[_WHOLE] = True
    if stated is not None:
        context.require_points(stated)
        has_holes = point_order.omitted > 0 and not point_order.ends_mid_line
        if rows > stated or (rows < stated and not has_holes):
            raise context.count_error(f"it has {rows:,} rows", rows, stated)
    elif point_order.ends_mid_line and not columns.table.is_whole:
        _require_alike(context, rows)


def _require_alike(context: ReadContext, rows: int) -> None:
    """A list that ends within a line of its grid is whole if the rest of its series ends there."""
    paths = context.series_cache.setdefault(_SHORT, {}).setdefault(rows, set())
    paths.add(context.path)
    where = f"it ends after {rows:,} rows, in the middle of a line of its grid"
    if _WHOLE in context.series_cache:
        raise context.error(f"is truncated: {where}.")
    if len(paths) == 1:
        raise context.error(
            f"is truncated, unless its plane is L-shaped: {where}. It is taken as whole if the "
            "other files of its series end there too."
        )
