"""The check that an output is not one of the inputs."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from io_formats.common.errors import FileError


def protect_inputs(inputs: Iterable[Path | str | None], outputs: Iterable[Path | str]) -> None:
    """Raise `FileError` if an output is the same file as an input, by any name or link.

    Only files are compared. For a folder or a wildcard, pass the files that were read from it.
    """
    existing = {identity: output for output in outputs if (identity := _identity(output))}
    if not existing:
        return
    for path in filter(None, inputs):
        if (identity := _identity(path)) in existing:
            cause = "is one of the inputs. Choose another name for the output."
            raise FileError(existing[identity], cause)


def _identity(path: Path | str) -> object:
    """A value that all names of one file share, or None if there is no such file."""
    with contextlib.suppress(OSError, ValueError):
        status = Path(path).stat()
        # Some network drives give every file the number 0.
        return (status.st_dev, status.st_ino) if status.st_ino else Path(path).resolve()
    return None
