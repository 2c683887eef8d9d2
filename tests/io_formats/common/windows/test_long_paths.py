import builtins
import io
import ntpath
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.windows.long_paths import reachable, with_prefix, without_prefix
from io_formats.documents.project import Project, read_project, write_project
from io_formats.writers import write_layout
from io_formats.writers.table import WRITERS
from tests.fewpoint.cli.running import run_command
from tests.fewpoint.cli.test_outputs import REFUSAL, SMALL, write_images, write_stack
from tests.io_formats.readers.synthetic import write_series
from tests.made_layouts import made_layout


@pytest.mark.parametrize(
    ("usual", "prefixed"),
    [(r"D:\run\a.h5", r"\\?\D:\run\a.h5"), (r"\\lab\piv\a.h5", r"\\?\UNC\lab\piv\a.h5")],
)
def test_the_prefix_is_added_once_and_never_shown(usual, prefixed):
    assert with_prefix(usual) == with_prefix(prefixed) == prefixed
    assert without_prefix(prefixed) == without_prefix(usual) == usual
    assert str(FileError(prefixed, "is empty.")) == f"{usual}: is empty."


@pytest.fixture
def far(tmp_path, monkeypatch):
    """A folder whose path is too long for Windows, whose limit holds here even if it is lifted."""

    def limited(function):
        def call(path=".", *others, **options):
            text = "" if isinstance(path, int) else os.fsdecode(path)
            if not text.startswith("\\\\?\\") and len(ntpath.abspath(text)) >= 260:
                raise FileNotFoundError(2, "The path is too long", text)
            return function(path, *others, **options)

        return call

    folder = tmp_path.joinpath(*["Soufflerie é 風洞 " + "x" * 50] * 4)
    reachable(folder).mkdir(parents=True)
    if sys.platform == "win32":
        for name in ("stat", "lstat", "open", "scandir", "listdir", "replace", "unlink"):
            monkeypatch.setattr(os, name, limited(getattr(os, name)))
        for module in (io, builtins):
            monkeypatch.setattr(module, "open", limited(module.open))
    return folder


def test_every_kind_of_input_and_output_may_have_a_long_path(far, capsys):
    def run(*arguments, status=0):
        outcome = run_command(capsys, *arguments)
        assert outcome.status == status, outcome.err
        assert "\\\\?\\" not in outcome.out + outcome.err
        return outcome

    inside = reachable(far)
    write_series(inside / "series")
    write_stack(inside / "stack.h5")
    np.savetxt(inside / "mask.csv", np.ones((4, 5)), delimiter=",")
    np.savetxt(inside / "lift.csv", np.arange(12.0) ** 2, header="lift", comments="")
    np.save(inside / "cost.npy", np.ones((4, 5)))
    (inside / "zones.json").write_text("{}")
    write_project(Project((str(far / "stack.h5"),)), far / "work.fewpoint")
    assert read_project(far / "work.fewpoint").inputs == (str(far / "stack.h5"),)

    run("convert", far / "series", "-o", far / "series.h5")
    for name in ("series", "series/*", "series/../series", "series.h5"):
        assert run("info", far / name, "--json").json["snapshots"] == 6
    side_files = "--mask", far / "mask.csv", "--zones", far / "zones.json"
    side_files += "--cost", far / "cost.npy"
    for ending in (".json", ".h5", ".mat"):
        layout = far / f"layout{ending}"
        run("design", far / "stack.h5", *SMALL, *side_files, "-o", layout)
        assert run("check", layout, far / "stack.h5", "--json").json["snapshots"] == 12
    run("design", far / "work.fewpoint", *SMALL, "--predict", far / "lift.csv")
    assert REFUSAL in run("design", far / "stack.h5", *SMALL, "-o", far / "stack.h5", status=2).err
    assert f"{far / 'absent'}: does not exist" in run("info", far / "absent", status=2).err

    write_images(inside)
    layout = made_layout(reading_range=np.tile([-4.0, 4.0], (4, 2, 1)))
    write_layout(layout, [far / f"made{ending}" for ending in WRITERS])
    run("replay", far / "made.json", far / "pair_*.png")


def test_folders_of_times_keep_their_order_where_only_some_paths_are_long(tmp_path):
    times = ("0.5", "0.625", "0.75", "1", "1.125", "1.25")
    files = sorted(write_series(tmp_path / "flat").iterdir())
    # The files of "0.75" have the first length that counts as long.
    parent = tmp_path / ("x" * max(1, 159 - len(str(tmp_path / "0.75" / "field.txt"))))
    for time, file in zip(times, files, strict=True):
        (parent / time).mkdir(parents=True)
        Path(parent, time, "field.txt").write_bytes(file.read_bytes())
    named = [parent / time / "field.txt" for time in times]
    np.testing.assert_array_equal(load(named).values, load(files).values)
