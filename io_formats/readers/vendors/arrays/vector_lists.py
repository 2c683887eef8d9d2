"""Lists of displacements in pixels, as UVMAT and FluidImage write them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from io_formats.readers.arrays.packing import unpacked
from io_formats.readers.arrays.stacks import Hints, stack_recording
from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.validity import Rule

# A later pass moves each window with the flow, by up to this many pixels from file to file.
_WINDOW_SHIFT = 2.0


def columns(context: ReadContext, container: Container, names: Sequence[str]) -> Floats:
    """Lists of one length, as the columns of a matrix."""
    if missing := [name for name in names if name not in container.variables]:
        raise context.error(f"lacks the variable '{missing[0]}'.")
    lists = [container.variables[name] for name in names]
    context.require_points(lists[0].size)
    if len({item.size for item in lists}) > 1:
        listed = ", ".join(item.describe() for item in lists)
        raise context.error(f"has lists of different lengths: {listed}.")
    return np.column_stack([unpacked(item, netcdf=True).whole().ravel() for item in lists])


def list_recording(
    context: ReadContext,
    title: str,
    points: Floats,
    vectors: Floats,
    flags: Mapping[str, tuple[Floats, Rule]],
) -> Recording:
    """One snapshot from (n, 2) positions and displacements, and named flags with their rules."""
    first = context.series_cache.setdefault("listed points", points)
    if first.shape == points.shape and (np.abs(points - first) <= _WINDOW_SHIFT).all():
        points = first
    arrays = {name: (points[:, k], "px") for k, name in enumerate("xy")}
    arrays |= {name: (vectors[:, k], "px/frame") for k, name in enumerate("uv")}
    arrays |= {name: (values, "") for name, (values, _) in flags.items()}
    variables = {
        name: Variable.holding(name, values, {"units": unit})
        for name, (values, unit) in arrays.items()
    }
    hints = Hints(("u", "v"), (("p",),), {name: rule for name, (_, rule) in flags.items()})
    recording = stack_recording(context, Container(title, variables), hints)
    return replace(recording, omits_points=recording.plane.grid is not None)
