"""PIVlab's text and Tecplot exports."""

import math

from engine.data.rig import Rig
from io_formats.readers.core.context import stated_rig
from io_formats.readers.core.names import parse_label
from io_formats.readers.text.table import Conventions, Table


def conventions(table: Table) -> Conventions | None:
    titled = table.search_header(r"pivlab.*(chart|tecplot) output")
    if table.width < 4 or not (titled or table.search_header(r"vector type \[|u \[px/frame\]")):
        return None
    tecplot = table.search_header(r"\bzone\b")
    length = table.stated_number(r"conversion factor xy[^:\n]*:\s*")
    speed = table.stated_number(r"conversion factor uv[^:\n]*:\s*")
    in_pixels = (length, abs(speed)) == (1, 1) or bool(table.search_header(r"\bx \[px\]"))
    names: tuple[str, ...] = ()
    if tecplot or not (table.names and parse_label(table.names[0]).unit):
        # The Tecplot export's comment swaps m/s and m/frame, so the factors give the units.
        position, value = ("px", "px/frame") if in_pixels else ("m", "m/s")
        if not in_pixels and length == abs(speed):
            value = "m/frame"
        names = (f"x [{position}]", f"y [{position}]", f"u [{value}]", f"v [{value}]")
    # The text export runs down the image first, so its rows show which way y points.
    y_down = bool(tecplot) or not _descends_first(table)
    rig = Rig()
    if math.isfinite(length * speed) and speed:
        scale = (math.copysign(length, speed), length if y_down else -length)
        separation = float(f"{length / abs(speed):.5g}") if length != abs(speed) else None
        rig = stated_rig(scale=None if tecplot else scale, pulse_separation=separation)
    return Conventions(f"PIVlab {'Tecplot' if tecplot else 'text'}", names, rig=rig, y_down=y_down)


def _descends_first(table: Table) -> bool:
    x, y = table.column(0), table.column(1)
    first_line = y[x == x[0]]
    return bool((x[: len(first_line)] == x[0]).all() and (first_line[1:] < first_line[:-1]).all())
