"""CSV that opens cleanly in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from io_formats.common.plain_values import to_plain
from resources.wording import printable


def write_rows(rows: Iterable[Sequence[object]], path: Path) -> None:
    """None and NaN become empty cells, and text never becomes a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [safe_cell(value) if isinstance(value, str) else value for value in to_plain(row)]
        for row in rows
    )
    content = text.getvalue()
    # Excel needs a byte-order mark to see UTF-8. ASCII files omit it, for scripts.
    path.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def safe_cell(value: str) -> str:
    """Escape text so that a spreadsheet neither evaluates it nor splits it into cells."""
    # Spreadsheets that split at semicolons would start a new cell after one.
    text = printable(value).replace(";", ",")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
