"""Dantec DynamicStudio: numeric and Tecplot exports, and MATLAB files."""

import math
import re
from dataclasses import replace

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.rig import Rig
from engine.data.units import seconds_in, velocity_factor
from io_formats.readers.arrays.stacks import Hints, stack_recording
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording, stated_rig
from io_formats.readers.core.names import parse_label
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import zero_valid
from io_formats.readers.text.table import NUMBER, Conventions, Table, header_number

FORMAT = "Dantec DynamicStudio"
_SUBSTITUTED = 16


def usable(status: Floats) -> Flags:
    return zero_valid(status) | (status == _SUBSTITUTED)


def conventions(table: Table) -> Conventions | None:
    if not table.search_header(r">>\*(header|data)\*<<|dynamicstudio|dsexport"):
        return None
    width, height = (
        table.stated_number(rf"gridsize.*{name}\s*=\s*") for name in ("width", "height")
    )
    return Conventions(
        FORMAT,
        flags={"status": usable},
        flag_words=_status_code,
        zeros_invalid=True,
        rows=int(width * height) if math.isfinite(width * height) else None,
        rig=_rig(table),
        times=_time(table),
    )


def _status_code(word: str) -> float | None:
    """The code for a status in words, as newer versions write it. A cell may have several words."""
    if re.search("reject|outside|disabled|invalid|masked", word):
        return 1
    return 0 if re.search("valid|substituted", word) else None


def _time(table: Table) -> Times | None:
    """The time, from `TimeStamp:5.01` or `TimeStamp:#502, 5.01 s`."""
    stamp = table.search_header(rf"timestamp\W*?(?:#\d+[,;\t] *)?{NUMBER} *([a-zµ]*)")
    second = seconds_in(stamp[2] or "s") if stamp else None
    return Times(np.array([header_number(stamp[1])]), second) if stamp and second else None


def _rig(table: Table) -> Rig:
    """The calibration, from the ratios of the columns in lengths to those in pixels."""
    labels = [parse_label(name) for name in table.names]

    def ratio(keys: tuple[str, ...]) -> tuple[float, str | None]:
        found = {
            label.in_pixels: k for k, label in enumerate(labels) if label.key in keys and label.unit
        }
        if len(found) < 2:
            return math.nan, None
        pixels, lengths = found[True], found[False]
        return _slope(table.column(pixels), table.column(lengths)), labels[lengths].unit

    (across, unit), (up, _) = ratio(("x", "xpix")), ratio(("y", "ypix"))
    speed, speed_unit = ratio(("u", "upix"))
    factor = velocity_factor(unit, speed_unit) or math.nan
    # Pixels count up from the bottom row, and without the image's height there is no origin.
    return stated_rig(scale=(across, -up), pulse_separation=float(f"{across * factor / speed:.6g}"))


def _slope(pixels: Floats, lengths: Floats) -> float:
    """The factor between two columns, or NaN unless one is a linear function of the other."""
    known = (np.abs(pixels) < 1e100) & (np.abs(lengths) < 1e100)
    pixels, lengths = pixels[known], lengths[known]
    if len(pixels) < 2 or np.ptp(pixels) < 1e-9 or not np.ptp(lengths):
        return math.nan
    low, high = pixels.argmin(), pixels.argmax()
    slope = (lengths[high] - lengths[low]) / (pixels[high] - pixels[low])
    misfit = np.abs(lengths - lengths[low] - slope * (pixels - pixels[low])).max()
    return float(f"{slope:.7g}") if misfit < 1e-3 * np.ptp(lengths) else math.nan


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """The MATLAB link's file: `General`, and the vector map in the first cell of `Input`."""
    prefix = "Input{1}/dataset/"
    variables = {
        name.removeprefix(prefix): replace(item, name=name.removeprefix(prefix))
        for name, item in container.variables.items()
        if name.startswith(prefix)
    }
    if not {"X", "Y", "U", "V"} <= variables.keys():
        return None
    return stack_recording(context, Container(FORMAT, variables), Hints(flags={"Status": usable}))
