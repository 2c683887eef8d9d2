"""JPIV .jvc: five unnamed columns in pixels, known by how their numbers are spelt."""

import re

from io_formats.readers.text.table import Conventions, Table
from io_formats.readers.validity import positive_valid

_NAMES = ("x", "y", "u", "v", "peak height")


def conventions(table: Table) -> Conventions | None:
    fields = table.fields(0)
    if table.names or table.width != len(_NAMES) or fields is None:
        return None
    if not re.fullmatch(rb"\+\d[.,]\d+[eE]-?\d\d", fields[:1].words()[0]):
        return None
    return Conventions("JPIV", _NAMES, flags={"peakheight": positive_valid}, y_down=True)
