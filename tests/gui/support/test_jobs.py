import gc
import threading

from engine.base.errors import DataError
from engine.base.progress import Step


def until(event):
    """Work that reports progress until `event` is set."""

    def work(progress):
        while not event.wait(0.001):
            progress(Step("Waiting", 0, 1))
        return "released"

    return work


def test_jobs_run_in_order_in_the_engine_thread_and_deliver_in_the_gui_thread(qtbot, jobs):
    threads = []
    for key in "ab":
        jobs.submit(
            key,
            key,
            lambda _, key=key: (key, threading.current_thread().name),
            lambda result: threads.append((*result, threading.current_thread().name)),
        )
    qtbot.waitUntil(lambda: jobs.idle)
    assert threads == [("a", "engine", "MainThread"), ("b", "engine", "MainThread")]
    assert gc.isenabled()


def test_a_result_that_was_finished_but_superseded_is_never_delivered(qtbot, jobs):
    finished, answers = threading.Event(), []
    jobs.submit("design", "", lambda _: finished.set() or "old", answers.append)
    assert finished.wait(5)
    jobs.submit("design", "", lambda _: "new", answers.append)
    qtbot.waitUntil(lambda: jobs.idle)
    assert answers == ["new"]


def test_cancel_stops_the_running_job_and_those_that_wait(qtbot, jobs):
    heard = []
    for key in "ab":
        work, cancelled = until(threading.Event()), lambda key=key: heard.append(key)
        jobs.submit(key, key, work, heard.append, cancelled=cancelled)
    qtbot.waitSignal(jobs.progressed).wait()
    jobs.cancel()
    assert not jobs.busy
    qtbot.waitUntil(lambda: jobs.idle)
    assert heard == ["a", "b"]


def test_a_background_job_is_interrupted_and_then_starts_again(qtbot, jobs):
    release, answers = threading.Event(), []
    jobs.submit("ahead", "", until(release), answers.append, background=True)
    jobs.submit("design", "", lambda _: release.set() or "designed", answers.append)
    qtbot.waitUntil(lambda: jobs.idle)
    assert answers == ["designed", "released"]


def test_bad_input_is_reported_and_a_bug_is_raised(qtbot, jobs):
    def refuse(_):
        raise DataError("Too few snapshots.")

    with qtbot.waitSignal(jobs.failed) as failure:
        jobs.submit("a", "Reading", refuse, print)
    assert (failure.args[0], str(failure.args[1])) == ("Reading", "Too few snapshots.")

    answers = []
    with qtbot.captureExceptions() as raised:
        jobs.submit("b", "", lambda _: 1 / 0, print)
        jobs.submit("c", "", lambda _: "next", answers.append)
        qtbot.waitUntil(lambda: jobs.idle)
    assert [kind for kind, *_ in raised] == [ZeroDivisionError] and answers == ["next"]


def test_a_titled_job_shows_behind_an_untitled_one(qtbot, jobs):
    """The window stays open for as long as a title shows, so that no export is dropped."""
    release = threading.Event()
    jobs.submit("recovery", "", until(release), print)
    jobs.submit("export", "Exporting", until(release), print)
    assert jobs.title == "Exporting"


def test_a_job_gives_way_until_the_event_loop_has_run(qtbot, jobs, monkeypatch):
    monkeypatch.setattr("gui.support.jobs._LONGEST_PAUSE", 60)
    passed = threading.Event()
    jobs.give_way()
    jobs.submit("a", "", lambda progress: progress(Step("A", 0, 1)) or passed.set(), lambda _: None)
    assert not passed.wait(0.05)
    qtbot.waitUntil(lambda: passed.is_set() and jobs.idle)
