"""How a project points at other files, so that it survives being moved with them or without."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from io_formats.campaign.loading import EXAMPLE
from io_formats.common.import_options import ImportOptions
from io_formats.common.wildcards import expand, has_wildcard


def absolute(name: str | Path) -> str:
    """An input that no longer depends on the working folder."""
    return EXAMPLE if name == EXAMPLE else os.path.normpath(Path(name).absolute())


def exists(name: str) -> bool:
    """Whether an input is there, be it a file, a folder, a wildcard or the example."""
    try:
        path = Path(name)
        return name == EXAMPLE or path.exists() or (has_wildcard(path) and bool(expand(path)))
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


def relocated(
    inputs: Sequence[str], options: ImportOptions, found: Sequence[Path]
) -> tuple[tuple[str, ...], ImportOptions]:
    """Inputs and options after a move, given where the user found all or one of the inputs."""
    moved = tuple(map(absolute, found))
    folders = (found[0].parent, found[0])
    if len(found) == 1:
        for folder in folders:
            namesakes = tuple(absolute(folder / Path(name).name) for name in inputs)
            pointed_at = folder == found[0] or moved[0] in namesakes
            if namesakes and pointed_at and all(map(exists, namesakes)):
                moved = namesakes
                break
    if options.mask and not exists(options.mask):
        masks = (absolute(folder / Path(options.mask).name) for folder in folders)
        options = replace(options, mask=next(filter(exists, masks), options.mask))
    return moved, options
