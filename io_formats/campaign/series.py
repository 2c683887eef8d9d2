"""Reading a series of files that hold one snapshot each, on every core."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.notices import Notice
from engine.base.parallel import Tick, thread_map
from io_formats.campaign.runs import OpenedFile, Run, values_of
from io_formats.campaign.worker_processes import WorkerProcesses
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.readers.core.checksums import file_digest
from io_formats.readers.core.context import as_file_errors, never_cancel
from io_formats.readers.core.threads import ITEMS_AHEAD_PER_THREAD, thread_count
from io_formats.readers.core.timing import Times

MIN_PARALLEL_BYTES = 50 * 10**6
"""With less text than this, parsing ends before a worker process has started."""
# Small files are read in batches, because each task wakes two threads.
_BATCH_BYTES, _MAX_BATCH_LENGTH = 2 * 10**6, 16
_Member = tuple[Path, ...]
# The approximate memory of a worker process: its interpreter, and a multiple of the file's size.
_WORKER_BYTES, _MEMORY_PER_BYTE = 50 * 10**6, 8


@dataclass(frozen=True)
class Snapshot:
    values: Floats
    notes: list[Notice]
    digests: list[bytes]
    times: Times | None


@dataclass(frozen=True)
class _Reader:
    example: OpenedFile
    """The file of the series that decides how the others are read."""
    reference: OpenedFile
    keep: Flags | None

    def __call__(self, members: Sequence[_Member], tick: Tick) -> list[Snapshot | FileError]:
        _keep_work_arrays()
        return [self._read(member, tick) for member in members]

    def _read(self, member: _Member, tick: Tick) -> Snapshot | FileError:
        try:
            opened = self.example.open_like(member, tick)
            if len(opened.recording) > 1:
                return FileError(member[0], "holds several snapshots, unlike its series.")
            values = values_of(self.reference, opened, self.keep)[:, :]
            digests = [one.digest or file_digest(one.path, tick) for one in opened.contexts]
        except AmbiguousImport as error:
            return error
        except FileError as error:
            return FileError(error.path, error.cause)
        return Snapshot(values, opened.notes, digests, opened.recording.times)


@cache
def _keep_work_arrays() -> None:
    """Free one large block, after which glibc reuses smaller ones and does not release them."""
    np.empty(1 << 23, dtype=np.uint8)


@contextlib.contextmanager
def snapshots_of(
    run: Run, reference: OpenedFile, keep: Flags | None, tick: Tick
) -> Iterator[Iterator[Snapshot | FileError]]:
    """Each member's snapshot on the reference's plane, or its error, in order."""
    with as_file_errors(run.reference.path):
        size = max(run.reference.path.stat().st_size, 1)
    batch = min(max(_BATCH_BYTES // size, 1), _MAX_BATCH_LENGTH)
    batches = (run.members[k : k + batch] for k in range(0, len(run.members), batch))
    work: Callable[[Sequence[_Member], Tick], list[Snapshot | FileError]]
    work, threads = _Reader(_picklable(run.reference), _picklable(reference), keep), thread_count()
    with contextlib.ExitStack() as stack:
        if (count := _worker_process_count(run, size)) is not None:
            work, threads = WorkerProcesses(work, count), count + 1
        ahead = ITEMS_AHEAD_PER_THREAD * threads
        results = stack.enter_context(thread_map(work, batches, tick, threads, ahead))
        if isinstance(work, WorkerProcesses):
            # Before the threads are joined, because some may be waiting for a worker.
            stack.callback(work.close)
        yield chain.from_iterable(results)


def _worker_process_count(run: Run, size: int) -> int | None:
    """The number of worker processes to start. None unless the series is large and is text."""
    context = run.reference.contexts[0]
    if context.digest is None or size * len(run.files) < MIN_PARALLEL_BYTES:
        return None
    affordable = context.budget // 4 // (_WORKER_BYTES + _MEMORY_PER_BYTE * size)
    return min(thread_count() - 1, affordable)


def _picklable(opened: OpenedFile) -> OpenedFile:
    """A copy without the values and the callback, which can be sent to a worker process."""
    contexts = tuple(replace(context, tick=never_cancel) for context in opened.contexts)
    nothing = np.empty((0, *opened.recording.values.shape[1:]))
    return OpenedFile(contexts, replace(opened.recording, values=nothing))
