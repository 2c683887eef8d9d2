"""A mask from another file."""

from pathlib import Path

import numpy as np

from engine.base.arrays import Flags
from io_formats.campaign.finding import Finder
from io_formats.campaign.runs import Opened, another_grid
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, Choice, Question
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.dispatch import read_file


def read_mask(finder: Finder, model: Opened) -> Flags | None:
    """Which of the model's points the options' mask keeps; None if they name no mask."""
    options = finder.options
    if not options.mask:
        return None
    path = Path(options.mask)
    variables = (options.mask_variable,) if options.mask_variable else ()
    own = ImportOptions(variables=variables, flag_rule="ignore", encoding=options.encoding)
    try:
        mask = read_file(ReadContext(path, own, finder.budget, finder.tick, as_mask=True))
    except AmbiguousImport as error:
        raise _about_the_mask(error) from error
    values = mask.values[0:1, :][0, :, 0]
    keep = (np.abs(values) > 0) != options.invert_mask
    keep = _on_points_of(model, mask, keep, path, finder.notes)
    if not keep.any():
        raise FileError(path, f"masks every point. Try the {option_named('invert_mask')}.")
    return keep


def _about_the_mask(error: AmbiguousImport) -> FileError:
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
    model: Opened, mask: Recording, keep: Flags, path: Path, notes: list[str]
) -> Flags:
    data = model.recording
    if mask.has_coordinates and data.has_coordinates:
        if data.plane.matches(mask.plane):
            return keep
    elif mask.stored_order is not None:
        # With no coordinates to go by, the mask lies as the data does in its own file.
        picture, order = keep[mask.stored_order], data.stored_order
        if order is None:
            order = np.arange(len(data.plane)).reshape(
                data.plane.grid.shape if data.plane.grid else -1
            )
        for turned in (picture, picture.T):
            if turned.shape == order.shape or (
                turned.size == order.size and 1 in (turned.ndim, order.ndim)
            ):
                placed = np.zeros(len(data.plane), dtype=bool)
                placed[order.ravel()] = turned.ravel()
                if data.has_coordinates:
                    x, y = data.plane.points[order.flat[0]]
                    notes.append(
                        f"{path.name} has no coordinates, so its first value was laid at "
                        f"({x:g}, {y:g}). Check that the mask lies the right way round."
                    )
                return placed
    raise another_grid(path, mask.plane, model.path.name, data.plane)
