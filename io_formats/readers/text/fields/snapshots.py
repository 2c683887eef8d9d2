"""Converting the rows of a table to snapshots on a plane."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.data.plane import Plane
from engine.data.snapshots import Values
from engine.data.units import seconds_in
from io_formats.common.errors import FileError
from io_formats.common.import_options import option_named
from io_formats.readers.core.cell_sizes import point_sizes
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording
from io_formats.readers.core.lazy_values import PerSnapshot
from io_formats.readers.core.names import states_time
from io_formats.readers.core.point_order import PointOrder, find_point_order, scattered
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import blank_invalid
from io_formats.readers.text.fields.channels import log_recording
from io_formats.readers.text.fields.columns import Columns
from io_formats.readers.text.fields.completeness import require_whole
from io_formats.readers.text.fields.coordinates import separated
from io_formats.readers.text.fields.roles import Roles, roles_of
from io_formats.readers.text.fields.wide import as_wide
from io_formats.readers.text.table import Conventions, Table

_LAYOUT_COLUMNS = {"rank", "x", "y"}


def table_recording(context: ReadContext, table: Table, conventions: Conventions) -> Recording:
    """The snapshots of a table with a row for each point, or with a row for each time."""
    columns = Columns(context, table, conventions)
    if log := log_recording(columns):
        return log
    if wide := as_wide(columns):
        if len(wide) > 1:
            names = ", ".join(family.label.name for family in wide.families)
            context.note(f"The numbered columns of {names} were taken as {len(wide):,} snapshots.")
        conventions = replace(conventions, names=(), times=wide.times())
        return tables_recording(context, wide.table, len(wide), conventions)
    if table.width == 2 and not (columns.named or context.options.coordinates):
        hint = "If they are a position and a value, add a row of names such as x,p."
        raise NotSnapshots(context.path, "a table of two columns with no names", hint)
    return tables_recording(context, lambda _: table, 1, conventions)


def tables_recording(
    context: ReadContext,
    tables: Callable[[int], Table],
    count: int,
    conventions: Conventions,
    part: str = "zone",
) -> Recording:
    """The snapshots of `count` tables of one form, which a message calls `part`.

    The tables after the first are read when they are needed.
    """
    columns = Columns(context, tables(0), conventions)
    if {label.key for label in columns.labels} >= _LAYOUT_COLUMNS:
        raise NotSnapshots(context.path, "a table of sensors")
    for note in conventions.notes:
        context.note(note)
    roles = roles_of(columns)
    point_order, slots, first, times = _snapshots_in(columns, roles)
    sizes = None if times else _sizes(columns, roles, point_order)
    values: Values = first
    if count > 1:

        def snapshot(index: int) -> Floats:
            later = Columns(context, tables(index), conventions)
            other, _, snapshots, _ = _snapshots_in(later, roles)
            if len(snapshots) > 1 or not (
                other is point_order or other.plane.matches(point_order.plane)
            ):
                raise context.error(
                    f"has {part} {index + 1} on other points than {part} 1. Each {part} must be "
                    "one snapshot of the same plane."
                )
            return snapshots[0]

        values = PerSnapshot((count, *first.shape[1:]), first.dtype, snapshot)
    return Recording(
        conventions.format,
        _plane(columns, roles, point_order.plane, slots, sizes),
        roles.components,
        values,
        columns.unit_of(roles.values),
        conventions.rig,
        times=times or _time_of_each(columns, roles, tables, count),
        stored_order=point_order.listed_order,
        omits_points=point_order.omitted > 0,
    )


def _time_of_each(
    columns: Columns, roles: Roles, tables: Callable[[int], Table], count: int
) -> Times | None:
    """The times of tables that are one snapshot each, from a column or else from their headers."""
    stated = columns.conventions.times
    if roles.time is not None and states_time(label := columns.labels[roles.time]):
        each = (tables(index).column(roles.time) for index in range(count))
        return Times(np.array([np.fmin.reduce(column) for column in each]), seconds_in(label.unit))
    return stated if stated and len(stated.values) == count else None


def _sizes(columns: Columns, roles: Roles, order: PointOrder) -> Floats | None:
    """The areas that the table's cells give its points. A series measures them once."""
    cache, read_mesh = columns.context.series_cache, columns.table.mesh
    if read_mesh is None or roles.axes.are_taps:
        return None
    if (known := cache.get("sizes")) and known[0] is order:
        return known[1]
    if order.plane.grid and not order.omitted and order.plane.weights is None:
        return None
    try:
        mesh = read_mesh(roles.axes.columns)
    except FileError:  # values on the nodes can be used without the cells
        mesh = None
    cache["sizes"] = known = order, point_sizes(mesh, order) if mesh else None
    return known[1]


