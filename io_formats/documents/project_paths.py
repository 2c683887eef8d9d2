"""A project's links to other files, which survive a move with or without those files."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from io_formats.campaign.loading import EXAMPLES
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions
from io_formats.common.plain_values import DocumentError
from io_formats.common.wildcards import expand, has_wildcard
from io_formats.common.windows.long_paths import reachable, without_prefix


@dataclass(frozen=True)
class Link:
    """A stored reference to a file. The relative path starts at the project's folder."""

    relative: str | None = None
    absolute: str | None = None

    def __post_init__(self) -> None:
        if self.relative is None and self.absolute is None:
            raise DocumentError("A link to a file has neither a relative nor an absolute path.")


def absolute(name: str | Path) -> str:
    """The absolute path of an input. The example's name is returned unchanged."""
    return (
        str(name) if name in EXAMPLES else without_prefix(os.path.normpath(Path(name).absolute()))
    )


def exists(name: str) -> bool:
    """Whether an input exists. It may be a file, a folder, a wildcard or the example."""
    try:
        path = reachable(name)
        return name in EXAMPLES or path.exists() or (has_wildcard(path) and bool(expand(path)))
    except (OSError, ValueError):
        return False


def link_to(name: str, folder: Path) -> dict[str, str]:
    """The JSON form of a `Link` from `folder` to a file, with forward slashes."""
    if name in EXAMPLES:
        return {"absolute": name}
    target = Path(absolute(name))
    try:
        relative = Path(os.path.relpath(target, folder))
    except ValueError:  # on another drive
        return {"absolute": target.as_posix()}
    return {"relative": relative.as_posix(), "absolute": target.as_posix()}


def follow(link: Link, folder: Path) -> str:
    """The path of a linked file. The relative path is tried first, so a copy uses its own data."""
    paths = [] if link.relative is None else [absolute(folder / link.relative)]
    if link.absolute is not None:
        paths.append(os.path.normpath(link.absolute))
    return next(filter(exists, paths), paths[0])


def relocated(
    inputs: Sequence[str], options: ImportOptions, found: Sequence[Path]
) -> tuple[tuple[str, ...], ImportOptions]:
    """Update inputs and options after the data moved.

    `found` is what the user located: all the inputs, one of them, or their folder.
    """
    moved = tuple(map(absolute, found))
    folders = (found[0].parent, found[0])
    if len(found) == 1:
        for folder in folders:
            same_names = tuple(absolute(folder / Path(name).name) for name in inputs)
            located = folder == found[0] or moved[0] in same_names
            if same_names and located and all(map(exists, same_names)):
                moved = same_names
                break
    if options.mask and not exists(options.mask):
        masks = (absolute(folder / Path(options.mask).name) for folder in folders)
        options = replace(options, mask=next(filter(exists, masks), options.mask))
    return moved, options


def relocated_target(target: TargetInput, found: Sequence[Path]) -> TargetInput:
    """Update a target whose files are missing, if they lie with the data that the user located."""
    if all(map(exists, target.inputs)):
        return target
    for folder in (found[0].parent, found[0]):
        moved = tuple(absolute(folder / Path(name).name) for name in target.inputs)
        if all(map(exists, moved)):
            _, options = relocated(moved, target.options, [Path(moved[0])])
            return replace(target, inputs=moved, options=options)
    return target
