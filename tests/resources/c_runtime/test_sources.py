"""The runtime's files as C sources, the header that they are joined into, and the example."""

import re
import shlex
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from engine.data.rig import Rig
from engine.sppiv.replay import replay
from io_formats.writers import write_layout
from tests.conftest import ROOT
from tests.io_formats.writers import hand_layout
from tests.io_formats.writers.test_outside_readers import assert_close, documented
from tests.made_layouts import made_layout
from tests.particles import shifted_pair
from tests.resources.c_runtime.building import build, compile_c, needs_linux_tools, require
from tests.resources.c_runtime.scenes import all_around, as_8_bits, hard_pairs

RUNTIME = ROOT / "resources" / "c_runtime"
SIZE = (150, 110)
GATED = replace(hand_layout.LAYOUT, estimator=hand_layout.GATED_FORECAST)


def test_each_file_compiles_by_itself(tmp_path):
    headers = {f"{path.stem}.c": path.as_posix() for path in RUNTIME.rglob("*.h")}
    for name, header in headers.items():
        (tmp_path / name).write_text(f'#include "{header}"\nint unit;\n', encoding="utf-8")
    compile_c("gcc", "-fsyntax-only", *headers, folder=tmp_path)
    assert "process.c" in headers


@needs_linux_tools
@pytest.mark.parametrize(
    "command",
    [
        "x86_64-w64-mingw32-gcc",
        "x86_64-w64-mingw32-g++ -O3 -march=haswell",
        "g++ -O3 -march=sapphirerapids",
        "gcc -O3 -march=skylake-avx512",
        "clang -march=alderlake",
    ],
)
def test_the_example_builds_without_warnings_for_other_systems(tmp_path, command):
    compiler, *flags = command.split()
    layout = replace(GATED, rig=replace(GATED.rig, window=(32, 12), image_size=(160, 70)))
    assert build(tmp_path, layout, RUNTIME / "example.c", compiler, [*flags, "-lm"]).exists()


@needs_linux_tools
def test_the_code_has_no_variables_of_its_own_and_calls_only_maths(tmp_path):
    source = """#include "layout.h"
        const double *frame(fewpoint_state *state, const uint16_t *image)
        { return fewpoint_process_u16(state, image, image, 140); }"""
    (tmp_path / "frame.c").write_text(source, encoding="ascii")
    unit = build(tmp_path, GATED, "frame.c", flags=["-c", "-O0", "-fno-stack-protector"])
    listing = subprocess.run([require("nm"), unit], capture_output=True, text=True, check=True)
    symbols = [line.split()[-2:] for line in listing.stdout.splitlines()]
    assert {kind for kind, _ in symbols} == {"T", "t", "r", "U"}
    assert {name for kind, name in symbols if kind == "U"} <= {"copysign", "log", "sqrt"}


def test_a_program_with_no_c_library_can_leave_the_images_out(tmp_path):
    source = """#include "layout.h"
        static double y1, log[FEWPOINT_READINGS];
        double frame(fewpoint_state *state) { return y1 + *fewpoint_update(state, log, NULL); }"""
    (tmp_path / "frame.c").write_text(source, encoding="ascii")
    assert build(tmp_path, GATED, "frame.c", flags=["-c", "-ffreestanding"]).exists()


@pytest.mark.parametrize(
    ("layout", "reason"),
    [
        (made_layout(("u", "v", "w")), "one camera cannot measure"),
        (made_layout(rig=Rig()), "needs the rig's image size"),
        (made_layout(rig=replace(made_layout().rig, origin=(90.0, 17.0))), "outside the image"),
    ],
)
def test_a_layout_that_one_camera_cannot_run_has_no_image_functions(tmp_path, layout, reason):
    write_layout(layout, [tmp_path / "layout.h"])
    text = (tmp_path / "layout.h").read_text(encoding="ascii")
    comment = re.sub(r"\s*\n \*\s*", " ", text.partition("*/")[0])
    assert "no image functions" in comment and reason in comment
    assert "fewpoint_process" not in text and "math.h" not in text


