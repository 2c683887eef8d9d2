"""The hidden files beside an output that is being written, and clearing those of a killed process.

`.fewpoint-ID.part` is the new content, and `.fewpoint-ID.old` is the file that it replaced.
The writer holds `.fewpoint-ID.lock` open and locked, which the system ends when the process does.
"""

import contextlib
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path

from io_formats.common.windows.handles import is_held_open

_NAME = re.compile(r"\.fewpoint-[0-9a-f]{8}\.(part|old|lock)")
_ATTEMPTS = 5
# Where no lock can tell, a draft counts as abandoned after this many seconds without a change.
_ABANDONED_AFTER = 3600


class HeldOpen(PermissionError):
    """A program has the file open, so that Windows will not replace it."""


class Draft:
    """An empty file at `path`, which can take the place of `target` and give it back."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self.path = target.with_name(f".fewpoint-{secrets.token_hex(4)}.part")
        self._earlier = self.path.with_suffix(".old")
        self._has_earlier = self._in_place = False
        # A file of its own, because on a network drive a lock can block the writer too.
        self._lock = self.path.with_suffix(".lock").open("xb")
        try:
            with contextlib.suppress(OSError):  # some file systems have no locks
                _lock(self._lock, wait=True)
            self.path.touch(exist_ok=False)
        except OSError:
            self.discard()
            raise

    def sync(self) -> None:
        """Wait until the content is on the disk. A network drive may only now report it full."""
        with self.path.open("rb+") as written:
            os.fsync(written.fileno())

    def put_in_place(self) -> None:
        if self.target.exists():
            # First, because a link to a file that is held open could not be removed again.
            require_released(self.target)
            with contextlib.suppress(OSError):
                shutil.copymode(self.target, self.path)
            try:
                self._earlier.hardlink_to(self.target)
            except OSError:  # some file systems have no hard links
                _move(self.target, self._earlier)
            self._has_earlier = True
        _move(self.path, self.target)
        self._in_place = True

    def undo(self) -> None:
        """Leave the target as it was before `put_in_place`, however far that came."""
        if self._has_earlier and (self._in_place or not self.target.exists()):
            _move(self._earlier, self.target)
        elif self._in_place:
            _patiently(lambda: self.target.unlink(missing_ok=True))

    def keep_earlier(self) -> Path | None:
        """Give the replaced file a visible name, which is never cleared. None if that fails."""
        visible = self.target.with_name(self.target.name + self._earlier.name)
        with contextlib.suppress(OSError):
            return self._earlier.rename(visible)
        return None

    def discard(self) -> None:
        """Remove the hidden files."""
        _remove(self.path, self._earlier)
        self._lock.close()
        _remove(self.path.with_suffix(".lock"))


def require_released(path: Path) -> None:
    """Raise `HeldOpen` if a program keeps the file open for more than a moment."""

    def check() -> None:
        if is_held_open(path):
            raise HeldOpen

    _patiently(check)


def clear_stale_drafts(folder: Path) -> None:
    """Remove the hidden files that no running process is using."""
    with contextlib.suppress(OSError):
        for lock in {(folder / n).with_suffix(".lock") for n in _hidden_names(folder)}:
            with contextlib.suppress(OSError):
                _clear_if_stale(lock)


def _hidden_names(folder: Path) -> list[str]:
    with os.scandir(folder) as entries:
        ours = (entry for entry in entries if _NAME.fullmatch(entry.name))
        return [entry.name for entry in ours if entry.is_file(follow_symlinks=False)]


def _clear_if_stale(lock: Path) -> None:
    draft = lock.with_suffix(".part")
    # A writer creates its lock a moment before it holds it, and its other files only afterwards.
    found = [path for path in (draft, lock.with_suffix(".old")) if path.exists()]
    try:
        with lock.open("rb+") as file:
            _lock(file, wait=False)
        if found or _is_old(lock):
            lock.unlink()  # which Windows refuses while the writer has it open
    except (BlockingIOError, PermissionError):
        return
    except OSError:  # there is no lock file, or the file system has no locks
        if not (_is_old(draft) and _is_old(lock)):
            return
        found.append(lock)
    _remove(*found)


def _is_old(path: Path) -> bool:
    return not path.exists() or time.time() - path.stat().st_mtime > _ABANDONED_AFTER


def _lock(file: BufferedIOBase, wait: bool) -> None:
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def _move(source: Path, target: Path) -> None:
    _patiently(lambda: source.replace(target))


def _patiently(action: Callable[[], object]) -> None:
    # On Windows a virus scanner or an indexer may hold a file for a moment.
    for attempt in range(1, _ATTEMPTS):
        try:
            action()
        except PermissionError:
            time.sleep(0.05 * attempt)
        else:
            return
    action()


def _remove(*paths: Path) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()
