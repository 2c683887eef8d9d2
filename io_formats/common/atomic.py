"""Writing files so that a failure or a kill leaves the earlier ones whole."""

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
    """Fail before any long work is done if `path` could not be written after it."""
    with _as_file_error(path):
        _create_draft(path).unlink()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of `path` only if the block succeeds."""
    with replacing_all([path]) as (draft,):
        yield draft


@contextlib.contextmanager
def replacing_all(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """The same for several files: none is replaced until all are written."""
    drafts: list[Path] = []
    try:
        for path in paths:
            with _as_file_error(path):
                drafts.append(_create_draft(path))
        with _as_file_error(", ".join(map(str, paths))):
            yield drafts
        for path, draft in zip(paths, drafts, strict=True):
            with _as_file_error(path), draft.open("rb+") as written:
                os.fsync(written.fileno())
        for path, draft in zip(paths, drafts, strict=True):
            with _as_file_error(path):
                _replace(draft, path.resolve())
    finally:
        for draft in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()


def _create_draft(path: Path) -> Path:
    target = path.resolve()
    if target.is_dir():
        raise FileError(path, "cannot be written, because it is a folder.")
    if not target.parent.is_dir():
        raise FileError(path, "cannot be written, because its folder does not exist.")
    if target.exists():
        if not target.is_file():
            raise FileError(path, "cannot be written, because it is not an ordinary file.")
        # Finds a read-only file, or on Windows one that a spreadsheet holds open.
        target.open("ab").close()
    draft = target.with_name(f".fewpoint-{secrets.token_hex(4)}.part")
    draft.touch(exist_ok=False)
    return draft


def _replace(draft: Path, target: Path) -> None:
    with contextlib.suppress(OSError):
        shutil.copymode(target, draft)
    # On Windows a virus scanner or an indexer may hold either file for a moment.
    for attempt in range(1, _REPLACE_ATTEMPTS):
        try:
            draft.replace(target)
        except PermissionError:
            time.sleep(0.05 * attempt)
        else:
            return
    draft.replace(target)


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
