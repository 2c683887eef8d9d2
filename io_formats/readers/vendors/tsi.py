"""TSI Insight .vec and .v3d: Tecplot with a one-line header and a CHC column."""

import math

import numpy as np

from engine.data.rig import Rig
from engine.data.units import metres_in
from io_formats.readers.core.context import stated_rig
from io_formats.readers.core.names import Label, parse_label
from io_formats.readers.core.validity import positive_valid
from io_formats.readers.text.table import Conventions, Table


def conventions(table: Table) -> Conventions | None:
    labels = [parse_label(name) for name in table.names]
    keys = [label.key for label in labels]
    if "chc" not in keys:
        return None
    if not table.search_header(r"\btitle\s*="):
        # OpenPIV for MATLAB borrows this header, and writes a peak ratio under CHC.
        codes = table.column(keys.index("chc"))
        if (codes != np.round(codes)).any():
            return Conventions("OpenPIV for MATLAB", flags={"chc": None}, zeros_invalid=True)
    return Conventions("TSI Insight", flags={"chc": positive_valid}, rig=_rig(table, labels[0]))


def _rig(table: Table, x: Label) -> Rig:
    """The rig in the header. y points up from the origin, which is a column and a row."""

    def stated(name: str) -> float:
        return table.stated_number(rf'\b{name}\s*=\s*"*')

    unit = 1e6 * (metres_in(x.unit) or math.nan)
    across, up = (1.0 if x.in_pixels else stated(f"MicrometersPerPixel{a}") / unit for a in "XY")
    origin = (0.0 - stated("OriginInImageX") * across, stated("OriginInImageY") * up)
    return stated_rig(
        image_size=(stated("SourceImageWidth"), stated("SourceImageHeight")),
        origin=origin,
        scale=(across, -up) if math.isfinite(sum(origin)) else None,
        pulse_separation=stated("MicrosecondsPerDeltaT") / 1e6,
    )
