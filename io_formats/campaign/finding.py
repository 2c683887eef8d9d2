"""Finding the runs of files in the inputs that the user names."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from engine.base.parallel import Tick
from io_formats.campaign.groups import (
    Group,
    Readable,
    Unreadable,
    is_clearly_data,
    probe,
    why_skipped,
)
from io_formats.campaign.listing import (
    Batch,
    batches,
    folder_batch,
    numbered_alike,
    numbered_subfolders,
    subfolders,
    time_folders,
)
from io_formats.campaign.names.neighbours import components_named, neighbours_of, side_times
from io_formats.campaign.names.order import distinct_names, natural_order
from io_formats.campaign.names.patterns import groups_by_name, pattern_of, wildcard
from io_formats.campaign.names.side_files import NO_SIDE_FILES, SideFiles, find_side_files
from io_formats.campaign.runs import OpenedFile, Run, skipped_run, with_components_joined
from io_formats.campaign.selection import select
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.common.notes import Notes
from io_formats.common.overwriting import MAX_FOLDER_DEPTH, note_opened
from io_formats.common.windows.long_paths import reachable, real_path
from io_formats.readers.arrays.neighbours import Neighbours
from io_formats.readers.arrays.stacks import MAX_PEAKS
from io_formats.readers.core.context import NotSnapshots, ReadContext
from io_formats.readers.core.names import some_of

_SIDE_FILE = "coordinates or times that the snapshots do not need, or that do not fit them"


@dataclass
class Finder:
    """Finds the runs in the inputs, and notes the files that it skips."""

    options: ImportOptions
    budget: int
    tick: Tick
    notes: Notes = field(default_factory=Notes)
    """What was skipped, and why."""
    side_files: list[Path] = field(default_factory=list)
    """The other files that the snapshots depend on: coordinates, times and the mask."""
    _several_files: bool = False
    _component_folders: dict[Path, str] = field(default_factory=dict)

    def runs(self, inputs: Sequence[str | Path]) -> list[Run]:
        found = batches(inputs)
        if len(found) > 1:
            found = [batch for batch in found if not self._names_only_side_files(batch)] or found
        self._several_files = sum(len(batch.files) for batch in found) > 1
        self._component_folders = components_named([batch.folder for batch in found])
        runs = []
        for alike in numbered_alike(found):
            runs += self._runs_across(alike) or [
                run for one in alike for run in self._required(one)
            ]
        runs = with_components_joined(runs)
        asked, reference = self.options.variables, runs[0].reference
        if len(asked) > len(reference.recording.components):
            cause = f"holds only one of {', '.join(asked)}, and no file has the rest."
            raise FileError(reference.path, cause)
        if len({real_path(run.files[0]) for run in runs}) < len(runs):
            self.notes.add(
                "copies", "An input is given twice, so the cross-validated error is too low."
            )
        self.side_files = _side_files_of(runs)
        if names := list(dict.fromkeys(path.name for path in self.side_files)):
            self.notes.add("assumed", f"Coordinates or times were read from {', '.join(names)}.")
        self.side_files += _referred_to(runs)
        if self.options.mask:
            self.side_files.append(reachable(self.options.mask))
        note_opened(self.files_of(runs))
        self._check_options(runs)
        return runs

    def files_of(self, runs: Sequence[Run]) -> list[Path]:
        """Every file that is read for the runs."""
        return [path for run in runs for path in run.files] + self.side_files

    def _check_options(self, runs: Sequence[Run]) -> None:
        """Note the options that have no effect on the runs."""
        used = {option for context in _contexts(runs) for option in context.used_options}
        if self.options.variables == runs[0].recording.components:
            used.add("variables")
        self.notes.extend(self.options.without_effect(used))

    def _context(self, path: Path) -> ReadContext:
        return ReadContext(
            path, self.options, self.budget, self.tick, with_other_files=self._several_files
        )

    def _open(self, series_cache: dict[str, Any], path: Path) -> OpenedFile:
        self.tick()
        return OpenedFile.of(replace(self._context(path), series_cache=series_cache))

    def _required(self, batch: Batch) -> list[Run]:
        inner = replace(self, notes=Notes())
        if runs := inner._runs_in(batch, 0):
            self.notes.extend(inner.notes)
            return runs
        if not batch.files:
            raise FileError(batch.folder, "is empty: it holds no snapshots.")
        if self.options.files:
            raise FileError(batch.folder, f"has no snapshots that match '{self.options.files}'.")
        raise FileError(batch.folder, " ".join(["holds no snapshots.", *list(inner.notes)[:3]]))

    def _runs_in(self, batch: Batch, depth: int) -> list[Run]:
        groups = self._groups(batch)
        may_descend = not batch.named and depth < MAX_FOLDER_DEPTH
        by_time = numbered_subfolders(batch.folder) if may_descend else []
        if not any(map(is_clearly_data, groups)) and (runs := self._runs_across(by_time)):
            self._report(groups, runs)
            return runs
        if runs := self._chosen_runs(batch, groups):
            if time_folders(by_time):
                self._note_folders(batch.folder, by_time, "a wildcard such as */* opens them")
            return runs
        if batch.named and groups and isinstance(groups[0], Unreadable):
            raise groups[0].error
        return self._runs_below(batch, depth) if may_descend else []

    def _groups(self, batch: Batch) -> list[Group]:
        """The batch's files in groups. Coordinates and times beside the values form no group."""
        files, side = self._wanted(batch), self._side_files(batch)
        groups = self._probed([path for path in files if path.name not in side.names], side)
        beside = [path for path in files if path.name in side.names]
        if len(beside) == len(files) and (batch.named or not subfolders(batch.folder)):
            return self._probed(files, NO_SIDE_FILES)
        return groups + [Unreadable([path], NotSnapshots(path, _SIDE_FILE)) for path in beside]

    def _side_files(self, batch: Batch) -> SideFiles:
        nearby: list[Path] = []
        for folder in dict.fromkeys([batch.folder, *(path.parent for path in batch.files[:1])]):
            with contextlib.suppress(FileError):  # a named file opens even if its folder does not
                nearby += folder_batch(folder).files
        return find_side_files(self._context(batch.folder), nearby)

    def _names_only_side_files(self, batch: Batch) -> bool:
        return batch.named and {path.name for path in batch.files} <= (
            find_side_files(self._context(batch.folder), batch.files).names
        )

    def _probed(self, files: list[Path], side: SideFiles) -> list[Group]:
        by_name = groups_by_name(files)
        return [
            probe(group, partial(self._open, neighbours.new_series_cache()))
            for group, neighbours in zip(
                by_name, neighbours_of(by_name, side, self._component_folders), strict=True
            )
        ]

    def _chosen_runs(self, batch: Batch, groups: list[Group]) -> list[Run]:
        chosen = select(batch, groups, self.options)
        runs = [run for group in chosen for run in self._as_runs(batch, group, len(chosen) > 1)]
        self._report(groups, runs, chosen)
        firsts = batch.files if batch.named else natural_order(run.files[0] for run in runs)
        places = {path: place for place, path in enumerate(firsts)}
        return sorted(runs, key=lambda run: places[run.files[0]])

    def _runs_across(self, found: list[Batch]) -> list[Run]:
        """The run whose snapshots are each in one of several folders. Empty if they hold runs."""
        if (batch := time_folders(found)) is None:
            return []
        inner = replace(self, notes=Notes(), _several_files=True)
        groups = inner._groups(batch)
        if any(isinstance(group, Readable) and group.is_stacked for group in groups):
            return []
        runs = inner._chosen_runs(batch, groups)
        if runs:
            self.notes.extend(inner.notes)
            used = {path.parent for run in runs for path in run.files}
            if empty := [one for one in found if one.folder not in used]:
                self._note_folders(batch.folder, empty, "no file of the series")
        return runs

    def _note_folders(self, parent: Path, found: list[Batch], why: str) -> None:
        names = [batch.folder.relative_to(parent).as_posix() for batch in found]
        self.notes.add("skipped", f"Skipped the folders {some_of(names)} ({why}).")

    def _runs_below(self, batch: Batch, depth: int) -> list[Run]:
        """The runs in the only subfolder that has snapshots, where PIV programs often put them."""
        found: list[tuple[str, list[Run] | FileError]] = []
        for folder in subfolders(batch.folder):
            inner = replace(self, notes=Notes(), _several_files=True)
            try:
                if runs := inner._runs_in(folder_batch(folder), depth + 1):
                    found.append((folder.name, runs))
                    self.notes.add("assumed", f"The snapshots are in the folder {folder.name}.")
                    self.notes.extend(inner.notes)
            except FileError as error:
                found.append((folder.name, error))
            if len(found) > 1:
                raise FileError(
                    batch.folder,
                    "holds no snapshots itself, but several folders that do, such as "
                    f"{found[0][0]} and {found[1][0]}. Open one of them, or name several as runs.",
                )
        result = found[0][1] if found else []
        if isinstance(result, FileError):
            raise result
        return result

    def _wanted(self, batch: Batch) -> list[Path]:
        files, pattern = batch.files, (self.options.files or "").lower()
        if self.options.mask and len(files) > 1:
            mask = real_path(self.options.mask)
            files = [path for path in files if path.name != mask.name or real_path(path) != mask]
        if not pattern:
            return files
        # A pattern that a question offered selects only its own series, even if it matches more.
        exact = [path for path in files if wildcard(path).lower() == pattern]
        return exact or [path for path in files if fnmatchcase(path.name.lower(), pattern)]

    def _as_runs(self, batch: Batch, group: Readable, several: bool) -> list[Run]:
        reference, files = group.reference, group.files
        if len(files) > 1 and not group.is_stacked:
            name = pattern_of(files) if several else real_path(batch.folder).name
            times = side_times(reference.contexts[0], len(files))
            return [Run(name, [(path,) for path in files], reference, times)]
        runs, neighbours = [], Neighbours.of(reference.contexts[0])
        for path in files:
            try:
                cache = neighbours.new_series_cache()
                opened = reference if path == reference.path else self._open(cache, path)
                runs.append(Run(path.name, [(path,)], opened))
            except FileError as error:
                self.notes.extend([skipped_run(error, self.options)])
        if len(runs) > 2 and not (reference.recording.plane.grid or self.options.axes):
            self.notes.add(
                "assumed-axes",
                "Each file was taken as a run. If it is a snapshot, set the "
                f"{option_named('axes')} to y,x.",
            )
        elif len(reference.recording) <= MAX_PEAKS and neighbours.one_snapshot_each:
            self.notes.add(
                "assumed",
                f"Each file was taken as a run of {len(reference.recording)} snapshots. If "
                "those are correlation peaks or passes, save only the one that you want.",
            )
        return runs

    def _report(self, groups: list[Group], runs: list[Run], chosen: Sequence[Group] = ()) -> None:
        """Note the files that are skipped: those of no chosen group that give the runs nothing."""
        used = {path for group in chosen for path in group.files}
        used |= set(_referred_to(runs))
        side = {wildcard(path) for path in _side_files_of(runs)}
        by_reason: dict[str, list[str]] = {}
        for group in groups:
            if unused := [
                path for path in group.files if path not in used and wildcard(path) not in side
            ]:
                by_reason.setdefault(why_skipped(group), []).extend(distinct_names(unused))
        for why, names in by_reason.items():
            self.notes.add("skipped", f"Skipped {some_of(names)} ({why}).")


def _contexts(runs: Sequence[Run]) -> list[ReadContext]:
    return [context for run in runs for context in run.reference.contexts]


def _referred_to(runs: Sequence[Run]) -> list[Path]:
    """Files that readers opened themselves: those of a `.pvd`, and tables of taps' positions."""
    return sorted({path for context in _contexts(runs) for path in context.side_files})


def _side_files_of(runs: Sequence[Run]) -> list[Path]:
    return sorted({path for context in _contexts(runs) for path in Neighbours.of(context).used})
