"""LaVision DaVis text and Tecplot exports."""

import re

from io_formats.readers.text.table import Conventions, Table


def conventions(table: Table) -> Conventions | None:
    if line := table.says(r"^\W*davis\W+\d.*"):
        return _with_header(line[0], table.width)
    names = [name.lower() for name in table.names]
    framed = table.says(r'\bzone\s+t\s*=\s*"frame \d') and any(n.startswith("vx") for n in names)
    if framed or "isvalid" in names or any(name.startswith("velocity u [") for name in names):
        kind = "Tecplot" if table.says(r"\bzone\b") else "text"
        return Conventions(f"DaVis {kind}", zeros_invalid=True)
    return None


def _with_header(line: str, width: int) -> Conventions:
    """The line gives the grid step, ny and nx, and then names or (label, unit) pairs in quotes."""
    quoted = re.findall(r'"([^"]*)"', line)
    if any("[" in text for text in quoted) or (len(quoted) == width and quoted[0].lower() == "x"):
        names = tuple(quoted)
    else:
        x, y, *_, value = quoted[1::2] if len(quoted) >= 6 else ("", "", "")
        bare = {3: ["value"], 5: list("uvw"), 6: list("zuvw")}.get(width, list("uv"))
        if width == 5 and not re.search("3d|3c", line.split('"')[0], re.IGNORECASE):
            bare = list("uv")
        names = (f"x [{x}]", f"y [{y}]", *(f"{n} [{x if n == 'z' else value}]" for n in bare))
    sizes = re.search(
        r"(?:vector|field)\W+\d+\W+(\d{1,18})\W+(\d{1,18})\W", line + " ", re.IGNORECASE
    )
    rows = int(sizes[1]) * int(sizes[2]) if sizes else None
    return Conventions("DaVis text", names, zeros_invalid=True, rows=rows)
