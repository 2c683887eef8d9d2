import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from io_formats.common.atomic import all_or_none, replacing, replacing_all
from io_formats.common.errors import FileError
from tests.conftest import ROOT
from tests.io_formats.common.disk import contents

WRITER = """
import signal, sys, pathlib
from io_formats.common.atomic import replacing
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(getattr(signal, "SIGHUP", signal.SIGTERM), signal.SIG_DFL)
with replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("theirs")
    print(flush=True)
    input()
"""


def write(*paths):
    with replacing_all(paths) as drafts:
        for draft in drafts:
            draft.write_text("new")


def paused_writer(path):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen([sys.executable, "-c", WRITER, path], cwd=ROOT, **pipes)
    assert process.stdout.readline()
    return process


def refuse_moves(monkeypatch, refused):
    replace = os.replace

    def refusing(source, target):
        if refused(Path(source), Path(target)):
            raise OSError(errno.EBUSY, "busy")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)


@pytest.fixture
def paths(tmp_path):
    """Three outputs, of which the first and the last exist."""
    for name in "ac":
        (tmp_path / name).write_text(f"earlier {name}")
    return [tmp_path / name for name in "abc"]


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_failure_on_the_last_file_takes_back_the_others(tmp_path, paths, monkeypatch, hard_links):
    def unsupported(*_):
        raise OSError(errno.EPERM, "no links")

    if not hard_links:
        monkeypatch.setattr(Path, "hardlink_to", unsupported)
    before = contents(tmp_path)
    refuse_moves(monkeypatch, lambda old, new: (old.suffix, new.name) == (".part", "c"))
    with pytest.raises(FileError, match="c: cannot be written"):
        write(*paths)
    assert contents(tmp_path) == before


def test_an_earlier_file_that_cannot_go_back_is_kept_and_named(tmp_path, paths, monkeypatch):
    refuse_moves(monkeypatch, lambda old, new: old.suffix == ".old" or new.name == "c")
    with pytest.raises(FileError, match="The earlier file is now") as caught:
        write(*paths)
    assert (tmp_path / caught.value.cause.split()[-1].rstrip(".")).read_text() == "earlier a"


def test_a_later_failure_in_the_block_takes_back_finished_writes(tmp_path, paths):
    before = contents(tmp_path)
    with pytest.raises(ZeroDivisionError), all_or_none():
        write(*paths)
        write(paths[0])
        raise ZeroDivisionError
    assert contents(tmp_path) == before


def test_an_interrupt_between_two_replacements_changes_nothing(tmp_path, paths, monkeypatch):
    before = contents(tmp_path)
    refuse_moves(monkeypatch, lambda *_: signal.raise_signal(signal.SIGINT))
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write(*paths)
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler
    assert contents(tmp_path) == before


@pytest.mark.only_on("linux", "darwin", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_stopped_writer_leaves_no_draft(tmp_path, paths, name):
    before = contents(tmp_path)
    with paused_writer(paths[0]) as process:
        process.send_signal(signal.Signals[name])
        assert process.wait() == -signal.Signals[name]
    assert contents(tmp_path) == before


def test_the_drafts_of_a_killed_writer_are_cleared(tmp_path):
    with paused_writer(tmp_path / "a") as process:
        process.kill()
    assert list(tmp_path.glob(".*.part"))
    write(tmp_path / "b")
    assert contents(tmp_path) == {tmp_path / "b": b"new"}


def test_drafts_in_use_stay_however_old(tmp_path):
    with paused_writer(tmp_path / "a") as process, replacing(tmp_path / "b") as own:
        own.write_text("ours")
        for path in tmp_path.iterdir():
            os.utime(path, (0, 0))
        write(tmp_path / "c")
        process.communicate(b"\n")
    assert sorted(contents(tmp_path).values()) == [b"new", b"ours", b"theirs"]


def test_a_draft_without_a_lock_is_cleared_once_it_is_old(tmp_path):
    kept = {".fewpoint-notes.part", ".fewpoint-0123abcd.part.txt", "a.part"}
    for name in (*kept, ".fewpoint-0123abcd.part"):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 0))
    (tmp_path / ".fewpoint-00000000.part").touch()
    write(tmp_path / "a")
    assert {path.name for path in tmp_path.iterdir()} == {*kept, ".fewpoint-00000000.part", "a"}
