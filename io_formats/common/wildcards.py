"""Wildcards in paths, which Windows shells do not expand."""

import re
from pathlib import Path


def has_wildcard(path: Path) -> bool:
    return re.search(r"[*?\[]", str(path).removeprefix(path.anchor)) is not None


def expand(path: Path) -> list[Path]:
    """The matching paths, unsorted. May raise OSError, or ValueError for a malformed pattern."""
    root, pattern = Path(path.anchor), str(path.relative_to(path.anchor))
    # Brackets are more often part of a folder's name than a set of characters.
    return [*root.glob(pattern.replace("[", "[[]"))] or [*root.glob(pattern)]
