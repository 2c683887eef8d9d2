import contextlib
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from engine.base.progress import Cancelled
from io_formats.campaign import series
from io_formats.campaign.loading import load
from io_formats.campaign.worker_processes import WorkerProcesses
from io_formats.readers.core.context import never_cancel
from tests.io_formats.readers.synthetic import TEXT_FORMATS, assert_is_field, write_series


def square(number, tick):
    if number < 0 and multiprocessing.parent_process():
        os._exit(1)
    return number**2, os.getpid()


def test_a_worker_takes_items_and_its_failure_loses_none():
    with contextlib.closing(WorkerProcesses(square, 1)) as workers, ThreadPoolExecutor(2) as pool:
        for number in count():
            result, process = workers(number, never_cancel)
            assert result == number**2
            if process != os.getpid() or not multiprocessing.active_children():
                break
        assert process != os.getpid()
        results = pool.map(workers, range(-9, 0), [never_cancel] * 9)
        assert list(results) == [(number**2, os.getpid()) for number in range(-9, 0)]


@pytest.mark.parametrize("kind", TEXT_FORMATS)
def test_every_format_can_be_read_by_a_worker(tmp_path, monkeypatch, kind):
    class Copied(WorkerProcesses):
        def __init__(self, work, count):
            super().__init__(pickle.loads(pickle.dumps(work)), 0)

    monkeypatch.setattr(series, "MIN_PARALLEL_BYTES", 0)
    monkeypatch.setattr(series, "WorkerProcesses", Copied)
    assert_is_field(load([write_series(tmp_path, kind)]), components=TEXT_FORMATS[kind][2])


def test_cancelling_leaves_no_process_or_thread(tmp_path, monkeypatch):
    def cancel(step):
        if step.done >= 2:
            raise Cancelled

    monkeypatch.setattr(series, "MIN_PARALLEL_BYTES", 0)
    threads = threading.active_count()
    with pytest.raises(Cancelled):
        load([write_series(tmp_path)], progress=cancel)
    assert (multiprocessing.active_children(), threading.active_count()) == ([], threads)
