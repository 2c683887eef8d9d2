"""Runs of files, and the check that they all hold the same field."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.notices import Notice, Remedy
from engine.data.plane import Plane
from engine.data.snapshots import VELOCITY_COMPONENTS, Values
from engine.data.units import same_unit
from io_formats.campaign.names.neighbours import with_neighbours
from io_formats.campaign.names.order import distinct_names
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, BadSnapshot
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.lazy_values import JoinedComponents, Masked, PerSnapshot
from io_formats.readers.core.point_order import slots_in, union_grid
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import WithoutZeros
from io_formats.readers.dispatch import read_file


@dataclass(frozen=True, eq=False)
class OpenedFile:
    """An opened file, or one file for each component, with its snapshots."""

    contexts: tuple[ReadContext, ...]
    recording: Recording

    @classmethod
    def of(cls, context: ReadContext) -> "OpenedFile":
        recording, options = with_neighbours(context, read_file(context)), context.options
        if options.position_unit:
            recording = recording.with_plane(unit=options.position_unit)
        return cls((context,), replace(recording, unit=options.value_unit or recording.unit))

    @property
    def path(self) -> Path:
        return self.contexts[0].path

    @property
    def notes(self) -> list[Notice]:
        return [note for context in self.contexts for note in context.notes]

    @property
    def lone_component(self) -> str | None:
        components = self.recording.components
        return (
            components[0] if len(components) == 1 and components[0] in VELOCITY_COMPONENTS else None
        )

    def changed(self, **changes: Any) -> "OpenedFile":
        """The same files, with these fields of their recording changed."""
        return OpenedFile(self.contexts, replace(self.recording, **changes))

    def open_like(self, paths: tuple[Path, ...], tick: Callable[[], None]) -> "OpenedFile":
        """Open another snapshot of the same series, with what was inferred from this one."""
        pairs = zip(self.contexts, paths, strict=True)
        return _join_components(
            [OpenedFile.of(context.sibling(path, tick)) for context, path in pairs]
        )


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    members: list[tuple[Path, ...]]
    """The files of each snapshot, or a single member that holds all the snapshots."""
    reference: OpenedFile
    """A typical member."""
    times: Times | None = None
    """The time of each member, if a file beside the series gives them."""

    def __len__(self) -> int:
        return len(self.members) * len(self.recording)

    @property
    def recording(self) -> Recording:
        return self.reference.recording

    @property
    def is_series(self) -> bool:
        return len(self.members) > 1

    @property
    def names(self) -> list[str]:
        """A name for each member, for messages."""
        return distinct_names([member[0] for member in self.members])

    @property
    def files(self) -> list[Path]:
        return [path for member in self.members for path in member]


class GridTooSmall(Exception):
    """A file needs a larger grid than the first file, which left out its masked rows."""

    def __init__(self, plane: Plane) -> None:
        self.plane = plane


def skipped(error: FileError, options: ImportOptions, name: str | None = None) -> Notice:
    """The warning for a bad file that the user chose to skip. Otherwise raise the error."""
    if isinstance(error, AmbiguousImport):
        raise error
    if not options.skip_bad:
        raise BadSnapshot(error.path, error.cause) from error
    return Notice("skipped", f"Skipped {name or error.path.name}, which {error.cause}")


def skipped_run(error: FileError, options: ImportOptions) -> Notice:
    """The same for a whole run. Its own code tells that the later runs have moved up."""
    return Notice("skipped-run", skipped(error, options))


def on_plane_of(reference: OpenedFile, other: OpenedFile) -> Values:
    """The values of `other` on the reference's points. Raises `FileError` if the files differ."""
    own, theirs, name = reference.recording, other.recording, reference.path.name
    if theirs.components != own.components:
        if "mask" in theirs.components:
            option, hint = "mask", f"Give a mask with the {option_named('mask')}."
        else:
            option, hint = "variables", f"The {option_named('variables')} chooses the same in both."
        raise FileError(
            other.path,
            f"holds {', '.join(theirs.components)}, but {name} holds "
            f"{', '.join(own.components)}. {hint}",
            Remedy.giving(option),
        )
    for what, ours, their in (
        ("positions", own.plane.unit, theirs.plane.unit),
        ("values", own.unit, theirs.unit),
    ):
        if not same_unit(ours, their):
            raise FileError(
                other.path, f"has its {what} in {their}, but {name} has them in {ours}."
            )
    if theirs.plane.points is own.plane.points or own.plane.matches(theirs.plane):
        return theirs.values
    if own.omits_points or theirs.omits_points:
        if (values := _as_part_of(own.plane, theirs)) is not None:
            return values
        if own.omits_points and (larger := union_grid(own.plane, theirs.plane)):
            raise GridTooSmall(larger)
    if (values := _in_order_of(own.plane, theirs)) is not None:
        return values
    # Only text can be cut short and still be read.
    is_text = other.contexts[0].digest is not None
    raise another_grid(other.path, theirs.plane, name, own.plane, may_be_cut=is_text)


