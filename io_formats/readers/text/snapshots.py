"""Converting the rows of a table to snapshots on a plane."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.plane import Plane
from engine.data.snapshots import Values
from engine.data.units import common_unit, same_unit, seconds_in
from io_formats.common.import_options import option_named
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording
from io_formats.readers.core.lazy_values import PerSnapshot
from io_formats.readers.core.names import states_time
from io_formats.readers.core.point_order import PointOrder, find_point_order
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import blank_invalid
from io_formats.readers.text.roles import Columns, Roles
from io_formats.readers.text.table import Conventions, Table

_LAYOUT_COLUMNS = {"rank", "x", "y"}


def table_recording(
    context: ReadContext, tables: Callable[[int], Table], count: int, conventions: Conventions
) -> Recording:
    """The snapshots of `count` tables of one form. Those after the first are read when needed."""
    columns = Columns(context, tables(0), conventions)
    if {label.key for label in columns.labels} >= _LAYOUT_COLUMNS:
        raise NotSnapshots(context.path, "a table of sensors")
    roles = columns.roles()
    point_order, first, times = _snapshots_in(columns, roles)
    values: Values = first
    if count > 1:

        def zone(index: int) -> Floats:
            other, snapshots, _ = _snapshots_in(Columns(context, tables(index), conventions), roles)
            if len(snapshots) > 1 or not (
                other is point_order or other.plane.matches(point_order.plane)
            ):
                raise context.error(
                    f"has zone {index + 1} on other points than zone 1. Each zone must be one "
                    "snapshot of the same plane."
                )
            return snapshots[0]

        values = PerSnapshot((count, *first.shape[1:]), first.dtype, zone)
    position_unit = _unit(columns, (roles.x, roles.y))
    plane = _with_unit(context, point_order.plane, position_unit, conventions.y_down)
    return Recording(
        conventions.format,
        plane,
        roles.components,
        values,
        _unit(columns, roles.snapshots[0]),
        conventions.rig,
        times=times or _time_of_each(columns, roles, tables, count),
        stored_order=point_order.listed_order,
        omits_points=point_order.omitted > 0,
    )


def _time_of_each(
    columns: Columns, roles: Roles, tables: Callable[[int], Table], count: int
) -> Times | None:
    """The times of tables that are one snapshot each, from a column or else from their headers."""
    if len(roles.snapshots) > 1:
        return None
    if roles.time is not None and states_time(label := columns.labels[roles.time]):
        each = (tables(index).column(roles.time) for index in range(count))
        return Times(np.array([np.fmin.reduce(column) for column in each]), seconds_in(label.unit))
    stated = columns.conventions.times
    return stated if stated and len(stated.values) == count else None


def _unit(columns: Columns, members: tuple[int, ...]) -> str | None:
    units = [columns.labels[index].unit for index in members]
    unit = common_unit(units)
    if unit is None and not all(same_unit(a, b) for a in units for b in units):
        listed = " and ".join(f"'{columns.labels[index].text}'" for index in members)
        raise columns.context.error(f"has columns in different units: {listed}.")
    return unit


def _with_unit(context: ReadContext, bare: Plane, unit: str | None, y_down: bool) -> Plane:
    """The plane with its unit. A series shares one object, which makes comparing its files fast."""
    known = context.series_cache.get("plane")
    if not (known and known.points is bare.points and (known.unit, known.y_down) == (unit, y_down)):
        known = context.series_cache["plane"] = replace(bare, unit=unit, y_down=y_down)
    return known


def _snapshots_in(columns: Columns, roles: Roles) -> tuple[PointOrder, Floats, Times | None]:
    """A table's points, its (m, n, s) values there, and its times if it holds several."""
    context = columns.context
    x, y = columns.coordinate(roles.x), columns.coordinate(roles.y)
    rows = np.stack([columns.vectors(members) for members in roles.snapshots])
    _blank(columns, roles, rows)
    if roles.time is not None and len(rows) == 1:
        stamps = columns.table.column(roles.time)
        stated = np.unique(stamps[np.isfinite(stamps)])
        if 1 < len(stated) <= len(stamps) / 2:
            times = Times(stated, seconds_in(columns.labels[roles.time].unit))
            return *_by_time(context, x, y, rows[0], stamps, times), times
    point_order = _point_order(context, x, y)
    _require_whole(columns, point_order)
    values = rows.take(point_order.sources, axis=1)
    if point_order.omitted:
        values[:, point_order.sources < 0] = np.nan
        context.note("Grid points that have no row were taken as invalid.")
    if point_order.repeated:
        _check_repeats(context, point_order, rows, values)
    return point_order, values, None


