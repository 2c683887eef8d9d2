"""Reading a mask from a separate file and matching it to the data's points."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.notices import Remedy
from engine.data.plane import Plane, describe_position
from io_formats.campaign.finding import Finder
from io_formats.campaign.runs import OpenedFile, another_grid
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, Question
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.common.notes import Notes
from io_formats.common.windows.long_paths import reachable
from io_formats.readers.core.context import ReadContext, Recording, as_file_errors
from io_formats.readers.core.names import find_vectors
from io_formats.readers.core.point_order import find_point_order
from io_formats.readers.dispatch import HEAD_BYTES, is_delimited_text, read_file
from io_formats.readers.text.side_table import SideTable

# A table's cells are held as separate strings.
_MEMORY_PER_BYTE = 30


@dataclass(frozen=True, eq=False)
class _Mask:
    """A mask as its file gives it."""

    plane: Plane
    values: Floats | None = None
    """(n,) at the plane's points, if the file gives their coordinates."""
    stored: Floats | None = None
    """The values in the file's own order and shape, if it has one."""


def read_mask(finder: Finder, reference: OpenedFile) -> Flags | None:
    """Which of the reference's points the mask keeps. None if the options name no mask."""
    options, data = finder.options, reference.recording
    if not options.mask:
        return None
    path = reachable(options.mask)
    variables = (options.mask_variable,) if options.mask_variable else ()
    own = ImportOptions(variables=variables, flag_rule="ignore", encoding=options.encoding)
    context = ReadContext(path, own, finder.budget, finder.tick, as_mask=True)
    if mask := _from_side_table(context, data):
        finder.notes.extend(note.about(f"In {path.name}") for note in context.notes)
    else:
        mask = _from_data_file(context, finder.notes)
    if mask.values is not None and data.has_coordinates:
        _require_same_points(mask.plane, reference, path)
        values = mask.values
    else:
        values = _in_stored_order(mask, reference, path, finder.notes)
    keep = (np.abs(values) > 0) != options.invert_mask
    if not keep.any():
        raise FileError(
            path,
            f"masks every point. Try the {option_named('invert_mask')}.",
            Remedy.setting("", invert_mask=True),
        )
    return np.asarray(keep)


def _from_side_table(context: ReadContext, data: Recording) -> _Mask | None:
    """A matrix, or a table of x, y and the mask. None for other files, such as PIV exports."""
    with as_file_errors(context.path), context.path.open("rb") as file:
        if not is_delimited_text(head := file.read(HEAD_BYTES)):
            return None
        context.require_memory(_MEMORY_PER_BYTE * context.path.stat().st_size)
        side = SideTable(context, head + file.read(), "mask", gaps=True)
    grid, rows, columns = data.plane.grid, side.table.rows, side.table.width
    fits_grid = grid is not None and grid.shape in ((rows, columns), (columns, rows))
    if (fits_grid and not side.has_x_and_y) or (side.is_matrix and rows != len(data.plane)):
        nodes = Plane.from_axes(np.arange(columns, dtype=float), np.arange(rows, dtype=float))
        return _Mask(nodes, stored=side.matrix())
    has_vendor_header = side.table.header.strip() and not side.has_x_and_y and columns > 3
    if find_vectors(side.labels) or has_vendor_header:
        return None
    x, y, listed = side.samples(*context.options.variables).T
    order = find_point_order(x, y)
    values = order.placed(listed)
    if not np.array_equal(values[order.slots], listed, equal_nan=True):
        raise context.error("gives different values for the same position.")
    stored = None if order.listed_order is None else values[order.listed_order]
    return _Mask(replace(order.plane, unit=side.unit), values, stored)


def _from_data_file(context: ReadContext, notes: Notes) -> _Mask:
    try:
        found = read_file(context)
    except AmbiguousImport as error:
        raise _mask_error(error) from error
    if len(found.components) > 1:
        notes.add(
            "assumed-mask_variable",
            f"{context.path.name} holds vectors, and its {found.components[0]} was taken as "
            f"the mask. The {option_named('mask_variable')} chooses another.",
        )
    values = found.values[0:1, :][0, :, 0]
    stored = None if found.stored_order is None else values[found.stored_order]
    return _Mask(found.plane, values if found.has_coordinates else None, stored)


def _mask_error(error: AmbiguousImport) -> FileError:
    question = error.questions[-1]
    names = [choice.changes.get("variables", ()) for choice in question.choices]
    choices = tuple(
        Remedy.setting(name[0], mask_variable=name[0]) for name in names if len(name) == 1
    )
    if not choices:
        return FileError(error.path, "is not a mask: it must hold one value for each point.")
    return AmbiguousImport(
        error.path, Question("mask_variable", "Which variable is the mask?", choices)
    )


def _require_same_points(mask: Plane, reference: OpenedFile, path: Path) -> None:
    """Refuse a mask that, in the data's unit, is not on the data's points."""
    plane, name = reference.recording.plane, reference.path.name
    if (factor := plane.factor_from(mask.unit)) is None:
        raise FileError(
            path, f"has its positions in {mask.unit}, but {name} has them in {plane.unit}."
        )
    converted = Plane(mask.points * factor)
    if not plane.matches(converted):
        cause = another_grid(path, mask, name, plane).cause
        raise FileError(
            path,
            f"{cause} It covers {converted.describe_extent()}, and the data "
            f"{plane.describe_extent()}{f' {plane.unit}' if plane.unit else ''}.",
        )


def _in_stored_order(mask: _Mask, reference: OpenedFile, path: Path, notes: Notes) -> Floats:
    """The mask at the data's points, assuming that both files store them in the same order."""
    data = reference.recording
    order = data.stored_order
    if order is None:
        order = np.arange(len(data.plane)).reshape(data.plane.grid.shape if data.plane.grid else -1)
    for oriented in () if mask.stored is None else (mask.stored, mask.stored.T):
        if oriented.shape == order.shape or (
            oriented.size == order.size and 1 in (oriented.ndim, order.ndim)
        ):
            placed = np.zeros(len(data.plane))
            placed[order.ravel()] = oriented.ravel()
            if data.has_coordinates:
                notes.add(
                    "assumed",
                    f"{path.name} has no coordinates, so its first value was placed at "
                    f"{describe_position(data.plane.points[order.flat[0]])}. "
                    "Check the orientation of the mask.",
                )
            return placed
    raise another_grid(path, mask.plane, reference.path.name, data.plane)
