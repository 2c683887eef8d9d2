"""OpenPIV's text files, which name their columns in a comment or not at all."""

from io_formats.readers.core.validity import zero_valid
from io_formats.readers.text.table import Conventions, Table


def conventions(table: Table) -> Conventions | None:
    if not table.search_header(r"^\W*#\W*x\W+y\W+u\W+v\b") or not table.names:
        return None
    flags = dict.fromkeys(("flags", "mask"), zero_valid)
    return Conventions("OpenPIV", flags=flags, zeros_invalid=True)
