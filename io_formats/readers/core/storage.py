"""Arrays in files, read a block at a time.

Memory maps would need less code, but their pages count as the program's memory, and a file that is
truncated while it is mapped crashes the program.
"""

import contextlib
import io
import math
import os
import secrets
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from engine.base.memory import format_size
from io_formats.common.errors import FileError
from io_formats.common.user_folders import user_folder
from io_formats.readers.core.context import as_file_errors

_KEPT_IN_MEMORY = 4 * 10**6
# Reading this many bytes more costs less than another read does.
_SEEK_COST = 8192
_MAX_EXCESS_BYTES = 32 * 10**6


class Storage(Protocol):
    path: Path
    """The file to name when something is wrong."""

    def opened(self) -> contextlib.AbstractContextManager[io.BufferedIOBase | io.RawIOBase]: ...


class InputFile:
    """A user's file. It is open only during a read, so that it can be moved or replaced."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.absolute()
        self._state = self._stat()
        self.size = self._state[0]

    def _stat(self) -> tuple[int, int]:
        status = self._absolute.stat()
        return status.st_size, status.st_mtime_ns

    def unchanged(self) -> Path:
        if self._stat() != self._state:
            raise FileError(self.path, "has changed since it was opened. Open it again.")
        return self._absolute

    @contextlib.contextmanager
    def opened(self) -> Iterator[io.RawIOBase]:
        with as_file_errors(self.path), self.unchanged().open("rb", buffering=0) as file:
            yield file


class Scratch:
    """Storage for `size` bytes, in a temporary file that is deleted with this object or at exit."""

    def __init__(self, size: int) -> None:
        self.path = _scratch_folder() if size > _KEPT_IN_MEMORY else Path("memory")
        self._lock = threading.Lock()
        self._file: io.BufferedIOBase = io.BytesIO()
        if size > _KEPT_IN_MEMORY:
            if (free := shutil.disk_usage(self.path).free) < size:
                raise FileError(
                    self.path,
                    f"has {format_size(free)} free, but a temporary copy of the data needs "
                    f"{format_size(size)}. Free some space, or set FEWPOINT_HOME to a folder on "
                    "another disk.",
                )
            self._file = tempfile.TemporaryFile(dir=self.path)  # noqa: SIM115
            weakref.finalize(self, _discard, self._file)

    @contextlib.contextmanager
    def opened(self) -> Iterator[io.BufferedIOBase]:
        with self._lock:
            try:
                yield self._file
            except OSError as error:
                reason = os.strerror(error.errno) if error.errno else error
                raise FileError(self.path, f"cannot hold a temporary file: {reason}.") from error


def _discard(file: io.BufferedIOBase) -> None:
    with contextlib.suppress(OSError):
        file.close()


def _scratch_folder() -> Path:
    # The system's temporary folder is often in memory, so it is only the second choice.
    with contextlib.suppress(OSError):
        (folder := user_folder("cache")).mkdir(parents=True, exist_ok=True)
        # Not `tempfile`, which on Windows tries for hours in a folder that denies writing.
        (trial := folder / secrets.token_hex(8)).touch()
        trial.unlink()
        return folder
    return Path(tempfile.gettempdir())


class Unpacked:
    """Compressed bytes, which are unpacked into scratch storage when they are first read."""

    def __init__(self, path: Path, size: int, pieces: Callable[[], Iterator[bytes]]) -> None:
        self.path = path
        self._size, self._pieces = size, pieces
        self._scratch: Scratch | None = None

    def opened(self) -> contextlib.AbstractContextManager[io.BufferedIOBase]:
        if self._scratch is None:
            scratch, total = Scratch(self._size), 0
            for piece in self._pieces():
                if (total := total + len(piece)) > self._size:
                    break
                with scratch.opened() as file:
                    file.write(piece)
            if total != self._size:
                raise FileError(self.path, "is corrupt: it does not unpack to the size it states.")
            self._scratch = scratch
        return self._scratch.opened()


def read_bytes(storage: Storage, offset: int, size: int) -> bytes:
    buffer = bytearray(size)
    with storage.opened() as file:
        _fill(storage, file, offset, memoryview(buffer))
    return bytes(buffer)


def _fill(
    storage: Storage, file: io.BufferedIOBase | io.RawIOBase, offset: int, target: memoryview
) -> None:
    file.seek(offset)
    while target:
        if not (count := file.readinto(target)):
            raise FileError(storage.path, "is truncated: it ends in the middle of its data.")
        target = target[count:]


@dataclass(frozen=True)
class StoredArray:
    """An array in C order."""

    storage: Storage
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    record_size: int | None = None
    """Bytes from one index of the first axis to the next, where other data lies between them."""

    def _byte_ranges(self, box: list[range]) -> tuple[list[int], int]:
        """The offset of each contiguous range of bytes in a box, and the length of one range."""
        strides = [self.dtype.itemsize * math.prod(self.shape[k + 1 :]) for k in range(len(box))]
        first = 0
        if self.record_size is not None and self.record_size != strides[0]:
            strides[0], first = self.record_size, 1
        cut = max((k for k, part in enumerate(box) if len(part) < self.shape[k]), default=0)
        cut = max(cut, first)
        start = self.offset + sum(
            part.start * step for part, step in zip(box[cut:], strides[cut:], strict=True)
        )
        steps = (
            [index * step for index in part] for part, step in zip(box[:cut], strides, strict=False)
        )
        length = self.dtype.itemsize * math.prod(map(len, box[cut:]))
        return [start + sum(offsets) for offsets in product(*steps)], length

    def _widened(self, box: list[range]) -> list[range]:
        """The box with its last axes made whole, where that saves many tiny reads."""
        box = list(box)
        for axis in range(len(box) - 1, 0, -1):
            inner = self.dtype.itemsize * math.prod(self.shape[axis + 1 :])
            excess = (self.shape[axis] - len(box[axis])) * inner
            if excess > _SEEK_COST or excess * math.prod(map(len, box[:axis])) > _MAX_EXCESS_BYTES:
                break
            box[axis] = range(self.shape[axis])
        return box

    def _box(self, key: tuple[slice, ...]) -> list[range]:
        key += (slice(None),) * (len(self.shape) - len(key))
        return [range(size)[part] for size, part in zip(self.shape, key, strict=True)]

    def __getitem__(self, key: tuple[slice, ...], /) -> NDArray[Any]:
        wanted = self._box(key)
        box = self._widened(wanted)
        block = np.empty([len(part) for part in box], dtype=self.dtype)
        if block.size:
            starts, length = self._byte_ranges(box)
            target = block.reshape(-1).view(np.uint8).data
            with self.storage.opened() as file:
                for index, start in enumerate(starts):
                    _fill(self.storage, file, start, target[index * length : (index + 1) * length])
        if box == wanted:
            return block
        pairs = zip(wanted, box, strict=True)
        return block[tuple(slice(w.start - b.start, w.stop - b.start) for w, b in pairs)].copy()

    def __setitem__(self, key: tuple[slice, ...], block: NDArray[Any], /) -> None:
        starts, length = self._byte_ranges(self._box(key))
        source = np.ascontiguousarray(block, dtype=self.dtype).reshape(-1).view(np.uint8).data
        with self.storage.opened() as file:
            for index, start in enumerate(starts):
                file.seek(start)
                file.write(source[index * length : (index + 1) * length])
