"""Write the list of the rig's arrays into the JSON Schema and the manual."""

import json
import re
from pathlib import Path

from io_formats.documents.rig_arrays import ESTIMATION_ARRAYS, RIG_ARRAYS, RigArray

ROOT = Path(__file__).parents[1]

_LETTERS = {
    "SENSORS": "p",
    "COMPONENTS": "s",
    "READINGS": "q",
    "MODES": "r",
    "LAGS": "L",
    "SIGNALS": "n",
    "GATE_PREDICTION_FRAMES": "3",
}
_KINDS = {1: "vector", 2: "matrix", 3: "matrices"}


def updated_files() -> dict[Path, str]:
    """What each file should hold."""
    rows = [f"| `{name}` | {_shape(each)} | {each.meaning} |" for name, each in RIG_ARRAYS.items()]
    entries = [f'        "{name}": {_schema(each)}' for name, each in ESTIMATION_ARRAYS.items()]
    blocks = {
        "docs/layout-files.md": (r"(\| `sensor_points` .*?)\n\n", "\n".join(rows)),
        "resources/layout.schema.json": (
            r'"estimation": \{.*?( +"lags": .*?)\n      \}',
            ",\n".join(entries),
        ),
    }
    return {ROOT / name: _replaced(ROOT / name, *block) for name, block in blocks.items()}


def _shape(array: RigArray) -> str:
    return f"({', '.join(_LETTERS.get(size, size) for size in array.shape.split())})"


def _schema(array: RigArray) -> str:
    kind = _KINDS[len(array.shape.split())]
    return json.dumps(
        {"description": f"{_shape(array)} {array.meaning}.", "$ref": f"#/$defs/{kind}"}
    )


def _replaced(path: Path, pattern: str, block: str) -> str:
    text = path.read_text(encoding="utf-8")
    if not (found := re.search(pattern, text, re.DOTALL)):
        raise SystemExit(f"{path.name} has no list of arrays.")
    return text[: found.start(1)] + block + text[found.end(1) :]


if __name__ == "__main__":
    for path, text in updated_files().items():
        path.write_text(text, encoding="utf-8", newline="\n")
