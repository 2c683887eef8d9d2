"""Files that are named alike, and what a look at a few of them shows."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from engine.data.units import normalised
from io_formats.campaign.runs import Opened
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import option_named
from io_formats.readers.core.context import NotSnapshots
from io_formats.readers.core.names import is_statistic, words


@dataclass(frozen=True, eq=False)
class Readable:
    files: list[Path]
    model: Opened
    """A typical one of them."""

    @property
    def is_stacked(self) -> bool:
        return len(self.model.recording) > 1

    @property
    def weight(self) -> int:
        """About how many snapshots they hold."""
        return len(self.files) * len(self.model.recording)


@dataclass(frozen=True, eq=False)
class Unreadable:
    files: list[Path]
    error: FileError

    @property
    def is_foreign(self) -> bool:
        return isinstance(self.error, NotSnapshots)

    @property
    def weight(self) -> int:
        return len(self.files)


Group = Readable | Unreadable


def probe(files: list[Path], open_file: Callable[[Path], Opened]) -> Group:
    """Open files until two agree, since the first may be the one that is damaged or different."""
    places = (0, len(files) // 2, -1, len(files) // 4, -2)
    models: list[Opened] = []
    errors: list[FileError] = []
    for path in dict.fromkeys(files[place % len(files)] for place in places):
        try:
            opened = open_file(path)
        except FileError as error:
            if isinstance(error, AmbiguousImport) and not models:
                return Unreadable(files, error)
            errors.append(error)
            continue
        if agreed := next((model for model in models if are_alike(model, opened)), None):
            return Readable(files, agreed)
        if len(opened.recording) > 1 and not models:
            return Readable(files, opened)
        models.append(opened)
    if models:
        return Readable(files, models[0])
    return Unreadable(files, min(errors, key=lambda error: isinstance(error, NotSnapshots)))


def are_alike(first: Opened, second: Opened) -> bool:
    one, other = first.recording, second.recording
    if (one.components, len(one)) != (other.components, len(other)):
        return False
    if normalised(one.unit) != normalised(other.unit):
        return False
    return one.omits_points or one.plane.matches(other.plane)


def ending(group: Group) -> str:
    return group.files[0].suffix.lower()


def named_as(group: Group) -> str | None:
    """What a name says that a field is, if that is not a snapshot."""
    stem = group.files[0].stem
    if isinstance(group, Readable) and group.is_stacked:
        return None
    if any(word.endswith("mask") for word in words(stem)):
        return f"a mask, which the {option_named('mask')} would apply"
    return "named as a mean or another statistic" if is_statistic(stem) else None


def why_skipped(group: Group) -> str:
    error = group.error if isinstance(group, Unreadable) else None
    if isinstance(error, NotSnapshots):
        return error.kind
    if error is None or isinstance(error, AmbiguousImport):
        return named_as(group) or "not part of the series"
    return named_as(group) or f"it {error.cause.rstrip('.')}"
