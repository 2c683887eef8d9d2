"""The order of a series by the names of its files, and the times and gaps in those names."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from engine.base.notices import Notice
from engine.data.units import seconds_in
from io_formats.common.numbered_names import NumberInNames, columns_of, order_of
from io_formats.readers.core.names import is_time, lone_component, words
from io_formats.readers.core.timing import Times

_TIME_UNIT = re.compile(r"[ _]?([nuµm]?s)(?:ec)?(?![^\W\d_])")
_EXTENSION = re.compile(r"\.[^\W\d]\w*$")
_COUNTER = re.compile(r"[0-9]{1,18}")
_RUN_WORDS = {"run", "case", "trial", "test", "set", "part", "batch", "chunk", "re", "aoa"}
# More numbered files than this are more likely snapshots than runs.
_MAX_RUNS = 7


def common_folder(folders: Iterable[Path]) -> Path:
    """The innermost folder that holds all of these, or is all of them."""
    return Path(*_common_parts(folder.parts for folder in folders))


def _common_parts(folders: Iterable[tuple[str, ...]]) -> list[str]:
    levels = zip(*set(folders), strict=False)
    return [level[0] for level in takewhile(lambda level: len(set(level)) == 1, levels)]


def distinct_names(paths: Sequence[Path]) -> list[str]:
    """Each file's name, after those of its folders that differ, such as `0.05/U.raw`."""
    shared = len(_common_parts(path.parts[:-1] for path in paths))
    return ["/".join(path.parts[shared:]) for path in paths]


class _Names:
    """The names of a series, taken apart."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.distinct = distinct_names(paths)
        # Without their extensions, whose digits (.h5, .vc7) count nothing.
        self.stems = [_EXTENSION.sub("", name) for name in self.distinct]

    @cached_property
    def varying(self) -> list[NumberInNames]:
        """The numbers that differ between the names."""
        return [column for column in columns_of(self.stems) if column.varies]


# One load asks several questions about the same series.
_names_of = lru_cache(maxsize=2)(_Names)


def natural_order(paths: Iterable[Path]) -> list[Path]:
    """Sort by name, with numbers by value: frame2 before frame10, and t0.05 before t0.1."""
    paths = sorted(paths, key=str)
    return [paths[index] for index in order_of(_Names(paths).stems)]


def _only_number(files: Sequence[Path]) -> NumberInNames | None:
    """The one number in which the names differ. A folder and its file may both have it."""
    columns = _names_of(tuple(files)).varying
    if len({tuple(column.values) for column in columns}) != 1:
        return None
    first = columns[0]
    is_single = all(len(value) == 1 for value in first.values)
    return first if is_single and len(set(first.values)) == len(files) else None


def times_in(files: Sequence[Path], folders_in_seconds: bool = False) -> Times | None:
    """The times in the names of a series: numbers with a unit of time, or that are not whole."""
    if (column := _only_number(files)) is None or column.in_doubt:
        return None
    values = np.array([float(value[0]) for value in column.values])
    after = [match.string[match.end() :] for match in column.matches if match]
    units = {unit[1] if (unit := _TIME_UNIT.match(text)) else None for text in after}
    if len(units) == 1 and (second := seconds_in(units.pop())):
        return Times(values, second)
    if not (values % 1).any():
        return None
    return Times(values, 1.0 if folders_in_seconds and after[0].startswith("/") else None)


def are_named_as_snapshots(files: Sequence[Path]) -> bool:
    """Whether the names suggest that each file is one snapshot, and not a run of several."""
    named = words(_names_of(tuple(files)).stems[0])
    if len(files) < 3 or _RUN_WORDS.intersection(named):
        return False
    return bool(
        len(files) > _MAX_RUNS
        or any(map(is_time, named))
        or lone_component("_".join(named))
        or times_in(files)
    )


def frame_numbers(files: Sequence[Path]) -> list[int]:
    """Each file's place in an evenly numbered series that may skip some, or else 0, 1, 2, ..."""
    consecutive = list(range(len(files)))
    columns = zip(*map(_COUNTER.findall, _names_of(tuple(files)).stems), strict=False)
    varying = [numbers for column in columns if len(numbers := sorted({*map(int, column)})) > 1]
    if len(varying) != 1 or len(varying[0]) != len(files):
        return consecutive
    steps = [b - a for a, b in pairwise(varying[0])]
    usual = min(steps)
    if any(step % usual for step in steps) or steps.count(usual) < len(steps) / 2:
        return consecutive
    return [(number - varying[0][0]) // usual for number in varying[0]]


def order_warnings(run: str, files: Sequence[Path]) -> Iterator[Notice]:
    """Warnings for names that may not give the true order of the run's files."""
    parsed = _names_of(tuple(files))
    names, columns = parsed.distinct, parsed.varying
    if any(column.in_doubt for column in columns):
        yield Notice(
            "file-order",
            f"The numbers in the names of {run} were ordered as decimals, from {names[0]} to "
            f"{names[-1]}. If they are two counters, separate those with _ instead.",
        )
    numbers = [sum(values, ()) for values in zip(*(c.values for c in columns), strict=True)]
    for place, (before, after) in enumerate(pairwise(numbers)):
        starts = zip(before, after, numbers[0], strict=False)
        if any(was > now == first for was, now, first in starts):
            yield Notice(
                "file-order",
                f"The numbering of {run} starts again from {names[place]} to {names[place + 1]}, "
                "but it was read as one series. If these are several runs or cameras, give each "
                "a folder.",
            )
            return
