import os
import sys

import pytest

from fewpoint.cli.app import run


@pytest.fixture
def run_without_console(tmp_path, monkeypatch):
    """Gives a command's exit status, and the text that the user is shown."""
    transcript, shown = tmp_path / "log" / "last-command.txt", []
    monkeypatch.setenv("FEWPOINT_HOME", str(tmp_path))
    monkeypatch.setattr(os, "startfile", shown.append, raising=False)

    def run_command(*arguments):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "stdout", None)
            patch.setattr(sys, "stderr", None)
            status = run(list(map(str, arguments)))
        assert shown == [transcript] * (sys.platform == "win32")
        return status, transcript.read_text(encoding="utf-8-sig")

    return run_command


def test_the_result_is_written_and_shown(run_without_console, tmp_path):
    output = tmp_path / "配置.json"
    status, text = run_without_console("design", "example", "--sensors", 3, "-o", output)
    assert status == 0 and output.exists() and output.name in text


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        (["--help"], 0, "usage: fewpoint"),
        (["info", "absent"], 2, "fewpoint: error: absent: does not exist."),
        (["info"], 2, "arguments are required"),
    ],
)
def test_help_and_errors_are_shown(run_without_console, arguments, status, expected):
    found, text = run_without_console(*arguments)
    assert found == status and expected in text
