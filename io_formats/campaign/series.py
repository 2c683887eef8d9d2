"""Reading a series of files that hold one snapshot each, on every core."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.parallel import thread_map
from io_formats.campaign.runs import Opened, Run, values_of
from io_formats.campaign.worker_processes import WorkerProcesses
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.readers.core.checksums import file_digest
from io_formats.readers.core.context import carry_on, faults_of
from io_formats.readers.core.threads import ITEMS_AHEAD_PER_THREAD, thread_count

MIN_SHARED_BYTES = 50 * 10**6
"""Less text than this is parsed before a helper process has started."""
# Small files are handed out several at a time, since each handing out wakes two threads.
_BATCH_BYTES, _LONGEST_BATCH = 2 * 10**6, 16
_Member = tuple[Path, ...]
# About what a helper holds: its interpreter, and several times the file that it parses.
_HELPER_BYTES, _BYTES_PER_BYTE = 50 * 10**6, 8


@dataclass(frozen=True)
class Snapshot:
    values: Floats
    notes: list[str]
    digests: list[bytes]
    time: float | None


@dataclass(frozen=True)
class _Reader:
    example: Opened
    """A file of the series, which has settled how the others are read."""
    model: Opened
    keep: Flags | None

    def __call__(
        self, members: Sequence[_Member], tick: Callable[[], None]
    ) -> list[Snapshot | FileError]:
        _keep_work_arrays()
        return [self._read(member, tick) for member in members]

    def _read(self, member: _Member, tick: Callable[[], None]) -> Snapshot | FileError:
        try:
            opened = self.example.open_like(member, tick)
            if len(opened.recording) > 1:
                return FileError(member[0], "holds several snapshots, unlike its series.")
            values = values_of(self.model, opened, self.keep)[:, :]
            digests = [one.digest or file_digest(one.path, tick) for one in opened.readings]
        except AmbiguousImport as error:
            return error
        except FileError as error:
            return FileError(error.path, error.cause)
        return Snapshot(values, opened.notes, digests, opened.recording.time)


@cache
def _keep_work_arrays() -> None:
    """Once it has freed a large block, glibc stops handing smaller ones back after each file."""
    np.empty(1 << 23, dtype=np.uint8)


@contextlib.contextmanager
def snapshots_of(
    run: Run, model: Opened, keep: Flags | None, tick: Callable[[], None]
) -> Iterator[Iterator[Snapshot | FileError]]:
    """Each member's snapshot on the model's plane, or its fault, in order."""
    with faults_of(run.model.path):
        size = max(run.model.path.stat().st_size, 1)
    each = min(max(_BATCH_BYTES // size, 1), _LONGEST_BATCH)
    batches = (run.members[k : k + each] for k in range(0, len(run.members), each))
    work: Callable[[Sequence[_Member], Callable[[], None]], list[Snapshot | FileError]]
    work, threads = _Reader(_portable(run.model), _portable(model), keep), thread_count()
    with contextlib.ExitStack() as stack:
        if (count := _helpers_for(run, size)) is not None:
            work = stack.enter_context(contextlib.closing(WorkerProcesses(work, count)))
            threads = count + 1
        ahead = ITEMS_AHEAD_PER_THREAD * threads
        results = stack.enter_context(thread_map(work, batches, tick, threads, ahead))
        yield chain.from_iterable(results)


def _helpers_for(run: Run, size: int) -> int | None:
    """How many are worth starting; None unless the series is a great deal of text."""
    context = run.model.readings[0]
    if context.digest is None or size * len(run.files) < MIN_SHARED_BYTES:
        return None
    affordable = context.budget // 4 // (_HELPER_BYTES + _BYTES_PER_BYTE * size)
    return min(thread_count() - 1, affordable)


def _portable(opened: Opened) -> Opened:
    """Without its values and its callback, so that it can be sent to a helper."""
    readings = tuple(replace(context, tick=carry_on) for context in opened.readings)
    nothing = np.empty((0, *opened.recording.values.shape[1:]))
    return Opened(readings, replace(opened.recording, values=nothing))
