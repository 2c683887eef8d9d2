"""`fewpoint_process_u8` and `_u16` against the loop that `replay` runs."""

import subprocess
from types import SimpleNamespace

import numpy as np
import pytest

from engine.data.plane import Plane
from engine.data.snapshots import Snapshots
from engine.settings.settings import Settings
from engine.sppiv.background import learn_background
from engine.sppiv.replay import replay
from engine.sppiv.replay_options import ReplayOptions
from engine.sppiv.rig_loop import RigLoop
from engine.study import Study
from io_formats.images.image_files import read_image
from tests.io_formats.writers.test_outside_readers import assert_close
from tests.particles import shifted_pair
from tests.resources.c_runtime.building import (
    PROGRAMS,
    SANITIZERS,
    build,
    needs_linux_tools,
    require,
)
from tests.resources.c_runtime.scenes import all_around, as_8_bits, hard_pairs, layout_with

VALID, BLANK, AT_EDGE, WEAK, REJECTED = range(5)
SIZE = (150, 110)


def program(tmp_path, layout, *flags, compiler="gcc", emulator=()):
    """A function from image pairs to all results of the C runtime."""
    path = build(tmp_path, layout, PROGRAMS / "print_peaks.c", compiler, [*flags, "-lm"])

    def run(pairs, padding=7):
        images = np.pad(pairs, [(0, 0)] * 3 + [(0, padding)], constant_values=201)
        stride = images.shape[3]
        rows = images.reshape(2 * len(pairs), -1)
        rows[:, : rows.shape[1] - padding].tofile(tmp_path / "images.raw")
        command = [*emulator, path, tmp_path / "images.raw", str(images.itemsize), str(stride)]
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True).stdout
        table = np.loadtxt(output.splitlines(), ndmin=2)
        peaks = table[:, : 5 * len(layout.sensors)].reshape(len(pairs), -1, 5)
        return SimpleNamespace(
            shifts=peaks[..., :2],
            heights=peaks[..., 2],
            ratios=peaks[..., 3],
            status=peaks[..., 4],
            amplitudes=table[:, peaks[0].size : -4],
            usable=table[:, -4],
            novelty=table[:, -3],
            uses_fft=table[0, -2],
            state_bytes=table[0, -1],
        )

    return run


def assert_agrees(run, layout, pairs, options=None, learned=0):
    """To round-off, for the 16-bit pairs and for their top 8 bits. Returns the 16-bit results."""
    for images in (as_8_bits(pairs), pairs):
        got, loop = run(images), RigLoop(layout, options or ReplayOptions())
        loop.expect(images[0][0])
        if learned:
            loop.subtract(learn_background(images[:learned]))
        peaks, _, readings, amplitudes, *_ = zip(*(loop(*pair) for pair in images), strict=True)
        for name in ("shifts", "heights", "ratios"):
            wanted = [getattr(frame, name) for frame in peaks]
            np.testing.assert_allclose(getattr(got, name), wanted, rtol=0, atol=1e-9, err_msg=name)
        failed = np.isnan(readings).reshape(*got.status.shape, -1).any(axis=2)
        np.testing.assert_array_equal(np.isin(got.status, [BLANK, AT_EDGE, WEAK]), failed)
        assert_close(got.amplitudes, np.array(amplitudes))
    return got


def test_known_shifts_are_found_and_each_failure_has_its_status(tmp_path):
    layout = layout_with(SIZE, (32, 24), [(40, 40), (80, 50)], [(-5, 5), (-4, 4)])
    pairs = [shifted_pair(lambda *_, s=s: s, SIZE) for s in [(3.25, -4.5), (8.2, 0)]]
    pairs += [(np.full_like(pairs[0][0], 65535), pairs[0][1]), hard_pairs(SIZE)[-2]]
    got = program(tmp_path, layout)(pairs, padding=0)
    np.testing.assert_allclose(got.shifts[0], [(3.25, -4.5)] * 2, atol=0.05)
    assert got.status[:3].tolist() == [[VALID] * 2, [AT_EDGE] * 2, [BLANK] * 2]
    assert WEAK in got.status[3] and got.state_bytes < 50_000


BUILDS = {
    "gcc, native": ("gcc", "-O3", "-march=native"),
    "gcc, plain C": ("gcc", "-DFEWPOINT_PORTABLE"),
    "gcc, not optimised": ("gcc", "-O0"),
    "g++": ("g++",),
    "clang": ("clang",),
    "clang++, native": ("clang++", "-O3", "-march=native"),
}


@needs_linux_tools
@pytest.mark.parametrize("name", BUILDS)
def test_every_build_agrees_with_replay(tmp_path, name):
    compiler, *flags = BUILDS[name]
    layout = all_around(SIZE, (32, 32))
    got = assert_agrees(
        program(tmp_path, layout, *flags, compiler=compiler), layout, hard_pairs(SIZE)
    )
    assert set(got.status.ravel()) == {VALID, BLANK, AT_EDGE, WEAK}


@needs_linux_tools
@pytest.mark.parametrize(
    ("compiler", "emulator"),
    [
        ("aarch64-linux-gnu-gcc", ["qemu-aarch64"]),
        ("x86_64-linux-gnu-gcc", ["qemu-x86_64", "-cpu", "Nehalem"]),
    ],
    ids=["NEON", "x86 without AVX2"],
)
def test_other_processors_agree_with_replay(tmp_path, compiler, emulator):
    require(emulator[0])
    layout = all_around(SIZE, (28, 22))
    run = program(tmp_path, layout, "-static", compiler=compiler, emulator=emulator)
    assert_agrees(run, layout, hard_pairs(SIZE))


