"""LaVision DaVis text and Tecplot exports."""

import re
from collections import Counter

import numpy as np

from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import parse_label
from io_formats.readers.text.fields.matrix import values_of
from io_formats.readers.text.table import NUMBER, Conventions, Table, header_number

# For a header that has lost its quotes in a spreadsheet.
_UNIT = r"\b(?:[mcµ]?m|pixel)(?:/\w+)?\b"


def conventions(table: Table) -> Conventions | None:
    if line := table.search_header(r"^[^\w\n]*davis\W+\d.*"):
        return _with_header(line[0], table.width)
    names = [name.lower() for name in table.names]
    framed = table.search_header(r'\bzone\s+t\s*=\s*"frame \d')
    kind = "DaVis Tecplot" if table.search_header(r"\bzone\b") else "DaVis text"
    if framed and len(names) >= 4 and names[0] == names[1] and names[2] == names[3]:
        # Some versions name the columns by their scales: position, position, velocity, velocity.
        position, value = (parse_label(name).unit or "" for name in table.names[1:3])
        components = (f"{name} [{value}]" for name in "uvw"[: names.count(names[2])])
        return Conventions(
            kind, (f"x [{position}]", f"y [{position}]", *components), zeros_invalid=True
        )
    marked = "isvalid" in names or {"x [mm]", "velocity u [m/s]"} <= set(names)
    if marked or (framed and any(name.startswith(("vx", "velocity u")) for name in names)):
        return Conventions(kind, zeros_invalid=True)
    return None


def scalar_table(context: ReadContext, table: Table) -> Table:
    """A `2D-image` export, which is a matrix of one scalar, as columns. Other tables are unchanged.

    Its header gives the sizes and the grid step, the slope, offset, label and unit of x and of y,
    and the scalar's label and unit.
    """
    is_image = "2d-image" in table.header.lower()  # quicker than the search, in a long series
    if not (is_image and (line := table.search_header(r"^[^\w\n]*davis\W+\d.*?2d-image(.*)"))):
        return table
    quoted = re.findall(r'"([^"]*)"', line[1])
    numbers = [header_number(text) for text in re.findall(NUMBER, re.sub(r'"[^"]*"', " ", line[1]))]
    sizes = Counter(numbers[:3])
    sizes.subtract((table.rows, table.width))
    if len(numbers) >= 3 and min(sizes.values()) < 0:
        raise context.error(
            f"is truncated or corrupt: its header does not give its size of {table.width} x "
            f"{table.rows} values."
        )
    if len(numbers) != 7 or len(quoted) != 6:
        raise context.error(
            "is a DaVis scalar field whose header has an unknown form. Export it as Tecplot."
        )
    (step,), (x_slope, x_offset, y_slope, y_offset) = +sizes, numbers[3:]
    rows, columns = (np.indices((table.rows, table.width)).reshape(2, -1) + 0.5) * step
    context.note(
        "The positions of a DaVis scalar field were computed from its header by the rule for "
        "vector fields. Check them against DaVis."
    )
    scalar = re.sub(r"[][]", "", quoted[4])
    return Table.of_arrays(
        "DaVis scalar text",
        "",
        {
            f"x [{quoted[1]}]": columns * x_slope + x_offset,
            f"y [{quoted[3]}]": rows * y_slope + y_offset,
            f"{scalar.strip() or 'value'} [{quoted[5]}]": values_of(table).ravel(),
        },
    )


def _with_header(line: str, width: int) -> Conventions:
    """The line gives the grid step, ny and nx, and then names or (label, unit) pairs in quotes."""
    quoted = re.findall(r'"([^"]*)"', line)
    if "[" in line or (len(quoted) == width and quoted[0].lower() == "x"):
        listed = re.sub(r"^.*?(?:\s\d+){3}\s", "", line, count=1).replace('"', "\t")
        names = tuple(filter(None, map(str.strip, re.split(r"[\t;,]", listed))))
    else:
        units = quoted[1::2] if len(quoted) >= 6 and line[0] != '"' else re.findall(_UNIT, line)
        x, y, *_, value = units if len(units) >= 3 else ("", "", "")
        bare = {3: ["value"], 5: list("uvw"), 6: list("zuvw")}.get(width, list("uv"))
        if width == 3 and "vector" in line.lower():
            bare = list("uv")
        if width == 5 and not re.search(r"\b3[dc]\b", line, re.IGNORECASE):
            bare = list("uv")
        names = (f"x [{x}]", f"y [{y}]", *(f"{n} [{x if n == 'z' else value}]" for n in bare))
    sizes = re.search(
        r"(?:vector|field)\W+\d+\W+(\d{1,18})\W+(\d{1,18})\W", line + " ", re.IGNORECASE
    )
    rows = int(sizes[1]) * int(sizes[2]) if sizes else None
    return Conventions("DaVis text", names, zeros_invalid=True, rows=rows)
