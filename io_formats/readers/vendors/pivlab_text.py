"""PIVlab's text, Tecplot and VTK exports."""

import math
import re

import numpy as np

from engine.data.rig import Rig
from io_formats.readers.core.context import stated_rig
from io_formats.readers.core.names import parse_label
from io_formats.readers.text.table import Conventions, Table

# With derivatives, the number of columns depends on the version.
_WIDTHS_WITH_DERIVATIVES = range(11, 15)
_SORTED = (
    "PIVlab's Tecplot export does not show which way y points. It is drawn upwards; check that "
    "before you set the rig."
)
_DISPLACEMENTS = (
    "PIVlab's header says m/s, but its factors for xy and uv are equal, so the values were taken "
    "as displacements in m/frame."
)


def conventions(table: Table) -> Conventions | None:
    if _is_bare_with_derivatives(table):
        bare = ("x", "y", "u", "v", "vector type")
        return Conventions("PIVlab text", bare, y_down=not _descends_first(table))
    titled = table.search_header(r"pivlab.*(chart|tecplot) output")
    if table.width < 4 or not (titled or table.search_header(r"vector type \[|u \[px/frame\]")):
        return None
    tecplot = table.search_header(r"\bzone\b")
    length = table.stated_number(r"conversion factor xy[^:\n]*:\s*")
    speed = table.stated_number(r"conversion factor uv[^:\n]*:\s*")
    in_pixels = (length, abs(speed)) == (1, 1) or bool(table.search_header(r"\bx \[px\]"))
    # Both exports may call displacements m/s, so the factors give the units.
    displaced = not in_pixels and length == abs(speed)
    names: tuple[str, ...] = ()
    if tecplot or displaced or not (table.names and parse_label(table.names[0]).unit):
        position, value = ("px", "px/frame") if in_pixels else ("m", "m/s")
        value = "m/frame" if displaced else value
        names = (f"x [{position}]", f"y [{position}]", f"u [{value}]", f"v [{value}]")
    # The text export runs down the image first, so its rows show which way y points.
    y_down = not tecplot and not _descends_first(table)
    rig = Rig()
    if math.isfinite(length * speed) and speed:
        scale = (math.copysign(length, speed), length if y_down else -length)
        separation = float(f"{length / abs(speed):.5g}") if length != abs(speed) else None
        rig = stated_rig(scale=None if tecplot else scale, pulse_separation=separation)
    notes = [_SORTED] if tecplot else []
    if displaced and table.search_header(r"\bu \[m/s\]"):
        notes.append(_DISPLACEMENTS)
    title = f"PIVlab {'Tecplot' if tecplot else 'text'}"
    return Conventions(title, names, rig=rig, y_down=y_down, notes=tuple(notes))


def vtk_conventions(table: Table) -> Conventions | None:
    """The title line holds the unit of the values, which also shows that of the positions."""
    title = table.search_header(r"pivlab.*\[((px|m)/\w+)\]")
    if not title or table.width < 6:
        return None
    units = (title[2],) * 3 + (title[1],) * 3
    names = tuple(f"{name} [{unit}]" for name, unit in zip(table.names, units, strict=False))
    return Conventions("PIVlab VTK", names, y_down=not _descends_first(table))


def _is_bare_with_derivatives(table: Table) -> bool:
    """Whether a table with no names runs along y first, and has vector types in column 5."""
    if table.names or table.width not in _WIDTHS_WITH_DERIVATIVES or table.rows < 4:
        return False
    cells = table.cells(4)
    if cells is None or not all(
        re.fullmatch(rb"[0-3]([.,]0*)?", word) for word in {*cells.words()}
    ):
        return False
    x, y, u, _, kinds = map(table.column, range(5))
    return bool(x[0] == x[1] != x[-1] and y[0] != y[1] and np.isnan(u[kinds == 0]).all())


def _descends_first(table: Table) -> bool:
    x, y = table.column(0), table.column(1)
    first_line = y[x == x[0]]
    return bool((x[: len(first_line)] == x[0]).all() and (first_line[1:] < first_line[:-1]).all())
