"""The checks that an output is neither an input nor another output, under any name."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from io_formats.common.errors import FileError
from io_formats.common.windows.long_paths import real_path


def protect_inputs(inputs: Iterable[Path | str | None], outputs: Iterable[Path | str]) -> None:
    """Raise `FileError` if an output is the same file as an input, by any name or link.

    Only files are compared. `InputFiles` also looks into folders and wildcards.
    """
    existing = {identity: output for output in outputs if (identity := _identity(output))}
    if not existing:
        return
    for path in filter(None, inputs):
        if (identity := _identity(path)) in existing:
            cause = "is one of the inputs. Choose another name for the output."
            raise FileError(existing[identity], cause)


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
