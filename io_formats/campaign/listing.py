"""The files that the inputs name, and how their names group and order them."""

import contextlib
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from natsort import natsorted, ns

from io_formats.common.errors import FileError
from io_formats.common.wildcards import expand, has_wildcard
from io_formats.readers.core.context import as_file_errors

_NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?")
_SYSTEM_NAMES = ("thumbs.db", "desktop.ini", "$recycle.bin", "system volume information")
# More name patterns than this with one extension are one series with irregular names.
_MAX_PATTERNS = 16


@dataclass(frozen=True)
class Batch:
    """Files of one folder."""

    folder: Path
    files: list[Path]
    named: bool
    """Whether the user named the files, one by one or by a wildcard, and not their folder."""


def batches(inputs: Sequence[str | Path]) -> list[Batch]:
    found: list[Batch] = []
    for path in (path for item in inputs for path in _expanded(str(item))):
        with as_file_errors(path):
            if _is_set(path) and path.is_file() and _holds_vectors(path.with_suffix("")):
                path = path.with_suffix("")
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
    with contextlib.suppress(OSError):
        if text and path.exists():
            return [path]
    if not has_wildcard(path):
        raise FileError(text or "''", "does not exist.")
    with as_file_errors(path, ValueError):
        matches = [match for match in expand(path) if not match.name.startswith(".")]
    if not matches:
        raise FileError(text, "matches no files.")
    paths = natsorted(natural_order(matches), key=lambda match: str(match.parent))
    behind_sets = {match.with_suffix("") for match in paths if _is_set(match)}
    return [match for match in paths if match not in behind_sets]


def _holds_vectors(folder: Path) -> bool:
    return folder.is_dir() and any(path.suffix.lower() == ".vc7" for path in folder.iterdir())


def folder_batch(folder: Path) -> Batch:
    return Batch(
        folder, [path for path in _entries(folder, files=True) if not _is_set(path)], named=False
    )


def _is_set(path: Path) -> bool:
    """Whether a file is a DaVis set, which only refers to the folder of the same name."""
    return path.suffix.lower() == ".set"


def subfolders(folder: Path) -> list[Path]:
    return _entries(folder, files=False)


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


def natural_order(paths: Iterable[Path]) -> list[Path]:
    """Sort by name: frame2 before frame10, t0.25 before t0.3, and angle_-5 before angle_0."""
    paths = sorted(paths, key=lambda path: path.name)
    text = "/".join(path.name for path in paths)
    fractions = set(re.findall(r"\d\.(\d+)", text))
    # Counters such as run1.9 and run1.10 end in zeros; decimals of varying length do not.
    decimal = bool(fractions) and not any(len(f) > 1 and f.endswith("0") for f in fractions)
    algorithm = ns.IGNORECASE | (ns.FLOAT | ns.NOEXP if decimal else ns.INT)
    if re.search(r"(?:^|[/_=])-\d", text) and not re.search(r"[^\W_]-\d", text):
        algorithm |= ns.SIGNED
    return natsorted(paths, key=lambda path: path.stem + " " + path.suffix, alg=algorithm)


def wildcard(path: Path) -> str:
    """The file's name with each number replaced by `*`."""
    stem, suffix = (path.name, "") if path.suffix[1:].isdigit() else (path.stem, path.suffix)
    return _NUMBER.sub("*", stem) + suffix


def groups_by_name(files: Iterable[Path]) -> list[list[Path]]:
    """Group the files whose names differ only in their numbers."""
    by_ending: dict[str, dict[str, list[Path]]] = {}
    for path in files:
        pattern = wildcard(path).lower()
        by_ending.setdefault(pattern.rpartition(".")[2], {}).setdefault(pattern, []).append(path)
    groups: list[list[Path]] = []
    for patterns in by_ending.values():
        everything = [path for group in patterns.values() for path in group]
        irregular = len(patterns) > _MAX_PATTERNS and len(everything) < 2 * len(patterns)
        groups += [everything] if irregular else patterns.values()
    return [natural_order(group) for group in groups]


def frame_numbers(files: Sequence[Path]) -> list[int]:
    """Each file's place in an evenly numbered series that may skip some, or else 0, 1, 2, ..."""
    consecutive = list(range(len(files)))
    columns = zip(*(re.findall(r"[0-9]{1,18}", path.name) for path in files), strict=False)
    varying = [numbers for column in columns if len(numbers := sorted({*map(int, column)})) > 1]
    if len(varying) != 1 or len(varying[0]) != len(files):
        return consecutive
    steps = [b - a for a, b in pairwise(varying[0])]
    usual = min(steps)
    if any(step % usual for step in steps) or steps.count(usual) < len(steps) / 2:
        return consecutive
    return [(number - varying[0][0]) // usual for number in varying[0]]


def seam_in(files: Sequence[Path]) -> tuple[Path, Path] | None:
    """The two files between which the numbering starts again, such as run1_250 and run2_001."""
    numbers = [[abs(float(text)) for text in _NUMBER.findall(path.stem)] for path in files]
    for place, (before, after) in enumerate(pairwise(numbers)):
        starts = zip(before, after, numbers[0], strict=False)
        if any(was > now == first for was, now, first in starts):
            return files[place], files[place + 1]
    return None


def some_of(names: Sequence[str], limit: int = 3) -> str:
    """The first `limit` names for a message, followed by the number of the others."""
    extra = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + extra