def test_the_manuals_loop_on_images_runs_as_printed(tmp_path):
    rig = """
        #include <stdio.h>
        void act(const double *a) { printf("%.17g %.17g %.17g", a[0], a[1], a[2]); }
        void stand_down(void) {}
        static uint16_t images[2][110 * 150];
        int main(void)
        {
            if (!fread(images, sizeof images, 1, fopen("pair.raw", "rb"))) return 1;
            on_image_pair(images[0], images[1], 150);
        }
    """
    layout = replace(all_around(SIZE, (32, 24)), training_snapshots=1)
    pairs = hard_pairs(SIZE)[:1]
    np.array(pairs).tofile(tmp_path / "pair.raw")
    (tmp_path / "rig.c").write_text(documented("c")[0] + rig, encoding="ascii")
    program = build(tmp_path, layout, "rig.c", flags=["-O0", "-lm"])
    printed = subprocess.check_output([program], cwd=tmp_path)
    assert_close(np.array(printed.split(), dtype=float), replay(layout, pairs).amplitudes[0])


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """Its layout and its path, after the manual's build line."""
    folder, layout = tmp_path_factory.mktemp("example"), all_around(SIZE, (32, 24))
    write_layout(layout, [folder / "layout.h"])
    shutil.copy(RUNTIME / "example.c", folder)
    (line,) = re.findall(r"^gcc .*", "".join(documented("text")), re.MULTILINE)
    require("gcc")
    subprocess.run(shlex.split(line), cwd=folder, check=True)
    return layout, folder / "rig"


@pytest.mark.parametrize("bits", [8, 16])
def test_the_example_gives_the_amplitudes_of_replay_from_a_pipe_or_a_file(example, tmp_path, bits):
    layout, rig = example
    pairs = hard_pairs(SIZE) if bits == 16 else as_8_bits(hard_pairs(SIZE))
    content, wanted = np.array(pairs).tobytes(), replay(layout, pairs)
    (tmp_path / "frames.raw").write_bytes(content)
    for arguments, piped in (([], content), ([tmp_path / "frames.raw"], b"")):
        done = subprocess.run([rig, str(bits), *arguments], input=piped, capture_output=True)
        table = np.loadtxt(done.stdout.decode().splitlines(), delimiter=",", skiprows=1)
        assert done.returncode == 0 and b"99th percentile" in done.stderr
        np.testing.assert_array_equal(table[:, 2], wanted.failed.sum(axis=1))
        assert_close(table[:, 4:], wanted.amplitudes)


@pytest.mark.parametrize("lost", [[], [0], [3], [4], [2, 3], [3, 4], [2, 3, 4, 5, 6]], ids=str)
def test_the_example_pairs_numbered_images_and_skips_a_frame_that_lacks_one(example, lost):
    layout, rig = example
    pairs = [shifted_pair(lambda *_, k=k: (k / 2, 1), SIZE) for k in range(6)]
    images = enumerate(image for pair in pairs for image in pair)
    piped = b"".join(np.int64(n).tobytes() + each.tobytes() for n, each in images if n not in lost)
    printed = subprocess.check_output([rig, "--numbered", "16"], input=piped, text=False)
    table = np.genfromtxt(printed.decode().splitlines(), delimiter=",", names=True)
    for frame in {number // 2 for number in lost}:
        pairs[frame] = np.zeros_like(pairs[frame])
    wanted = replay(layout, pairs)
    assert table["frame"].tolist() == list(range(6)) and wanted.usable.any()
    assert_close(table["a1"], wanted.amplitudes[:, 0])
    np.testing.assert_array_equal(table["usable"], wanted.usable)


@pytest.mark.parametrize(
    ("arguments", "piped", "message"),
    [
        ([], b"", b"Usage"),
        (["12"], b"", b"Usage"),
        (["8", "absent.raw"], b"", b"absent.raw"),
        (["8"], b"", b"no image pair"),
        (["8"], b"short", b"ends inside a pair"),
        (["8"], bytes(150 * 110), b"ends inside a pair"),
        (["--numbered", "8"], 2 * bytes(8 + 150 * 110), b"must rise"),
    ],
)
def test_the_example_says_what_is_wrong_with_its_input(example, arguments, piped, message):
    done = subprocess.run([example[1], *arguments], input=piped, capture_output=True)
    assert done.returncode == 2 and message in done.stderr
