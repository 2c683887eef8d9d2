"""Copying runs from their files into the snapshots' storage, one block at a time."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.notices import Notice
from engine.base.parallel import slices
from engine.base.progress import Progress, Step
from engine.data.snapshots import Values
from io_formats.campaign.runs import OpenedFile, Run, skipped, values_of
from io_formats.campaign.series import snapshots_of
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.common.notes import Notes
from io_formats.readers.core.context import Access
from io_formats.readers.core.lazy_values import PerSnapshot
from io_formats.readers.core.timing import Timeline, Times, joined_times

STAGE = "Reading"
# Small enough for quick cancelling and low peak memory, and large enough to read efficiently.
_BLOCK_BYTES = (1 << 21, 1 << 25)
_MAX_CHUNK_BYTES = 1 << 27


class Sink(Values, Protocol):
    def __setitem__(self, key: tuple[slice, slice], block: Floats, /) -> None: ...


@dataclass
class Copied:
    """The result of copying one run."""

    run: Run
    length: int = 0
    notes: Notes = field(default_factory=Notes)
    digests: list[bytes] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    """For a series, the name of each snapshot's file."""
    times: Times | None = None
    bad: list[Notice] = field(default_factory=list)
    timeline: Timeline = field(default_factory=Timeline)

    @classmethod
    def of_stack(cls, run: Run) -> "Copied":
        return cls(run, len(run), Notes(run.reference.notes), times=run.recording.times)

    def drop_last(self) -> None:
        self.length -= 1
        del self.files[self.length :]
        self.times = self.times and replace(self.times, values=self.times.values[:-1])


@dataclass(frozen=True)
class Copier:
    sink: Sink
    reference: OpenedFile
    keep: Flags | None
    options: ImportOptions
    progress: Progress

    def copy(self, run: Run, start: int) -> Copied:
        """Write a run into the sink from snapshot `start` on."""
        if run.is_series:
            return self._series(run, start)
        values = values_of(self.reference, run.reference, self.keep)
        self._stack(values, run.recording.access, start)
        return Copied.of_stack(run)

    def reorder(self, start: int, order: Indices) -> None:
        """Move the snapshot at `start + order[k]` to `start + k`, with no second copy."""
        sources = dict(enumerate((start + order).tolist(), start))
        while sources:
            first = target = next(reversed(sources))
            held = np.array(self.sink[first : first + 1, :])
            while (source := sources.pop(target)) != first:
                self._report(start + len(order))
                self.sink[target : target + 1, :] = self.sink[source : source + 1, :]
                target = source
            self.sink[target : target + 1, :] = held

    def _report(self, done: float) -> None:
        self.progress(Step(STAGE, done, self.sink.shape[0]))

    def _stack(self, values: Values, access: Access, start: int) -> None:
        count, points, components = values.shape
        along_time = access.along == "snapshots"
        length, across = (count, points) if along_time else (points, count)
        row_bytes = across * components * values.dtype.itemsize
        step = max(int(np.clip(length * row_bytes // 32, *_BLOCK_BYTES)) // row_bytes, 1)
        if access.chunk_length * row_bytes <= _MAX_CHUNK_BYTES:
            step = max(step // access.chunk_length, 1) * access.chunk_length
        else:
            step = max(_MAX_CHUNK_BYTES // row_bytes, 1)
        if isinstance(values, PerSnapshot):
            step = 1
        for part in slices(length, step):
            self._report(start + count * part.start / length)
            if along_time:
                self.sink[start + part.start : start + part.stop, :] = values[part, :]
            else:
                self.sink[start : start + count, part] = values[:, part]

    def _series(self, run: Run, start: int) -> Copied:
        copied = Copied(run, notes=Notes(run.reference.notes))
        series = snapshots_of(
            run, self.reference, self.keep, lambda: self._report(start + copied.length)
        )
        times = []
        with series as results:
            for member, name, result in zip(run.members, run.names, results, strict=True):
                self._report(at := start + copied.length)
                if isinstance(result, FileError):
                    bad = name.removesuffix(member[0].name) + result.path.name
                    copied.bad.append(skipped(result, self.options, bad))
                    continue
                self.sink[at : at + 1, :] = result.values
                copied.length += 1
                copied.notes.extend(result.notes)
                copied.digests += result.digests
                copied.files.append(name)
                times.append(result.times)
        copied.times = joined_times(times)
        return copied


def ends_with_its_mean(values: Values, start: int, stop: int) -> bool:
    """Whether the last snapshot of a run is the mean of the others, which some programs append."""
    if stop - start < 4:
        return False
    firsts = sorted({values.shape[1] * k // 4 for k in (1, 2, 3)})
    sample = np.hstack([values[start:stop, k : k + 16].reshape(stop - start, -1) for k in firsts])
    sample = sample[:, (np.abs(sample) < 1e30).all(axis=0)].astype(np.float64)
    if sample.shape[1] < 4:
        return False
    distances = np.linalg.norm(sample - sample[:-1].mean(axis=0), axis=1)
    # A standing wave passes through its mean too, but then it does so more than once.
    return bool(
        distances[-1] < 1e-3 * distances[:-1].min()
        and distances[:-1].min() > 0.01 * distances.max()
    )