def values_of(reference: OpenedFile, opened: OpenedFile, keep: Flags | None) -> Values:
    """The values of `opened` on the reference's points, less what the mask and `zeros` remove."""
    values = on_plane_of(reference, opened)
    if opened.contexts[0].options.zeros == "invalid":
        values = WithoutZeros(values)
    return values if keep is None else Masked(values, keep)


def another_grid(
    path: Path, plane: Plane, name: str, expected: Plane, may_be_cut: bool = True
) -> FileError:
    if len(plane) == len(expected) and (names := plane.other_channel(expected)):
        return FileError(path, f"has the channel '{names[0]}' where {name} has '{names[1]}'.")
    if plane.describe() == expected.describe():
        return FileError(path, f"is on another grid than {name}: its points are in other places.")
    found, wanted = (f"a {p.describe()}" if p.grid else p.describe() for p in (plane, expected))
    cut = " It may be truncated." if may_be_cut and len(plane) < len(expected) else ""
    return FileError(path, f"is on another grid: it has {found}, but {name} has {wanted}.{cut}")


def _as_part_of(plane: Plane, part: Recording) -> Values | None:
    slots = slots_in(plane, part.plane)
    return None if slots is None else _moved(part, slots, plane)


def _in_order_of(plane: Plane, other: Recording) -> Values | None:
    """The values of a file that lists the same unnamed points in another order."""
    ours, theirs = (np.lexsort(one.points.T) for one in (plane, other.plane))
    if plane.channels or not np.array_equal(plane.points[ours], other.plane.points[theirs]):
        return None
    return _moved(other, ours[np.argsort(theirs)], plane)


def _moved(part: Recording, slots: Indices, plane: Plane) -> Values:
    def snapshot(index: int) -> Floats:
        whole = np.full((len(plane), len(part.components)), np.nan)
        whole[slots] = part.values[index : index + 1, :][0]
        return whole

    return PerSnapshot((len(part), len(plane), len(part.components)), part.values.dtype, snapshot)


def are_components(references: Sequence[OpenedFile]) -> bool:
    """Whether files each hold one of several velocity components."""
    found = {reference.lone_component for reference in references}
    return None not in found and len(found) > 1


def with_components_joined(runs: list[Run]) -> list[Run]:
    """Pair each run of u with its run of v, in order."""
    if not are_components([run.reference for run in runs]):
        return runs
    by_component = [
        [run for run in runs if run.reference.lone_component == n] for n in VELOCITY_COMPONENTS
    ]
    by_component = [group for group in by_component if group]
    longest = max(by_component, key=len)
    if any(len(group) < len(longest) for group in by_component):
        raise FileError(
            longest[-1].reference.path, "holds one component, and has no file for the others."
        )
    return [_joined(parts) for parts in zip(*by_component, strict=True)]


def _joined(parts: tuple[Run, ...]) -> Run:
    first = parts[0]
    for part in parts:
        if (len(part), len(part.members)) != (len(first), len(first.members)):
            raise FileError(
                part.reference.path,
                f"has {len(part):,} snapshots of {part.reference.lone_component}, but there are "
                f"{len(first):,} of {first.reference.lone_component}.",
            )
    members = [sum(files, ()) for files in zip(*(part.members for part in parts), strict=True)]
    _require_same_numbers(members)
    name = " + ".join(dict.fromkeys(part.name for part in parts))
    return Run(name, members, _join_components([part.reference for part in parts]), first.times)


def _require_same_numbers(members: list[tuple[Path, ...]]) -> None:
    """Refuse series that miss different files, which would pair components of different times."""
    by_component = (distinct_names(files) for files in zip(*members, strict=True))
    agree = [
        len({tuple(re.findall(r"\d+", name)) for name in names}) == 1
        for names in zip(*by_component, strict=True)
    ]
    if any(agree) and not all(agree):
        first, *others = members[agree.index(False)]
        names = " and ".join(distinct_names([first, *others])[1:])
        raise FileError(
            first, f"would be paired with {names}. Each snapshot needs a file of each component."
        )


def _differ(first: Times | None, second: Times | None) -> bool:
    if first is None or second is None:
        return False
    ours, theirs = (times.values * (times.second or 1.0) for times in (first, second))
    return not np.allclose(ours, theirs, rtol=1e-6, atol=0, equal_nan=True)


def _join_components(parts: list[OpenedFile]) -> OpenedFile:
    first = parts[0]
    if len(parts) == 1:
        return first
    first = first.changed(omits_points=False)
    own = first.recording
    values = [on_plane_of(first.changed(components=one.recording.components), one) for one in parts]
    if any(one.shape != (*own.values.shape[:2], 1) for one in values):
        raise FileError(
            parts[-1].path, f"does not hold one component to go with {first.path.name}."
        )
    for part in parts[1:]:
        if _differ(own.times, part.recording.times):
            first.contexts[0].note(
                "The files of the components state different times, but were paired in their "
                "stored order."
            )
    recording = replace(
        own,
        components=tuple(part.recording.components[0] for part in parts),
        values=JoinedComponents(values),
        access=replace(own.access, direct=all(part.recording.access.direct for part in parts)),
    )
    return OpenedFile(tuple(part.contexts[0] for part in parts), recording)
