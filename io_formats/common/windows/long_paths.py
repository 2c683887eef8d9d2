r"""Paths of 260 characters or more, which Windows by default opens only with the prefix `\\?\`.

Functions that open a user's path add the prefix. Messages and projects never show it.
"""

import ntpath
import os
import sys
from collections.abc import Iterable
from pathlib import Path

_PREFIX, _NETWORK_PREFIX = "\\\\?\\", "\\\\?\\UNC\\"
# Leaves 100 characters for the names that are found in a folder, or written beside a file.
_LONG = 160


def reachable(path: Path | str) -> Path:
    """The path in a form that can be opened however long it is. A short one is unchanged."""
    return all_reachable([path])[0]


def all_reachable(paths: Iterable[Path | str]) -> list[Path]:
    """Each path as `reachable` gives it, but all in one form, so that they can be compared."""
    given = list(map(Path, paths))
    if sys.platform == "win32":
        full = list(map(ntpath.abspath, given))
        if any(len(text) >= _LONG for text in full):
            return [Path(with_prefix(text)) for text in full]
    return given


def real_path(path: Path | str) -> Path:
    """The absolute path without links, as `reachable` gives it. The file need not exist."""
    given = reachable(path)
    try:
        # `Path.resolve` would raise for a loop of links.
        real = os.path.realpath(given)
    except OSError:  # some Windows drives, such as mounted cloud storage, cannot follow links
        real = os.path.abspath(given)  # noqa: PTH100
    return reachable(without_prefix(real))


def with_prefix(absolute: str) -> str:
    """An absolute, normalised Windows path in the form that has no limit of length."""
    if absolute.startswith((_PREFIX, "\\\\.\\")) or not ntpath.splitdrive(absolute)[0]:
        return absolute
    return _NETWORK_PREFIX + absolute[2:] if absolute.startswith("\\\\") else _PREFIX + absolute


def without_prefix(path: Path | str) -> str:
    """The path as users write it."""
    text = str(path)
    if text.startswith(_NETWORK_PREFIX):
        return "\\\\" + text.removeprefix(_NETWORK_PREFIX)
    # A volume that has no drive letter has no other form.
    return text.removeprefix(_PREFIX) if text[5:6] == ":" else text
