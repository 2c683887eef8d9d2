"""Write the lists of the options and of the rig's arrays into the files that repeat them.

Those are the JSON Schema, the manual, and the keywords' types for editors and type checkers.
"""

import json
import math
import re
from pathlib import Path
from typing import Any, get_args, get_origin

from engine.base.options import Option, options_of
from engine.data.rig import Rig
from engine.settings.settings import Settings, Zones
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions
from io_formats.documents.rig_arrays import ESTIMATION_ARRAYS, RIG_ARRAYS, RigArray

ROOT = Path(__file__).parents[1]

_LETTERS = {
    "SENSORS": "p",
    "COMPONENTS": "s",
    "READINGS": "q",
    "MODES": "r",
    "LAGS": "L",
    "SIGNALS": "n",
    "COMMANDS": "c",
    "COMMAND_LAGS": "I",
    "READOUT_BANDS": "b",
    "GATE_PREDICTION_FRAMES": "3",
}
_ARRAY_KINDS = {1: "vector", 2: "matrix", 3: "matrices"}
_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", type(None): "null"}
_PYTHON_TYPES = {
    bool: "bool",
    int: "SupportsIndex",
    float: "SupportsFloat",
    str: "str",
    tuple[str, ...]: "str | Sequence[str | int]",
}
# Keywords that take more than their fields hold.
_WIDER_TYPES = {
    "mask": "FilePath | None",
    "predict": '"FilePath | Sequence[FilePath] | Data | Mapping[str, ArrayLike] | None"',
    "commands": "GivenCommands | None",
    "predict_options": "ImportKeywords",
    "conditions": "Sequence[SupportsFloat | None] | ArrayLike",
    "run_rates": "Sequence[SupportsFloat | None] | ArrayLike",
    "run_names": "str | Sequence[str]",
    "snapshots": "slice | range | str",
    "zones": "Mapping[str, Any] | FilePath",
    "rig": "Mapping[str, Any] | FilePath",
    "cost": "ArrayLike | FilePath | None",
}


def updated_files() -> dict[Path, str]:
    """What each file should hold. A pattern's group is the part that is written."""
    rows = [f"| `{name}` | {_shape(each)} | {each.meaning} |" for name, each in RIG_ARRAYS.items()]
    arrays = {name: _array_schema(each) for name, each in ESTIMATION_ARRAYS.items()}
    settings = {name: _setting_schema(each) for name, each in options_of(Settings).items()}
    parts = {
        "docs/layout-files.md": {r"(\| `sensor_points` .*?)\n\n": "\n".join(rows)},
        "resources/layout.schema.json": {
            r'"estimation": \{.*?( +"lags": .*?)\n      \}': _entries(arrays),
            r'as the user gave them.*?( +"sensors": .*?),\n +"components"': _entries(settings),
        },
        "fewpoint/api/keyword_types.py": {
            r"class ImportKeywords.*?\n(.*?)    memory": _keywords(ImportOptions),
            r"class CommandKeywords.*?\n(.*?)\n\nclass": _keywords(CommandInput),
            r"class TargetKeywords.*?\n(.*?)\n\nclass": _keywords(TargetInput),
            r"class DesignKeywords.*?\n(.*?)    target_error": _keywords(Settings, Zones, Rig),
        },
    }
    return {ROOT / name: _replaced(ROOT / name, blocks) for name, blocks in parts.items()}


def _shape(array: RigArray) -> str:
    return f"({', '.join(_LETTERS.get(size, size) for size in array.shape.split())})"


def _array_schema(array: RigArray) -> dict[str, Any]:
    kind = _ARRAY_KINDS[len(array.shape.split())]
    return {"description": f"{_shape(array)} {array.meaning}.", "$ref": f"#/$defs/{kind}"}


def _setting_schema(option: Option) -> dict[str, Any]:
    """Empty for a setting with a structure, which the schema describes by hand."""
    kinds = get_args(option.kind) or (option.kind,)
    if get_origin(option.kind) is tuple or not set(kinds) <= _JSON_TYPES.keys():
        return {}
    limits = zip(("minimum", "maximum"), option.limits or (), strict=False)
    schema = {"description": option.description, "type": [_JSON_TYPES[kind] for kind in kinds]}
    return schema | {key: limit for key, limit in limits if math.isfinite(limit)}


def _entries(schemas: dict[str, dict[str, Any]]) -> str:
    lines = (f'        "{name}": {json.dumps(each)}' for name, each in schemas.items() if each)
    return ",\n".join(lines)


def _keywords(*owners: type) -> str:
    options = (each for owner in owners for each in options_of(owner).values())
    return "".join(
        f"    {o.keyword}: {_python_type(o)}\n" for o in options if o.keyword != "sensors"
    )


def _python_type(option: Option) -> str:
    if option.keyword in _WIDER_TYPES:
        return _WIDER_TYPES[option.keyword]
    is_optional = option.default is None
    kind = get_args(option.kind)[0] if is_optional else option.kind
    return _PYTHON_TYPES.get(kind, "ArrayLike") + " | None" * is_optional


def _replaced(path: Path, blocks: dict[str, str]) -> str:
    text = path.read_text(encoding="utf-8")
    for pattern, block in blocks.items():
        if not (found := re.search(pattern, text, re.DOTALL)):
            raise SystemExit(f"{path.name} has no place for {block[:40].strip()}")
        text = text[: found.start(1)] + block + text[found.end(1) :]
    return text


if __name__ == "__main__":
    for path, text in updated_files().items():
        path.write_text(text, encoding="utf-8", newline="\n")
