"""No command replaces an input, and the exit status says whether the outputs were written."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image

import fewpoint
from engine.settings.settings import CostMap, Settings
from io_formats.campaign.listing import batches
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.common.overwriting import forget_opened, require_not_opened
from io_formats.documents.project import Project, write_project
from io_formats.writers import check_paths, write_layout
from io_formats.writers.table import COMPARISON_WRITERS, REPLAY_WRITERS, WRITERS
from tests.conftest import ROOT
from tests.fewpoint.cli.running import run_command
from tests.io_formats.common.disk import contents, full_disk, needs_full_disk
from tests.io_formats.families import write_every_family
from tests.io_formats.readers.files import write
from tests.io_formats.text_families import tap_log, tap_positions
from tests.made_layouts import RIG, made_layout
from tests.particles import shifted_pair

SMALL = ("--sensors", "2", "--modes", "2", "--folds", "0")
REFUSAL = "is one of the inputs"
needs_full_device = pytest.mark.only_on("linux", reason="only Linux has /dev/full")


def write_stack(path, seed=0):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w") as file:
        file["x"], file["y"] = np.arange(5.0), np.arange(4.0)
        file["u"], file["v"] = np.random.default_rng(seed).standard_normal((2, 12, 4, 5))


def write_images(folder):
    for letter, image in zip("ab", shifted_pair(lambda *_: (2, 1), RIG.image_size), strict=True):
        Image.fromarray(image).save(Path(folder, f"pair_{letter}.png"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_stack("run/a.h5")
    return tmp_path


@pytest.mark.only_on("linux", "darwin", reason="on Windows, symbolic links need a privilege")
@settings(max_examples=120, suppress_health_check=list(HealthCheck))
@given(
    command=st.sampled_from([("design", *SMALL), ("convert",)]),
    inputs=st.sampled_from(
        [
            "top/run",
            "top",
            "top/run/*.h5",
            "top/r*",
            "top/*/*",
            "linked",
            "copies",
            "top/run/../run",
        ]
    ),
    option=st.sampled_from([(), ("--files", "a*"), ("--skip-bad",)]),
    victim=st.sampled_from(["a.h5", "b.h5", "damaged.h5"]),
    output=st.sampled_from(
        ["top/run/{}", "linked/{}", "copies/{}", "top/absent/../run/{}", "soft-{}", "hard-{}"]
    ),
    absolute=st.booleans(),
)
def test_no_output_ever_equals_an_input(capsys, command, inputs, option, victim, output, absolute):
    with tempfile.TemporaryDirectory() as name, contextlib.chdir(name):
        write_stack("top/run/a.h5")
        write_stack("top/run/b.h5", seed=1)
        Path("top/run/damaged.h5").write_bytes(Path("top/run/b.h5").read_bytes()[:900])
        Path("linked").symlink_to("top/run")
        Path("copies").mkdir()
        for file in Path("top/run").absolute().iterdir():
            Path("copies", file.name).symlink_to(file)
            Path(f"soft-{file.name}").symlink_to(file)
            Path(f"hard-{file.name}").hardlink_to(file)
        before, target = contents(Path()), Path(name if absolute else "", output.format(victim))
        outcome = run_command(capsys, *command, inputs, *option, "-o", target)
        assert outcome.status == 2 and (REFUSAL in outcome.err or "--skip-bad" in outcome.err)
        assert contents(Path()) == before


@pytest.mark.parametrize("flag", ["--zones", "--rig", "--cost", "--mask"])
@pytest.mark.parametrize("command", ["design", "compare"])
def test_a_side_file_is_never_replaced(capsys, command, flag):
    rows = [[x, y, 1] for y in range(4) for x in range(5)]
    table = "".join(f"{x},{y},{value}\n" for x, y, value in rows)
    Path("side.json").write_text(text := {"--cost": str(rows), "--mask": table}.get(flag, "{}"))
    outcome = run_command(capsys, command, "run", *SMALL, flag, "side.json", "-o", "./side.json")
    assert REFUSAL in outcome.err and Path("side.json").read_text() == text


@pytest.mark.parametrize("output", ["run/a.h5", "mask.csv", "cost.csv", "camera.png", "work.h5"])
def test_a_project_and_all_that_it_names_are_never_replaced(capsys, folder, output):
    for name in ("mask.csv", "cost.csv", "camera.png"):
        Path(name).write_text("precious")
    cost = CostMap(((0.0, 0.0, 1.0),), "cost.csv")
    project = Project(
        ("run",), ImportOptions(mask="mask.csv"), None, Settings(cost=cost), image="camera.png"
    )
    write_project(project, Path("work.h5"))
    before = contents(folder)
    assert REFUSAL in run_command(capsys, "design", "work.h5", "-o", output).err
    assert contents(folder) == before


def test_particle_images_beside_the_data_are_never_replaced(capsys):
    write_images("run")
    assert REFUSAL in run_command(capsys, "design", "run", *SMALL, "-o", "run/pair_a.png").err


def test_a_script_protects_what_its_folder_skipped():
    write_stack("run/older/b.h5", seed=1)
    layout = fewpoint.design(fewpoint.load("run"), 2, modes=2, folds=0)
    with pytest.raises(FileError, match=REFUSAL):
        layout.save("run/older/b.h5")


def test_a_script_may_save_a_layout_over_the_one_that_it_opened():
    write_layout(made_layout(), ["l.json"])
    fewpoint.read_layout("l.json").save("l.json")
    assert len(fewpoint.read_layout("l.json").positions) == 4


@pytest.mark.parametrize("source", ["taps/log.csv", "taps", "taps/l*.csv"])
def test_a_file_that_no_argument_names_is_never_replaced(capsys, source):
    Path("taps").mkdir()
    write(Path("taps"), {"log.csv": tap_log(), "taps.csv": tap_positions()})
    design = ("design", source, *SMALL, "-o")
    assert REFUSAL in run_command(capsys, *design, "taps/taps.csv").err
    assert Path("taps/taps.csv").read_text() == tap_positions()
    # A file that was only looked at is not an input, unless it lies in an input folder.
    Path("taps/notes.csv").write_text("a,b")
    assert run_command(capsys, *design, "taps/notes.csv").status == 2 * (source == "taps")


def test_an_exported_table_does_not_become_the_positions_of_the_taps(capsys):
    Path("taps").mkdir()
    write(Path("taps"), {"log.csv": tap_log()})
    count = len(fewpoint.load("taps/log.csv").points) - 1
    design = ("design", "taps/log.csv", *SMALL, "--sensors", count, "-o", "taps/out.csv")
    first, second = (run_command(capsys, *design) for _ in range(2))
    assert first == second and first.status == 0


def test_an_earlier_export_that_is_read_as_data_is_never_replaced(capsys):
    rows = np.c_[np.arange(12), np.random.default_rng(0).random((12, 2))]
    np.savetxt("r.csv", rows, delimiter=",", header="frame,a1,a2", comments="")
    assert REFUSAL in run_command(capsys, "design", "run", *SMALL, "--predict=r.csv", "-or.csv").err


def test_every_file_that_a_reader_needs_is_protected(tmp_path):
    """Each file that the reading misses once it is hidden, whichever code has opened it."""
    (folder := tmp_path / "families").mkdir()
    for path, *flags in write_every_family(folder).values():
        options = ImportOptions(axes=tuple(flags[1].split(","))) if flags else ImportOptions()
        forget_opened()
        checksum = load([path], options).source.checksum
        for file in [each for each in Path(path).parent.rglob("*") if each.is_file()]:
            if file.parent == folder and file.suffix not in (".csv", ".txt", ".vti", ".npy"):
                continue
            try:
                require_not_opened(file)
            except FileError:
                continue
            hidden = file.rename(file.with_name(".hidden"))
            assert load([path], options).source.checksum == checksum, file
            hidden.rename(file)


def test_every_result_of_ours_among_the_data_may_be_replaced(capsys):
    def flags(name, writers):
        return [f"-orun/{name}{ending}" for ending in writers]

    write_images(".")
    write_project(Project(), Path("run/work.fewpoint"))
    compare = ("compare", "run", *SMALL, "--methods", "qd", *flags("c", COMPARISON_WRITERS))
    assert run_command(capsys, *compare).status == 0
    layout = made_layout(reading_range=np.tile([-4.0, 4.0], (4, 2, 1)))
    write_layout(layout, [f"run/l{ending}" for ending in WRITERS])
    for _ in range(2):
        assert (
            run_command(capsys, "replay", "run/l.json", ".", *flags("r", REPLAY_WRITERS)).status
            == 0
        )
    forget_opened()
    batches(["run"])
    # An array has no place for a mark, and would be read as data.
    ours = {*Path("run").iterdir()} - {Path(f"run/{n}") for n in ("a.h5", "r.npy", "work.fewpoint")}
    for path in ours:
        check_paths([path], WRITERS)
    write_project(Project(), Path("run/work.fewpoint"))
    assert REFUSAL in run_command(capsys, "replay", "run/l.json", ".", "-o", "run/l.json").err


@pytest.mark.parametrize("inputs", ["run", "run/*"])
def test_a_design_can_be_repeated_into_the_folder_of_its_data(capsys, inputs):
    outputs = [f"-orun/layout{ending}" for ending in (".json", ".h5", ".csv", ".mat")]
    for _ in range(2):
        assert run_command(capsys, "design", inputs, *SMALL, *outputs).status == 0


def test_reconstructed_fields_among_the_data_may_be_replaced(capsys):
    assert (
        run_command(capsys, "design", "run", "--sensors", 2, "--modes", 2, "-o", "a.json").status
        == 0
    )
    for _ in range(2):
        assert run_command(capsys, "check", "a.json", "run", "-o", "run/f.h5").status == 0
    assert run_command(capsys, "check", "a.json", "run/f.h5", "-o", "run/f.h5").status == 2


def test_converted_data_gives_way_only_to_a_conversion_of_the_same_files(capsys):
    write_stack("elsewhere/b.h5", seed=1)
    assert run_command(capsys, "convert", "elsewhere", "-o", "run/other.h5").status == 0
    for _ in range(2):
        assert run_command(capsys, "convert", "run", "-o", "run/all.h5").status == 0
    assert REFUSAL in run_command(capsys, "convert", "run", "-o", "run/other.h5").err
    assert REFUSAL in run_command(capsys, "design", "run", *SMALL, "-o", "run/all.h5").err


def run_in_shell(words, redirection):
    return run_program(words, shell=["sh", "-c", f'exec "$@" {redirection}', "sh"])


def run_program(words, shell=(), **streams):
    command = [*shell, sys.executable, ROOT / "main.py"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([*command, *words], text=True, **streams)


@needs_full_device
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-", "2>/dev/full", "2>&-"])
def test_a_closed_or_full_stream_is_an_error_that_changes_no_file(folder, redirection):
    Path("a.json").write_text("earlier")
    before = contents(folder)
    # The run is given twice, so that there is a warning.
    ended = run_in_shell(["design", "run", "run", *SMALL, "-oa.json", "-oa.csv"], redirection)
    assert ended.returncode == 2 and contents(folder) == before
    if redirection.startswith(">"):
        assert ended.stderr.splitlines()[-1].startswith("fewpoint: error: Standard output cannot")


@needs_full_device
def test_help_that_cannot_be_printed_is_an_error():
    ended = run_in_shell(["--help"], ">/dev/full")
    assert (ended.returncode, len(ended.stderr.splitlines())) == (2, 1)


def test_a_pipe_without_a_reader_stops_no_export_and_hides_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    quiet = run_program(["info", "run"], stdout=writer)
    done, failed = (
        run_program(["design", name, name, *SMALL, f"-o{name}.csv"], stdout=writer, stderr=writer)
        for name in ("run", "absent")
    )
    os.close(writer)
    assert (quiet.returncode, quiet.stderr) == (0, "")
    assert (done.returncode, failed.returncode) == (0, 2) and Path("run.csv").exists()


@needs_full_disk
@pytest.mark.parametrize(
    "command",
    [
        ("convert", "run", "-o", "out.h5"),
        *(("replay", "l.json", ".", "-o", f"out{ending}") for ending in REPLAY_WRITERS),
    ],
    ids=lambda command: f"{command[0]} {command[-1]}",
)
def test_a_full_disk_is_a_plain_error(capsys, folder, command):
    write_images(".")
    write_layout(made_layout(reading_range=np.tile([-4.0, 4.0], (4, 2, 1))), ["l.json"])
    assert run_command(capsys, *command).status == 0
    before, size = contents(folder), Path(command[-1]).stat().st_size
    # The other results hold measured times, so their size varies.
    for share in (0.1, 0.5, 0.9, *[0.995] * (command[0] == "convert")):
        with full_disk(int(share * size)):
            outcome = run_command(capsys, *command)
        assert outcome.status == 2 and f"{command[-1]}: cannot be written" in outcome.err
        assert contents(folder) == before


@needs_full_disk
def test_a_full_disk_leaves_a_project_whole(folder):
    project, path = Project(layout=made_layout()), Path("work.fewpoint")
    write_project(project, path)
    before = contents(folder)
    for room in (100, path.stat().st_size // 2, path.stat().st_size - 1):
        with pytest.raises(FileError, match="cannot be written"), full_disk(room):
            write_project(project, path)
        assert contents(folder) == before
