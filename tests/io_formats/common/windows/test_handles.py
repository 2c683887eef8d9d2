"""An output that another program holds open stops the whole export, and changes no file."""

import contextlib
import sys
from pathlib import Path

import pytest

from io_formats.campaign.loading import convert
from io_formats.common import drafts
from io_formats.common.atomic import replacing_all
from io_formats.common.errors import FileError
from io_formats.documents.project import Project, write_project
from io_formats.writers import write_layout
from tests.io_formats.common.disk import contents
from tests.made_layouts import made_layout

IN_USE = r"held\.h5: cannot be written: it is open in another program\. Close it there"


@pytest.fixture
def hold(tmp_path, monkeypatch):
    """Opens a file as another program would. Only Windows minds, so elsewhere that is imitated."""
    held = set()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(drafts.time, "sleep", lambda _: None)
    if sys.platform != "win32":
        monkeypatch.setattr(drafts, "is_held_open", lambda path: path.name in held)
    for name in ("earlier.json", "held.h5"):
        Path(name).write_text(name)
    with contextlib.ExitStack() as files:
        yield lambda name: (held.add(name), files.enter_context(Path(name).open("rb")))


@pytest.mark.parametrize(
    "write",
    [
        lambda path: write_layout(made_layout(), ["earlier.json", "new.csv", path]),
        lambda path: write_project(Project(), path),
        lambda path: convert(["example"], path),
    ],
    ids=["export", "project", "convert"],
)
def test_a_file_that_is_open_is_named(tmp_path, hold, write):
    before = contents(tmp_path)
    hold("held.h5")
    with pytest.raises(FileError, match=IN_USE):
        write(Path("held.h5"))
    assert contents(tmp_path) == before


def test_a_file_that_is_opened_during_the_export_undoes_the_others(tmp_path, hold):
    before, paths = contents(tmp_path), [*map(Path, ("earlier.json", "new.csv", "held.h5"))]
    with pytest.raises(FileError, match=IN_USE), replacing_all(paths):
        hold("held.h5")
    assert contents(tmp_path) == before
