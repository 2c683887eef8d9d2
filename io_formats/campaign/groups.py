"""Groups of files with similar names, classified by opening a few of each."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.data.units import normalised
from io_formats.campaign.runs import OpenedFile
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import option_named
from io_formats.readers.core.context import NotSnapshots
from io_formats.readers.core.names import is_statistic, parse_label, words
from io_formats.readers.core.validity import is_flag


@dataclass(frozen=True, eq=False)
class Readable:
    """A group of files that hold snapshots."""

    files: list[Path]
    reference: OpenedFile
    """A typical file of the group."""

    @property
    def is_stacked(self) -> bool:
        """Whether each file holds several snapshots."""
        return len(self.reference.recording) > 1

    @property
    def snapshot_count(self) -> int:
        """The approximate number of snapshots in the group."""
        return len(self.files) * len(self.reference.recording)


@dataclass(frozen=True, eq=False)
class Unreadable:
    """A group of files that could not be read as snapshots."""

    files: list[Path]
    error: FileError

    @property
    def is_other_kind(self) -> bool:
        return isinstance(self.error, NotSnapshots)

    @property
    def snapshot_count(self) -> int:
        return len(self.files)


Group = Readable | Unreadable


def probe(files: list[Path], open_file: Callable[[Path], OpenedFile]) -> Group:
    """Open files until two agree, since the first may be the one that is damaged or different."""
    places = (0, len(files) // 2, -1, len(files) // 4, -2)
    references: list[OpenedFile] = []
    errors: list[FileError] = []
    for path in dict.fromkeys(files[place % len(files)] for place in places):
        try:
            opened = open_file(path)
        except FileError as error:
            if isinstance(error, AmbiguousImport) and not references:
                return Unreadable(files, error)
            errors.append(error)
            continue
        if agreed := next(
            (reference for reference in references if are_compatible(reference, opened)), None
        ):
            return Readable(files, agreed)
        if len(opened.recording) > 1 and not references:
            return Readable(files, opened)
        references.append(opened)
    if references:
        return Readable(files, references[0])
    return Unreadable(files, min(errors, key=lambda error: isinstance(error, NotSnapshots)))


def are_compatible(first: OpenedFile, second: OpenedFile) -> bool:
    one, other = first.recording, second.recording
    if (one.components, len(one)) != (other.components, len(other)):
        return False
    if normalised(one.unit) != normalised(other.unit):
        return False
    return one.omits_points or one.plane.matches(other.plane)


def is_clearly_data(group: Group) -> bool:
    """Whether a group has several snapshots, and is not one bare matrix that may be anything."""
    if isinstance(group, Unreadable) or group.snapshot_count < 2:
        return False
    recording = group.reference.recording
    return len(group.files) > 1 or recording.has_coordinates or recording.plane.grid is not None


def ending(group: Group) -> str:
    return group.files[0].suffix.lower()


def named_as(group: Group) -> str | None:
    """A description of a group that is named as a mask, flags or a statistic, else None."""
    stem = group.files[0].stem
    is_coded = isinstance(group, Readable) and is_flag(parse_label(stem)) and _holds_codes(group)
    if isinstance(group, Readable) and group.is_stacked and not is_coded:
        return None
    if any(word.endswith("mask") for word in words(stem)):
        return f"a mask, which the {option_named('mask')} would apply"
    if is_coded:
        return "validity flags, which apply only if they are in one file with the values"
    return "named as a mean or another statistic" if is_statistic(stem) else None


def _holds_codes(group: Readable) -> bool:
    recording = group.reference.recording
    return len(recording.components) == 1 and bool(
        np.isin(recording.values[0:1, :], range(-1, 4)).all()
    )


def why_skipped(group: Group) -> str:
    error = group.error if isinstance(group, Unreadable) else None
    if isinstance(error, NotSnapshots):
        return error.kind
    if error is None or isinstance(error, AmbiguousImport):
        return named_as(group) or "not part of the series"
    return named_as(group) or f"it {error.cause.rstrip('.')}"
