"""PIVview's netCDF files and Tecplot export."""

import math
import re
from dataclasses import replace

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.rig import Rig
from engine.data.units import seconds_in
from io_formats.readers.arrays.stacks import Hints, stack_recording
from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import ReadContext, Recording, stated_rig
from io_formats.readers.text.table import Conventions, Table

# Bits of piv_flags.
_ACTIVE, _MASKED, _NO_RESULT, _DISABLED = 1, 2, 4, 8
# The Tecplot export has codes instead: this code is valid, and higher codes are replaced vectors.
_VALID = 3


def conventions(table: Table) -> Conventions | None:
    if not table.search_header(r"pivview|pivtec"):
        return None
    described = re.findall(r"var *\d+: *'([^']*)'.*\[([^\]]*)\]", table.header, re.IGNORECASE)
    units = {name.lower(): unit for name, unit in described}
    names = tuple(f"{n} [{units[n.lower()]}]" if n.lower() in units else n for n in table.names)
    return Conventions("PIVview Tecplot", names, flags={"flag": _accepted})


def _accepted(codes: Floats) -> Flags:
    return codes >= _VALID


def read_container(context: ReadContext, container: Container) -> Recording | None:
    found = [container.variables[n] for n in ("velocity", "piv_data") if n in container.variables]
    if not found or "coord_min" not in found[0].attributes or len(found[0].shape) < 3:
        return None
    asked = context.options.variables
    field = next((variable for variable in found if (variable.name,) == asked), found[0])
    *outer, ny, nx, _ = field.shape
    if outer and outer[-1] > 1:
        raise context.volume_error(f"{nx} x {ny} x {outer[-1]} points")
    context.require_points(nx * ny)
    low, high = _corner(field, "coord_min"), _corner(field, "coord_max")
    unit = {"units": field.attribute_text("coord_units")}
    axes = {
        name: Variable.holding(name, np.linspace(low[k], high[k], size), unit)
        for k, (name, size) in enumerate((("x", nx), ("y", ny)))
    }
    letters = ("t", "y", "x", "c") if math.prod(outer) > 1 else ("y", "x", "c")
    hints = Hints((field.name,), (letters,), {"piv_flags": _usable})
    whole = replace(container, format="PIVview netCDF", variables=container.variables | axes)
    recording = stack_recording(context, whole, hints)
    return replace(recording, rig=_rig(container, field))


def _usable(flags: Floats) -> Flags:
    bits = np.nan_to_num(flags).clip(-1024, 1024).astype(np.int64)
    return bits & (_ACTIVE | _MASKED | _NO_RESULT | _DISABLED) == _ACTIVE


def _corner(variable: Variable, name: str) -> list[float]:
    numbers = [number if abs(number) < 1e100 else math.nan for number in variable.numbers(name)]
    return [*numbers, math.nan, math.nan][:2]


def _rig(container: Container, field: Variable) -> Rig:
    """The rig, from the grid's corners in lengths and in pixels counted from the bottom row."""
    stated = container.number
    second = seconds_in(container.attribute_text("laser_pulse_delay_units")) or math.nan
    rig = stated_rig(
        image_size=(stated("image_cols"), stated("image_rows")),
        window=(stated("ev_IS_size_x"), stated("ev_IS_size_y")),
        pulse_separation=stated("laser_pulse_delay") * second,
    )
    pixels = container.variables.get("piv_data")
    if pixels is None or "lower-left" not in container.attribute_text("image_coordinates"):
        return rig
    (x0, y0), (x1, y1) = _corner(field, "coord_min"), _corner(field, "coord_max")
    (left, bottom), (right, top) = _corner(pixels, "coord_min"), _corner(pixels, "coord_max")
    across, up = (x1 - x0) / (right - left or math.nan), (y1 - y0) / (top - bottom or math.nan)
    origin = (x0 - left * across, y0 + (stated("image_rows") - bottom) * up)
    return stated_rig(origin=origin, scale=(across, -up)).over(rig)
