"""Warnings for the user, and the record of the files that must not be overwritten."""

import warnings
from collections.abc import Iterable
from pathlib import Path

from io_formats.common.windows.long_paths import reachable
from io_formats.documents.input_files import DATA, InputFiles

# Kept for the whole process, because a layout may be saved long after its data was released.
_input_files = InputFiles()


class FewpointWarning(UserWarning):
    """Something was skipped or assumed, or a result should not be trusted without a look."""


def warn_user(messages: Iterable[str], depth: int = 1) -> None:
    """Issue warnings at the user's line, which is `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, FewpointWarning, stacklevel=2 + depth)


def remember_inputs(paths: Iterable[Path | str]) -> None:
    """Remember files that were read, and the folders or wildcards in which data was sought."""
    for path in paths:
        _input_files.add("file" if reachable(path).is_file() else DATA, [path])


def protect_remembered_inputs(outputs: Iterable[Path]) -> None:
    _input_files.protect(outputs)
