"""What the files of a folder say about each other: components, coordinates and times."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from engine.data.snapshots import VELOCITY_COMPONENTS
from engine.data.units import seconds_in
from io_formats.campaign.names.order import are_named_as_snapshots
from io_formats.campaign.names.side_files import SideFiles, unnumbered
from io_formats.readers.arrays.neighbours import Neighbours
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.names import lone_component
from io_formats.readers.core.timing import Times


def components_named(paths: Sequence[Path]) -> dict[Path, str]:
    """The velocity component that each file or folder is named for. Empty unless they differ."""
    found = {}
    for path in paths:
        parts = (unnumbered(path), *re.split(r"[\W\d_]+", path.stem))
        if component := next(filter(None, map(lone_component, parts)), None):
            found[path] = component
    return found if len(set(found.values())) > 1 else {}


def neighbours_of(
    groups: Sequence[Sequence[Path]], side: SideFiles, by_folder: Mapping[Path, str]
) -> list[Neighbours]:
    """The neighbours of each group of a folder's files. Whole folders may hold one component."""
    by_file = components_named([files[0] for files in groups])
    return [
        Neighbours(
            side.coordinates,
            side.times,
            are_named_as_snapshots(files),
            by_file.get(files[0]) or by_folder.get(files[0].parent),
        )
        for files in groups
    ]


def with_neighbours(context: ReadContext, recording: Recording) -> Recording:
    """The recording with the component and the times that its neighbours give, if it lacks them."""
    neighbours = Neighbours.of(context)
    first, *others = recording.components
    if neighbours.component and not others and first not in VELOCITY_COMPONENTS:
        recording = replace(recording, components=(neighbours.component,))
    if recording.times is None and len(recording) > 1:
        recording = replace(recording, times=side_times(context, len(recording)))
    return recording


def side_times(context: ReadContext, count: int) -> Times | None:
    """The times of `count` snapshots, from a file beside them."""
    neighbours = Neighbours.of(context)
    for item in neighbours.times.variables.values():
        if item.size == count:
            neighbours.used.update(neighbours.times.files)
            return Times(item.whole(), seconds_in(item.label.unit))
    return None
