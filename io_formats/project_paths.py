"""How a project points at other files, so that it survives being moved with them or without."""

import glob
import os
from pathlib import Path

from io_formats.loading import EXAMPLE


def absolute(name: str | Path) -> str:
    """An input that no longer depends on the working folder."""
    return EXAMPLE if name == EXAMPLE else os.path.normpath(Path(name).absolute())


def exists(name: str) -> bool:
    """Whether an input is there, be it a file, a folder, a wildcard or the example."""
    try:
        return name == EXAMPLE or Path(name).exists() or any(glob.iglob(name))  # noqa: PTH207
    except (OSError, ValueError):
        return False


def link_to(name: str, folder: Path) -> dict[str, str]:
    """A file's place both from `folder` and outright, with forward slashes."""
    if name == EXAMPLE:
        return {"absolute": EXAMPLE}
    target = Path(absolute(name))
    try:
        relative = Path(os.path.relpath(target, folder))
    except ValueError:  # on another drive
        return {"absolute": target.as_posix()}
    return {"relative": relative.as_posix(), "absolute": target.as_posix()}


def follow(link: dict[str, str], folder: Path) -> str:
    """Where a link leads. The relative place comes first, so that a copy uses its own data."""
    places = [absolute(folder / link["relative"])] if "relative" in link else []
    if "absolute" in link:
        places.append(os.path.normpath(link["absolute"]))
    return next(filter(exists, places), places[0])