def _blank(columns: Columns, roles: Roles, rows: Floats) -> None:
    context, given = columns.context, columns.context.use_option("zeros")
    zeros_invalid = roles.zeros_invalid if given is None else given == "invalid"
    if len(roles.components) > 1:
        unstated = not (given or roles.flags or columns.conventions.zeros_invalid)
        if unstated and ((rows[..., 0] == 0) & (rows[..., 1] == 0)).any():
            context.note(
                f"Vectors of exactly zero were taken as {'invalid' if zeros_invalid else 'valid'}. "
                f"The {option_named('zeros')} changes that."
            )
    blank_invalid(rows, columns.valid(roles), zeros_invalid)


def _point_order(context: ReadContext, x: Floats, y: Floats) -> PointOrder:
    known = context.series_cache.get("point order")
    if known and all(a is b or np.array_equal(a, b) for a, b in ((x, known[0]), (y, known[1]))):
        return known[2]
    context.require_points(len(x))
    _require_positions(context, x, y)
    point_order = find_point_order(x, y)
    context.series_cache["point order"] = (x, y, point_order)
    return point_order


def _require_positions(context: ReadContext, x: Floats, y: Floats) -> None:
    if not (usable := (np.abs(x) < 1e100) & (np.abs(y) < 1e100)).all():
        raise context.error(f"is corrupt: row {np.argmin(usable) + 1:,} has no position.")


def _require_whole(columns: Columns, point_order: PointOrder) -> None:
    """Refuse a truncated table. A table may still leave out its masked rows."""
    rows, stated = columns.table.rows, columns.conventions.rows
    if stated is not None:
        columns.context.require_points(stated)
        has_holes = point_order.omitted > 0 and not point_order.ends_mid_line
        if rows > stated or (rows < stated and not has_holes):
            raise columns.context.error(
                f"is {'truncated' if rows < stated else 'corrupt'}: it has {rows:,} rows where "
                f"its header requires {stated:,}."
            )
    if point_order.ends_mid_line:
        raise columns.context.error(
            f"is truncated: it ends after {rows:,} rows, in the middle of a line of its grid."
        )


def _check_repeats(
    context: ReadContext, point_order: PointOrder, rows: Floats, values: Floats
) -> None:
    if np.array_equal(values[:, point_order.slots], rows, equal_nan=True):
        context.note("Rows that repeat an earlier row were left out.")
        return
    if point_order.plane.grid is not None or point_order.repeated > len(point_order.slots) / 10:
        raise context.error(
            f"gives different values for the same position in {point_order.repeated:,} rows. "
            "It may hold several fields, exported one after another, with no column of times."
        )
    # Blocks of a simulation's mesh share their edges. The mean does not depend on the rows' order.
    totals = np.zeros_like(values)
    np.add.at(totals.swapaxes(0, 1), point_order.slots, rows.swapaxes(0, 1))
    values[...] = totals / np.bincount(point_order.slots)[:, None]
    context.note("Some points are listed twice with different values, which were averaged.")


def _by_time(
    context: ReadContext, x: Floats, y: Floats, rows: Floats, stamps: Floats, times: Times
) -> tuple[PointOrder, Floats]:
    """Snapshots from a table that has a row for each point at each of the ascending `times`."""
    timed = _rows_with_time(context, stamps)
    _require_positions(context, np.where(timed, x, 0), np.where(timed, y, 0))
    points, which = np.unique((y + 1j * x)[timed], return_inverse=True)
    point_order = _point_order(context, points.imag, points.real)
    frames = np.searchsorted(times.values, stamps[timed])
    shape = (len(times.values), len(point_order.plane))
    cells = frames * shape[1] + point_order.slots[which]
    ordered = np.sort(cells)
    if (repeated := ordered[1:][np.diff(ordered) == 0]).size:
        raise context.error(
            "does not list the same points once for each of its times: the time "
            f"{times.text(repeated[0] // shape[1])} is repeated. Print the times with more "
            "digits, or give each run a file of its own."
        )
    if len(cells) < 0.1 * shape[0] * shape[1]:
        raise context.error("does not list the same points once for each of its times.")
    counts = np.bincount(frames)
    is_short = counts[-1] + np.count_nonzero(~timed) < counts[0]
    if is_short and (counts[:-1] == len(points)).all() and len(counts) > 2:
        raise context.error("is truncated: its last time has fewer rows than the others.")
    values = np.full((shape[0] * shape[1], rows.shape[1]), np.nan)
    values[cells] = rows if timed.all() else rows[timed]
    return point_order, values.reshape(*shape, -1)


def _rows_with_time(context: ReadContext, stamps: Floats) -> Flags:
    timed = np.isfinite(stamps)
    if blank := np.count_nonzero(~timed):
        where = f"{blank:,} of its rows, first in row {np.argmin(timed) + 1:,} of the numbers"
        if blank >= len(stamps) / 2:
            raise context.error(f"has no time in {where}. Write the time in every row.")
        context.note(f"{context.path.name} has no time in {where}. Such rows were left out.")
    return timed
