"""Reading JSON files in any Unicode encoding, and writing JSON that is easy to read."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from engine.base.parallel import slices
from io_formats.common.errors import FileError
from io_formats.common.overwriting import note_opened
from io_formats.common.windows.long_paths import reachable

_PIECE_LENGTH = 2**20


def read_bytes(path: Path, limit: int, kind: str) -> bytes:
    """Read a whole file of at most `limit` bytes, and note it as opened, of this kind."""
    note_opened([path := reachable(path)], kind)
    try:
        if path.is_dir():
            raise FileError(path, "is a folder, but a file is needed.")
        if path.stat().st_size > limit:
            raise FileError(path, f"is larger than the limit of {limit // 10**6:,} MB.")
        return path.read_bytes()
    except FileNotFoundError as error:
        raise FileError(path, "does not exist.") from error
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror}.") from error


def decode(content: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    Bytes of a legacy code page are replaced: keys and numbers are ASCII in all of them.
    """
    return content.decode(json.detect_encoding(content), errors="replace")


def parse_json(content: bytes, path: Path | str) -> Any:
    """Parse JSON and refuse duplicate keys. `path` is the file that an error names."""

    def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if key in entries:
                raise FileError(path, f"has the key '{key}' twice. Remove one.")
            entries[key] = value
        return entries

    text = decode(content)
    if not text.strip():
        raise FileError(path, "is empty.")
    try:
        return json.loads(text, object_pairs_hook=without_duplicates)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise FileError(
            path, f"is not valid JSON at line {error.lineno}, column {error.colno}: {cause}."
        ) from error
    except FileError:
        raise
    except (RecursionError, ValueError) as error:
        raise FileError(
            path, "holds JSON that is nested too deeply, or a number that is too long."
        ) from error


def format_json(document: Any) -> bytes:
    """ASCII JSON, indented, with each row of numbers on one line."""
    return b"".join(json_pieces(document))


def json_pieces(document: Any) -> Iterator[bytes]:
    """The same in pieces, for a document that is too large to copy."""
    for piece in _pieces(document, ""):
        yield piece.encode("ascii")
    yield b"\n"


def _pieces(value: Any, indent: str) -> Iterator[str]:
    if isinstance(value, dict) and not _is_short(value):
        brackets, items = "{}", [(f"{json.dumps(key)}: ", item) for key, item in value.items()]
    elif isinstance(value, list) and value and not _is_row(value):
        brackets, items = "[]", [("", item) for item in value]
    else:
        yield from _one_line(value)
        return
    for index, (label, item) in enumerate(items):
        yield f"{',' if index else brackets[0]}\n{indent} {label}"
        yield from _pieces(item, indent + " ")
    yield f"\n{indent}{brackets[1]}"


def _one_line(value: Any) -> Iterator[str]:
    if not isinstance(value, str):
        yield json.dumps(value, allow_nan=False)
        return
    yield '"'
    yield from (json.dumps(value[piece])[1:-1] for piece in slices(len(value), _PIECE_LENGTH))
    yield '"'


def _is_short(entries: dict[str, Any]) -> bool:
    return len(entries) <= 4 and all(isinstance(item, int) for item in entries.values())


def _is_row(items: list[Any]) -> bool:
    first = items[0]
    return len(first) < 20 if isinstance(first, str) else not isinstance(first, list | dict)