SHAPES = {
    "not square, native": (SIZE, (57, 23), [(-5, 5), (-4, 4)], False, ["-march=native"]),
    "tiny": ((40, 30), (7, 6), [(1, 2), (0, 0)], False, ()),
    "mostly outside the image": (SIZE, (24, 16), [(22, 40), (-30, -21)], False, ()),
    "many tiles": ((260, 230), (16, 12), [(-120, 110), (-99, 99)], False, ()),
    "many tiles, FFT": ((260, 230), (64, 48), [(-70, 70), (-60, 55)], True, ()),
    "large FFT": ((260, 230), (128, 96), [(-5, 5), (-4, 4)], True, ()),
    "plain C": (SIZE, (41, 23), [(-5, 5), (-4, 4)], False, ["-DFEWPOINT_PORTABLE"]),
}


@needs_linux_tools
@pytest.mark.parametrize("name", SHAPES)
def test_every_shape_agrees_with_replay_under_the_sanitizers(tmp_path, name):
    size, window, shifts, uses_fft, flags = SHAPES[name]
    layout = all_around(size, window, shifts)
    pairs = hard_pairs(size)[:: 1 if size[0] < 200 else 4]
    got = assert_agrees(program(tmp_path, layout, *SANITIZERS, *flags), layout, pairs)
    assert got.uses_fft == uses_fft and got.state_bytes < (2e6 if max(window) > 80 else 8e5)


def test_a_huge_window_whose_sums_do_not_fit_into_32_bits(tmp_path):
    size = (300, 230)
    layout = layout_with(size, (212, 180), [(40, 20)], [(-1, 1), (-1, 1)])
    assert_agrees(program(tmp_path, layout, "-O3"), layout, hard_pairs(size)[8:9])


def test_a_peak_on_the_seam_between_tiles(tmp_path):
    # The first tile ends 96 shifts after the lowest, which is -53.
    size, random = (200, 150), np.random.default_rng(0)
    layout = layout_with(size, (16, 16), [(70, 60), (90, 70)], [(-50, 60), (-50, 60)])
    image = random.integers(0, 20_000, size[::-1]).astype(np.uint16)

    def moved(right, down):
        return np.roll(image, (down, right), axis=(0, 1))

    pairs = [
        (image, moved(*seam) + moved(*np.add(seam, step)) // 4 * 5)
        for seam in [(41, 0), (42, 42), (43, 41), (3, 42)]
        for step in [(1, 0), (2, 0), (0, 2), (-2, 2), (3, 0), (2, -2)]
    ]
    assert_agrees(program(tmp_path, layout), layout, pairs)


@pytest.mark.parametrize(
    ("macros", "options"),
    [
        (["EXTRA_SEARCH=3", "MIN_RATIO=1.05"], {"extra_search": 3, "least_ratio": 1.05}),
        (["MIN_HEIGHT=0.11"], {"least_height": 0.11}),
    ],
)
def test_macros_act_as_the_flags_of_replay(tmp_path, macros, options):
    layout = all_around(SIZE, (32, 24))
    run = program(tmp_path, layout, "-O0", *(f"-DFEWPOINT_{macro}" for macro in macros))
    assert_agrees(run, layout, hard_pairs(SIZE), ReplayOptions(**options, ratio_by_search=False))


@needs_linux_tools
@pytest.mark.parametrize("flags", [["-O3", "-march=native"], SANITIZERS], ids=["fast", "sanitized"])
def test_real_images_agree_with_replay(tmp_path, shared, flags):
    pair = [read_image(path) for path in sorted((shared / "data" / "airfoil-images").glob("*.tif"))]
    corners = [(x, y) for y in range(0, 769, 96) for x in range(0, 1249, 96)]
    layout = layout_with((1280, 800), (32, 32), corners, [(-13, 13), (-13, 13)])
    got = assert_agrees(program(tmp_path, layout, *flags), layout, [pair])
    assert (got.status == VALID).mean() > 0.5


def test_the_gate_rejects_a_clear_peak_at_a_wrong_shift(tmp_path):
    random = np.random.default_rng(0)
    plane = Plane.from_axes(np.array([25.0, 75, 125]), np.array([30.0, 80]), "px")
    values = random.uniform(-3, 3, (200, 1, 2)) + random.normal(0, 0.1, (200, 6, 2))
    rig = layout_with(SIZE, (24, 24), [(0, 0)], [(0, 1), (0, 1)]).rig
    data = Snapshots(values, plane, ("v", "u"), "px/frame", rig=rig)
    layout = Study(data).design(Settings(sensors=6, modes=2, estimator="ridge", folds=0))
    pairs = [
        shifted_pair(lambda x, y, k=k: (1 - k * ((x < 50) & (y < 55)), 2), SIZE) for k in (0, 4, 0)
    ]
    got = program(tmp_path, layout)(pairs)
    wrong = (layout.sensors == 0) * np.array([[0], [REJECTED], [0]])
    np.testing.assert_array_equal(got.status, wrong)
    assert_close(got.amplitudes, replay(layout, pairs).amplitudes)
