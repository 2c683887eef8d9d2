"""Series that were parsed before, stored in binary form in the user's cache folder.

An entry is a line of JSON, the points, their sizes if any, the values and a CRC of all these. A
damaged or unreadable entry is treated as a cache miss.
"""

import contextlib
import hashlib
import json
import math
import os
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.data.snapshots import Snapshots
from io_formats.common.errors import FileError
from io_formats.common.user_folders import user_folder
from io_formats.common.windows.handles import change_time
from io_formats.readers.core.checksums import file_digest
from io_formats.readers.core.description import describe, restore
from resources.about import VERSION

LIMIT = 2 * 10**9
"""The maximum size of all entries together, in bytes. One entry may take half of it."""
MIN_INPUT_BYTES = 2 * 10**6
_ENTRY_VERSION = 4
_SUFFIX = ".snapshots"
_PIECE = 1 << 22


def key_for(files: Sequence[Path], parameters: object, tick: Callable[[], None]) -> str | None:
    """A cache key for the files' current state. None if they are too small or too new to cache."""
    try:
        states = [(path, path.stat()) for path in files]
    except OSError:
        return None
    stamps = [status.st_mtime_ns for _, status in states]
    # A file can change again within the resolution of its time stamp: 2 s on some disks.
    resolution = 0.05 if any(stamp % 10**9 for stamp in stamps) else 2.0
    now = time.time()
    if any(abs(now - stamp / 1e9) < resolution for stamp in stamps):
        return None
    if sum(status.st_size for _, status in states) < MIN_INPUT_BYTES:
        return None
    try:
        facts = [_state(path, status, tick) for path, status in states]
    except FileError:  # reading the series reports it
        return None
    identity = ascii((VERSION, _ENTRY_VERSION, parameters, facts))
    return hashlib.sha256(identity.encode()).hexdigest()[:32]


def _state(path: Path, status: os.stat_result, tick: Callable[[], None]) -> tuple[object, ...]:
    """Values that differ after any edit, also one that keeps the size and modification time."""
    tick()
    edit = change_time(path, status) or file_digest(path, tick)
    return str(path.absolute()), status.st_size, status.st_mtime_ns, status.st_ino, edit


def _entry(key: str) -> Path:
    return user_folder("cache") / f"{key}{_SUFFIX}"


def _pieces(*arrays: NDArray[Any]) -> Iterator[memoryview]:
    for array in arrays:
        raw = array.reshape(-1).view(np.uint8).data
        yield from (raw[start : start + _PIECE] for start in range(0, len(raw), _PIECE))


def fetch(key: str, tick: Callable[[], None]) -> Snapshots | None:
    """The cached snapshots for a key, or None on a cache miss."""
    path = _entry(key)
    with contextlib.suppress(OSError, ValueError, TypeError, LookupError), path.open("rb") as file:
        line = file.readline(1 << 22)
        header = json.loads(line)
        shape, dtype = header["shape"], np.dtype({4: np.float32, 8: np.float64}[header["bytes"]])
        sized = shape[1] if header["sizes"] else 0
        size = len(line) + 16 * shape[1] + 8 * sized + dtype.itemsize * math.prod(shape) + 4
        if size != path.stat().st_size:
            return None
        points, sizes, values = np.empty((shape[1], 2)), np.empty(sized), np.empty(shape, dtype)
        crc = zlib.crc32(line)
        for piece in _pieces(points, sizes, values):
            tick()
            file.readinto(piece)
            crc = zlib.crc32(piece, crc)
        if file.read() == crc.to_bytes(4, "little"):
            with contextlib.suppress(OSError):
                path.touch()
            return restore(header["description"], points, values, sizes if sized else None)
    return None


def keep(key: str, snapshots: Snapshots, tick: Callable[[], None]) -> None:
    """Store snapshots under a key, if they are in memory and fit in the cache."""
    values = snapshots.values
    if not isinstance(values, np.ndarray) or values.nbytes > LIMIT // 2:
        return
    header = {"shape": values.shape, "bytes": values.itemsize, "description": describe(snapshots)}
    plane = snapshots.plane
    arrays = [array for array in (plane.points, plane.sizes, values) if array is not None]
    line = json.dumps(header | {"sizes": plane.sizes is not None}).encode("ascii") + b"\n"
    path = _entry(key)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        _make_room(path.parent, len(line) + sum(array.nbytes for array in arrays) + 4)
        # No fsync, which would take as long as the parsing. The CRC detects a partial entry.
        draft = path.with_suffix(f".{time.time_ns()}{_SUFFIX}")
        try:
            with draft.open("xb") as file:
                crc = zlib.crc32(line)
                file.write(line)
                for piece in _pieces(*arrays):
                    tick()
                    file.write(piece)
                    crc = zlib.crc32(piece, crc)
                file.write(crc.to_bytes(4, "little"))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _make_room(folder: Path, needed: int) -> None:
    """Remove the least recently used entries until `needed` more bytes fit."""
    entries = [(path.stat(), path) for path in folder.glob(f"*{_SUFFIX}")]
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        if (needed := needed + status.st_size) > LIMIT:
            path.unlink(missing_ok=True)
