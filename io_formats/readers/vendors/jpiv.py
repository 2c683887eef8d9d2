"""JPIV .jvc: five unnamed columns in pixels, recognised by their number format."""

import re

from io_formats.readers.core.validity import positive_valid
from io_formats.readers.text.table import Conventions, Table

_NAMES = ("x", "y", "u", "v", "peak height")


def conventions(table: Table) -> Conventions | None:
    if table.names or table.width != len(_NAMES):
        return None
    columns = (table.cells(index) for index in range(table.width))
    first_row = b" ".join(cells[:1].words()[0] for cells in columns if cells)
    if b"+" not in first_row or not re.fullmatch(rb"([+-]\d[.,]\d+[eE]-?\d\d ?){5}", first_row):
        return None
    return Conventions("JPIV", _NAMES, flags={"peakheight": positive_valid}, y_down=True)
