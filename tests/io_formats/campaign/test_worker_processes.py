import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from engine.base.progress import Cancelled
from io_formats.campaign import series, worker_processes
from io_formats.campaign.loading import load
from io_formats.campaign.worker_processes import WorkerProcesses
from io_formats.common.errors import FileError
from io_formats.readers.core.context import never_cancel
from tests.conftest import ROOT
from tests.io_formats.readers.synthetic import TEXT_FORMATS, assert_is_field, write_series

UNGUARDED_SCRIPT = """
import os, sys
sys.path.insert(0, sys.argv[1])
with open("runs.txt", "a") as runs:
    runs.write("run")
from io_formats.campaign.worker_processes import WorkerProcesses
from tests.io_formats.campaign.test_worker_processes import square, wait_for_worker
script = sys.modules["__main__"]
sys.addaudithook(lambda *_: sys.modules["__main__"] is script or os._exit(3))
workers = WorkerProcesses(square, 1)
wait_for_worker(workers)
workers.close()
"""


def square(number, tick):
    print("Something that a library prints.")
    return number**2, os.getpid()


def square_or(mishap, parent, number, tick):
    """In a worker, a negative number leads to the mishap."""
    if number < 0 and os.getpid() != parent:
        mishap(-number)
    return square(number, tick)


def wait_for_worker(workers):
    for number in range(6000):
        result, process = workers(number, never_cancel)
        assert result == number**2
        if process != os.getpid():
            return
        time.sleep(0.01)
    pytest.fail("no worker started")


@pytest.fixture
def started(monkeypatch):
    """The processes that the test starts. Every series is read with one worker."""
    processes, start = [], subprocess.Popen

    def recorded(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    monkeypatch.setattr(series, "_worker_process_count", lambda *_: 1)
    return processes


def test_a_worker_takes_items_and_its_failure_loses_none():
    workers = WorkerProcesses(partial(square_or, os._exit, os.getpid()), 1)
    with contextlib.closing(workers), ThreadPoolExecutor(2) as pool:
        wait_for_worker(workers)
        results = pool.map(workers, range(-9, 0), [never_cancel] * 9)
        assert list(results) == [(number**2, os.getpid()) for number in range(-9, 0)]


def test_closing_frees_a_call_that_waits_for_a_worker():
    workers = WorkerProcesses(partial(square_or, time.sleep, os.getpid()), 1)
    with ThreadPoolExecutor(1) as pool, contextlib.closing(workers):
        wait_for_worker(workers)
        workers(0, never_cancel)  # this process has its turn, so the worker is next
        waiting = pool.submit(workers, -1000, never_cancel)
        with pytest.raises(TimeoutError):
            waiting.result(0.1)
    assert waiting.result() == (10**6, os.getpid())


def test_a_script_without_a_guard_runs_once_and_stays_the_main_module(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    subprocess.run([sys.executable, "script.py", ROOT], cwd=tmp_path, check=True)
    assert (tmp_path / "runs.txt").read_text() == "run"


@pytest.mark.parametrize(("program", "frozen"), [("MATLAB.exe", False), ("rig.exe", True)])
def test_an_application_that_holds_python_is_not_started(tmp_path, monkeypatch, program, frozen):
    monkeypatch.setattr(sys, "executable", program)
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("it was started"))
    with contextlib.closing(WorkerProcesses(square, 1)) as workers:
        assert workers(3, never_cancel) == (9, os.getpid())


@pytest.mark.parametrize("kind", TEXT_FORMATS)
def test_every_format_can_be_read_by_a_worker(tmp_path, monkeypatch, kind):
    class Copied(WorkerProcesses):
        def __init__(self, work, count):
            super().__init__(pickle.loads(pickle.dumps(work)), 0)

    monkeypatch.setattr(series, "MIN_PARALLEL_BYTES", 0)
    monkeypatch.setattr(series, "WorkerProcesses", Copied)
    assert_is_field(load([write_series(tmp_path, kind)]), components=TEXT_FORMATS[kind][2])


@pytest.mark.parametrize("worker", ["starts", "never starts"])
@pytest.mark.parametrize("stop", [Cancelled, FileError])
def test_stopping_early_leaves_no_process_or_thread(tmp_path, monkeypatch, started, stop, worker):
    def cancel(step):
        if step.done >= 2 and stop is Cancelled:
            raise Cancelled

    folder = write_series(tmp_path)
    if stop is FileError:
        sorted(folder.iterdir())[3].write_text("damaged")
    if worker == "never starts":
        monkeypatch.setattr(worker_processes, "_SCRIPT", "import time; time.sleep(1000)")
    threads = threading.active_count()
    with pytest.raises(stop):
        load([folder], progress=cancel)
    assert started and all(process.poll() is not None for process in started)
    assert threading.active_count() == threads


def test_closing_does_not_wait_for_work_that_a_worker_never_takes(monkeypatch, started):
    monkeypatch.setattr(worker_processes, "_SCRIPT", "import time; time.sleep(1000)")
    larger_than_a_pipe = partial(square, bytes(10**7))
    WorkerProcesses(larger_than_a_pipe, 2).close()
    assert [process.poll() is None for process in started] == [False, False]
