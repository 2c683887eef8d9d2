import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from fewpoint import __main__ as program
from fewpoint.windows_arguments import as_typed
from tests.io_formats.readers.synthetic import write_series

# A command line, the arguments that Windows makes of it, and those that the user meant.
LINES = [
    (r'".\my run\"', [r'.\my run"'], [".\\my run\\"]),
    (r'".\my run\" --json', [r'.\my run" --json'], [".\\my run\\", "--json"]),
    (
        r'--pin 1 2 "D:\a b\"  -o "c d.json" -o "e.h5"',
        ["--pin", "1", "2", r'D:\a b"  -o c', "d.json -o e.h5"],
        ["--pin", "1", "2", "D:\\a b\\", "-o", "c d.json", "-o", "e.h5"],
    ),
    (
        r'".\run 1\" ".\run 2\" ".\run 3\" --json',
        [r'.\run 1" .\run', '2"', r'.\run 3" --json'],
        [".\\run 1\\", ".\\run 2\\", ".\\run 3\\", "--json"],
    ),
    (
        r'--images=".\a b\" ".\c\" "d e"',
        [r'--images=.\a b" .\c"', "d e"],
        ["--images=.\\a b\\", ".\\c\\", "d e"],
    ),
    (r'"my run\" --json', ['my run" --json'], ["my run\\", "--json"]),
    (r'".\my run\\" --json', [".\\my run\\", "--json"], [".\\my run\\", "--json"]),
    (r'--variables "5\" pipe"', ["--variables", '5" pipe'], ["--variables", '5" pipe']),
    (r'"--a=--b \"c d\"" ""', ['--a=--b "c d"', ""], ['--a=--b "c d"', ""]),
]


@pytest.mark.parametrize(("line", "given", "meant"), LINES)
def test_a_folder_with_a_last_backslash_is_restored(tmp_path, monkeypatch, line, given, meant):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my run").mkdir()
    assert as_typed(given) == meant
    if sys.platform == "win32":
        command = f'"{sys.executable}" -c "import sys; print(sys.argv[1:])" {line}'
        assert subprocess.check_output(command, text=True).strip() == str(given)


def test_the_program_opens_such_a_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_series(Path(".\\my run\\"))  # on other systems, the backslashes are part of the name
    windows = SimpleNamespace(platform="win32", argv=["fewpoint", "info", r'.\my run" --json'])
    monkeypatch.setattr(program, "sys", windows)
    assert program.main() == 0
    assert json.loads(capsys.readouterr().out)["snapshots"] == 6
