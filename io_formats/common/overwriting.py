"""The record of the files that were opened, and the check that no output replaces one of them.

Whatever opens a user's file notes it here, and every write goes through `atomic`, which checks.
"""

import contextlib
import os
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from io_formats.common.errors import FileError
from io_formats.common.file_kinds import may_be_measurement
from io_formats.common.windows.long_paths import real_path

FOUND = "found"
"""The kind of a file or a folder among the inputs, which was perhaps skipped. It is protected if it
may be a measurement. Any other kind, such as "zones", is of a file that was used."""
MAX_FOLDER_DEPTH = 3
"""How many levels of folders below an input are searched for snapshots."""

# For the whole process, because a layout may be saved long after its data was released.
_opened: set[tuple[str, Path]] = set()


def note_opened(paths: Iterable[Path | str], kind: str = "data") -> None:
    _opened.update([(kind, Path(path).absolute()) for path in paths])


def forget_opened() -> None:
    """Start a new record, as each command does."""
    _opened.clear()


def require_not_opened(output: Path | str, replaceable: Collection[str] = ()) -> None:
    """Raise `FileError` if an output is a file that was opened, by any name or link.

    It may replace files of the `replaceable` kinds, as edited zones go back to their file.
    """
    if (identity := _identity(output)) is None:
        return
    # A copy, because another thread may be opening files.
    opened = [(kind, path) for kind, path in _opened.copy() if kind not in replaceable]
    files = [path for kind, path in opened if kind != FOUND]
    if may_be_measurement(Path(output)):
        found = (path for kind, path in opened if kind == FOUND)
        files += (file for path in found for file in _files_in(path, MAX_FOLDER_DEPTH))
    if identity in map(_identity, files):
        raise FileError(output, "is one of the inputs. Choose another name for the output.")


def _files_in(path: Path, depth: int) -> Iterator[Path]:
    """A file itself, or the files in a folder and in so many levels below it."""
    if not os.path.isdir(path):  # noqa: PTH112
        yield path
    elif depth >= 0:
        with contextlib.suppress(OSError):
            for inner in list(path.iterdir()):
                yield from _files_in(inner, depth - 1)


def require_distinct(outputs: Iterable[Path | str]) -> None:
    """Raise `FileError` if two outputs are one file, or would be on a disk that ignores case."""
    seen: dict[object, Path | str] = {}
    for output in outputs:
        key = _identity(output) or str(real_path(output)).casefold()
        if key in seen:
            cause = f"is the same file as the output {seen[key]}. Give each its own name."
            raise FileError(output, cause)
        seen[key] = output


def _identity(path: Path | str) -> object:
    """A value that all names of one file share, or None if there is no such file."""
    with contextlib.suppress(OSError, ValueError):
        # Writing resolves the path too, so that `absent/../a.h5` is `a.h5`.
        status = (real := real_path(path)).stat()
        # Some network drives give every file the number 0.
        return (status.st_dev, status.st_ino) if status.st_ino else real
    return None
