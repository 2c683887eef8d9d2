"""Which files belong together by their names: those that differ only in their numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from io_formats.campaign.names.order import natural_order, times_in
from io_formats.common.numbered_names import NUMBER

# More name patterns than this with one extension are one series with irregular names.
_MAX_PATTERNS = 16
_PASS = re.compile(r"((?<![a-z])pass\d(?=_\d))", re.IGNORECASE)


def wildcard(path: Path) -> str:
    """The file's name with each number replaced by `*`."""
    is_number = re.fullmatch(r"\.\d+([eE][-+]?\d+)?", path.suffix)
    stem, suffix = (path.name, "") if is_number else (path.stem, path.suffix)
    # The passes of one analysis, such as PRANA's pass1 and pass2, are different series.
    start, analysis_pass, end = (*_PASS.split(stem, maxsplit=1), "", "")[:3]
    return NUMBER.sub("*", start) + analysis_pass + NUMBER.sub("*", end) + suffix


def pattern_of(files: Sequence[Path]) -> str:
    """A wildcard for the files of one group, or their name if they are one file of many folders."""
    return (
        files[0].name if len(files) > 1 and files[0].name == files[1].name else wildcard(files[0])
    )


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
    return [natural_order(part) for group in groups for part in _one_per_folder(group)]


def _one_per_folder(files: list[Path]) -> list[list[Path]]:
    """Split a group from several folders by name, if each has several, as plane1 and plane2."""
    if len({path.parent for path in files}) in (1, len(files)):
        return [files]
    by_name: dict[str, list[Path]] = {}
    for path in files:
        by_name.setdefault(path.name, []).append(path)
    return list(by_name.values())


def folder_pattern(folder: Path) -> str:
    """The folder's path with each number replaced by `*`."""
    return NUMBER.sub("*", folder.as_posix())


def may_be_times(folders: Sequence[Sequence[Path]]) -> bool:
    """Whether folders with these files may each hold one time, and not a series of their own."""
    filled = [files for files in folders if files]
    if len(filled) < 2:
        return False
    longest = max(max(Counter(map(wildcard, files)).values()) for files in filled)
    firsts = [files[0].with_name("file") for files in filled]
    return longest == 1 or (longest < len(filled) and times_in(firsts) is not None)
