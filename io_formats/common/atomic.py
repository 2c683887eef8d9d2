"""Atomic writes: an error or a stopped process leaves the existing files unchanged."""

import contextlib
import errno
import os
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path

from io_formats.common.drafts import Draft, HeldOpen, clear_stale_drafts, require_released
from io_formats.common.errors import FileError
from io_formats.common.overwriting import require_distinct, require_not_opened
from io_formats.common.termination import cleanup_before_stopping, uninterrupted
from io_formats.common.windows.long_paths import real_path
from io_formats.common.windows.names import why_not_allowed

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

_enclosing_drafts: ContextVar[list[Draft] | None] = ContextVar("drafts", default=None)


def require_writable(path: Path, replaceable: Collection[str] = ()) -> None:
    """Raise a `FileError` if `path` cannot be written. Call it before a long computation.

    Of the files that were opened, only those of the `replaceable` kinds may be written.
    """
    require_not_opened(path, replaceable)
    with uninterrupted():
        _draft_for(path).discard()


@contextlib.contextmanager
def replacing(path: Path, replaceable: Collection[str] = ()) -> Iterator[Path]:
    """Yield a temporary file, which replaces `path` only if the `with` block succeeds."""
    with replacing_all([path], lambda _: replaceable) as (temporary,):
        yield temporary


@contextlib.contextmanager
def replacing_all(
    paths: Sequence[Path], replaceable: Callable[[Path], Collection[str]] = lambda _: ()
) -> Iterator[list[Path]]:
    """Yield a temporary file for each path. In the end every path is replaced, or none is."""
    require_distinct(paths)
    for path in paths:
        require_not_opened(path, replaceable(path))
    drafts: list[Draft] = []
    with all_or_none() as undone_on_failure:
        for path in paths:
            with uninterrupted():
                drafts.append(_draft_for(path))
                undone_on_failure.append(drafts[-1])
        with as_write_error(", ".join(map(str, paths))):
            yield [draft.path for draft in drafts]
        for path, draft in zip(paths, drafts, strict=True):
            with as_write_error(path):
                draft.sync()
        for path, draft in zip(paths, drafts, strict=True):
            with uninterrupted(), as_write_error(path):
                draft.put_in_place()


@contextlib.contextmanager
def all_or_none() -> Iterator[list[Draft]]:
    """If the block fails or is stopped, undo every replacement that this thread made in it."""
    enclosing = _enclosing_drafts.get()
    drafts: list[Draft] = []
    with cleanup_before_stopping():
        token = _enclosing_drafts.set(drafts)
        try:
            yield drafts
        except BaseException:
            with uninterrupted():
                _undo(drafts)
            raise
        else:
            if enclosing is not None:
                enclosing += drafts
                drafts = []
        finally:
            with uninterrupted():
                _enclosing_drafts.reset(token)
                for draft in drafts:
                    draft.discard()


@contextlib.contextmanager
def as_write_error(path: Path | str) -> Iterator[None]:
    """Convert a failure of the disk or the system into a `FileError` that names `path`."""
    try:
        yield
    except FileError:
        raise
    except Exception as error:
        cause = _lack_of_room(error) or error
        if isinstance(cause, HeldOpen):
            reason = "it is open in another program. Close it there, and try again"
        elif isinstance(cause, PermissionError):
            reason = "it is read-only, or open in another program"
        elif isinstance(cause, OSError):
            reason = os.strerror(cause.errno) if cause.errno else str(cause)
        else:
            raise
        raise FileError(path, f"cannot be written: {reason}.") from error


def _lack_of_room(error: BaseException | None) -> OSError | None:
    """The full disk behind an error. Libraries often fail again while they close their file."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return error
        error = error.__context__
    return None


def _draft_for(path: Path) -> Draft:
    if sys.platform == "win32" and (reason := why_not_allowed(path.name)):
        raise FileError(path, f"cannot be written, because {reason}. Choose another name.")
    with as_write_error(path):
        target = real_path(path)
        if target.is_dir():
            raise FileError(path, "cannot be written, because it is a folder.")
        if not target.parent.is_dir():
            raise FileError(path, "cannot be written, because its folder does not exist.")
        if os.path.lexists(target):
            if not target.is_file():
                raise FileError(path, "cannot be written, because it is not an ordinary file.")
            require_released(target)
            target.open("ab").close()  # fails for a read-only file
        clear_stale_drafts(target.parent)
        return Draft(target)


def _undo(drafts: Sequence[Draft]) -> None:
    failure = None
    for draft in reversed(drafts):
        try:
            draft.undo()
        except OSError:
            kept = draft.keep_earlier()
            failure = FileError(
                draft.target,
                "was written, but the rest failed, and it cannot be taken back."
                + (f" The earlier file is now {kept.name}." if kept else ""),
            )
    if failure:
        raise failure