def _plane(
    columns: Columns, roles: Roles, bare: Plane, slots: Indices, sizes: Floats | None
) -> Plane:
    """The plane with its unit and names. A series shares one object, to be compared quickly."""
    cache, channels = columns.context.series_cache, _channels(columns, roles, len(bare), slots)
    stated = columns.unit_of(roles.axes.columns), columns.conventions.y_down, channels
    known: Plane | None = cache.get("plane")
    sizes = bare.sizes if sizes is None else sizes
    if (
        known
        and known.points is bare.points
        and known.sizes is sizes
        and (known.unit, known.y_down, known.channels) == stated
    ):
        return known
    cache["plane"] = plane = Plane(bare.points, bare.grid, *stated, sizes)
    return plane


def _channels(columns: Columns, roles: Roles, count: int, slots: Indices) -> tuple[str, ...]:
    """The name of each point, if a column gives each a name of its own."""
    if roles.channel is None:
        return ()
    # Released layouts know a tap such as "1 A" as "1A".
    texts = (t if t[:1].isalpha() else t.replace(" ", "") for t in columns.texts(roles.channel))
    names = dict(zip(slots.tolist(), texts, strict=True))
    names = {slot: name for slot, name in names.items() if slot >= 0 and name not in ("", "nan")}
    if 2 * len(set(names.values())) <= len(names) or not names:
        return ()
    return tuple(names.get(slot, "") for slot in range(count))


def _snapshots_in(
    columns: Columns, roles: Roles
) -> tuple[PointOrder, Indices, Floats, Times | None]:
    """A table's points, each row's point, its (m, n, s) values, and its times if it has several."""
    context, are_taps = columns.context, roles.axes.are_taps
    x, y = roles.axes.positions(columns)
    rows = columns.vectors(roles.values)
    _blank(columns, roles, rows)
    if roles.time is not None:
        stamps = columns.table.column(roles.time)
        stated = np.unique(stamps[np.isfinite(stamps)])
        if 1 < len(stated) <= len(stamps) / 2:
            times = Times(stated, seconds_in(columns.labels[roles.time].unit))
            return *_by_time(context, x, y, rows, stamps, times, are_taps), times
    if are_taps:
        _require_positions(context, x, y)
        y = separated(context, x, y)
    point_order = _point_order(context, x, y, are_taps)
    if not columns.named and not context.options.coordinates:
        _check_unnamed_positions(context, point_order.plane)
    require_whole(columns, point_order)
    values = point_order.placed(rows)
    if point_order.omitted:
        context.note("Grid points that have no row were taken as invalid.")
    if point_order.repeated:
        _check_repeats(context, point_order, rows, values)
    return point_order, point_order.slots, values[None], None


def _check_unnamed_positions(context: ReadContext, plane: Plane) -> None:
    """Columns with no names that form no grid may be values, and not positions."""
    if plane.grid is not None:
        return
    taken = "columns have no names, so the first two were taken as x and y"
    first = context.series_cache.setdefault("unnamed points", plane)
    if len(first) == len(plane) and not (first is plane or first.matches(plane)):
        raise context.error(
            f"seems to have no positions: its {taken}, but these differ from file to file. "
            f"Export the positions too, or choose them with the {option_named('coordinates')}.",
            "coordinates",
        )
    context.note(f"The {taken} of scattered points. Check that they are positions.")


