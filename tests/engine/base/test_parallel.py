import threading

import numpy as np
import pytest

from engine.base import parallel
from engine.base.parallel import for_blocks, side_by_side, slices, sum_blocks, thread_map
from engine.base.progress import Cancelled, Step, silent

# Only a failing test waits this long.
TIMEOUT = 30


def no_tick():
    pass


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


@pytest.fixture(params=[1, 3])
def workers(request, monkeypatch):
    monkeypatch.setattr(parallel, "worker_count", lambda: request.param)
    return request.param


def test_results_are_in_order_when_the_first_item_finishes_last():
    last_started = threading.Event()

    def work(item, tick):
        if item == 3:
            last_started.set()
        assert item > 0 or last_started.wait(TIMEOUT)
        return item**2

    with thread_map(work, range(4), no_tick, threads=2, ahead=3) as results:
        assert list(results) == [0, 1, 4, 9]


def test_only_a_limited_number_of_items_is_taken_ahead():
    items = iter(range(100))
    with thread_map(lambda item, tick: item, items, no_tick, threads=2, ahead=5) as results:
        assert [next(results), next(results)] == [0, 1]
    assert next(items) == 7


def test_cancelling_stops_running_items_and_drops_the_others():
    started, stopped, running = [], [], threading.Event()

    def endless(item, tick):
        started.append(item)
        running.set()
        try:
            while True:
                tick()
        except Cancelled:
            stopped.append(item)
            raise

    def cancel():
        assert threading.current_thread() is threading.main_thread()
        if running.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), thread_map(endless, range(50), cancel, 1, 50) as results:
        next(results)
    assert started == stopped == [0]


def test_an_error_is_raised_at_its_place_in_the_order():
    with thread_map(lambda item, tick: 6 // item, [3, 2, 0, 1], no_tick, 2, 4) as results:
        assert [next(results), next(results)] == [2, 3]
        with pytest.raises(ZeroDivisionError):
            next(results)


def test_blocks_are_reported_and_collected_in_order_with_few_in_memory(workers):
    started, events = [], []

    def work(block):
        started.append(block)
        return block

    def collect(block):
        assert max(started) <= block + workers
        events.append(block)

    for_blocks(work, range(20), events.append, "Stage", collect)
    assert events == [event for k in range(20) for event in (Step("Stage", k, 20), k)]


def test_the_sum_is_the_same_to_the_last_bit_for_any_number_of_threads(workers):
    terms = np.random.default_rng(0).normal(size=(40, 5)) * np.logspace(-8, 8, 40)[:, None]
    total = sum_blocks(terms.__getitem__, range(40), (5,), silent, "Stage")
    assert total.tobytes() == sum(terms, np.zeros(5)).tobytes()


def test_tasks_return_in_order(workers):
    assert side_by_side(lambda item, progress: -item, range(7), silent, "Stage") == list(
        range(0, -7, -1)
    )


def test_the_report_cancels_tasks_that_are_running(workers):
    running = threading.Event()

    def endless(item, progress):
        running.set()
        while True:
            progress(Step("Stage", 0, 1))

    def cancel(step):
        if running.is_set():
            raise Cancelled

    with pytest.raises(Cancelled):
        side_by_side(endless, range(5), cancel, "Stage")


def test_tasks_wait_while_the_report_does(monkeypatch):
    monkeypatch.setattr(parallel, "worker_count", lambda: 2)
    steps, made_meanwhile = [], []

    def endless(item, progress):
        while True:
            progress(Step("Stage", 0, 1))
            steps.append(item)

    def pause(step):
        if before := len(steps):
            threading.Event().wait(0.05)
            made_meanwhile.append(len(steps) - before)
            raise Cancelled

    with pytest.raises(Cancelled):
        side_by_side(endless, range(2), pause, "Stage")
    assert made_meanwhile[0] <= 2  # each task may finish the step that it had begun


def test_tasks_divide_the_cores_and_the_last_gets_them_all(monkeypatch):
    monkeypatch.setattr(parallel, "worker_count", lambda: 2)
    both, caller = threading.Barrier(2, timeout=TIMEOUT), threading.current_thread()
    first_has_ended = threading.Event()

    def works_in_other_threads():
        threads = []
        for_blocks(lambda _: threading.current_thread(), range(4), silent, "", threads.append)
        return threading.current_thread() not in threads

    def task(item, progress):
        while_both_run = works_in_other_threads()
        both.wait()
        assert not item or first_has_ended.wait(TIMEOUT)
        return while_both_run, item and works_in_other_threads()

    def note(step):
        assert threading.current_thread() is caller
        if step.done >= 1:
            first_has_ended.set()

    assert side_by_side(task, [0, 1], note, "Stage") == [(False, 0), (False, True)]


def test_no_more_tasks_run_at_once_than_are_allowed(workers):
    threads = side_by_side(lambda *_: threading.current_thread(), range(4), silent, "", at_once=1)
    assert set(threads) == {threading.current_thread()}


def test_slices_cover_the_length():
    assert slices(7, 3) == [slice(0, 3), slice(3, 6), slice(6, 7)]
    assert slices(0, 3) == []
