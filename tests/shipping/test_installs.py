"""Run by `python -m scripts.package --test`, which builds the archive first."""

import json
import pickle
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from io_formats.campaign.worker_processes import WORKER_FLAG
from io_formats.documents.layout_file import read_layout
from io_formats.readers.core.checksums import file_digest
from io_formats.readers.core.context import never_cancel
from resources.about import VERSION
from scripts.environment import ROOT, program_in
from tests.fewpoint.cli.running import run_command
from tests.io_formats.families import write_every_family
from tests.test_docs import blocks


def test_the_example_is_designed_as_it_is_from_source(installed, tmp_path, capsys):
    arguments = "design", "example", "--sensors", 20, "-o"
    installed.run(*arguments, "layout.json", cwd=tmp_path)
    run_command(capsys, *arguments, tmp_path / "expected.json")
    found, expected = (read_layout(tmp_path / name) for name in ("layout.json", "expected.json"))
    assert found.sensors.tolist() == expected.sensors.tolist()
    assert VERSION in installed.run("--version", cwd=tmp_path).stdout


def test_the_python_lines_of_the_readme_run_from_the_wheel(from_wheel, tmp_path):
    (code,) = blocks(ROOT / "README.md", "python")
    (tmp_path / "first.py").write_text(code, encoding="utf-8")
    python = replace(from_wheel, console=program_in(from_wheel.folder))
    python.run("first.py", cwd=tmp_path)
    python.run("-m", "fewpoint", "design", "example", "--sensors", 20, "-o", "b.h5", cwd=tmp_path)
    assert (tmp_path / "layout.h5").read_bytes() == (tmp_path / "b.h5").read_bytes()
    assert any(from_wheel.folder.rglob("fewpoint/py.typed"))


def test_a_real_window_draws_the_example(installed, tmp_path):
    picture = tmp_path / "window.png"
    installed.run("example", cwd=tmp_path, window=True, FEWPOINT_SCREENSHOT=str(picture))
    with Image.open(picture) as image:
        red, green, blue = np.asarray(image.convert("RGB"), dtype=int).transpose(2, 0, 1)
    free_stream = (green > red + 40) & (green > blue + 20)
    assert free_stream.mean() > 0.05


@pytest.mark.only_on("linux", reason="only Linux can lack a display")
def test_without_a_display_it_says_what_to_do(installed, tmp_path):
    assert "display" in installed.run("example", cwd=tmp_path, window=True, status=2).stderr


def test_the_manual_the_schema_and_the_c_sources_are_shipped(installed):
    sources = "c_runtime/example.c", "c_runtime/fmu.c"
    for name in ("first-layout.md", "workbench.png", "layout.schema.json", *sources):
        assert any(installed.folder.rglob(name)), name


def test_the_package_reads_every_family_of_files(packaged, tmp_path, capsys):
    for name, arguments in write_every_family(tmp_path).items():
        arguments = "info", *arguments, "--at", 1, 1, "--json"
        # A cache of its own, so that it is the packaged readers which do the reading.
        found = packaged.run(*arguments, cwd=tmp_path, FEWPOINT_HOME=str(tmp_path / "home"))
        assert json.loads(found.stdout) == run_command(capsys, *arguments).json, name


def test_both_packaged_programs_serve_as_reading_workers(packaged):
    path = ROOT / "LICENSE"
    for program in (packaged.console, packaged.window):
        requests = pickle.dumps(file_digest) + pickle.dumps(path)
        replies = subprocess.check_output([program, WORKER_FLAG], input=requests, timeout=300)
        assert replies == b"ready" + pickle.dumps(file_digest(path, never_cancel))


def test_the_package_is_small_and_may_be_passed_on(packaged):
    files = [
        path for path in packaged.folder.rglob("*") if path.is_file() and not path.is_symlink()
    ]
    assert sum(path.stat().st_size for path in files) < 250 * 2**20
    assert not [path for path in files if "lvpyio" in str(path) or "readline" in path.name]
    assert any("Qt6Core" in path.name or path.name == "QtCore" for path in files)
    assert any(path.name == "CHANGELOG.md" for path in files)
    notices = next(path for path in files if path.name == "LICENCES.txt").read_text("utf-8")
    for name in ("LESSER GENERAL PUBLIC", "numpy", "scipy", "h5py", "matplotlib", "pyqtgraph"):
        assert name in notices
    assert "tifffile" in notices
