"""Digests of the input's content."""

import hashlib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from engine.base.parallel import thread_map
from engine.base.progress import Progress, Step
from io_formats.readers.core.context import as_file_errors
from io_formats.readers.core.threads import ITEMS_AHEAD_PER_THREAD, thread_count

# Files are hashed in pieces, so that several cores can share a large one.
_PIECE = 1 << 25
_BUFFER = 1 << 20


def _starts(path: Path) -> range:
    with as_file_errors(path):
        return range(0, path.stat().st_size, _PIECE)


def _piece_digest(path: Path, start: int, tick: Callable[[], None]) -> bytes:
    digest = hashlib.sha256()
    with as_file_errors(path), path.open("rb", buffering=0) as file:
        file.seek(start)
        left = _PIECE
        while chunk := file.read(min(_BUFFER, left)):
            tick()
            digest.update(chunk)
            left -= len(chunk)
    return digest.digest()


def content_digest(content: bytes) -> bytes:
    """The `file_digest` of a file with this content."""
    view = memoryview(content)
    starts = range(0, len(view), _PIECE)
    return b"".join(hashlib.sha256(view[start : start + _PIECE]).digest() for start in starts)


def file_digest(path: Path, tick: Callable[[], None]) -> bytes:
    return b"".join(_piece_digest(path, start, tick) for start in _starts(path))


def large_file_digest(path: Path, progress: Progress) -> bytes:
    """The same as `file_digest`, on several threads."""
    starts = _starts(path)
    digests: list[bytes] = []

    def report() -> None:
        progress(Step("Taking the checksum", len(digests), len(starts)))

    work, threads = partial(_piece_digest, path), thread_count()
    with thread_map(work, starts, report, threads, ITEMS_AHEAD_PER_THREAD * threads) as pieces:
        for digest in pieces:
            digests.append(digest)
            if len(starts) > 1:
                report()
    return b"".join(digests)


def checksum(digests: Iterable[bytes]) -> str:
    return "sha256:" + hashlib.sha256(b"".join(digests)).hexdigest()
