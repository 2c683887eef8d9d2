"""The tables of flow solvers: OpenFOAM's sampled surfaces, CFD-Post, STAR-CCM+ and COMSOL."""

import math
import re

from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import is_place, some_of
from io_formats.readers.text.decoding import decode
from io_formats.readers.text.table import Conventions, Table

_SECTION = re.compile(rb'\n[ \t"]*\[([A-Za-z ]{1,30})\][ \t\r,;"]*(?=\n|$)')
_FIRST_SECTIONS_BYTES = 1 << 12
# A parameter's unit is told from the next name, which a unit or an @ follows.
_PARAMETER = r'[^\s,;="]+=[^\s,;"]+(?: [^\s,;(@="]+(?![^\s,;"]| [(@]))?'
_COMSOL_NAME = re.compile(
    rf'[^\s,;"]+(?: \((?:[^()]|\([^()]*\))*\))?(?: @ (?:\d+: )?{_PARAMETER}(?:[,;] {_PARAMETER})*)?'
)


def conventions(table: Table) -> Conventions | None:
    if table.search_header(r"^\W*\[data\]"):
        return Conventions("CFD-Post")
    if surface := table.search_header(r"^\W*#\W*(\S+?)\W+(?:point|face)_data\W+(\d{1,18})"):
        return _openfoam(table, surface[1], int(surface[2]))
    if table.search_header(r"^\W*%\W*(version:.*comsol|expressions:)"):
        return _comsol(table)
    if any(re.match(r"velocity\[i\]|.*: magnitude", name, re.IGNORECASE) for name in table.names):
        return Conventions("STAR-CCM+")
    return None


def _openfoam(table: Table, field: str, rows: int) -> Conventions:
    """Some versions name only the coordinates, or no columns at all."""
    names = {4: (field,), 6: tuple(f"{field}_{axis}" for axis in "xyz")}.get(table.width, ())
    return Conventions(
        "OpenFOAM surface", () if table.names else ("x", "y", "z", *names), rows=rows
    )


def _comsol(table: Table) -> Conventions:
    """Names have spaces and commas in them, and the unit of length has a line of its own."""
    last_line = table.header.strip().rpartition("\n")[2].lstrip('%" ')
    found = _COMSOL_NAME.findall(last_line)
    names = found if len(found) == table.width else list(table.names)
    # A cut plane has coordinates of its own, such as cpl1x.
    names = [re.sub(r"^cpl\d+(?=[xy]$)", "", name) for name in names]
    if unit := table.search_header(r"length unit:\W*([^\s,;\"]+)"):
        names = [f"{name} [{unit[1]}]" if is_place(name) else name for name in names]
    nodes = table.stated_number(r"\bnodes:\W*")
    return Conventions("COMSOL", tuple(names), rows=int(nodes) if math.isfinite(nodes) else None)


def without_other_sections(context: ReadContext, data: bytes) -> bytes:
    """A CFD-Post export up to the end of its [Data], without [Faces] and [Lines]."""
    head = b"\n" + data[:_FIRST_SECTIONS_BYTES]
    if not any(section[1].lower() == b"data" for section in _SECTION.finditer(head)):
        return data
    data = b"\n" + data
    sections = list(_SECTION.finditer(data))
    titles = [section[1].lower() for section in sections]
    if titles.count(b"data") > 1:
        lines = re.findall(rb"(?i)\[name\]\W*([^\r\n,;]*)", data)
        names = some_of([decode(line, context.options.encoding) for line in lines])
        raise context.error(
            f"holds {titles.count(b'data')} locations ({names or 'unnamed'}). Export only one."
        )
    following = sections[titles.index(b"data") + 1 :] if b"data" in titles else []
    return data[1 : following[0].start() if following else None]


def require_spreadsheet_form(context: ReadContext, data: bytes) -> None:
    """Refuse COMSOL's other forms of export, in which positions and values are separate blocks."""
    if re.search(rb"(?m)\n% (Grid|Coordinates)\s*$", b"\n" + data[:_FIRST_SECTIONS_BYTES]):
        raise context.error(
            "is a COMSOL export in sections. Export it with the data format Spreadsheet, or as VTU."
        )
