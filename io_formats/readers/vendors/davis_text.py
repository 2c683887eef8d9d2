"""LaVision DaVis text and Tecplot exports."""

import re

from io_formats.readers.core.names import parse_label
from io_formats.readers.text.table import Conventions, Table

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
