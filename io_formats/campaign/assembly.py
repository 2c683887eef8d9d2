"""Joining runs into one `Snapshots`, with a record of their source."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from engine.base.notices import Notice
from engine.base.progress import Progress, Step
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Instants, Snapshots, Values, common_rate
from engine.data.source import Source
from io_formats.campaign.copying import STAGE, Copied, Copier, Sink, ends_with_its_mean
from io_formats.campaign.finding import Finder
from io_formats.campaign.masks import read_mask
from io_formats.campaign.names.order import frame_numbers, order_warnings, times_in
from io_formats.campaign.runs import GridTooSmall, Run, on_plane_of, skipped_run, values_of
from io_formats.campaign.screening import Screened, screen
from io_formats.common.errors import FileError
from io_formats.common.notes import Notes
from io_formats.readers import converted
from io_formats.readers.arrays import numpy_files
from io_formats.readers.core.checksums import checksum, large_file_digest
from io_formats.readers.core.context import Recording
from io_formats.readers.core.lazy_values import Joined
from io_formats.readers.core.timing import Timeline, timeline

Allocate: TypeAlias = Callable[[tuple[int, ...], np.dtype[Any]], Sink]
_BAD_FILES_LISTED = 10


@dataclass
class Assembly:
    """Runs that have the same plane, components and units, ready to be read as one."""

    finder: Finder
    runs: list[Run]
    progress: Progress

    def __post_init__(self) -> None:
        self.reference = self.runs[0].reference
        self.runs = [run for run in self.runs if self._accept(run)]
        self.dtype = np.result_type(*{run.recording.values.dtype for run in self.runs})

    def _accept(self, run: Run) -> bool:
        try:
            on_plane_of(self.reference, run.reference)
        except GridTooSmall as too_small:
            self.reference = self.reference.changed(plane=too_small.plane)
        except FileError as error:
            self.finder.notes.extend([skipped_run(error, self.finder.options)])
            return False
        # If the first run does not state a unit, the next run that does gives it.
        own, other = self.reference.recording, run.recording
        plane = replace(own.plane, unit=own.plane.unit or other.plane.unit)
        if plane.sizes is None and other.plane.sizes is not None and plane.matches(other.plane):
            plane = replace(plane, sizes=other.plane.sizes)
        self.reference = self.reference.changed(plane=plane, unit=own.unit or other.unit)
        return True

    @property
    def shape(self) -> tuple[int, ...]:
        recording = self.reference.recording
        return sum(map(len, self.runs)), len(recording.plane), len(recording.components)

    @property
    def can_stay_on_disk(self) -> bool:
        return all(map(_is_readable_in_place, self.runs))

    def in_place(self) -> Screened:
        """Snapshots that are read from the user's files whenever they are needed."""
        keep = read_mask(self.finder, self.reference)
        parts = [values_of(self.reference, run.reference, keep) for run in self.runs]
        results = [Copied.of_stack(run) for run in self.runs]
        for part, result in zip(parts, results, strict=True):
            _settle(result, part, 0)
        values = Joined(parts, [result.length for result in results])
        return screen(self._snapshots(values, results), self.finder.options, self.progress)

    def copied(self, allocate: Allocate) -> Screened:
        """Snapshots that are copied into the storage that `allocate` returns."""
        while True:
            try:
                return self._copy(allocate)
            except GridTooSmall as too_small:
                self.reference = self.reference.changed(plane=too_small.plane)

    def _copy(self, allocate: Allocate) -> Screened:
        keep = read_mask(self.finder, self.reference)
        sink = allocate(self.shape, self.dtype)
        copier = Copier(sink, self.reference, keep, self.finder.options, self.progress)
        results, filled = [], 0
        files: list[str | None] = []
        for run in self.runs:
            results.append(result := copier.copy(run, filled))
            _settle(result, sink, filled)
            if (order := result.timeline.order) is not None:
                copier.reorder(filled, order)
                result.files = [result.files[row] for row in order if result.files]
            files += result.files or [None] * result.length
            filled += result.length
        self.progress(Step(STAGE, self.shape[0], self.shape[0]))
        values = sink[:filled] if isinstance(sink, np.ndarray) else Joined([sink], [filled])
        snapshots = self._snapshots(values, results)
        return screen(snapshots, self.finder.options, self.progress, sink, files)

    def _snapshots(self, values: Values, results: list[Copied]) -> Snapshots:
        recording, notes = self.reference.recording, Notes(self.finder.notes)
        parts: list[tuple[str, int]] = []
        digests: list[bytes] = []
        breaks: list[int] = []
        rigs: list[Rig] = []
        rates: list[float | None] = []
        for result in results:
            run, start = result.run, sum(length for _, length in parts)
            breaks += [start + row for row in result.timeline.breaks]
            inner = [(f"{run.name}: {name}", length) for name, length in run.recording.runs]
            parts += inner or [(run.name, result.length)]
            digests += result.digests or self._digests(run.files)
            rigs.append(run.recording.rig.over(Rig(frame_rate=result.timeline.frame_rate)))
            rates += run.recording.run_rates or [rigs[-1].frame_rate] * max(len(inner), 1)
            notes.extend(_warnings(result, recording))
        rig = _agreed_rig(rigs, recording.plane, notes)
        known = [rate for rate in rates if rate]
        if differ := bool(known) and common_rate(known) is None:
            rig = replace(rig, frame_rate=None)
        names, lengths = zip(*parts, strict=True)
        source = Source(
            ", ".join(dict.fromkeys(run.recording.format for run in self.runs)),
            names,
            checksum(digests + self._digests(self.finder.side_files)),
            any(run.recording.synthetic for run in self.runs),
            tuple(notes),
        )
        instants = _joined_instants([result.timeline.instants for result in results])
        return recording.snapshots(
            values,
            run_lengths=lengths,
            rig=rig,
            source=source,
            breaks=tuple(breaks),
            instants=instants,
            run_rates=tuple(rates) if differ else (),
        )

    def _digests(self, files: list[Path]) -> list[bytes]:
        return [large_file_digest(path, self.progress) for path in files]


