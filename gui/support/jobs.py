"""The engine thread. It runs one long job at a time, and sends results to the GUI thread."""

import gc
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from engine.base.errors import FewpointError
from engine.base.progress import Cancelled, Progress, Step

Result = TypeVar("Result")

_REPORT_INTERVAL = 0.04  # seconds; more often only floods the event loop
_LONGEST_PAUSE = 0.1  # seconds that a job waits for the window at one step
_PAINT_DELAY = 10  # ms; a timer of 0 would fire before the painting that an edit asks for


@dataclass(eq=False)
class _Job:
    key: str
    title: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[FewpointError], None] | None
    stepped: Callable[[Step], None] | None
    cancelled: Callable[[], None] | None
    background: bool
    withdrawn: bool = False


class _Collector:
    """Keeps garbage collection in the GUI thread: a widget freed in any other crashes Qt."""

    def __init__(self) -> None:
        self._threads = 0

    def hold(self) -> None:
        self._threads += 1
        gc.disable()

    def release(self) -> None:
        self._threads -= 1
        if not self._threads:
            gc.enable()

    def catch_up(self) -> None:
        if gc.get_count()[0] > gc.get_threshold()[0]:
            gc.collect(1)


_collector = _Collector()


class Jobs(QObject):
    """A queue of named jobs. A new job withdraws the one of the same name, without callbacks."""

    changed = Signal()
    """A job was added, or has ended."""
    progressed = Signal(object)
    """A `Step` of the running job."""
    failed = Signal(str, object)
    """The title and the `FewpointError` of a job that has no handler of its own."""

    _stepped = Signal(object, object)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._waiting: list[_Job] = []
        self._running: _Job | None = None
        self._thread: threading.Thread | None = None
        self._closed = False
        self._unpaused = threading.Event()
        self._unpaused.set()
        self._stepped.connect(self._deliver_step, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver_end, Qt.ConnectionType.QueuedConnection)

    def submit(
        self,
        key: str,
        title: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], None],
        *,
        failed: Callable[[FewpointError], None] | None = None,
        stepped: Callable[[Step], None] | None = None,
        cancelled: Callable[[], None] | None = None,
        background: bool = False,
    ) -> None:
        """Run `work` in the engine thread; the other callbacks run in the GUI thread.

        `cancelled` is called when the user cancels, not when a newer job takes this one's place.
        A background job is interrupted by any other job, and starts again afterwards.
        """
        if self._closed:
            return
        self._withdraw(key)
        running = self._running
        if running and running.background and not (running.withdrawn or background):
            self._waiting.insert(0, replace(running))
            running.withdrawn = True
        self._waiting.append(_Job(key, title, work, done, failed, stepped, cancelled, background))
        self._waiting.sort(key=lambda job: job.background)
        self._start_next()
        self.changed.emit()

    def withdraw(self, *keys: str) -> None:
        """Drop the jobs of these names. None of their callbacks runs."""
        if [job for key in keys for job in self._withdraw(key)]:
            self.changed.emit()

    def cancel(self) -> None:
        """Stop all jobs because the user has cancelled, and call their `cancelled` callbacks."""
        for job in self._withdraw(None):
            if job.cancelled:
                job.cancelled()
        self.changed.emit()

    def give_way(self) -> None:
        """Pause the running job until the window has been drawn.

        Drawing enters Python hundreds of times, and each time would wait for the interpreter.
        """
        self._unpaused.clear()
        QTimer.singleShot(_PAINT_DELAY, self, self._unpaused.set)

    def close(self) -> None:
        """Stop everything and wait for the thread to end."""
        self._closed = True
        self._withdraw(None)
        self._join()

    def active(self, key: str) -> bool:
        return any(job.key == key for job in self._live())

    @property
    def busy(self) -> bool:
        """Whether any job that has not been withdrawn is running or waiting."""
        return bool(self._live())

    @property
    def idle(self) -> bool:
        """Whether no job is running or waiting, not even a withdrawn one."""
        return self._running is None and not self._waiting

    @property
    def title(self) -> str:
        """The title of the first active job that has one, or an empty string."""
        return next((job.title for job in self._live() if job.title), "")

    def _live(self) -> list[_Job]:
        jobs = [self._running, *self._waiting]
        return [job for job in jobs if job is not None and not job.withdrawn]

    def _withdraw(self, key: str | None) -> list[_Job]:
        jobs = [job for job in self._live() if key in (None, job.key)]
        for job in jobs:
            job.withdrawn = True
        self._waiting = [job for job in self._waiting if not job.withdrawn]
        return jobs

    def _start_next(self) -> None:
        if self._running is None and self._waiting:
            self._running = self._waiting.pop(0)
            self._thread = threading.Thread(target=self._run, args=(self._running,), name="engine")
            _collector.hold()
            self._thread.start()

    def _join(self) -> None:
        if self._thread is not None:
            self._thread.join()
            _collector.release()
        self._running = self._thread = None

    def _run(self, job: _Job) -> None:
        reported, stage = 0.0, ""

        def progress(step: Step) -> None:
            nonlocal reported, stage
            self._unpaused.wait(_LONGEST_PAUSE)
            if job.withdrawn:
                raise Cancelled
            now = time.monotonic()
            last_pick = step.sensors is not None and step.done >= step.total
            if step.stage != stage or last_pick or now - reported >= _REPORT_INTERVAL:
                reported, stage = now, step.stage
                self._stepped.emit(job, step)

        try:
            self._ended.emit(job, job.work(progress), None)
        except BaseException as error:  # raised again in the GUI thread
            self._ended.emit(job, None, error)

    def _deliver_step(self, job: _Job, step: Step) -> None:
        _collector.catch_up()
        if not job.withdrawn:
            self.progressed.emit(step)
            if job.stepped:
                job.stepped(step)

    def _deliver_end(self, job: _Job, result: object, error: BaseException | None) -> None:
        self._join()
        try:
            if not job.withdrawn:
                self._deliver_result(job, result, error)
        finally:
            self._start_next()
            self.changed.emit()

    def _deliver_result(self, job: _Job, result: object, error: BaseException | None) -> None:
        if error is None:
            job.done(result)
            return
        if isinstance(error, MemoryError):
            error = FewpointError("The computer ran out of memory. Lower the memory budget.")
        if not isinstance(error, FewpointError):
            if job.cancelled:
                job.cancelled()
            raise error
        if job.failed:
            job.failed(error)
        else:
            self.failed.emit(job.title, error)
