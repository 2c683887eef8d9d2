"""Warnings for the user, and the record of the files that must not be overwritten."""

import warnings
from collections.abc import Iterable
from pathlib import Path

from io_formats.common.overwriting import protect_inputs

# Kept for the whole process, because a layout may be saved long after its data was released.
_input_files: set[Path] = set()


class FewpointWarning(UserWarning):
    """Something was skipped or assumed, or a result should not be trusted without a look."""


def warn_user(messages: Iterable[str], depth: int = 1) -> None:
    """Issue warnings at the user's line, which is `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, FewpointWarning, stacklevel=2 + depth)


def remember_inputs(paths: Iterable[Path | str]) -> None:
    _input_files.update([Path(path).absolute() for path in paths])


def protect_remembered_inputs(outputs: Iterable[Path]) -> None:
    protect_inputs(tuple(_input_files), outputs)
