"""The small input files of a design, other than the snapshots: zones, a rig and a cost map."""

from pathlib import Path
from typing import Any, TypeVar

from engine.data.rig import Rig
from engine.settings.settings import CostMap, Zones
from io_formats.common.atomic import replacing
from io_formats.common.errors import about_file
from io_formats.common.json_text import format_json, parse_json, read_bytes
from io_formats.common.plain_values import from_plain, to_plain
from io_formats.documents.cost_table import parse_cost_map

T = TypeVar("T")

_SIZE_LIMIT = 100 * 10**6
_ZONES, _RIG = "zones", "a rig"


def read_zones(path: Path | str) -> Zones:
    """Read a JSON object of polygon lists: `forbidden`, `allowed` and `interest`, each optional."""
    return _read(Zones, Path(path), _ZONES)


def write_zones(zones: Zones, path: Path | str) -> None:
    _write(to_plain(zones), Path(path), _ZONES)


def read_rig(path: Path | str) -> Rig:
    """Read a JSON object with any of the fields of `Rig`."""
    return _read(Rig, Path(path), _RIG)


def write_rig(rig: Rig, path: Path | str) -> None:
    _write(rig_document(rig), Path(path), _RIG)


def rig_document(rig: Rig) -> dict[str, Any]:
    return {name: value for name, value in to_plain(rig).items() if value is not None}


def read_cost_map(path: Path | str) -> CostMap:
    """Read rows of x, y and cost, or a matrix of costs, from a table, JSON or an array file."""
    path = Path(path)
    with about_file(path, "cannot be read as a cost map. "):
        return parse_cost_map(read_bytes(path, _SIZE_LIMIT, "a cost map"), path)


def _read(kind: type[T], path: Path, what: str) -> T:
    document = parse_json(read_bytes(path, _SIZE_LIMIT, what), path)
    if isinstance(document, dict):
        # JSON has no comments, so people use keys for them.
        document = {
            key: value
            for key, value in document.items()
            if value is not None and key != "comment" and not key.startswith(("_", "$"))
        }
    with about_file(path, f"cannot be read as {what}. "):
        return from_plain(kind, document)


def _write(document: Any, path: Path, what: str) -> None:
    with replacing(path, [what]) as draft:
        draft.write_bytes(format_json(document))