def _blank(columns: Columns, roles: Roles, rows: Floats) -> None:
    context, given = columns.context, columns.context.use_option("zeros")
    zeros_invalid = roles.zeros_invalid if given is None else given == "invalid"
    if len(roles.components) > 1:
        unstated = not (given or roles.flags or columns.conventions.zeros_invalid)
        if unstated and ((rows[..., 0] == 0) & (rows[..., 1] == 0)).any():
            taken = "invalid" if zeros_invalid else "valid"
            context.note_choice("zeros", f"Vectors of exactly zero were taken as {taken}.")
    marks = [rule(columns.flag(index)) for index, rule in roles.flags]
    blank_invalid(rows, np.logical_and.reduce(marks) if marks else None, zeros_invalid)


def _point_order(context: ReadContext, x: Floats, y: Floats, are_taps: bool) -> PointOrder:
    known = context.series_cache.get("point order")
    if known and all(a is b or np.array_equal(a, b) for a, b in ((x, known[0]), (y, known[1]))):
        return known[2]
    context.require_points(len(x))
    _require_positions(context, x, y)
    point_order = scattered(x, y) if are_taps else find_point_order(x, y)
    context.series_cache["point order"] = (x, y, point_order)
    return point_order


def _require_positions(context: ReadContext, x: Floats, y: Floats) -> None:
    if not (usable := (np.abs(x) < 1e100) & (np.abs(y) < 1e100)).all():
        raise context.error(f"is corrupt: row {np.argmin(usable) + 1:,} has no position.")


def _check_repeats(
    context: ReadContext, point_order: PointOrder, rows: Floats, values: Floats
) -> None:
    if np.array_equal(values[point_order.slots], rows, equal_nan=True):
        context.note("Rows that repeat an earlier row were left out.")
        return
    if point_order.plane.grid is not None or point_order.repeated > len(point_order.slots) / 10:
        raise context.error(
            f"gives different values for the same position in {point_order.repeated:,} rows. "
            "It may hold several fields, exported one after another, with no column of times."
        )
    # Blocks of a simulation's mesh share their edges. The mean does not depend on the rows' order.
    totals = np.zeros_like(values)
    np.add.at(totals, point_order.slots, rows)
    values[...] = totals / np.bincount(point_order.slots)[:, None]
    context.note("Some points are listed twice with different values, which were averaged.")


def _by_time(
    context: ReadContext,
    x: Floats,
    y: Floats,
    rows: Floats,
    stamps: Floats,
    times: Times,
    are_taps: bool,
) -> tuple[PointOrder, Indices, Floats]:
    """Snapshots from a table that has a row for each point at each of the ascending `times`."""
    timed = _rows_with_time(context, stamps)
    _require_positions(context, np.where(timed, x, 0), np.where(timed, y, 0))
    if are_taps:
        y = y.copy()
        y[timed] = separated(context, x[timed], y[timed], stamps[timed])
    points, which = np.unique((y + 1j * x)[timed], return_inverse=True)
    point_order = _point_order(context, points.imag, points.real, are_taps)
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
    slots = np.full(len(timed), -1)
    slots[timed] = point_order.slots[which]
    return point_order, slots, values.reshape(*shape, -1)


def _rows_with_time(context: ReadContext, stamps: Floats) -> Flags:
    timed = np.isfinite(stamps)
    if blank := np.count_nonzero(~timed):
        where = f"{blank:,} of its rows, first in row {np.argmin(timed) + 1:,} of the numbers"
        if blank >= len(stamps) / 2:
            raise context.error(f"has no time in {where}. Write the time in every row.")
        context.note(f"{context.path.name} has no time in {where}. Such rows were left out.")
    return timed