def _is_readable_in_place(run: Run) -> bool:
    stated = timeline(run.recording.times, run.name)
    needs_sorting = stated is not None and stated.order is not None
    return not run.is_series and run.recording.access.direct and not needs_sorting


def _timeline(run: Run, result: Copied) -> Timeline:
    """A run's timeline by its stated times, or else by the names of its files."""
    if stated := timeline(result.times, run.name):
        return stated
    if not run.is_series:
        return Timeline(breaks=run.recording.breaks, instants=run.recording.instants)
    files, read = [member[0] for member in run.members], set(result.files)
    kept = [name in read for name in run.names]
    # OpenFOAM names its folders by the time in seconds.
    in_seconds = run.recording.format.startswith("OpenFOAM")
    if named := run.times or times_in(files, in_seconds):
        return timeline(replace(named, values=named.values[kept]), run.name) or Timeline()
    numbers = frame_numbers(files)
    frames = np.array(numbers, dtype=float)[kept]
    instants = Instants(tuple(frames.tolist()), in_seconds=False)
    if not (missing := len(result.bad) + numbers[-1] + 1 - len(files)):
        return Timeline(instants=instants)
    warning = Notice(
        "dropped-frames",
        f"The numbering of {run.name} has gaps ({missing:,} in all), so its snapshots are "
        "not evenly spaced in time. The series is broken at each gap.",
    )
    breaks = tuple((np.flatnonzero(np.diff(frames) > 1) + 1).tolist())
    return Timeline(breaks=breaks, warnings=(warning,), instants=instants)


def _settle(result: Copied, values: Values, start: int) -> None:
    """Leave out the mean that some programs append to a run, and find the timeline of the rest."""
    run = result.run
    # No PIV program writes Fewpoint's or NumPy's files, so they have no appended mean.
    may_have_mean = run.recording.format not in (converted.FORMAT, numpy_files.FORMAT)
    if may_have_mean and ends_with_its_mean(values, start, start + result.length):
        result.drop_last()
        result.notes.add(
            "skipped",
            f"The last snapshot of {run.name} is the mean of the others, and was left out.",
        )
    result.timeline = _timeline(run, result)


def _warnings(result: Copied, shared: Recording) -> Iterator[Notice]:
    run, own = result.run, result.run.recording
    yield from result.notes
    yield from result.bad[:_BAD_FILES_LISTED]
    if len(result.bad) > _BAD_FILES_LISTED:
        yield Notice("skipped", f"Skipped {len(result.bad) - _BAD_FILES_LISTED:,} more bad files.")
    yield from order_warnings(run.name, [member[0] for member in run.members])
    yield from result.timeline.warnings
    if (shared.unit and not own.unit) or (shared.plane.unit and not own.plane.unit):
        yield Notice(
            "assumed",
            f"{run.name} does not state its units, and is assumed to have those of the other runs.",
        )


def _agreed_rig(rigs: list[Rig], plane: Plane, notes: Notes) -> Rig:
    """The rig values on which all runs agree, without a calibration that misses the points."""
    agreed: dict[str, Any] = {}
    for name in (item.name for item in fields(Rig)):
        stated = [value for rig in rigs if (value := getattr(rig, name)) is not None]
        if stated and np.allclose(stated, stated[0], rtol=1e-4, atol=0):
            agreed[name] = stated[0]
        elif stated:
            notes.add(
                "header-rig",
                f"The runs differ in the rig's {name.replace('_', ' ')}, so it is not set.",
            )
    rig = Rig(**agreed)
    if rig.image_size and rig.origin and rig.scale:
        with np.errstate(over="ignore"):
            pixels = rig.to_pixels(plane.points)
        if ((pixels < -1) | (pixels > np.add(rig.image_size, 1))).any():
            notes.add(
                "header-rig",
                "The header's calibration puts vectors outside the image, so it is not used.",
            )
            return replace(rig, origin=None, scale=None)
    return rig


def _joined_instants(runs: Sequence[Instants | None]) -> Instants | None:
    """The instants of several runs, if all have them in the same form."""
    stated = [run for run in runs if run]
    if len(stated) < len(runs) or len({run.in_seconds for run in stated}) != 1:
        return None
    return Instants(tuple(value for run in stated for value in run.values), stated[0].in_seconds)
