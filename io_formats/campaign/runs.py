"""Runs of files, and the check that they all hold the same field."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.plane import Plane
from engine.data.snapshots import VELOCITY_COMPONENTS, Values
from engine.data.units import same_unit
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, BadSnapshot
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.lazy_values import Masked, OneByOne, SideBySide
from io_formats.readers.core.point_order import slots_in, united
from io_formats.readers.dispatch import read_file


@dataclass(frozen=True, eq=False)
class Opened:
    """One file, or one for each component, and what it holds."""

    readings: tuple[ReadContext, ...]
    recording: Recording

    @classmethod
    def of(cls, context: ReadContext) -> "Opened":
        recording, options = read_file(context), context.options
        if options.position_unit:
            recording = replace(
                recording, plane=replace(recording.plane, unit=options.position_unit)
            )
        return cls((context,), replace(recording, unit=options.value_unit or recording.unit))

    @property
    def path(self) -> Path:
        return self.readings[0].path

    @property
    def notes(self) -> list[str]:
        return [note for context in self.readings for note in context.notes]

    @property
    def lone_component(self) -> str | None:
        components = self.recording.components
        return (
            components[0] if len(components) == 1 and components[0] in VELOCITY_COMPONENTS else None
        )

    def open_like(self, paths: tuple[Path, ...], tick: Callable[[], None]) -> "Opened":
        """Another snapshot of the same series."""
        pairs = zip(self.readings, paths, strict=True)
        return _side_by_side([Opened.of(context.sibling(path, tick)) for context, path in pairs])


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    members: list[tuple[Path, ...]]
    """The files of each snapshot; or just one member, which holds them all."""
    model: Opened
    """A typical member."""

    def __len__(self) -> int:
        return len(self.members) * len(self.model.recording)

    @property
    def is_series(self) -> bool:
        return len(self.members) > 1

    @property
    def files(self) -> list[Path]:
        return [path for member in self.members for path in member]


class GridTooSmall(Exception):
    """Files that leave out masked rows turn out to lie on a larger grid than the first showed."""

    def __init__(self, plane: Plane) -> None:
        self.plane = plane


def skipped(error: FileError, options: ImportOptions) -> str:
    """The warning for a bad file that the user chose to skip. Otherwise the fault is raised."""
    if isinstance(error, AmbiguousImport):
        raise error
    if not options.skip_bad:
        raise BadSnapshot(error.path, error.cause) from error
    return f"Skipped {error.path.name}, which {error.cause}"


def on_plane_of(model: Opened, other: Opened) -> Values:
    """The other's values on the model's points, or a `FileError` that says how they differ."""
    own, theirs, name = model.recording, other.recording, model.path.name
    if theirs.components != own.components:
        hint = (
            f"Give a mask with the {option_named('mask')}."
            if "mask" in theirs.components
            else f"The {option_named('variables')} chooses the same in both."
        )
        raise FileError(
            other.path,
            f"holds {', '.join(theirs.components)}, but {name} holds "
            f"{', '.join(own.components)}. {hint}",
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
        if own.omits_points and (larger := united(own.plane, theirs.plane)):
            raise GridTooSmall(larger)
    raise another_grid(other.path, theirs.plane, name, own.plane)


def values_of(model: Opened, opened: Opened, keep: Flags | None) -> Values:
    values = on_plane_of(model, opened)
    return values if keep is None else Masked(values, keep)


def another_grid(path: Path, plane: Plane, name: str, expected: Plane) -> FileError:
    if plane.describe() == expected.describe():
        return FileError(path, f"is on another grid than {name}: its points are in other places.")
    found, wanted = (f"a {p.describe()}" if p.grid else p.describe() for p in (plane, expected))
    cut = " It may be truncated." if len(plane) < len(expected) else ""
    return FileError(path, f"is on another grid: it has {found}, but {name} has {wanted}.{cut}")


def _as_part_of(plane: Plane, part: Recording) -> Values | None:
    if (slots := slots_in(plane, part.plane)) is None:
        return None

    def snapshot(index: int) -> Floats:
        whole = np.full((len(plane), len(part.components)), np.nan)
        whole[slots] = part.values[index : index + 1, :][0]
        return whole

    return OneByOne((len(part), len(plane), len(part.components)), part.values.dtype, snapshot)


def are_components(models: Sequence[Opened]) -> bool:
    """Whether files each hold one of several velocity components."""
    found = {model.lone_component for model in models}
    return None not in found and len(found) > 1


def with_components_joined(runs: list[Run]) -> list[Run]:
    """Pair each run of u with its run of v, in order."""
    if not are_components([run.model for run in runs]):
        return runs
    by_component = [
        [run for run in runs if run.model.lone_component == n] for n in VELOCITY_COMPONENTS
    ]
    by_component = [group for group in by_component if group]
    longest = max(by_component, key=len)
    if any(len(group) < len(longest) for group in by_component):
        raise FileError(
            longest[-1].model.path, "holds one component, and has no file for the others."
        )
    return [_joined(parts) for parts in zip(*by_component, strict=True)]


def _joined(parts: tuple[Run, ...]) -> Run:
    first = parts[0]
    for part in parts:
        if (len(part), len(part.members)) != (len(first), len(first.members)):
            raise FileError(
                part.model.path,
                f"has {len(part):,} snapshots of {part.model.lone_component}, but there are "
                f"{len(first):,} of {first.model.lone_component}.",
            )
    members = [sum(files, ()) for files in zip(*(part.members for part in parts), strict=True)]
    _require_in_step(members)
    name = " + ".join(dict.fromkeys(part.name for part in parts))
    return Run(name, members, _side_by_side([part.model for part in parts]))


def _require_in_step(members: list[tuple[Path, ...]]) -> None:
    """A file missing from each series would pair components of different moments."""
    agree = [len({tuple(re.findall(r"\d+", p.stem)) for p in one}) == 1 for one in members]
    if any(agree) and not all(agree):
        first, *others = members[agree.index(False)]
        raise FileError(
            first,
            f"would be paired with {' and '.join(path.name for path in others)}. Each snapshot "
            "needs a file of each component.",
        )


def _side_by_side(parts: list[Opened]) -> Opened:
    first = parts[0]
    if len(parts) == 1:
        return first
    own = replace(first.recording, omits_points=False)
    values = [
        on_plane_of(
            Opened(first.readings, replace(own, components=part.recording.components)), part
        )
        for part in parts
    ]
    if any(one.shape != (*own.values.shape[:2], 1) for one in values):
        raise FileError(
            parts[-1].path, f"does not hold one component to go with {first.path.name}."
        )
    recording = replace(
        own,
        components=tuple(part.recording.components[0] for part in parts),
        values=SideBySide(values),
        access=replace(own.access, direct=all(part.recording.access.direct for part in parts)),
    )
    return Opened(tuple(part.readings[0] for part in parts), recording)
