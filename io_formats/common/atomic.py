"""Atomic writes: an error or a killed process leaves the existing files unchanged."""

import contextlib
import os
import secrets
import shutil
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from io_formats.common.errors import FileError

_REPLACE_ATTEMPTS = 5


def require_writable(path: Path) -> None:
    """Raise a `FileError` if `path` cannot be written. Call it before a long computation."""
    with _as_file_error(path):
        _create_temporary(path).unlink()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary file, which replaces `path` only if the `with` block succeeds."""
    with replacing_all([path]) as (temporary,):
        yield temporary


@contextlib.contextmanager
def replacing_all(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Yield a temporary file for each path. No path is replaced until all are written."""
    temporaries: list[Path] = []
    try:
        for path in paths:
            with _as_file_error(path):
                temporaries.append(_create_temporary(path))
        with _as_file_error(", ".join(map(str, paths))):
            yield temporaries
        for path, temporary in zip(paths, temporaries, strict=True):
            with _as_file_error(path), temporary.open("rb+") as written:
                os.fsync(written.fileno())
        for path, temporary in zip(paths, temporaries, strict=True):
            with _as_file_error(path):
                _replace(temporary, path.resolve())
    finally:
        for temporary in temporaries:
            with contextlib.suppress(OSError):
                temporary.unlink()


def _create_temporary(path: Path) -> Path:
    target = path.resolve()
    if target.is_dir():
        raise FileError(path, "cannot be written, because it is a folder.")
    if not target.parent.is_dir():
        raise FileError(path, "cannot be written, because its folder does not exist.")
    if target.exists():
        if not target.is_file():
            raise FileError(path, "cannot be written, because it is not an ordinary file.")
        # Detects a read-only file, or on Windows one that a spreadsheet holds open.
        target.open("ab").close()
    temporary = target.with_name(f".fewpoint-{secrets.token_hex(4)}.part")
    temporary.touch(exist_ok=False)
    return temporary


def _replace(temporary: Path, target: Path) -> None:
    with contextlib.suppress(OSError):
        shutil.copymode(target, temporary)
    # On Windows a virus scanner or an indexer may hold either file for a moment.
    for attempt in range(1, _REPLACE_ATTEMPTS):
        try:
            temporary.replace(target)
        except PermissionError:
            time.sleep(0.05 * attempt)
        else:
            return
    temporary.replace(target)


@contextlib.contextmanager
def _as_file_error(path: Path | str) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        cause = "cannot be written: it is read-only, or open in another program."
        raise FileError(path, cause) from error
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise FileError(path, f"cannot be written: {reason}.") from error
