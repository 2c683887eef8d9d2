"""The small files that a design takes beside the snapshots: zones, a rig and a cost map."""

import math
import re
import unicodedata
from pathlib import Path
from typing import Any, TypeVar

from engine.base.errors import FewpointError
from engine.data.rig import Rig
from engine.settings.settings import CostMap, Zones
from io_formats.common.atomic import replacing
from io_formats.common.errors import FileError
from io_formats.common.json_text import decode, format_json, parse_json, read_bytes
from io_formats.common.plain_values import from_plain, to_plain

T = TypeVar("T")

_SIZE_LIMIT = 100 * 10**6


def read_zones(path: Path | str) -> Zones:
    """`{"forbidden": [polygon, ...], "allowed": [...], "interest": [...]}`, each optional."""
    return _read(Zones, Path(path), "zones")


def write_zones(zones: Zones, path: Path | str) -> None:
    _write(to_plain(zones), Path(path))


def read_rig(path: Path | str) -> Rig:
    """A JSON object with any of the fields of `Rig`."""
    return _read(Rig, Path(path), "a rig")


def write_rig(rig: Rig, path: Path | str) -> None:
    _write({name: value for name, value in to_plain(rig).items() if value is not None}, Path(path))


def read_cost_map(path: Path | str) -> CostMap:
    """Rows of x, y and cost: a text table, or the JSON `[[x, y, cost], ...]`."""
    path = Path(path)
    content = read_bytes(path, _SIZE_LIMIT)
    text = decode(content)
    if re.match(r"\s*\[\s*[\[\]]", text):
        rows = parse_json(content, path)
    else:
        rows = _cost_rows(text, path)
    return _build(CostMap, {"samples": rows, "path": str(path)}, path, "a cost map")


def _read(kind: type[T], path: Path, what: str) -> T:
    document = parse_json(read_bytes(path, _SIZE_LIMIT), path)
    if isinstance(document, dict):
        # JSON has no comments, so people use keys for them.
        document = {
            key: value
            for key, value in document.items()
            if value is not None and key != "comment" and not key.startswith(("_", "$"))
        }
    return _build(kind, document, path, what)


def _build(kind: type[T], document: Any, path: Path, what: str) -> T:
    try:
        return from_plain(kind, document)
    except FewpointError as error:
        raise FileError(path, f"cannot be read as {what}. {error}") from error


def _write(document: Any, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(format_json(document))


def _cost_rows(text: str, path: Path) -> list[list[float]]:
    rows: list[list[float]] = []
    order = [0, 1, 2]
    for number, line in enumerate(text.splitlines(), start=1):
        cells = _cells(line)
        if not cells or cells[0].startswith("#"):
            continue
        values = [_number(cell) for cell in cells]
        if len(values) == 3 and all(map(math.isfinite, values)):
            rows.append([values[column] for column in order])
        elif not rows and math.isnan(values[0]) and sum(map(math.isfinite, values)) < 2:
            order = _column_order(cells) or order
        else:
            raise FileError(
                path, f"line {number} is not three numbers, x, y and cost: '{line.strip()[:60]}'."
            )
    if not rows:
        raise FileError(path, "holds no rows of three numbers: x, y and cost.")
    return rows


def _cells(line: str) -> list[str]:
    """Split on whichever separator gives three cells, so that a decimal comma survives."""
    splits = [
        [cell for piece in line.split(separator) if (cell := piece.strip(" \t\"',;\x1a"))]
        for separator in (";", "\t", '","', None, ",")
    ]
    return next((cells for cells in splits if len(cells) == 3), max(splits, key=len))


def _number(cell: str) -> float:
    try:
        return float(unicodedata.normalize("NFKC", cell).replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def _column_order(header: list[str]) -> list[int] | None:
    """Where a header puts x, y and the cost, if it names x and y."""
    names = [re.split(r"[^a-z]", cell.lower())[0] for cell in header]
    if len(names) != 3 or not {"x", "y"} <= set(names):
        return None
    x, y = names.index("x"), names.index("y")
    return [x, y, 3 - x - y]
