"""Reading a mask from a separate file and matching it to the data's points."""

from pathlib import Path

import numpy as np

from engine.base.arrays import Flags
from io_formats.campaign.finding import Finder
from io_formats.campaign.runs import OpenedFile, another_grid
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, Choice, Question
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.dispatch import read_file


def read_mask(finder: Finder, reference: OpenedFile) -> Flags | None:
    """Which of the reference's points the mask keeps. None if the options name no mask."""
    options = finder.options
    if not options.mask:
        return None
    path = Path(options.mask)
    variables = (options.mask_variable,) if options.mask_variable else ()
    own = ImportOptions(variables=variables, flag_rule="ignore", encoding=options.encoding)
    try:
        mask = read_file(ReadContext(path, own, finder.budget, finder.tick, as_mask=True))
    except AmbiguousImport as error:
        raise _mask_error(error) from error
    values = mask.values[0:1, :][0, :, 0]
    keep = (np.abs(values) > 0) != options.invert_mask
    keep = _on_points_of(reference, mask, keep, path, finder.notes)
    if not keep.any():
        raise FileError(path, f"masks every point. Try the {option_named('invert_mask')}.")
    return keep


def _mask_error(error: AmbiguousImport) -> FileError:
    question = error.questions[-1]
    names = [dict(choice.changes).get("variables", ()) for choice in question.choices]
    choices = tuple(
        Choice.setting(name[0], mask_variable=name[0]) for name in names if len(name) == 1
    )
    if not choices:
        return FileError(error.path, "is not a mask: it must hold one value for each point.")
    return AmbiguousImport(
        error.path, Question("mask_variable", "Which variable is the mask?", choices)
    )


def _on_points_of(
    reference: OpenedFile, mask: Recording, keep: Flags, path: Path, notes: list[str]
) -> Flags:
    data = reference.recording
    if mask.has_coordinates and data.has_coordinates:
        if data.plane.matches(mask.plane):
            return keep
    elif mask.stored_order is not None:
        # Without coordinates, assume that the mask is stored in the same order as the data.
        stored, order = keep[mask.stored_order], data.stored_order
        if order is None:
            order = np.arange(len(data.plane)).reshape(
                data.plane.grid.shape if data.plane.grid else -1
            )
        for oriented in (stored, stored.T):
            if oriented.shape == order.shape or (
                oriented.size == order.size and 1 in (oriented.ndim, order.ndim)
            ):
                placed = np.zeros(len(data.plane), dtype=bool)
                placed[order.ravel()] = oriented.ravel()
                if data.has_coordinates:
                    x, y = data.plane.points[order.flat[0]]
                    notes.append(
                        f"{path.name} has no coordinates, so its first value was placed at "
                        f"({x:g}, {y:g}). Check the orientation of the mask."
                    )
                return placed
    raise another_grid(path, mask.plane, reference.path.name, data.plane)
