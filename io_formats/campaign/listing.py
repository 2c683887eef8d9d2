"""The files that the inputs name."""

import contextlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from io_formats.campaign.names.order import common_folder, natural_order
from io_formats.campaign.names.patterns import folder_pattern, may_be_times
from io_formats.common.errors import FileError
from io_formats.common.overwriting import FOUND, MAX_FOLDER_DEPTH, note_opened
from io_formats.common.wildcards import expand, has_wildcard
from io_formats.common.windows.long_paths import all_reachable, reachable
from io_formats.readers.core.context import as_file_errors

_SYSTEM_NAMES = ("thumbs.db", "desktop.ini", "$recycle.bin", "system volume information")


@dataclass(frozen=True)
class Batch:
    """Files of one folder, or of the folders in it that each hold one time."""

    folder: Path
    files: list[Path]
    named: bool
    """Whether the user named the files, one by one or by a wildcard, and not their folder."""


def batches(inputs: Sequence[str | Path]) -> list[Batch]:
    found: list[Batch] = []
    for path in all_reachable(path for item in inputs for path in _expanded(str(item))):
        with as_file_errors(path):
            if _is_set(path) and path.is_file() and _holds_vectors(path.with_suffix("")):
                path = path.with_suffix("")
            note_opened([path], FOUND)
            if path.is_dir():
                found.append(folder_batch(path))
            elif not path.is_file():
                raise FileError(path, "is not an ordinary file.")
            elif found and found[-1].named and found[-1].folder == path.parent:
                found[-1].files.append(path)
            else:
                found.append(Batch(path.parent, [path], named=True))
    return found


def _expanded(text: str) -> list[Path]:
    """The paths that an input names. Windows shells do not expand wildcards, so this does."""
    path = Path(text).expanduser() if text.startswith(("~/", "~\\")) else Path(text)
    path = reachable(path)
    with contextlib.suppress(OSError):
        if text and path.exists():
            return [path]
    if not has_wildcard(path):
        raise FileError(text or "''", "does not exist.")
    with as_file_errors(path, ValueError):
        matches = [match for match in expand(path) if not match.name.startswith(".")]
    if not matches:
        raise FileError(text, "matches no files.")
    by_folder: dict[Path, list[Path]] = {}
    for match in matches:
        by_folder.setdefault(match.parent, []).append(match)
    paths = [path for one in natural_order(by_folder) for path in natural_order(by_folder[one])]
    behind_sets = {match.with_suffix("") for match in paths if _is_set(match)}
    return [match for match in paths if match not in behind_sets]


def _holds_vectors(folder: Path) -> bool:
    return folder.is_dir() and any(path.suffix.lower() == ".vc7" for path in folder.iterdir())


def folder_batch(folder: Path) -> Batch:
    return Batch(
        folder, [path for path in _entries(folder, files=True) if not _is_set(path)], named=False
    )


def _innermost_batch(folder: Path) -> Batch:
    """The files of a folder or, if it holds only one folder, of that one, as in `0.05/plane`."""
    for _ in range(MAX_FOLDER_DEPTH - 1):
        if (batch := folder_batch(folder)).files or len(inner := subfolders(folder)) != 1:
            return batch
        folder = inner[0]
    return folder_batch(folder)


def _is_set(path: Path) -> bool:
    """Whether a file is a DaVis set, which only refers to the folder of the same name."""
    return path.suffix.lower() == ".set"


def subfolders(folder: Path) -> list[Path]:
    return natural_order(_entries(folder, files=False))


def _entries(folder: Path, files: bool) -> list[Path]:
    with as_file_errors(folder), os.scandir(folder) as entries:
        names = [
            entry.name
            for entry in entries
            if (entry.is_file() if files else entry.is_dir())
            and not entry.name.startswith((".", "~$", "__MACOSX"))
            and entry.name.lower() not in _SYSTEM_NAMES
        ]
    return [folder / name for name in sorted(names)]


def time_folders(found: Sequence[Batch]) -> Batch | None:
    """The files of numbered folders as one batch, if each folder may hold one time of a run."""
    if len({batch.folder for batch in found}) < len(found):
        return None
    if not may_be_times([batch.files for batch in found]):
        return None
    parent = common_folder(batch.folder for batch in found)
    files = natural_order(path for batch in found for path in batch.files)
    return Batch(parent, files, all(batch.named for batch in found))


def numbered_subfolders(parent: Path) -> list[Batch]:
    """The files of the largest set of subfolders whose names differ only in their numbers."""
    by_pattern: dict[str, list[Path]] = {}
    for folder in subfolders(parent):
        by_pattern.setdefault(folder_pattern(folder), []).append(folder)
    folders = max(by_pattern.values(), key=len, default=[])
    with contextlib.suppress(FileError):  # it is reported if the search goes on into the folders
        return list(map(_innermost_batch, folders)) if len(folders) > 1 else []
    return []


def numbered_alike(found: Iterable[Batch]) -> list[list[Batch]]:
    """Group neighbouring batches whose folders differ only in their numbers."""
    return [list(alike) for _, alike in groupby(found, lambda batch: folder_pattern(batch.folder))]
