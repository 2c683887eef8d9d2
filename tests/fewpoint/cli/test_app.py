import io
import subprocess
import sys

import pytest

from engine.base.progress import Step
from fewpoint.cli import app, terminal
from fewpoint.cli.commands import design
from tests.conftest import ROOT
from tests.fewpoint.cli.running import run_command


@pytest.mark.parametrize("command", app.COMMANDS)
def test_every_command_has_help(capsys, command):
    outcome = run_command(capsys, command, "--help")
    assert outcome.status == 0 and f"usage: fewpoint {command}" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [([], False), (["example"], False), (["a", "info"], False), (["info"], True), (["-h"], True)],
)
def test_paths_alone_are_for_the_window(arguments, expected):
    assert app.is_command(arguments) == expected


def test_a_mistyped_command_is_named(capsys):
    outcome = run_command(capsys, "desing", "example", "--sensors", 3)
    assert outcome.status == 2 and "'desing'" in outcome.err


def test_an_interrupt_exits_with_130(capsys, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(design, "run", interrupt)
    assert run_command(capsys, "design", "example").status == 130


def test_progress_shows_on_a_terminal_alone(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    for stream, shown in ((Terminal(), True), (io.StringIO(), False)):
        monkeypatch.setattr(sys, "stderr", stream)
        with terminal.progress_bar() as progress:
            progress(Step("Choosing sensors", 1, 4))
        assert ("Choosing sensors" in stream.getvalue()) == shown


def test_a_name_cannot_drive_the_terminal(capsys):
    assert "\x1b" not in run_command(capsys, "info", "a\x1b[2Jb").err


def test_commands_load_no_qt_and_help_no_large_library():
    code = (
        "import sys, main; sys.argv[1:] = {}; main.main(); "
        "print(*(name for name in sys.modules if '.' not in name), file=sys.stderr)"
    )
    for arguments, unwanted in (
        (["design", "example", "--sensors", "3", "--folds", "0"], {"PySide6", "pyqtgraph"}),
        (["design", "--help"], {"PySide6", "scipy", "h5py", "matplotlib", "PIL", "tifffile"}),
    ):
        command = [sys.executable, "-c", code.format(arguments)]
        loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
        modules = set(loaded.stderr.splitlines()[-1].split())
        assert "numpy" in modules and not modules & unwanted
