"""Which files to read for one run more or one fewer. This opens files, so it runs in a job."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from engine.base.errors import DataError
from engine.base.memory import default_budget
from engine.base.progress import Progress, Step
from engine.data.snapshots import Snapshots
from engine.data.source import Source
from gui.model.data import DataFiles, OpenData
from io_formats.campaign.finding import Finder
from io_formats.campaign.listing import batches
from io_formats.campaign.runs import GridTooSmall, Run, on_plane_of
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import ImportOptions

_LOOKING = Step("Looking at the files", 0, 1)


class Inseparable(DataError):
    """A run's snapshots, target or commands cannot be read apart from those of other runs."""


def shares_one_target(data: OpenData) -> bool:
    """Whether the target is not divided into the data's runs, as in one table for all."""
    target, lengths = data.target_values, data.snapshots.run_lengths
    if target is None or len(lengths) == 1:
        return False
    if isinstance(target, Snapshots):
        return target.run_lengths != lengths
    return len(target.source.names) != len(lengths)


def shares_commands(data: OpenData) -> bool:
    """Whether one table holds the commands of several runs."""
    runs = len(data.snapshots.run_lengths)
    return data.commands is not None and len(data.commands.values.source.names) != runs


def files_with(
    data: OpenData,
    inputs: tuple[str, ...],
    targets: tuple[str, ...],
    progress: Progress,
    commands: tuple[str, ...] = (),
) -> DataFiles:
    """With further inputs, and their targets and commands.

    A run that does not fit is refused before reading.
    """
    files = replace(data.files, inputs=(*data.inputs, *inputs))
    with contextlib.suppress(AmbiguousImport, GridTooSmall):  # the reading deals with both
        runs = _runs(files.inputs, data.options, data.memory, progress)
        added = {id(run): run for inside in _runs_in_each(inputs, runs) for run in inside}
        for run in added.values():
            on_plane_of(runs[0].reference, run.reference)
    if named := files.commands:
        tables = commands if shares_commands(data) else (*named.inputs, *commands)
        files = replace(files, commands=replace(named, inputs=tables))
    if files.target is None:
        return files
    earlier = () if shares_one_target(data) else files.target.inputs
    return replace(files, target=replace(files.target, inputs=(*earlier, *targets)))


def files_without(data: OpenData, number: int, progress: Progress) -> DataFiles:
    """Without a run, counted from 1, and without its target and commands."""

    def remaining(
        inputs: tuple[str, ...], options: ImportOptions, of: Snapshots
    ) -> tuple[str, ...]:
        # Files that have gone cannot be opened, and their run may be removed for that reason.
        if tuple(Path(name).name for name in inputs) == of.run_names:
            return inputs[: number - 1] + inputs[number:]
        runs = _runs(inputs, options, data.memory, progress)
        return _inputs_without(inputs, runs, of.run_names, number)

    files = replace(data.files, inputs=remaining(data.inputs, data.options, data.snapshots))
    if commands := data.commands:
        source = commands.values.source
        if shares_commands(data):
            raise Inseparable(f"Its commands are in {source.names[0]}, with those of other runs.")
        tables = _tables_without(commands.named.inputs, source, number)
        files = replace(files, commands=replace(commands.named, inputs=tables))
    if data.target is None:
        return files
    named, values = data.target.named, data.target.values
    if shares_one_target(data):
        raise Inseparable(f"Its target is in {values.source.names[0]}, with that of other runs.")
    if isinstance(values, Snapshots):
        targets = remaining(named.inputs, named.options, values)
    else:
        targets = _tables_without(named.inputs, values.source, number)
    return replace(files, target=replace(named, inputs=targets))


def _tables_without(tables: tuple[str, ...], source: Source, number: int) -> tuple[str, ...]:
    """Of one table for each run. A folder or a wildcard gives way to its files."""
    if len(tables) != len(source.names):
        tables = tuple(str(path) for batch in batches(tables) for path in batch.files)
    return tables[: number - 1] + tables[number:]


def _runs(
    inputs: Sequence[str], options: ImportOptions, memory: int | None, progress: Progress
) -> list[Run]:
    return Finder(options, memory or default_budget(), lambda: progress(_LOOKING)).runs(inputs)


def _runs_in_each(inputs: Sequence[str], runs: Sequence[Run]) -> Iterator[list[Run]]:
    """The runs that have a file in each input, which is a file, a folder or a wildcard."""
    places = [{place for path in run.files for place in (path, *path.parents)} for run in runs]
    for name in inputs:
        named = {
            path
            for each in batches([name])
            for path in (each.files if each.named else [each.folder])
        }
        yield [run for run, own in zip(runs, places, strict=True) if named & own]


def _inputs_without(
    inputs: Sequence[str], runs: list[Run], names: tuple[str, ...], number: int
) -> tuple[str, ...]:
    """An input that holds other runs too gives way to their files."""
    # A file may hold several runs, and a bad one may have been skipped.
    runs = [run for run in runs if run.name in names or run.recording.runs]
    owners = [run for run in runs for _ in run.recording.runs or [run]]
    if len(owners) != len(names):
        raise DataError("The files have changed since they were read. Read them again first.")
    removed = owners[number - 1]
    if len(removed.recording.runs) > 1:
        raise Inseparable(f"It is one of {len(removed.recording.runs)} runs in {removed.name}.")
    remaining: list[str] = []
    for name, inside in zip(inputs, _runs_in_each(inputs, runs), strict=True):
        others = [run for run in inside if run is not removed]
        if len(others) < len(inside):
            remaining += (str(path) for run in others for path in run.files)
        else:
            remaining.append(name)
    return tuple(remaining)
